"""The reader of PDF, which stands on PDFium."""
