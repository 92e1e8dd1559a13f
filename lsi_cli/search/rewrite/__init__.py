"""Feedback and expansion. Each takes a query, and gives another."""
