"""Derivations: the other ways in which documents may spell a typed word. kinds.py lists them."""
