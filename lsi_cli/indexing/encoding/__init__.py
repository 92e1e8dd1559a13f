"""Give an index's windows their vectors: the encoder's for some, and estimates for the rest."""
