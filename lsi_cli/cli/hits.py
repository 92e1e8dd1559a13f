"""Print hits: as blocks on a terminal, and one to a line in a pipe."""

import os
import sys
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from lsi_cli.cli.terminal import columns, printable, show_json, show_notice, styled, width_of
from lsi_cli.search.present.results import Hit, Results

NO_HITS = 1

Letters = list[tuple[str, bool]]  # each printable character, and whether it is marked
MARK: dict[str, Any] = {"fg": "yellow", "bold": True, "underline": bool(os.environ.get("NO_COLOR"))}


def show_results(
    results: Results,
    wants_json: bool,
    names_only: bool = False,
    threshold: float | str | None = None,
) -> int:
    """Gives the exit status."""
    if wants_json:
        show_json(as_json(results))
    elif names_only:
        _show_names(results.hits)
    else:
        _show_hits(results.hits)
    sys.stdout.flush()
    for note in _notes_on(results, threshold):
        show_notice(note)
    return 0 if results else NO_HITS


def as_json(results: Results) -> dict[str, Any]:
    return vars(results) | {"hits": [vars(hit) for hit in results]}


def _notes_on(results: Results, threshold: float | str | None) -> Iterator[str]:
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
    if isinstance(threshold, float):
        yield f"no hits with a score of {threshold:g} or more."
    elif (
        results.terms or results.unknown_terms or not results.query.strip() or ":" in results.query
    ):
        yield "no hits."
    elif results.stop_words:
        yield f"no hits: the query has only stop words ({', '.join(results.stop_words)})."
    else:
        yield "no hits: the query has no words to rank by. Exclusions alone need --model boolean."


def _show_hits(hits: list[Hit]) -> None:
    if not sys.stdout.isatty():
        for hit in hits:
            print(_line(hit))
    elif hits:
        margin = len(str(hits[-1].rank))
        print("\n\n".join("\n".join(_block(hit, margin, columns())) for hit in hits))


def _show_names(hits: list[Hit]) -> None:
    for hit in hits:
        if hit.path is None or hit.record or sys.stdout.isatty():
            print(printable(hit.id if hit.path is None or hit.record else hit.path))
        else:  # the name's own bytes, so that the next program can open it
            sys.stdout.flush()
            sys.stdout.buffer.write(os.fsencode(hit.path) + b"\n")


def _line(hit: Hit) -> str:
    def starred(text: str, marks: list[tuple[int, int]]) -> str:
        runs = _runs(_letters(text, marks))
        return "".join(f"**{run}**" if marked else run for run, marked in runs)

    cells = [hit.rank, f"{hit.score:.4f}", f"{hit.cosine:.4f}", printable(hit.id), _place(hit)]
    texts = starred(hit.title, hit.title_marks), starred(hit.snippet, hit.snippet_marks)
    return "\t".join(map(str, [*cells, ",".join(_notes(hit)) or "-", *texts, *_reasons(hit)]))


def _block(hit: Hit, margin: int, width: int) -> Iterator[str]:
    indent = " " * (margin + 2)
    figures = f"score {hit.score:.3f}  cosine {hit.cosine:6.3f}"
    room = width - len(indent) - len(figures) - 2
    title = _letters(hit.title or hit.id, hit.title_marks)
    if _width(title) > room:
        title = [*next(_wrap(title, room - 1)), ("…", False)]
    gap = " " * (room + 2 - _width(title))
    yield f"{hit.rank:>{margin}}. {_painted(title, bold=True)}{gap}{styled(figures, dim=True)}"

    # The place is never cut, so that it can be copied or clicked.
    details = [styled(_place(hit), fg="cyan")] if hit.path else []
    if hit.record or not hit.path:
        details.append(styled(f"id {printable(hit.id)}", dim=True))
    details += [styled(f"({note})", fg="magenta") for note in _notes(hit)]
    yield indent + "  ".join(details)
    says_more = hit.snippet != hit.title or title[-1][0] == "…"
    for line in _wrap(_letters(hit.snippet * says_more, hit.snippet_marks), width - len(indent)):
        yield indent + _painted(line)
    for reason in _reasons(hit):
        for number, line in enumerate(_wrap(_letters(reason, []), width - len(indent) - 2)):
            yield indent + "  " * bool(number) + _painted(line, fg="green")


def _reasons(hit: Hit) -> list[str]:
    if hit.explanation is None:
        return []
    words, parts, latent = (hit.explanation[key] for key in ("words", "parts", "latent_words"))
    pieces = [f'"{printable(word)}" {value:.3f}' for word, value in words.items()]
    pieces += [f"{name} {value:.3f}" for name, value in parts.items()]
    through = ", ".join(f"{printable(word)} {value:.3f}" for word, value in latent.items())
    return [f"= {' + '.join(pieces) or 0}", *([f"latent through {through}"] if latent else [])]


def _place(hit: Hit) -> str:
    within = f":{hit.line}" if hit.line else f" p.{hit.page}" if hit.page else ""
    return printable(hit.path or "-") + within


def _notes(hit: Hit) -> list[str]:
    return ["related"] * hit.related + ["stale"] * hit.stale


def _letters(text: str, marks: list[tuple[int, int]]) -> Letters:
    marked = {position for start, end in marks for position in range(start, end)}
    return [(shown, n in marked) for n, letter in enumerate(text) for shown in printable(letter)]


def _runs(letters: Letters) -> Iterator[tuple[str, bool]]:
    for marked, run in groupby(letters, lambda letter: letter[1]):
        yield "".join(letter for letter, _ in run), marked


def _painted(letters: Letters, **style: Any) -> str:
    return "".join(
        styled(run, **MARK) if marked else styled(run, **style) if style else run
        for run, marked in _runs(letters)
    )


def _width(letters: Letters) -> int:
    return width_of("".join(letter for letter, _ in letters))


def _wrap(letters: Letters, width: int) -> Iterator[Letters]:
    """Lines of at most `width` cells, broken at a space where there is one near the end."""
    while _width(letters) > width:
        end = min(len(letters) - 1, width)
        while end > 1 and _width(letters[:end]) > width:
            end -= 1
        space = next((n for n in range(end, end // 2, -1) if letters[n][0] == " "), None)
        yield letters[: space or end]
        letters = letters[space + 1 if space else end :]
    if letters:
        yield letters
