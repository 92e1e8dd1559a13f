"""Text to terms: normalise, split into words, stop, stem. Documents and queries share it."""
