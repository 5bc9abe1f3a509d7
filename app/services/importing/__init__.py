"""Merging a file's market into a match."""
