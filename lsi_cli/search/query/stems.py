"""Typed text as QueryTerms that have their stems, by the same chain as the documents."""

from functools import cache
from itertools import pairwise

from lsi_cli.arrays import decode, encode
from lsi_cli.search.query import lookup
from lsi_cli.search.query.term import QueryTerm
from lsi_cli.store.reader import IndexReader
from lsi_cli.text.words import close_gaps, is_compound


class StemFinder:
    """Looks each word up once, however many queries have it."""

    def __init__(self, reader: IndexReader) -> None:
        self.reader = reader
        self.by_language = cache(lambda word: lookup.terms_by_language(word, reader))

    def language_of(self, texts: list[str]) -> str | None:
        """The index's language that knows most of these words. None lets any language have them."""
        reader = self.reader
        if len(reader.languages) == 1:
            return reader.analyzer.language
        known = [self.by_language(word) for text in texts for word in reader.analyzer.split(text)]
        # One language's stop word is another's word, and alone it can only mean that.
        if len(known) == 1 and any(known[0].values()):
            return None
        return max(reader.languages, key=lambda name: sum(name in stems for stems in known))

    def word(self, word: str, language: str | None, chunk: int = 0) -> QueryTerm:
        by_language = self.by_language(word)
        is_stopped_by_all = bool(by_language) and not any(by_language.values())
        if is_stopped_by_all or by_language.get(language or "") == set():
            return QueryTerm(word, [], chunk, is_compound(word), is_stop_word=True)
        stems = sorted(set().union(*by_language.values()))
        is_multilingual = len(by_language) > 1 and len(stems) > 1
        return QueryTerm(word, stems, chunk, is_compound(word), is_multilingual=is_multilingual)

    def terms(self, text: str, language: str | None) -> list[QueryTerm]:
        """Its words in order, and then the pairs of them that the index has as terms."""
        reader = self.reader
        if reader.analyzer.reads_labels:
            return self._labels(text)
        terms = [
            self.word(word, language, number)
            for number, chunk in enumerate(chunks_of(text))
            for word in reader.analyzer.split(chunk)
        ]
        if reader.lexicon.has_pairs or len(reader.controls.synonyms):
            parts = [place for place, term in enumerate(terms) if not term.is_whole]
            for places in pairwise(parts):
                first, second = (terms[place] for place in places)
                if (pair := lookup.term_of_pair(first.word, second.word, reader)) is not None:
                    for place in places:  # known through the pair, if not alone
                        terms[place] = terms[place]._replace(is_whole=not terms[place].stems)
                    chunk = first.chunk if first.chunk == second.chunk else -1
                    terms.append(QueryTerm("", [pair], chunk, is_whole=True))
        return terms

    def wildcard(self, text: str) -> list[QueryTerm]:
        """`text` has a star at either end, or at both."""
        if not (words := self.reader.analyzer.split(text.strip("*"))):
            return []
        pattern = "*" * text.startswith("*") + words[-1] + "*" * text.endswith("*")
        return [QueryTerm(pattern, lookup.terms_like(pattern, self.reader))]

    def _labels(self, text: str) -> list[QueryTerm]:
        """The terms of a term-by-document table may have spaces."""
        from lsi_cli.text.labels import find_labels

        rows = self.reader.matrix.terms
        found, left_over = find_labels(text, self.reader.lexicon.term_texts(rows))
        pairs = [*(("", [row]) for row in rows[found].tolist()), *((w, []) for w in left_over)]
        return [QueryTerm(word, stems, chunk) for chunk, (word, stems) in enumerate(pairs)]


def chunks_of(text: str) -> list[str]:
    """The pieces between spaces. A word that a hyphen breaks at a line's end is one."""
    return (text if text.isprintable() else decode(close_gaps(encode(text)))).split()
