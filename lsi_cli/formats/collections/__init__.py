"""Files that hold a document in each record or row."""
