"""Folders, files and collections to documents, with one reader for each format."""
