"""Stage 3: a score for each candidate, and their order. Feedback and expansion build on it."""
