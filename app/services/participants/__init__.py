"""The hospitals, residents and couples of a match."""
