"""One module for each format. A reader takes a SourceFile and yields Records."""
