"""JSON: markets, the canonical form and bundles."""
