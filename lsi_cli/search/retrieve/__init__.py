"""Scoring every column, or a shortlist: the classic models, and the default's first stage."""
