"""The other ways in which a text may spell the numbers of a query."""

import re
from collections.abc import Callable, Iterator
from functools import cache

import numpy as np

from lsi_cli.arrays import NO_INTS, Ints, distinct, shared
from lsi_cli.search.query.derive.word_run import Alternative, WordRun
from lsi_cli.store.reader import IndexReader
from lsi_cli.store.reader.lexicon import Spellings

LEAST_GROUPED_DIGITS = 6  # a telephone or account number, which is written in any groups
GROUP_SIZES = range(6, 0, -1)  # characters
MOST_SINGLES = 2  # groups of one character, as in the ISBN 978-0-306-40615-7
MOST_GROUPINGS_TRIED = 300  # bounds the time of the search in `_cuts`
NUMBER_PREFIXES = ("v", "eur", "usd", "gbp", "chf")  # as in v2.14 and EUR40
SHORTEST_NATIONAL = 9  # digits of a telephone number, before which a country's code may stand
INTERNATIONAL_DIGITS = range(11, 14)  # of most telephone numbers with their country's code
SHORTEST_KNOWN_CODE = 6  # characters; a shorter one that a text has, such as mp3, is not cut up
MOST_UNITS = 20  # that are tried after one number
LONGEST_FIGURE = 40  # characters

_WHOLES = ("date", "time")  # derivations whose numbers are not looked for again

# A figure is digits with marks or spaces among them, perhaps after letters. A unit may follow.
_FIGURE = (
    r"(?<![^\W_])(?P<figure>(?:[a-z]{2}\d\d ?[a-z]{4} ?|[a-z]{0,4})\d"  # an IBAN names its bank
    r"(?:[.,'’\-/]?\d|(?:\)? | ?\()(?=\d\d)|(?<=[ (])\d)*)"
    r"(?:(?P<attached>[^\W\d_]{1,5})(?![^\W_])| (?P<unit>[^\W\d_]{1,5})(?![^\W_])|(?![^\W_]))"
)
# Group 1 is the whole part, with one kind of thousands mark throughout. Group 3 is the fraction.
_AMOUNT = r"(\d{1,3}(?:(?P<mark>[.,'’ ])\d{3})(?:(?P=mark)\d{3})*|\d+)(?:(?!(?P=mark))[.,](\d+))?"


def numbers(run: WordRun) -> Iterator[Alternative]:
    """1,234.56 finds 1.234,56; 2025550143 finds 202-555-0143; 500 mg finds 500mg."""
    if not any(map(str.isdigit, run.text)):
        return
    reader = run.reader
    dates = [d.words for term in run.terms for d in term.derivations if d.kind in _WHOLES]
    for figure, unit, is_attached in _figures(run.text):
        spellings = _spellings_of(figure)
        words = run.words_of(figure)
        if is_attached:
            with_unit = {spelt + gap + unit for spelt in spellings for gap in ("", " ")}
            yield Alternative(run.words_of(figure + unit), with_unit)
        elif not any(set(words) <= set(date) for date in dates):
            longer = [some.terms for spelt in spellings for some in _words_holding(spelt, reader)]
            others = _groupings(figure, reader) | _with_units(spellings, reader)
            yield Alternative(words, spellings | others, np.concatenate([NO_INTS, *longer]))
            unit_words = run.words_of(unit)
            if unit_words and not run.stems.word(unit_words[0], run.language).is_stop_word:
                yield Alternative(words + unit_words, {spelt + unit for spelt in spellings})


def codes_in_groups(run: WordRun) -> Iterator[Alternative]:
    """SW1A1AA finds SW1A 1AA."""
    missing = {term.word for term in run.missing}
    for word in (term.word for term in run.content_terms):
        is_code = word.isalnum() and not word.isdigit() and any(map(str.isdigit, word))
        if is_code and (word in missing or len(word) >= SHORTEST_KNOWN_CODE):
            yield Alternative([word], _groups_of({word}, run.reader))


def _figures(text: str) -> Iterator[tuple[str, str, bool]]:
    """For each figure: its text, the short word after it that may be a unit, and whether that is
    attached. "500mg" gives ("500", "mg", True), and "500 mg" gives ("500", "mg", False).
    """
    for match in re.finditer(_FIGURE, " ".join(text.lower().split())):
        figure = match["figure"]
        unit = match["attached"] or match["unit"] or ""
        if len(figure) <= LONGEST_FIGURE:
            yield figure, unit, bool(match["attached"])
        if " " in figure and not re.fullmatch(_AMOUNT, figure):  # they may be several numbers
            yield from ((part, "", False) for part in re.findall(r"[^ ()]+", figure))


def _spellings_of(figure: str) -> set[str]:
    """The figure with either decimal mark, with or without thousands marks, final zeros or a v."""
    if re.fullmatch(r"v\d[\d.]*", figure):
        return {figure, figure[1:]}
    if code := re.fullmatch(r"([a-z]{2,4})(\d{2,})", figure):  # a flight, or a standard
        return {figure, " ".join(code.groups())}
    if not (amount := re.fullmatch(_AMOUNT, figure)):
        return {figure}
    digits = re.sub(r"\D", "", amount[1])
    fraction = amount[3]
    grouped = f"{int(digits):,}" if digits[0] != "0" else digits
    marks = [("", "."), ("", ","), (",", "."), (".", ","), (" ", ",")]
    wholes = {(grouped.replace(",", thousands), decimal) for thousands, decimal in marks}
    fractions = {fraction or ""}
    bare = (fraction or "").rstrip("0")
    # As amounts 4.5 and 4.50 are equal, but as versions 3.1 and 3.10 are not. A figure with one
    # digit before the mark and under .30 after it is taken for a version.
    if (len(digits) > 1 or bare >= "3") and len(fraction or "") <= 2:
        fractions |= {bare, bare.ljust(2, "0")}
    return {figure} | {
        whole + (decimal + cents if cents else "")
        for whole, decimal in wholes
        for cents in fractions
    }


def _words_holding(figure: str, reader: IndexReader) -> list[Spellings]:
    """The indexed words that have this number in them: v2.14, 500mg, or 16.04.2019 for 2019.

    The first in the list are those that start with it.
    """
    if not re.fullmatch(r"\d[\d.]*", figure):
        return []
    lexicon = reader.lexicon
    year = re.fullmatch(r"(19|20)\d\d", figure)
    rest = r"[^\W\d_]{1,5}[23]?" + r"|\.\d\d?\.\d\d?|(0[1-9]|1[0-2])[0-3]\d" * bool(year)
    longer = lexicon.by_prefix_and_length([figure], len(figure) + 1, len(figure) + 6)
    found = [longer.where([bool(re.fullmatch(rest, w[len(figure) :])) for w in longer.texts])]
    found += [lexicon.spelt_alike(start + figure) for start in NUMBER_PREFIXES]
    if year or "." in figure:  # as in 16.04.2019, FY2019 and python3.11
        start = r"\d{0,2}[a-z]+" + r"|(\d\d?\.){1,2}" * bool(year)
        longer = lexicon.ending_with(figure)
        starts = (word.removesuffix(figure) for word in longer.texts)
        found.append(longer.where([bool(re.fullmatch(start, text)) for text in starts]))
    return found


def _with_units(spellings: set[str], reader: IndexReader) -> set[str]:
    """The spellings with a comma and a unit. 3,400kWh is indexed as the words "3" and "400kwh"."""
    parted = (spelt.rpartition(",") for spelt in spellings if "," in spelt)
    return {
        f"{start},{word}"
        for start, _, last in parted
        for longer in _words_holding(last, reader)[:1]
        for word in longer.texts[:MOST_UNITS]
    }


def _groupings(figure: str, reader: IndexReader) -> set[str]:
    """The spellings that documents give a long number: in one piece, with dots, or in groups."""
    closed = re.sub(r"[\W_]", "", figure)
    if sum(map(str.isdigit, closed)) < LEAST_GROUPED_DIGITS or re.fullmatch(r"\d+[.,]\d+", figure):
        return set()
    dotted = reader.lexicon.by_prefix_and_length(
        [closed[:2]], len(closed) + 2, len(closed) + 6
    ).texts
    found = {closed, *(word for word in dotted if word.replace(".", "") == closed)}
    forms = {closed}
    if len(national := closed.lstrip("0")) >= SHORTEST_NATIONAL:
        longer = reader.lexicon.ending_with(national).texts
        found |= {word for word in longer if re.fullmatch(rf"(00)?\d{{1,3}}{national}", word)}
        forms.add(national)  # 020 7946 0958 is also written +44 20 7946 0958
    forms |= {zero + rest for rest in _without_country_code(national) for zero in ("", "0")}
    return found | _groups_of(forms, reader)


def _without_country_code(digits: str) -> list[str]:
    """What is left of an international telephone number, for a code of each length."""
    if not (digits.isdigit() and len(digits) in INTERNATIONAL_DIGITS):
        return []
    return [digits[size:] for size in (1, 2, 3) if len(digits) - size >= SHORTEST_NATIONAL]


def _groups_of(forms: set[str], reader: IndexReader) -> set[str]:
    """The ways to cut any form of a number or a code into words that one document has all of.

    "sw1a1aa" may give {"sw1a 1aa"}. Whether the words are neighbours there is checked later.
    """

    @cache
    def columns_with(word: str) -> Ints:
        terms = reader.lexicon.spelt_alike(word).terms
        return distinct(reader.matrix.postings(terms).columns) if len(terms) else terms

    return {cut for closed in forms for cut in _cuts(closed, columns_with)}


def _cuts(closed: str, columns_with: Callable[[str], Ints]) -> set[str]:
    """`_groups_of` for one form."""
    found = set[str]()
    letters = len(re.split(r"\d", closed)[0])
    if len(closed) > LONGEST_FIGURE:
        return found
    # Depth first: the groups so far, the characters that they cover, and the columns with them all.
    pending: list[tuple[list[str], int, Ints | None]] = [([], 0, None)]
    for _ in range(MOST_GROUPINGS_TRIED):
        if not pending:
            break
        groups, done, columns = pending.pop()
        if done == len(closed):
            found.add(" ".join(groups))
            continue
        singles = [len(group) == 1 for group in groups]  # 1 2 3 4 would be in many texts
        least = 2 if any(singles[-1:]) or sum(singles) == MOST_SINGLES else 1
        sizes = {len(closed) - done, *(size for size in GROUP_SIZES if size >= least)}
        sizes |= {letters} if letters and not done else set()
        for size in sorted(size for size in sizes if done + size <= len(closed)):
            holding = columns_with(closed[done : done + size])
            if columns is not None:
                holding = shared(holding, columns)
            if len(holding):
                pending.append(([*groups, closed[done : done + size]], done + size, holding))
    return found
