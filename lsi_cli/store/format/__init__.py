"""Files, arrays and segments. Nothing outside store/ imports this."""
