"""A layout, which says what each sheet and column means: as data, as text and in words."""
