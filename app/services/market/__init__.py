"""The market that a match's participants and certified lists add up to."""
