"""A query to ranked hits: its terms, the ranking models, and snippets."""
