"""The parts of a text that a snippet passes over: front matter, and a mail's quotes and people."""

from lsi_cli.arrays import encode
from lsi_cli.search.present.highlighting import Highlighter
from lsi_cli.search.present.marking import Matches, WordMatch
from lsi_cli.search.present.snippets import Excerpt, Span, prose_at
from lsi_cli.store.reader.documents import StoredDocument

FRONT_MATTER_BYTES = 4096  # a longer block is taken for text


def asides_of(document: StoredDocument, fields: dict[str, list[str]]) -> list[Span]:
    """The byte ranges that a snippet passes over, ascending."""
    if "from" in fields:
        from lsi_cli.documents.quotes import message_asides  # here, to save start-up time

        if spans := message_asides(document.text[:], document.title[1], fields):
            return spans
    if not fields or (rule := document.text[:4]) not in (b"---\n", b"+++\n"):
        return []
    end = (document.text[:FRONT_MATTER_BYTES] + b"\n").find(b"\n" + rule, len(rule) - 1)
    return [(0, end + 1 + len(rule))] if end > 0 else []


def without_asides(matches: Matches, start: int, asides: list[Span]) -> Matches:
    """Blank out the asides with line ends, and drop the matches in them.

    `matches` are of the piece of the text that begins at the byte `start`.
    """
    text, found, literals = matches
    for first, end in asides:
        first = max(first - start, 0)
        end = min(end - start, len(text))
        if first < end:
            text = text[:first] + b"\n" * (end - first) + text[end:]
            found = [match for match in found if not first <= match.start < end]
    return Matches(text, found, literals)


def aside_excerpt(
    document: StoredDocument,
    fields: dict[str, list[str]],
    asides: list[Span],
    highlighter: Highlighter,
    in_title: list[WordMatch],
) -> tuple[Excerpt, int] | None:
    """For a text whose body has no match: a snippet and its byte, if an aside has another word.

    A value is shown with its field's name. A quote is shown only if nothing else has a match.
    """
    words = highlighter.groups.words.tolist()
    shown = {words[match.group] for match in in_title}

    def first_match(text: bytes) -> tuple[Matches, int] | None:
        matches = highlighter.find(text)
        starts = (match.start for match in matches.found if words[match.group] not in shown)
        return next(((matches, start) for start in starts), None)

    start, end = asides[-1]  # the front matter, or the people
    if place := first_match(document.text[start:end]):
        for name, values in fields.items():
            if value := first_match(encode(", ".join(values))):
                (text, marks), _ = prose_at(*value, (0, len(value[0].text)))
                label = f"{name}: "
                marks = [(first + len(label), last + len(label)) for first, last in marks]
                return Excerpt(label + text, marks), start + place[1]
    for start, end in () if shown else asides:
        if place := first_match(document.text[start:end]):
            return prose_at(*place, (0, end - start))[0], start + place[1]
    return None
