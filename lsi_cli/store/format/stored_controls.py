"""Synonyms and keep-words, as they are stored."""

from lsi_cli.arrays import Strings
from lsi_cli.matrix.controls import Controls, WordLists
from lsi_cli.store.format.array_file import Arrays, strings_as, strings_in


def encode_controls(controls: Controls, lists: WordLists) -> Arrays:
    return {
        **strings_as("synonyms", controls.synonyms),
        **strings_as("heads", controls.heads),
        **strings_as("keep_words", controls.keep_words),
        **strings_as("listed.synonyms", Strings.of(map(",".join, lists.synonyms))),
        **strings_as("listed.keep_words", Strings.of(lists.keep_words)),
    }


def decode_controls(arrays: Arrays | None) -> Controls:
    """The stemmed synonyms and keep-words. `arrays` is None if the index has neither."""
    synonyms, heads, keep_words = (
        strings_in(arrays, name) if arrays else Strings.of([])
        for name in ("synonyms", "heads", "keep_words")
    )
    return Controls(synonyms, heads, keep_words)


def decode_word_lists(arrays: Arrays | None) -> WordLists:
    """The synonyms and keep-words as the user wrote them, before stemming."""
    if not arrays:
        return WordLists([], [])
    classes = [line.split(",") for line in strings_in(arrays, "listed.synonyms").tolist()]
    return WordLists(classes, strings_in(arrays, "listed.keep_words").tolist())
