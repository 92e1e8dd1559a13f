"""What every layer passes around: a document, its fields, its name and its file."""
