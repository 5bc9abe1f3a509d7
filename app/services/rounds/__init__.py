"""After the match: later rounds, agreements, and the placements over all of them."""
