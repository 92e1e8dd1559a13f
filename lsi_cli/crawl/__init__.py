"""What is on the disk: the sources that a user names, walking them, and ignore rules."""
