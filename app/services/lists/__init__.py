"""Rank lists: reading, saving and certifying them."""
