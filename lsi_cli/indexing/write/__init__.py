"""From documents that have been read to a committed index: count, factor or fold in, merge."""
