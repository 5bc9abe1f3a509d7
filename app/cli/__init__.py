"""The `couplematch` command."""
