"""The default model: a table of signals that it adds up, and one of exact-match rules."""
