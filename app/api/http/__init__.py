"""What all routes have in common: guards, limits, problems and threads."""
