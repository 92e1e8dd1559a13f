"""The pipeline from sources to a snapshot: building an index, and keeping it current."""
