"""Terms to numbers: the vocabulary, the sparse counts and their weights."""
