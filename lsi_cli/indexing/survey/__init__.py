"""From what the user asked to a plan: look at the disk and at the index, and change neither."""
