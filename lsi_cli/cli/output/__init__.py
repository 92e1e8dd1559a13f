"""What the commands print, and the pager, editor or viewer that a hit is shown in."""
