"""The mathematics of the match, on plain data."""
