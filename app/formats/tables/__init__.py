"""Rows of text to a market, or to one person's list."""
