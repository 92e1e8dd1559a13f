"""Pictures, and the text that OCR finds in them."""
