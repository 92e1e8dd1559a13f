"""Detecting languages, stop lists and stemmers, and that words are found as they are typed."""

import pytest
import Stemmer

from lsi_cli.text.analyzer import Analyzer
from lsi_cli.text.languages import LANGUAGES, stop_words
from lsi_cli.text.words import split_words

SENTENCES = {
    "english": "The dogs of the village were running to the river, and it was cold.",
    "portuguese": "Os cães da aldeia não estavam com fome, mas foram para o rio em que nadam.",
    "spanish": "Los perros del pueblo corrían hacia el río, pero las aguas eran muy frías.",
    "french": "Les chiens du village sont dans la rivière, et ils ne veulent pas en sortir.",
    "german": "Die Hunde aus dem Dorf sind nicht mit uns zum Fluss gelaufen, weil es kalt war.",
    "italian": "I cani del paese sono nel fiume, che non è molto freddo per gli animali.",
    "croatian": "Psi iz sela su trčali prema rijeci koja je bila hladna, ali se nisu kupali.",
    "dutch": "De honden van het dorp zijn niet naar de rivier gelopen, want het is een koude dag.",
    "russian": "Собаки из деревни бежали к реке, и это было так, как он говорил на днях.",
    "swedish": "Hundarna är inte med oss och det är för kallt att gå till floden.",
}


@pytest.mark.parametrize("language", SENTENCES)
def test_the_language_is_detected(index_of, language):
    assert index_of([SENTENCES[language]]).info().language == language


def test_text_without_function_words_counts_as_english(index_of):
    assert index_of(["x y a e o", "die casting"]).info().language == "english"


def test_every_snowball_language_stems():
    assert set(Stemmer.algorithms()) - {"porter", "dutch_porter"} <= set(LANGUAGES)
    assert Analyzer("croatian", "snowball", frozenset()).terms(["knjigama"]) == ["knjig"]


@pytest.mark.parametrize(
    ("stemmer", "stems"),
    [
        ("snowball", ["generous", "maximum", ""]),
        ("porter", ["gener", "maximum", ""]),
        ("lancaster", ["gen", "maxim", ""]),
        ("none", ["generously", "maximum", ""]),
    ],
)
def test_stemmers(stemmer, stems):
    analyzer = Analyzer("english", stemmer, stop_words("english"))
    assert analyzer.terms(["generously", "maximum", "the"]) == stems


def test_stop_lists_are_written_as_words_are_indexed():
    for language in LANGUAGES:
        assert all(split_words(word) == [word] for word in stop_words(language)), language


def test_stop_lists_spare_words_with_meaning():
    stopped = set().union(*map(stop_words, LANGUAGES))
    assert not stopped & {"information", "system", "computer", "trabalho", "estado", "été"}


@pytest.mark.parametrize("written", ["informação", "informações", "informacao"])
@pytest.mark.parametrize("typed", ["informacao", "INFORMAÇÃO"])
def test_accents_may_be_left_off(index_of, written, typed):
    index = index_of([f"a {written} chegou", "o rio corre"], language="portuguese")
    assert index.search(typed, model="bm25")[0].id == "0"


def test_an_unaccented_plural_finds_the_accented_singular(index_of):
    index = index_of(["a informação chegou", "o rio corre"], language="portuguese")
    assert index.search("informacoes", model="bm25")[0].id == "0"


@pytest.mark.parametrize(
    ("text", "query", "rival"),
    [
        ("the on-call rota", "on-call", "call call"),
        ("my to-do list", "to-do", "my list"),
        ("release 3.8.1 is out", "3.8.1", "3 8 1 3.8"),
        ("written in C++", "C++", "written in C"),
        ("use snake_case", "snake_case", "a snake in a case"),
        ("vitamin B12", "B12", "vitamin B 12"),
        ("more infor-\nmation", "information", "nothing"),
        ("我们今天在北京大学学习", "北京", "上海的天气很好"),
        ("私は東京でコンピューターを買った", "コンピューター", "猫が好きです"),
        ("ฉันชอบกินข้าวผัดมาก", "ข้าวผัด", "วันนี้อากาศดี"),
        ("यह हिन्दी भाषा है", "हिन्दी", "वह घर गया"),
        ("the word for dog is собака", "собака", "the word for cat"),
    ],
)
def test_found_as_typed(index_of, text, query, rival):
    results = index_of([rival, text, "filler"]).search(query)
    assert (results[0].id, results.unknown_terms) == ("1", [])
    assert results[0].snippet_marks


def test_a_stop_word_file(index_of, write):
    write({"stop.txt": "# mine\nApple, e-mail\npear | a fruit\n".encode("utf-16")}, ".")
    index = index_of(["apple the mail", "pear fruit"], stopwords="stop.txt")
    assert [
        len(index.search(word, model="bm25")) for word in ("apple", "pear", "the", "mail", "fruit")
    ] == [
        0,
        0,
        1,
        1,
        1,
    ]
