"""Short plain text for an assistant: lists of hits, and lines of a document."""

from collections.abc import Iterator

from lsi_cli.errors import InputError, counted
from lsi_cli.search.present.excerpts import Match
from lsi_cli.search.present.results import Hit, Results
from lsi_cli.serve.viewing import Viewed

REPLY_CHARACTERS = 6000  # about 1,500 tokens
USUAL_LINES = 80
LINES_BEFORE, LINES_AFTER = 10, 30  # around a match: what explains a thing mostly follows it
LEAD_CHARACTERS = 1000  # at most before a match, so that long lines cannot push it out
FIELD_CHARACTERS = 200  # a mail's list of recipients can be longer than its text
PAGE_BREAK = "\f"


def listing(results: Results) -> str:
    notes = [f"Searched {meant} for {typed}." for typed, meant in results.corrections.items()]
    if unknown := [word for word in results.unknown_terms if word not in results.corrections]:
        notes.append(f"In no document: {', '.join(unknown)}.")
    notes += [f"Note: {note}" for note in results.notes]
    if not results:
        notes.append("No hits. Try other or fewer words, or fewer filters.")
    return "\n".join([*notes, *(line for hit in results for line in _hit(hit))])


def _hit(hit: Hit) -> Iterator[str]:
    facts = [hit.type, (hit.date or "").partition("T")[0], f"score {hit.score:.2f}"]
    facts += ["related: shares no word with the query"] * hit.related
    facts += ["the file has changed since it was indexed"] * hit.stale
    facts += [counted(len(hit.copies), "identical copy", "identical copies")] * bool(hit.copies)
    yield f"{hit.rank}. id: {hit.id}"
    yield f"   {hit.title} ({', '.join(filter(None, facts))})"
    places: list[Hit | Match] = [*hit.matches] or [hit]
    for place in places:
        line = f"line {place.line}: " if place.line and not hit.record else ""
        where = f"page {place.page}: " if place.page else line
        yield f"   {where}{' '.join(place.snippet.split())}"


def lines_around(viewed: Viewed) -> str:
    if (best := viewed.best_match) is None:
        return f"No word of `around` is here; this is the start.\n{lines(viewed, 1, None, 1)}"
    before = viewed.data[:best].decode("utf-8", "replace")
    lead = "\n".join(before[-LEAD_CHARACTERS:].split("\n")[-LINES_BEFORE - 1 :])
    skipped = before[: len(before) - len(lead)]
    first, column = skipped.count("\n") + 1, len(skipped) - skipped.rfind("\n")
    return lines(viewed, first, before.count("\n") + 1 + LINES_AFTER, column)


def lines(viewed: Viewed, first: int, last: int | None, column: int) -> str:
    """Numbered from 1, as far as a reply has room, and then how to go on."""
    every = viewed.data.decode("utf-8", "replace").removesuffix("\n").split("\n")
    if first > len(every):
        raise InputError(f"start_line is {first}, but there are {counted(len(every), 'line')}.")
    if last is not None and last < first:
        raise InputError(f"end_line is {last}, which is before start_line, {first}.")
    last = min(last or first + USUAL_LINES - 1, len(every))
    page = 1 + sum(line.count(PAGE_BREAK) for line in every[: first - 1])
    shown, room = [f"[page {page}]"] * viewed.has_pages, REPLY_CHARACTERS
    following = f"start_line={last + 1}" if last < len(every) else ""
    for number in range(first, last + 1):
        line = every[number - 1][column - 1 :]
        if len(line) > room and number > first:
            following, last = f"start_line={number}", number - 1
            break
        if viewed.has_pages and PAGE_BREAK in line:
            page += line.count(PAGE_BREAK)
            shown.append(f"[page {page}]")
        shown.append(f"{number}: {line[:room].replace(PAGE_BREAK, '')}")
        if len(line) > room:
            following, last = f"start_line={number}, start_column={column + room}", number
            break
        room, column = room - len(shown[-1]) - 1, 1
    more = f"For more, call read with {following}." if following else "That is the end."
    return "\n".join([*_heading(viewed), *shown, f"[Lines {first}-{last} of {len(every)}. {more}]"])


def _heading(viewed: Viewed) -> Iterator[str]:
    facts = viewed.facts()
    yield f"{facts['title'][:FIELD_CHARACTERS]} ({facts['path'] or viewed.id})"
    if fields := [f"{name}: {', '.join(values)}" for name, values in facts["fields"].items()]:
        yield "; ".join(field[:FIELD_CHARACTERS] for field in fields)[:LEAD_CHARACTERS]
