"""Programs that the user has named, for files that no reader here opens."""
