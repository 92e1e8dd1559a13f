"""Which documents a query may find: its operators, and the filters."""
