"""Text without markup: notes, source code, cards, subtitles, JSON and lists of words."""
