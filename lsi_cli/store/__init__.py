"""The index on disk: where it lies, what it holds, and how it is committed and checked."""
