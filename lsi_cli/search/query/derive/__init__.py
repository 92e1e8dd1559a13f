"""The ways in which a typed word is also spelt. table.py lists them."""
