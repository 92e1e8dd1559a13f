"""A document as a reader knows it: pictures of pages, or a tree of headings, tables and text."""
