"""A match itself: its rules, its deadline and its lock."""
