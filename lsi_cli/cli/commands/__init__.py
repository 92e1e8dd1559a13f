"""A module for each command, whose `command` parses, calls the library and prints."""
