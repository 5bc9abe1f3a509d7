"""Use cases: one function each, and the only place for a rule of the match."""
