"""The other ways in which a text may spell the numbers of a query."""

import re
from collections.abc import Iterator

import numpy as np

from lsi_cli.arrays import NO_INTS, Ints, distinct, shared
from lsi_cli.search.query.derive.run import Alternative, Run
from lsi_cli.store.reader import IndexReader
from lsi_cli.store.reader.lexicon import Spellings

GROUPED_FROM = 6  # digits: a telephone or account number, which is written in any groups
GROUP_SIZES = range(6, 0, -1)
MOST_GROUPINGS_TRIED = 300
STUCK_BEFORE = ("v", "eur", "usd", "gbp", "chf")
SHORTEST_NATIONAL = 9  # digits of a telephone number, before which a country's code may stand
SHORTEST_KNOWN_CODE = 6  # characters; a shorter one that a text has, such as mp3, is not cut up
MOST_UNITS = 20
LONGEST_FIGURE = 40  # characters

_FIGURE = (
    r"(?<![^\W_])(?P<figure>(?:[a-z]{2}\d\d ?[a-z]{4} ?|[a-z]{0,4})\d"  # an IBAN names its bank
    r"(?:[.,'’\-/]?\d|(?:\)? | ?\()(?=\d\d)|(?<=[ (])\d)*)"
    r"(?:(?P<stuck>[^\W\d_]{1,5})(?![^\W_])| (?P<unit>[^\W\d_]{1,5})(?![^\W_])|(?![^\W_]))"
)
_AMOUNT = r"(\d{1,3}(?:(?P<mark>[.,'’ ])\d{3})(?:(?P=mark)\d{3})*|\d+)(?:(?!(?P=mark))[.,](\d+))?"


def numbers(run: Run) -> Iterator[Alternative]:
    """1,234.56 finds 1.234,56; 2025550143 finds 202-555-0143; 500 mg finds 500mg."""
    if not any(map(str.isdigit, run.text)):
        return
    reader = run.reader
    dates = [d.words for term in run.terms for d in term.derivations if d.kind == "date"]
    for figure, unit, is_stuck in _figures(run.text):
        spellings, words = _spellings_of(figure), run.words_of(figure)
        if is_stuck:
            with_unit = {spelt + gap + unit for spelt in spellings for gap in ("", " ")}
            yield Alternative(run.words_of(figure + unit), with_unit)
        elif not any(set(words) <= set(date) for date in dates):
            longer = [some.terms for spelt in spellings for some in _words_holding(spelt, reader)]
            others = _groupings(figure, reader) | _with_units(spellings, reader)
            yield Alternative(words, spellings | others, np.concatenate([NO_INTS, *longer]))
            if any(
                not run.stems.word(w, run.language).is_stop_word for w in run.words_of(unit)[:1]
            ):
                yield Alternative(words + run.words_of(unit), {s + unit for s in spellings})


def codes_in_groups(run: Run) -> Iterator[Alternative]:
    """SW1A1AA finds SW1A 1AA."""
    missing = {term.word for term in run.missing}
    for word in (term.word for term in run.content_terms):
        is_code = word.isalnum() and not word.isdigit() and any(map(str.isdigit, word))
        if is_code and (word in missing or len(word) >= SHORTEST_KNOWN_CODE):
            yield Alternative([word], _groups_of(word, run.reader))


def _figures(text: str) -> Iterator[tuple[str, str, bool]]:
    """Each run of numbers, the short word after it that may be a unit, and if that is stuck on."""
    for match in re.finditer(_FIGURE, " ".join(text.lower().split())):
        figure, unit = match["figure"], match["stuck"] or match["unit"] or ""
        if len(figure) <= LONGEST_FIGURE:
            yield figure, unit, bool(match["stuck"])
        if " " in figure and not re.fullmatch(_AMOUNT, figure):  # they may be several numbers
            yield from ((part, "", False) for part in re.findall(r"[^ ()]+", figure))


def _spellings_of(figure: str) -> set[str]:
    """With either decimal mark, and with or without thousands marks, final zeros or a v."""
    if re.fullmatch(r"v\d[\d.]*", figure):
        return {figure, figure[1:]}
    if code := re.fullmatch(r"([a-z]{2,4})(\d{2,})", figure):  # a flight, or a standard
        return {figure, " ".join(code.groups())}
    if not (amount := re.fullmatch(_AMOUNT, figure)):
        return {figure}
    digits, fraction = re.sub(r"\D", "", amount[1]), amount[3]
    grouped = f"{int(digits):,}" if digits[0] != "0" else digits
    marks = [("", "."), ("", ","), (",", "."), (".", ","), (" ", ",")]
    wholes = {(grouped.replace(",", thousands), decimal) for thousands, decimal in marks}
    fractions, bare = {fraction or ""}, (fraction or "").rstrip("0")
    # 3.10 and 3.1 are versions, and no amounts. Few versions get as far as 3.30.
    if (len(digits) > 1 or bare >= "3") and len(fraction or "") <= 2:
        fractions |= {bare, bare.ljust(2, "0")}
    return {figure} | {
        whole + (decimal + cents if cents else "")
        for whole, decimal in wholes
        for cents in fractions
    }


def _words_holding(figure: str, reader: IndexReader) -> list[Spellings]:
    """The words that are this number with more: a v, a unit, or for a year the rest of a date."""
    if not re.fullmatch(r"\d[\d.]*", figure):
        return []
    lexicon, year = reader.lexicon, re.fullmatch(r"(19|20)\d\d", figure)
    rest = r"[^\W\d_]{1,5}[23]?" + r"|\.\d\d?\.\d\d?|(0[1-9]|1[0-2])[0-3]\d" * bool(year)
    longer = lexicon.by_prefix_and_length([figure], len(figure) + 1, len(figure) + 6)
    found = [longer.where([bool(re.fullmatch(rest, w[len(figure) :])) for w in longer.texts])]
    found += [lexicon.spelt_alike(start + figure) for start in STUCK_BEFORE]
    if year or "." in figure:  # as in 16.04.2019, FY2019 and python3.11
        start = r"\d{0,2}[a-z]+" + r"|(\d\d?\.){1,2}" * bool(year)
        longer = lexicon.ending_with(figure)
        starts = (word.removesuffix(figure) for word in longer.texts)
        found.append(longer.where([bool(re.fullmatch(start, text)) for text in starts]))
    return found


def _with_units(spellings: set[str], reader: IndexReader) -> set[str]:
    """A comma parts words, so in 3,400kWh the unit is stuck to the last group alone."""
    parted = (spelt.rpartition(",") for spelt in spellings if "," in spelt)
    return {
        f"{start},{word}"
        for start, _, last in parted
        for longer in _words_holding(last, reader)[:1]
        for word in longer.texts[:MOST_UNITS]
    }


def _groupings(figure: str, reader: IndexReader) -> set[str]:
    """The ways in which documents cut up a long number: whole, or in words that one has all of."""
    closed = re.sub(r"[\W_]", "", figure)
    if sum(map(str.isdigit, closed)) < GROUPED_FROM or re.fullmatch(r"\d+[.,]\d+", figure):
        return set()
    dotted = reader.lexicon.by_prefix_and_length(
        [closed[:2]], len(closed) + 2, len(closed) + 6
    ).texts
    found = {closed, *(word for word in dotted if word.replace(".", "") == closed)}
    if len(national := closed.lstrip("0")) >= SHORTEST_NATIONAL:
        longer = reader.lexicon.ending_with(national).texts
        found |= {word for word in longer if re.fullmatch(rf"(00)?\d{{1,3}}{national}", word)}
        if national != closed:  # 020 7946 0958 is also written +44 20 7946 0958
            found |= _groups_of(national, reader)
    return found | _groups_of(closed, reader)


def _groups_of(closed: str, reader: IndexReader) -> set[str]:
    """The ways to cut a number or a code into words that some document has all of."""
    found, letters = set[str](), len(re.split(r"\d", closed)[0])
    if len(closed) > LONGEST_FIGURE:
        return found
    pending: list[tuple[list[str], int, Ints | None]] = [([], 0, None)]
    for _ in range(MOST_GROUPINGS_TRIED):
        if not pending:
            break
        groups, done, columns = pending.pop()
        if done == len(closed):
            found.add(" ".join(groups))
            continue
        least = 2 if groups and len(groups[-1]) == 1 else 1  # or any text with digits would do
        sizes = {len(closed) - done, *(size for size in GROUP_SIZES if size >= least)}
        sizes |= {letters} if letters and not done else set()
        for size in sorted(size for size in sizes if done + size <= len(closed)):
            terms = reader.lexicon.spelt_alike(closed[done : done + size]).terms
            holding = distinct(reader.matrix.postings(terms).columns) if len(terms) else terms
            if columns is not None:
                holding = shared(holding, columns)
            if len(holding):
                pending.append(([*groups, closed[done : done + size]], done + size, holding))
    return found
