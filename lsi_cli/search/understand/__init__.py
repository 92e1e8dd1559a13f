"""Stage 1: from the text of a query to terms of the index."""
