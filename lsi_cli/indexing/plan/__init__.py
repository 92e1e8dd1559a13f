"""Decide what becomes of each file. All here is pure: it touches neither disk nor index."""
