"""Markets and results to and from JSON, CSV and workbooks."""
