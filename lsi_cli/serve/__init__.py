"""Answer from the newest version of an index: to browsers, programs and assistants."""
