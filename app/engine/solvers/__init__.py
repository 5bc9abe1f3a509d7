"""The algorithms. They work on integer arrays and never judge their own outcome."""
