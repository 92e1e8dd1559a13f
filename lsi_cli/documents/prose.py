"""The markup that an indexed text still has, and that a reader should not see."""

import re

WIKI_LINK = r"!?\[\[(?P<target>[^\[\]|\n]{1,300}?)(?:\\?\|(?P<label>[^\[\]\n]{1,300}))?\]\]"


def wiki_label(link: re.Match[str]) -> str:
    """What a note's reader sees of `[[folder/Page#Heading|label]]`."""
    return link["label"] or link["target"].replace("#", " ").strip()
