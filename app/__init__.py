"""couplematch: a residency match with couples. The library is `app.engine`."""
