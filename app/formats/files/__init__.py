"""Bytes to rows of text: archives, CSV files, code pages and workbooks."""
