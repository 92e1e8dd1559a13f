"""Splitting text into words, one text at a time and in bulk, and sorting those words."""

import unicodedata
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lsi_cli.arrays import Strings
from lsi_cli.text import scan as scanning
from lsi_cli.text.characters import all_unaccented, unaccented
from lsi_cli.text.ordering import order_of
from lsi_cli.text.tokens import sorted_spellings
from lsi_cli.text.words import MAX_WORD_LENGTH, split_words


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Hello, World. (Again)", "hello world again"),
        ("on-call snake_case", "on call on-call snake case snake_case"),
        ("Python 3.8.1. End.Next", "python 3.8.1 end next"),
        ("C++, C# and C; count++ c++11", "c++ c# and c count c++ 11"),
        ("B12 2024-01-31", "b12 2024 01 31 2024-01-31"),
        ("Anna's cat won't; they've won", "anna cat won't they won"),
        ("l'été", "l été"),
        ("infor-\n   mation", "infor mation infor-mation"),
        ("infor\u00ad\r\nmation", "information"),
        ("\x1b[1;31mred\x1b[0m alert", "red alert"),
        ("Title\n-----\nnext", "title next"),
        ("dash -\nnext", "dash next"),
        ("हिन्दी भाषा", "हिन्दी भाषा"),
        ("在北京ok", "在 在北 北 北京 京 ok"),
        ("İstanbul STRASSE Straße", "istanbul strasse strasse"),
        ("Brand™ 🙂️", "brand"),
    ],
)
def test_words(text, words):
    assert split_words(text) == words.split()


@pytest.mark.parametrize(
    ("odd", "plain"),
    [
        (unicodedata.normalize("NFD", "crème brûlée"), "crème brûlée"),
        ("ﬁne ofﬁce cœur", "fine office coeur"),
        ("ＦＵＬＬ　ｗｉｄｔｈ ３．８ Ｃ＋＋", "full width 3.8 c++"),
        ("hy\u00adphen ze\u200bro jo\u200din \ufeffmark", "hyphen zero join mark"),
        ("Anna’s don’t", "Anna's don't"),
        ("non\u2011stop\u00a0run", "non-stop run"),
    ],
)
def test_spellings_that_look_alike_give_the_same_words(odd, plain):
    assert split_words(odd) == split_words(plain)


def test_a_long_word_is_cut_and_so_still_found(index_of):
    assert split_words("x" * 5000) == ["x" * MAX_WORD_LENGTH]
    assert index_of(["q" * 5000, "other"]).search("q" * 5000)[0].id == "0"


TRICKY = [
    *"aeCnst19 .+#'_-,\n\r\t\0\x7f",
    "n't",
    "\x1b[1;31m",
    "-\n",
    ". ",
    *"é\u0301\u00ad’‐北３．\u0338=ß\u00a0",
]


@settings(max_examples=400)
@given(
    st.lists(st.text() | st.lists(st.sampled_from(TRICKY), max_size=30).map("".join), max_size=5)
)
def test_the_bulk_path_gives_the_words_of_the_definition(texts):
    with mock.patch.object(scanning, "SLICE_BYTES", 8):
        spellings, tokens, offsets, _ = scanning.scan(Strings.of(texts))
    for number, text in enumerate(texts):
        span = slice(*tokens.bounds[number : number + 2])
        assert [spellings[word] for word in tokens.words[span]] == split_words(text)
        assert all(offset < len(text.encode()) for offset in offsets[span])


@given(st.lists(st.text("ab\0é\U0001f600", max_size=14) | st.text("a", min_size=7, max_size=17)))
def test_strings_are_ordered_as_python_orders_them(strings):
    rows, is_first = order_of(Strings.of(strings))
    assert [strings[row] for row in rows] == sorted(strings)
    assert [strings[row] for row in rows[is_first]] == sorted(set(strings))


@given(st.lists(st.text("aeéæиий\u0301\u0306 東", min_size=1, max_size=4), unique=True))
def test_spellings_that_differ_in_accents_come_together(words):
    assert all_unaccented(words) == list(map(unaccented, words))
    assert sorted_spellings(words) == sorted(words, key=lambda word: (unaccented(word), word))
