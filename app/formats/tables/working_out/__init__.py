"""The first step of reading tables: what each sheet and column means, or what is in doubt."""
