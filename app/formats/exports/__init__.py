"""Markets and results to tables, and tables to files."""
