"""Rankings against relevance judgments: queries, judgments, metrics and runs."""
