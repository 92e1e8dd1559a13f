"""Stage 4: hits with their places, snippets and explanations."""
