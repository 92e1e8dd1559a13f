"""The corpus without a query: similar documents, related words, topics, classes, the spectrum."""
