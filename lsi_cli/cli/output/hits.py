"""Print hits: as blocks on a terminal, and one to a line in a pipe."""

import os
import re
import sys
from collections.abc import Iterator
from typing import Any

from lsi_cli.cli.output.labels import notes_of, place_of, reasons_of, why_unread
from lsi_cli.cli.output.terminal import linked, printable, show_json, show_notice, styled
from lsi_cli.index import Index
from lsi_cli.search.present.results import Hit, Results
from lsi_cli.text.words import split_words

NO_HITS = 1
_FILTER_ONLY = re.compile(r"^\s*$|\w:\S")
_EXCLUSIONS = re.compile(r'((?<!\w)-|\bNOT\s+)("[^"]*"|\([^)]*\)|\S+)|\b(AND|OR)\b')


def open_for_reading(path: str | None, is_plain: bool) -> Index:
    """Open the index. On a terminal it groups copies and threads, unless output `is_plain`."""
    index = Index.open(path)
    if sys.stdout.isatty() and not is_plain:
        index.prefer(group_copies=True, group_threads=True)
    return index


def show_results(
    index: Index,
    results: Results,
    wants_json: bool,
    names_only: bool = False,
    threshold: float | str | None = None,
) -> int:
    """Print the hits and the notes on them, and give the exit status."""
    if wants_json:
        show_json(as_json(results))
    elif names_only:
        _show_names(results.hits)
    else:
        _show_hits(results.hits)
        _show_legend(results.hits)
    sys.stdout.flush()
    for note in _notes_on(results, threshold):
        show_notice(note)
    if not results:
        _tell_of_changes(index)
    return 0 if results else NO_HITS


def as_json(results: Results) -> dict[str, Any]:
    hits = [vars(hit) | {"matches": list(map(vars, hit.matches))} for hit in results]
    return vars(results) | {"hits": hits}


def _tell_of_changes(index: Index) -> None:
    if changed := index.has_changed():
        show_notice("the sources have changed since they were indexed. Run `lsi update`.")
    elif changed is None:
        show_notice(
            "if the sources have changed, run `lsi update`. They are too many to check now."
        )


def _notes_on(results: Results, threshold: float | str | None) -> Iterator[str]:
    """The notes for standard error: how the query was read, and why there may be no hits."""
    yield from results.notes
    if corrections := results.corrections:
        listing = ", ".join(f"{meant} for {typed}" for typed, meant in corrections.items())
        yield f"searched {listing}, which the index lacks. --no-correct turns that off."
    if unknown := [word for word in results.unknown_terms if word not in corrections]:
        near = {
            word: f" (did you mean {' or '.join(n)}?)" for word, n in results.suggestions.items()
        }
        more = f" and {len(unknown) - 10:,} more" if len(unknown) > 10 else ""
        listing = ", ".join(word + near.get(word, "") for word in unknown[:10])
        yield f"not in the index: {listing}{more}."
    if added := results.added_words:
        yield f"added {', '.join(f'{word} {weight:.2f}' for word, weight in added.items())}."
    if any(hit.stale for hit in results):
        yield "some of these files have changed or gone. Run `lsi update`."
    if results:
        return
    wanted = _EXCLUSIONS.sub("", results.query)
    if isinstance(threshold, float):
        yield f"no hits with a score of {threshold:g} or more."
    elif results.terms or results.unknown_terms or _FILTER_ONLY.search(results.query):
        yield "no hits."
    elif results.stop_words and set(split_words(wanted)) <= {*results.stop_words, "and", "or"}:
        yield f"no hits: the query has only stop words ({', '.join(results.stop_words)})."
    elif re.search(r"\w", wanted):
        yield "no hits."
    else:
        yield "no hits: the query has no words to rank by. Exclusions alone need --model boolean."


def _show_hits(hits: list[Hit]) -> None:
    if not sys.stdout.isatty():
        for hit in hits:
            print(_line(hit))
    elif hits:
        from lsi_cli.cli.output.blocks import show_blocks  # here, to save start-up time in a pipe

        show_blocks(hits)


def _show_legend(hits: list[Hit]) -> None:
    """What the parts of the scores mean. In a pipe it goes with the notes, since it is no hit."""
    parts = {name for hit in hits if hit.explanation for name in hit.explanation["parts"]}
    if not parts:
        return
    from lsi_cli.search.present.explain import meanings  # here, to save start-up time

    sys.stdout.flush()
    legend = {name: meaning for name, meaning in meanings().items() if name in parts}
    stream = sys.stdout if sys.stdout.isatty() else sys.stderr
    width = max(map(len, parts))
    lines = [f"{name:>{width}}: {meaning}" for name, meaning in legend.items()]
    if lines:
        print(styled("\n".join(["", *lines]), stream, dim=True), file=stream)


def _show_names(hits: list[Hit]) -> None:
    """Print each path or record's id once, though several files inside an archive may be hits."""
    for hit in {hit.id if hit.record else hit.path or hit.id: hit for hit in hits}.values():
        if hit.path is None or hit.record or sys.stdout.isatty():
            print(
                linked(printable(hit.id if hit.path is None or hit.record else hit.path), hit.path)
            )
        else:  # the name's own bytes, so that the next program can open it
            sys.stdout.flush()
            sys.stdout.buffer.write(os.fsencode(hit.path) + b"\n")


def _line(hit: Hit) -> str:
    """A hit for a pipe: cells between tabs, with stars around the matching words."""
    cells = [str(hit.rank), f"{hit.score:.4f}", f"{hit.cosine:.4f}", printable(hit.id)]
    cells += [place_of(hit, hit), ",".join(notes_of(hit)) or "-"]
    cells += [
        _starred(hit.title, hit.title_marks),
        _starred(why_unread(hit) or hit.snippet, hit.snippet_marks),
    ]
    cells += reasons_of(hit)
    cells += [
        f"match {place_of(hit, match)}: {_starred(match.snippet, match.snippet_marks)}"
        for match in hit.matches
    ]
    cells += [f"copy {printable(id)}" for id in hit.copies]
    cells += [f"thread {printable(id)}" for id in hit.thread]
    return "\t".join(cells)


def _starred(text: str, marks: list[tuple[int, int]]) -> str:
    """The text on one line, with ** around each marked range."""
    for start, end in reversed(marks):
        text = f"{text[:start]}**{text[start:end]}**{text[end:]}"
    return printable(re.sub(r"\s+", " ", text).strip())
