"""The #tags in the text of a note, by Obsidian's rule, less what is plainly code or a colour."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import takewhile

from lsi_cli.documents.records import Record

MOST_TAGS = 100  # inline ones in a note; a text with more is a log or a listing
LONGEST_TAG = 100  # characters; more is a sentence in a script without spaces, or data

# Beyond ASCII, `_is_tag_character` decides: \w lacks emoji and the vowel signs of India's scripts.
_CANDIDATE = r"#(?<!\S#)((?:[\w/-]|[^\s\x00-\x7f])++)"
_DIRECTIVES = ("include", "define", "undef", "if", "ifdef", "ifndef", "elif", "else", "endif")
_NEVER_TAGS = frozenset([*_DIRECTIVES, "pragma", "endregion"])
# These are good tags too, so they are directives only at the start of a line, before an argument.
_DIRECTIVE_LINE = r"#(?:error|warning|line|import|region|using)[ \t]+[^\s#]"
# Words can be spelt in hexadecimal (#cafe, #decade, #b2b), so a colour needs a digit or a pattern.
_HEXADECIMAL = r"(?i)[\da-f]{3,4}|(?:0x)?[\da-f]{6,}|0x[\da-f]+"
_COLOUR = r"(?i)(?![a-f]2[a-f]$|2fa$)(?:.*\d|ff|(.)\1\1|(..)\2\2|(.)\3(.)\4(.)\5)"
_NUMBERS = r"\d+|\d{1,3}(?:[-/]\d{1,3})+"  # #12 and steps #4-6, but not the month #2024-05
_ASSIGNED = r"[ \t]*="  # #port = 80 is a setting that was commented out
# The names of a device tree's properties start with "#", and its descriptions are full of them.
_DEVICE_TREE = r"#[\w,-]{1,40}-cells\"?[ \t]*[:=]"
_LOOK_BACK = 80  # characters of indent before a directive


def tags_in(prose: str) -> Iterator[str]:
    """Each tag without its `#`. The text must have no code spans or links left."""
    return (tag for match in re.finditer(_CANDIDATE, prose) if (tag := _tag(match)))


def tags_in_plain_text(text: str) -> Iterator[str]:
    """The tags of a text without markup. One that describes a device tree has none."""
    if "-cells" in text and re.search(_DEVICE_TREE, text):
        return iter(())
    return tags_in(text)


def with_tags(record: Record, tags: list[str]) -> Record:
    """The record with `tags` added to those of its front matter ("tags", "Tags" or "TAGS")."""
    if not tags:
        return record
    fields = dict(record.fields or {})
    keys = [key for key in fields if key.lower() == "tags"]
    listed = [value for key in keys for value in fields.pop(key)]
    seen = {item.strip(" #").casefold() for value in listed for item in value.split(",")}
    added = []
    for tag in tags:
        if tag.casefold() not in seen:
            seen.add(tag.casefold())
            added.append(tag)
    return record._replace(fields=fields | {"tags": listed + added[:MOST_TAGS]})


def _tag(match: re.Match[str]) -> str:
    """The tag that a match of `_CANDIDATE` holds, or "" for a number, colour or directive."""
    tag = "".join(takewhile(_is_tag_character, match[1])).rstrip("/-")
    if not tag.strip("_/-") or len(tag) > LONGEST_TAG or tag[0] == "/":
        return ""
    if re.fullmatch(_NUMBERS, tag) or re.compile(_ASSIGNED).match(match.string, match.end()):
        return ""
    is_colour = re.fullmatch(_HEXADECIMAL, tag) and re.match(_COLOUR, tag)
    is_directive = tag in _NEVER_TAGS or (
        re.compile(_DIRECTIVE_LINE).match(match.string, match.start()) and _starts_line(match)
    )
    return "" if is_colour or is_directive else tag


def _starts_line(match: re.Match[str]) -> bool:
    before = match.string[max(match.start() - _LOOK_BACK, 0) : match.start()]
    return not before.rpartition("\n")[2].strip()


def _is_tag_character(character: str) -> bool:
    """Letters, marks, digits and emoji, with the joiners and skin tones that they may have."""
    category = unicodedata.category(character)
    return category[0] in "LMN" or category in ("So", "Sk") or character in "_-/\u200c\u200d"
