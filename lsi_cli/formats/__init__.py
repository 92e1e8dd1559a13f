"""Bytes to documents. A reader takes a SourceFile and yields Records; table.py lists them."""
