"""Short plain text for an assistant: lists of hits, and lines of a document."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

from lsi_cli.arrays import encode
from lsi_cli.documents.keys import OCR
from lsi_cli.errors import InputError, counted, option_name
from lsi_cli.search.present.excerpts import Match
from lsi_cli.search.present.results import Hit, Results
from lsi_cli.serve.viewing import Viewed

REPLY_CHARACTERS = 6000  # about 1,500 tokens
USUAL_LINES = 80
# Shown around a match. What explains a thing mostly follows it.
LINES_BEFORE = 10
LINES_AFTER = 30
LEAD_CHARACTERS = 1000  # at most before a match, so that long lines cannot push it out
FIELD_CHARACTERS = 200  # a mail's list of recipients can be longer than its text
NAMED_OTHERS = 5  # of a thread's messages
PAGE_BREAK = "\f"
SCANNED = "read from a scan, so words and figures may be wrong"

# Whatever a program may take for a line's end or obey, and a name's bytes that are not UTF-8.
_CONTROLS = re.compile(
    "[\0-\x08\n-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]"
)


def joined(lines: Iterable[str]) -> str:
    """The lines as one text. Control characters are escaped, so no name can start a line."""
    return "\n".join(_CONTROLS.sub(lambda found: f"\\u{ord(found[0]):04x}", line) for line in lines)


def unescaped(text: str) -> str:
    """The reverse of `joined`, for one line."""
    return re.sub(r"\\u([0-9a-f]{4})", lambda escape: chr(int(escape[1], 16)), text)


def listing(results: Results, counts_matches: bool = True) -> str:
    """The reply to a search: its notes, and a few lines for each hit."""
    notes = [f"Searched {meant} for {typed}." for typed, meant in results.corrections.items()]
    if unknown := [word for word in results.unknown_terms if word not in results.corrections]:
        notes.append(f"In no document: {', '.join(unknown)}.")
    notes += [f"Note: {note}" for note in results.notes]
    if not results:
        notes.append("No hits. Try other or fewer words, or fewer filters.")
    lines = [*notes, *(line for hit in results for line in _hit(hit))]
    listed = sum(1 + len(hit.copies) + len(hit.thread) for hit in results if not hit.related)
    if counts_matches and results.total > listed:
        lines.append(f"[{results.total:,} documents match. Raise n, or add a filter, for others.]")
    return joined(lines)


def _hit(hit: Hit) -> Iterator[str]:
    """The lines that tell an assistant of one hit."""
    facts = [hit.type, (hit.date or "").partition("T")[0], f"score {hit.score:.2f}"]
    facts += ["related: shares no word with the query"] * hit.related
    facts += ["the file has changed since it was indexed"] * hit.stale
    facts += [_why_unread(hit.unread)] if hit.unread else []
    facts += [SCANNED] * (OCR in hit.fields)
    facts += [counted(len(hit.copies), "identical copy", "identical copies")] * bool(hit.copies)
    yield f"{hit.rank}. id: {hit.id}"
    yield f"   {hit.title} ({', '.join(filter(None, facts))})"
    places: list[Hit | Match] = [*hit.matches] or [hit]
    for place in () if hit.unread else places:
        line = f"line {place.line}: " if place.line and not hit.record else ""
        where = f"page {place.page}: " if place.page else line
        yield f"   {where}{' '.join(place.snippet.split())}"
    if hit.thread:
        more = f" and {len(hit.thread) - NAMED_OTHERS:,} more" * (len(hit.thread) > NAMED_OTHERS)
        yield f"   also in this thread: {', '.join(hit.thread[:NAMED_OTHERS])}{more}"


def _why_unread(reason: str) -> str:
    """The reason, with its remedy as a command for the user, since no tool takes that option."""
    return "no text: " + reason.replace(option_name("ocr", True), "`lsi update --ocr`")


def no_text(viewed: Viewed) -> str:
    """The reply to reading a file that has no text."""
    return joined([*_heading(viewed), f"[This file has {_why_unread(viewed.facts()['unread'])}.]"])


def lines_around(viewed: Viewed) -> str:
    """The lines around the best match, and where the words that they lack are."""
    if (best := viewed.best_match) is None:
        return f"No word of `around` is here; this is the start.\n{lines(viewed, 1, None, 1)}"
    before = viewed.data[:best].decode("utf-8", "replace")
    lead = "\n".join(before[-LEAD_CHARACTERS:].split("\n")[-LINES_BEFORE - 1 :])
    skipped = before[: len(before) - len(lead)]
    first = skipped.count("\n") + 1
    column = len(skipped) - skipped.rfind("\n")
    reply, shown = _lines(viewed, first, before.count("\n") + 1 + LINES_AFTER, column)
    start = len(encode(skipped))
    if elsewhere := list(_words_outside(viewed, start, start + len(encode(shown)))):
        reply.insert(-1, f"[Not in these lines, but elsewhere: {'; '.join(elsewhere)}.]")
    return joined(reply)


def _words_outside(viewed: Viewed, start: int, end: int) -> Iterator[str]:
    """Each word of the query that the text has only outside these bytes, with its first lines."""
    assert viewed.highlighter
    words = viewed.highlighter.groups.words.tolist()
    uses = defaultdict(list)
    for match in viewed.highlighter.find(viewed.data).found:
        uses[words[match.group]].append(match)
    for matches in uses.values():
        if not any(start <= match.start < end for match in matches):
            word = viewed.data[matches[0].start : matches[0].end].decode("utf-8", "replace")
            starts = (match.start for match in matches[:NAMED_OTHERS])
            numbers = dict.fromkeys(str(viewed.data.count(b"\n", 0, at) + 1) for at in starts)
            more = " and later" * (len(matches) > NAMED_OTHERS)
            yield f"{word} on line {', '.join(numbers)}{more}"


def lines(viewed: Viewed, first: int, last: int | None, column: int) -> str:
    """Lines `first` to `last`, from 1, as far as a reply has room, and then how to read on."""
    return joined(_lines(viewed, first, last, column)[0])


def _lines(viewed: Viewed, first: int, last: int | None, column: int) -> tuple[list[str], str]:
    """The lines of the reply, and the stretch of the text that they show."""
    every = viewed.data.decode("utf-8", "replace").removesuffix("\n").split("\n")
    if first > len(every):
        raise InputError(f"start_line is {first}, but there are {counted(len(every), 'line')}.")
    if last is not None and last < first:
        raise InputError(f"end_line is {last}, which is before start_line, {first}.")
    last = min(last or first + USUAL_LINES - 1, len(every))
    page = 1 + sum(line.count(PAGE_BREAK) for line in every[: first - 1])
    reply = [*_heading(viewed), *[f"[page {page}]"] * viewed.has_pages]
    shown: list[str] = []
    room = REPLY_CHARACTERS
    following = f"start_line={last + 1}" if last < len(every) else ""
    for number in range(first, last + 1):
        line = every[number - 1][column - 1 :]
        if len(line) > room and number > first:
            following = f"start_line={number}"
            break
        if viewed.has_pages and PAGE_BREAK in line:
            page += line.count(PAGE_BREAK)
            reply.append(f"[page {page}]")
        shown.append(line[:room])
        reply.append(f"{number}: {shown[-1].replace(PAGE_BREAK, '')}")
        if len(line) > room:
            following = f"start_line={number}, start_column={column + room}"
            break
        room -= len(reply[-1]) + 1
        column = 1
    more = f"For more, call read with {following}." if following else "That is the end."
    reply.append(f"[Lines {first}-{first + len(shown) - 1} of {len(every)}. {more}]")
    return reply, "\n".join(shown)


def _heading(viewed: Viewed) -> Iterator[str]:
    facts = viewed.facts()
    yield f"Title: {facts['title'][:FIELD_CHARACTERS]} ({facts['path'] or viewed.id})"
    fields = [f"{name}: {', '.join(values)}" for name, values in facts["fields"].items()]
    if fields:
        yield "Fields: " + "; ".join(field[:FIELD_CHARACTERS] for field in fields)[:LEAD_CHARACTERS]
    if OCR in facts["fields"]:
        yield f"[This was {SCANNED}.]"
