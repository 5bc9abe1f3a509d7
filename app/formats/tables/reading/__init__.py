"""The second step of reading tables: by their plans, with no guessing left."""
