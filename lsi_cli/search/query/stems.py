"""Split typed text into QueryTerms and find their stems, as the documents were analysed."""

from functools import cache
from itertools import pairwise

from lsi_cli.arrays import decode, encode
from lsi_cli.search.query import lookup
from lsi_cli.search.query.term import QueryTerm
from lsi_cli.store.reader import IndexReader
from lsi_cli.text.words import close_gaps, is_compound


class StemFinder:
    """Finds the stems of typed words. It caches them, so a batch looks each word up once."""

    def __init__(self, reader: IndexReader) -> None:
        self.reader = reader
        self.by_language = cache(lambda word: lookup.terms_by_language(word, reader))

    def language_of(self, texts: list[str]) -> str | None:
        """The index's language that knows most of these words. None for "any language"."""
        reader = self.reader
        if len(reader.languages) == 1:
            return reader.analyzer.language
        known = [self.by_language(word) for text in texts for word in reader.analyzer.split(text)]
        # "die" is a German stop word. As the whole query, it can only be the English word.
        if len(known) == 1 and any(known[0].values()):
            return None
        return max(reader.languages, key=lambda name: sum(name in stems for stems in known))

    def word(self, word: str, language: str | None, chunk: int = 0) -> QueryTerm:
        """The QueryTerm of one word, with its stems in every language that has it.

        It has no stems if it is a stop word in the query's `language`, or in all that know it.
        """
        by_language = self.by_language(word)
        is_stopped_by_all = bool(by_language) and not any(by_language.values())
        if is_stopped_by_all or by_language.get(language or "") == set():
            return QueryTerm(word, [], chunk, is_compound(word), is_stop_word=True)
        stems = sorted(set().union(*by_language.values()))
        is_multilingual = len(by_language) > 1 and len(stems) > 1
        return QueryTerm(word, stems, chunk, is_compound(word), is_multilingual=is_multilingual)

    def terms(self, text: str, language: str | None) -> list[QueryTerm]:
        """The text's words in order, then the pairs of neighbours that are terms of the index."""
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
                    for place in places:  # a word without stems is not unknown if its pair is found
                        terms[place] = terms[place]._replace(is_whole=not terms[place].stems)
                    chunk = first.chunk if first.chunk == second.chunk else -1
                    terms.append(QueryTerm("", [pair], chunk, is_whole=True))
        return terms

    def wildcard(self, text: str) -> list[QueryTerm]:
        """The one QueryTerm of prefix*, *suffix or *infix*. Empty if the text has no word."""
        if not (words := self.reader.analyzer.split(text.strip("*"))):
            return []
        pattern = "*" * text.startswith("*") + words[-1] + "*" * text.endswith("*")
        return [QueryTerm(pattern, lookup.terms_like(pattern, self.reader))]

    def _labels(self, text: str) -> list[QueryTerm]:
        """For an index of a term-by-document table, whose terms may have spaces in them."""
        from lsi_cli.text.labels import find_labels  # here, to save other indexes' start-up time

        rows = self.reader.matrix.terms
        found, left_over = find_labels(text, self.reader.lexicon.term_texts(rows))
        words_and_stems = [
            *(("", [row]) for row in rows[found].tolist()),
            *((w, []) for w in left_over),
        ]
        return [
            QueryTerm(word, stems, chunk) for chunk, (word, stems) in enumerate(words_and_stems)
        ]


def chunks_of(text: str) -> list[str]:
    """The chunks of a text: its pieces between spaces. "a b/c" has two chunks and three words.

    A word that a hyphen breaks at the end of a line is one chunk.
    """
    return (text if text.isprintable() else decode(close_gaps(encode(text)))).split()
