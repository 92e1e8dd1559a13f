"""Stage 2: the columns that may be hits at all."""
