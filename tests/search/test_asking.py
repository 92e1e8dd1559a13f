"""What people type into a search box: pasted text, filters, and words in their other spellings."""

import unicodedata

import pytest

from lsi_cli import Document, Index, SettingError
from tests.formats.samples import pdf
from tests.search.test_finding import FILLER


@pytest.fixture
def among(write):
    return lambda files, **options: Index.build(write(FILLER | files), **options)


def notes(*texts):
    return {f"{name}.md": f"# Memo\n{text}\n" for name, text in zip("abcdef", texts, strict=False)}


def matches(index, query, **options):
    """The hits that are more than related, by their first letters."""
    return "".join(sorted(h.id[0] for h in index.search(query, 99, **options) if not h.related))


def marked(hit):
    return [hit.snippet[start:end] for start, end in hit.snippet_marks]


def mail(subject, body, headers=""):
    people = "From: Di Poole <di@example.org>\nTo: ed@example.org\n"
    return f"{people}Subject: {subject}\n{headers}\n{body}\n"


@pytest.mark.parametrize(
    ("typed", "written", "rival", "marks"),
    [
        ("10:30", "10:30am", "30 eggs, 10 rolls", ["10", "30am"]),
        ("2:15pm", "14:15", "2:15 am", ["14", "15"]),
        ("14:15", "2.15 pm", "15 or 14", ["2.15", "pm"]),
        ("2024-05-01", "1er mai 2024", "2024: 05 open, 01 lost", ["1er", "mai", "2024"]),
        ("2024-03-05", "2024年3月5日", "2024: 05 open, 03 lost", None),
        ("EC1A1BB", "EC1A 1BB", "EC1A is large, and so is 1BB", ["EC1A", "1BB"]),
        ("UK", "the U.K. border", "u and k", ["U.K"]),
        ("U.K.", "the UK border", "u and then k", ["UK"]),
        ("U.S.", "the US border", "tell us", ["US"]),
        ("US", "the U.S. border", "tell us", ["U.S"]),
        ("MSc", "an M.Sc. degree", "a degree", ["M.Sc"]),
        ("vuejs", "Vue.js", "vue is a view, js a script", ["Vue", "js"]),
        ("handrail", "a hand rail", "a hand on the rail", ["hand", "rail"]),
        ("🐝", "a 🐝 flew", "a 🐞 flew", ["🐝"]),
        ("🇵🇹", "off to 🇵🇹", "off to 🇹🇷🇵🇱", ["🇵🇹"]),
        ("👍🏽", "fine 👍", "fine 👎🏽", ["👍"]),
        ("gas", "two gases", "a gasket", ["gases"]),
        ("children", "one child", "a chill", ["child"]),
        ("knife", "the knives", "a knight", ["knives"]),
        ("shelf", "the shelves", "they are shelving", ["shelves"]),
        ("analyses", "an analysis", "an analyst", ["analysis"]),
        ("colourful", "colorful", "collar", ["colorful"]),
        ("realization", "we realised", "we relied", ["realised"]),
        ("tyres", "one tire", "she is tired, entirely", ["tire"]),
        ("center", "the centre", "the century", ["centre"]),
        (
            "bo.li@example.org",
            "bo.li@example.org",
            "li.bo@example.org",
            ["bo", "li", "example", "org"],
        ),
        ("https://www.example.org/a/kiln/", "example.org/a/kiln", "example.org/kiln/a", None),
    ],
)
def test_a_word_in_another_spelling(among, typed, written, rival, marks):
    index = among(notes(f"Seen: {written} today.", f"Seen: {rival} today."))
    results = index.search(typed)
    assert (results[0].id, results.unknown_terms, results.corrections) == ("a.md", [], {})
    assert marks is None or marked(results[0]) == marks
    assert matches(index, typed) == matches(index, f"+{typed}") == "a"
    assert matches(index, f"seen NOT {typed}") == "b"


SPELLINGS = [
    "2021-11-05",
    "5.11.2021",
    "05/11/2021",
    "11/5/2021",
    "5 November 2021",
    "5th of November 2021",
    "Nov. 5, 2021",
    "05-Nov-2021",
    "20211105",
    "05.11.21",
    "5 de noviembre de 2021",
]


def test_a_date_in_each_spelling_finds_all_the_others():
    texts = [*SPELLINGS, "2021-11-05T08:15:00Z"]
    documents = [Document(f"yes{n}", f"Due {text} sharp.") for n, text in enumerate(texts)]
    others = ["2021-11-15 in room 05", "5 November 2020, not 2021", "6.11.2021"]
    index = Index.build(documents + [Document(f"no{n}", text) for n, text in enumerate(others)])
    for typed in SPELLINGS:
        hits = index.search(typed, len(texts))
        assert {hit.id for hit in hits} == {document.id for document in documents}, typed
        assert all(hit.snippet_marks for hit in hits), typed


def test_a_date_is_found_in_a_name(among):
    index = among({"days/2021-11-05.md": "Rain.", "days/2021-05-12.md": "Sun at 11."})
    assert [hit.id for hit in index.search("5 Nov 2021")][:1] == ["days/2021-11-05.md"]
    assert [hit.id for hit in index.search("name:05.11.2021")] == ["days/2021-11-05.md"]


@pytest.mark.parametrize("query", ["plan B", "plan b", "hepatitis A jab", "Type I"])
def test_a_letter_that_belongs_to_a_name(among, query):
    wanted = "We spoke of plan B, Type I and hepatitis A at some length, and then of other things."
    rival = "Plan a trip, plan C. Hepatitis, a jab. The type. I type b."
    assert among(notes(wanted, rival)).search(query)[0].id == "a.md"


@pytest.mark.parametrize(
    ("typed", "rival"),
    [
        ("open_door", "openDoor openDoor"),
        ("Next.js", "next js, next js"),
        ("a/b kiln", "kiln a b kiln"),
    ],
)
def test_the_exact_spelling_comes_first(among, typed, rival):
    index = among(notes("Other matters come first here. " * 40 + typed, rival))
    assert [hit.id for hit in index.search(typed)][:2] == ["a.md", "b.md"]


@pytest.mark.parametrize(
    "pasted", ["tar -xzf backup", "grep -r", "column must be NOT NULL", "-Wall", "see type:note"]
)
def test_pasted_text_is_found_as_it_stands(among, pasted):
    index = among(notes(f"Run {pasted} twice.", "A backup of tar, a grep, a column: see."))
    results = index.search(pasted)
    assert (results[0].id, results[0].related) == ("a.md", False)
    assert "as it was typed" in results.notes[0]


def test_pasted_text_does_not_undo_an_exclusion_elsewhere(among):
    index = among(notes("Type kiln -glaze to search.", "The kiln glaze ran.", "The kiln is cold."))
    assert matches(index, "kiln -glaze") == "ac"
    assert matches(index, "kiln NOT glaze") == "c"


def test_a_long_text_whose_quoted_part_is_nowhere_is_searched_as_words(among, lsi):
    among(notes("Permission denied when opening the lock: check the owner."))
    outcome = lsi("query", 'cannot open "/run/x.lock": Permission denied', "--json")
    assert (outcome.ids[0], 'no document has "/run/x.lock"' in outcome.err) == ("a.md", True)
    assert lsi("query", '"lock owner" denied', "--json").ids == []


def test_an_exclusion_that_leaves_nothing_says_so(among, lsi):
    among(notes("The kiln glaze ran.", "Glaze, kiln."))
    assert (
        "2 documents would match, but for the exclusion of glaze" in lsi("query", "kiln -glaze").err
    )
    for query in ("kiln -ferry", "unheard -glaze"):
        assert "exclusion" not in lsi("query", query).err


PAPERS = {
    "art/a.md": "---\ntags: [craft/clay, to do]\ndate: 2019-03-01\nkind: Long recipes\n---\nkiln",
    "b.pdf": pdf("kiln manual"),
    "c.eml": mail("Old invoices", "kiln", "Date: Tue, 5 Mar 2024 10:00:00 +0000\n"),
    "d.md": "---\ntype: letter\n---\nThe kiln, says di. #urgent",
    "e.txt": "Note\nAt 10:30, colour:kiln and http://kiln.example",
}


@pytest.mark.parametrize("model", ["hybrid", "bm25", "boolean"])
def test_filters_in_the_query(among, model):
    index = among(PAPERS)
    for filters, expected in {
        "type:pdf": "b",
        "Type:PDF,eml": "bc",
        "ext:.md": "ad",
        "type:letter": "d",
        "(type:pdf OR type:mail)": "bc",
        "-type:md -type:txt": "bc",
        "path:art": "a",
        "path:*.eml": "c",
        "tag:craft": "a",
        'tag:"to do"': "a",
        "tag:#urgent": "d",
        "tag:clay": "",
        "until:2019": "a",
        "since:2024-03 until:2024-03-05": "c",
        "from:di": "c",
        "from:example.org": "c",
        'from:"di poole"': "c",
        'from:"poole di example net"': "",
        "subject:invoice": "c",
        "subject:inv*": "c",
        "kind:recipe": "a",
        "kind:(long AND NOT short)": "a",
    }.items():
        assert matches(index, f"kiln {filters}", model=model) == expected, filters
    assert matches(index, "ferry type:pdf", model=model) == ""
    assert matches(index, "type:pdf", model=model) == "b"
    assert matches(index, "-type:txt", model=model) == "abcd"
    assert "e" in matches(index, "colour:kiln", model=model)


def test_a_filter_that_cannot_hold_is_named(among):
    index = among(PAPERS)
    assert "The index has" in index.search("kiln type:docx").notes[0]
    assert index.search("kiln from:zed").notes == ["no document matches from:zed."]
    with pytest.raises(SettingError, match="'soon' is not a date"):
        index.search("kiln since:soon")


def test_a_path_is_taken_from_the_current_folder(among, monkeypatch):
    index = among({"x/y/a.txt": "kiln", "x/b.txt": "kiln", "c.txt": "kiln"})
    monkeypatch.chdir("docs/x/y")
    for path, expected in {".": ["x/y/a.txt"], "..": ["x/b.txt", "x/y/a.txt"]}.items():
        assert [hit.id for hit in index.search("kiln", paths=path, sort="name")] == expected
    assert [hit.id for hit in index.search("kiln path:.")] == ["x/y/a.txt"]


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ('"cold kiln"~0', "ab"),
        ('"cold kiln"~2', "abc"),
        ('"cold kiln"~3', "abcd"),
        ('"kiln kiln"~1', "e"),
        ('"e-mail kiln"~0', "f"),
        ('"stone cold"~9', "d"),
    ],
)
def test_words_near_each_other(among, query, expected):
    texts = ["cold kiln", "kiln cold", "cold half-built kiln", "kiln of the stone cold"]
    index = among(notes(*texts, "kiln by kiln, stone", "kiln email"))
    assert matches(index, query) == matches(index, query, model="bm25") == expected


def test_a_wildcard_at_both_ends(among):
    index = among(notes("unbreakable") | {"breakfast.txt": "Eggs", "c.txt": "brake"})
    assert (matches(index, "*reak*"), matches(index, "*reak*", model="bm25")) == ("ab", "a")


@pytest.mark.parametrize("phrase", ["omega alpha", "omega alpha~3"])
def test_a_phrase_does_not_span_two_documents(index_of, phrase):
    index = index_of(
        ["alpha and then a long way on to omega", "alpha and then a long way on to omega"]
    )
    assert not index.search('"{}"{}{}'.format(*phrase.partition("~")))


def test_operators_in_a_field(among):
    files = {
        "a.md": "# Grey owl\nSeen.",
        "b.md": "# Owl in grey\nA grey owl.",
        "c tax return.txt": "Sums",
        "d return of tax.txt": "Sums",
        "e colour.txt": "Color wheel\nSums",
    }
    index = among(files)
    assert matches(index, 'title:"grey owl"') == "a"
    assert matches(index, 'title:"grey owl"~1') == matches(index, "title:gray") == "ab"
    assert matches(index, 'name:"tax return"') == "c"
    assert matches(index, "name:color") == matches(index, "title:colour") == "e"


def test_a_stop_word_beside_an_operator_selects_nothing(among):
    index = among(notes("A gas kiln.", "A wood kiln."))
    assert matches(index, "kiln which is NOT wood") == "a"


def test_an_author_a_link_and_a_message_s_id(write):
    files = {
        "a.md": "# Memo\nSee [this](https://example.org/glazes/tenmoku?x=1) and [that](cones.pdf).",
        "b.eml": mail("Hello", "Text", "Message-ID: <k7.q9@mail.example.org>\n"),
        "d.html": '<html><meta name="Author" content="Ines Okafor"><p>On casting.',
    }
    paper = Document("c", "On wear", fields={"author": "Zoë Thackeray"})
    index = Index.build([write(FILLER | files), paper])
    for query, expected in {
        "http://example.org/glazes/tenmoku": "a",
        "tenmoku": "a",
        "+cones.pdf": "a",
        "<k7.q9@mail.example.org>": "b",
        "zoe thackeray": "c",
        "okafor": "d",
        "author:ines": "d",
    }.items():
        assert matches(index, query) == expected, query
    assert not index.search("tenmoku thackeray", model="bm25")


@pytest.mark.parametrize("passages", [False, True])
@pytest.mark.parametrize(
    "reply",
    [
        "> The gutter above the porch is cracked\n\nNoted.",
        "Noted.\n\n-----Original Message-----\nThe gutter above the porch is cracked",
    ],
)
def test_quoted_mail_counts_for_less(among, reply, passages):
    original = "Hello, I came by on Monday and walked round twice. " * 3
    original += "The gutter above the porch is cracked, and I will send a price next week."
    files = {"a.eml": mail("Roof", original), "b.eml": mail("Re: Roof", reply)}
    index = among(files, passages=passages)
    assert [hit.id for hit in index.search("gutter porch cracked")][:2] == ["a.eml", "b.eml"]
    assert index.search("gutter porch cracked", model="bm25")[0].id == "b.eml"


def test_correction_is_bold_alone_and_timid_in_company(among):
    index = among(
        notes(
            "Lower the deopt badge in spring.",
            "A vegetable receipt, in winter.",
            "Deposit the pot, depending on the report.",
        )
    )
    assert index.search("vejtable").corrections == {"vejtable": "vegetable"}
    assert index.search("mower").corrections == {"mower": "lower"}
    for query in ("mower spring", "depot spring", "badger spring", "reciept spring"):
        assert index.search(query).corrections == {}, query
    assert index.search("reciept winter").corrections == {"reciept": "receipt"}
    assert index.search("sprnig badge").corrections == {"sprnig": "spring"}


def test_only_a_word_that_some_document_has_is_offered(among):
    index = among(notes("Two lanterns.", "One walrus."))
    assert index.search("latnern").corrections == {"latnern": "lanterns"}
    index.remove("b.md", method="fold-in")
    results = index.search("walrsu")
    assert (results.corrections, results.suggestions) == ({}, {})


def test_by_date_those_with_all_the_words_come_first():
    texts = {"2001": "tap washer", "2002": "washer of a tap", "2003": "tap", "2004": "sink"}
    index = Index.build(
        [Document(year, text, fields={"date": year}) for year, text in texts.items()]
    )

    def years(query, **options):
        return [hit.id for hit in index.search(query, sort="date", **options)]

    assert years("tap washer") == ["2002", "2001", "2003"]
    assert years("tap washer", model="bm25") == years("tap OR washer") == ["2003", "2002", "2001"]


def test_a_file_marked_irrelevant_loses_the_boost_of_its_name(among):
    index = among({"glaze.txt": "Notes\nGlaze.", "b.txt": "Pots\nA glaze of ash, and a glaze."})
    assert index.search("glaze")[0].id == "glaze.txt"
    hits = index.search("glaze", relevant="b.txt", irrelevant="glaze.txt", explain=True)
    assert hits[0].id == "b.txt"
    assert not {"name", "whole name"} & {part for h in hits for part in h.explanation["parts"]}


def test_a_tag_comes_before_the_bare_word(among):
    tagged = "---\ntags: [urgent]\n---\n# Roof\nCall the roofer about the slates and the gutter.\n"
    index = among(notes("Urgent, urgent: this is urgent mail.") | {"z.md": tagged})
    assert [hit.id for hit in index.search("#urgent")][:2] == ["z.md", "a.md"]


def test_a_files_full_name_comes_before_a_note_with_that_title(among):
    about = "# budget.csv\nThe file budget.csv has the budget, as csv.\n"
    index = among({"about.md": about, "old/budget.csv": "rent,900\nfood,300\n"})
    assert [hit.id for hit in index.search("budget.csv")][:2] == ["old/budget.csv", "about.md"]


def test_text_as_it_was_pasted_comes_before_what_the_expression_finds(among):
    named = {"rsync backup.md": "# Rsync backup\nOn rsync, for a backup: rsync is good.\n"}
    index = among(notes("Much else. " * 30 + "Then rsync -avz backup.", "The flags avz") | named)
    assert [hit.id for hit in index.search("rsync -avz backup")][:2] == ["a.md", *named]


def test_a_title_is_found_after_a_deletion(among):
    files = {"a.txt": "Kiln log\nGone.", "b.txt": "Diary\nKiln log, kiln log."}
    index = among(files | {"c.txt": "Kiln log\n" + "Other matters. " * 99})
    index.remove("a.txt", method="fold-in")
    hits = index.search("kiln log", explain=True)
    assert [hit.id for hit in hits if "whole title" in hit.explanation["parts"]] == ["c.txt"]
    assert hits[0].id == "c.txt"


def test_pasted_text_is_found_in_another_case_but_an_operator_is_not(among):
    index = among(notes("Run unzip -qo first.", "Unzip it.", "Buy glaze not kiln."))
    assert index.search("Unzip -qo")[0].id == "a.md"
    assert matches(index, "glaze NOT kiln") == ""


def test_a_power_is_no_weight_where_a_document_has_it(among):
    index = among(notes("Much else. " * 20 + "So n^3 steps are needed.", "n, n and n.", "Kiln"))
    assert index.search("n^3")[0].id == "a.md"
    weighted = index.search("kiln^9 steps")
    assert (weighted[0].id, weighted.unknown_terms) == ("c.md", [])


def test_what_is_ruled_out_lets_no_weak_relative_in(among):
    index = among(notes("The kiln glaze ran.", "Glaze the pot.", "A pot of tea.", "Tea ran out."))
    assert any(hit.related for hit in index.search("kiln", model="lsi"))
    assert not index.search("kiln -ran")


def test_a_typed_filter_minds_neither_case_nor_the_sentence_around_it(among):
    index = among(PAPERS | {"Big Trips/f.txt": "kiln"})
    assert matches(index, "kiln path:ART") == "a"
    assert matches(index, 'kiln path:"big trips"') == "B"
    assert matches(index, "kiln type:pdf.") == "b"
    assert matches(index, "until:2019, kiln") == "a"
    assert index.search('kiln from:"zed li"').notes == ['no document matches from:"zed li".']


def test_a_host_finds_its_links_before_its_words_apart(among):
    rival = "The clay shop is an example of an org: clay, org, example."
    texts = notes("See [the shop](https://clay.example.org/a).", rival, "At clay.example.org now")
    assert [hit.id for hit in among(texts).search("clay.example.org")][:3] == [
        "c.md",
        "a.md",
        "b.md",
    ]


def test_a_national_number_finds_its_international_form_in_groups(among):
    index = among(notes("Call +49 30 5550 1234.", "Room 1234, code 5550."))
    results = index.search("030 5550 1234")
    assert (results[0].id, results.unknown_terms) == ("a.md", [])


def test_a_typo_is_corrected_however_its_accents_are_encoded(among):
    index = among(notes("The résumé is attached."))
    for form in "NFC", "NFD":
        assert matches(index, unicodedata.normalize(form, "résumeé/xyzzy")) == "a"


def test_a_model_that_cannot_correct_says_so_when_asked_to(among, lsi):
    among(notes("The kiln."))
    assert "only the hybrid model" in lsi("query", "kiln", "--model", "bm25", "--correct").err
    assert not lsi("query", "kiln", "--model", "bm25", "--no-correct").err
    lsi("query", "kiln", "--model", "bm25", "--no-neural").failed("--no-neural does not apply")


def test_a_word_is_corrected_to_a_stop_word_only_if_it_is_a_usual_typo_of_it(among):
    index = among(notes("We can go, or not."))
    assert index.search("scan").corrections == {}
    assert index.search("go or nto").corrections == {"nto": "not"}


def test_a_condition_with_a_colon_is_read_as_in_a_query(among):
    index = among(notes("A kiln. #work/deep", "A kiln. #workshop"))
    assert matches(index, "kiln", where="tag:work") == matches(index, "kiln tag:work") == "a"
    with pytest.raises(SettingError, match="unknown field 'tug'"):
        index.search("kiln", where="tug:work")


@pytest.mark.parametrize(
    ("word", "apart"),
    [("I/O", "I said O"), ("Node.js", "a node of js"), ("W-2", "W or 2"), ("and/or", "or and")],
)
@pytest.mark.parametrize("model", ["hybrid", "bm25"])
def test_under_an_operator_the_parts_of_a_word_stand_together(among, word, apart, model):
    index = among(notes(f"Kiln {word} here.", f"Kiln, {apart}."))
    assert matches(index, f"kiln +{word}", model=model) == "a"
    assert matches(index, f"kiln -{word}", model=model) == "b"


@pytest.mark.parametrize(
    ("typed", "written"),
    [("grandchild", "grandchildren"), ("bookshelves", "bookshelf"), ("2021-03-07", "3/7/21")],
)
def test_more_forms_meet_a_required_word(among, typed, written):
    assert matches(among(notes(f"See {written} here.", "Kiln 3.")), f"+{typed}") == "a"


def test_a_word_is_never_suggested_for_itself_nor_for_a_wildcard(among):
    index = among({"visio.md": "A drawing of the income."})
    assert index.search("visio", model="bm25").suggestions == {}
    assert index.search("insom*").suggestions == {}


def test_a_file_without_text_is_found_by_a_phrase_a_kind_and_a_folder_with_brackets(among):
    index = among({"x [old]/wedding film.mp4": b"\0\0\0\x18ftypmp42" + bytes(99)})
    for query in '"wedding film"', "type:video", 'path:"x [old]"':
        assert matches(index, query) == "x", query


def test_an_address_may_have_a_word_that_two_languages_stem_differently(among):
    german = "Das ist der Brief, und er ist nicht von der Foundation, die wir auch kennen."
    index = among(notes("Write to di@foundation.org about the foundation.", german))
    assert len(index.info().languages) == 2
    assert matches(index, "di@foundation.org") == "a"


@pytest.mark.parametrize("stopwords", ["auto", "none"])
def test_a_negation_counts_in_a_phrase_and_is_no_term(among, stopwords):
    texts = "We don’t accept cash.", "We accept cash.", "We won't accept cash."
    index = among(notes(*texts), stopwords=stopwords)
    assert matches(index, '"we don\'t accept"') == "a"
    assert matches(index, '"we accept"') == "b"
    results = index.search("don't accept")
    assert (results.terms, results.unknown_terms) == (["accept"], [])


@pytest.mark.parametrize("word", [".env", "/etc/hosts", "__init__", "@bob", "$HOME", "~/bin"])
def test_a_sign_is_an_operator_before_a_path_or_a_name(among, lsi, word):
    index = among(notes(f"Kiln {word} here.", "Kiln."))
    assert matches(index, f"kiln +{word}") == "a"
    assert lsi("query", "kiln", f"-{word}", "--json").ids == ["b.md"]


def test_three_numbers_are_no_date_without_their_slashes(among):
    assert matches(among(notes("Due 3/4/21.", "Drawn: 3, 4, 21.")), "+2021-03-04") == "a"


def test_a_latin_word_inside_chinese_is_marked_alone(among):
    index = among(notes("我们用Python写代码，然后部署到Docker容器里面运行。"))
    assert marked(index.search("python docker")[0]) == ["Python", "Docker"]


@pytest.mark.parametrize(
    "typed", ["sudo rm -rf cache", "why rm -rf?", "del -rf build", "id is NOT NULL always"]
)
def test_an_exclusion_spares_a_document_that_has_it_as_typed(among, typed):
    index = among(notes("Run rm -rf build. The id is NOT NULL.", "On rm: the rf cache id is null."))
    results = index.search(typed)
    assert (matches(index, typed), results[0].id) == ("a", "a.md")
    assert "despite the exclusion" in results.notes[0]


def test_a_spared_document_is_still_held_to_the_rest_of_the_query(among):
    index = among(notes("Run rm -rf on Linux.", "Run rm -rf on Windows.", "Kiln list\n-glaze"))
    assert matches(index, "rm -rf -windows") == "a"
    assert matches(index, "sudo rm -rf type:txt") == matches(index, "kiln -glaze") == ""
    assert "plain words" in index.search('sudo rm -rf "no such" on my Linux').notes[0]


def test_a_long_text_whose_quoted_parts_are_nowhere_together_is_searched_as_words(among):
    index = among(notes('Cannot invoke "size()" because "s" is null', "The name of the cat."))
    results = index.search('Cannot invoke "size()" because "name" is null')
    assert (results[0].id, '"size()" and "name"' in results.notes[0]) == ("a.md", True)
    assert not index.search('"size" "name"')
    assert matches(index, 'Cannot invoke "size()" because "name" is null -path:a.md') == "b"


def test_stars_for_emphasis_are_no_wildcard_where_a_document_has_them(among):
    wanted = "Much else. " * 30 + "You shall *NOT* fire it wet."
    index = among({"a.txt": wanted, "b.txt": "Notice: fire, wet."})
    assert index.search("You shall *NOT* fire it wet")[0].id == "a.txt"
    assert "b" in matches(index, "*NOT*")


def test_and_may_be_a_word_of_a_heading(among):
    index = among(notes("Much else. " * 30 + "TERMS AND DUTIES", "Duties, terms.", "Terms."))
    assert [hit.id for hit in index.search("TERMS AND DUTIES")] == ["a.md", "b.md"]


def test_a_longer_query_finds_its_words_in_a_row_first(among):
    wanted = "Much else was cut. " * 200 + "We will cut off your tail. " + "And so on. " * 200
    hit = among(notes(wanted, "Cut, cut, cut.")).search("we will cut off your")[0]
    assert (hit.id, "We will cut off your" in hit.snippet) == ("a.md", True)
    line = "send it to bo@example.org unless travelling"
    index = among(notes("Much else. " * 200 + line, "Travelling? bo@example.org, unless you send."))
    assert index.search(line)[0].id == "a.md"


def test_in_quotes_a_link_an_author_and_an_id_are_found_too(among, lsi):
    files = {
        "a.md": "A [talk](https://example.org/w/k8Qz4WgXc) on [it](https://example.org/Tin_(ore)).",
        "b.html": '<html><meta name="author" content="Ines de Okafor"><p>On casting.',
        "c.eml": mail("Hello", "Text", "Message-ID: <k7@mail.example.org>\n"),
        "d.md": "Tin is an ore, says Ines at example.org. Okafor agrees.",
    }
    index = among(files)
    for typed, expected in {
        '"https://example.org/w/k8Qz4WgXc"': "a",
        "k8Qz4WgXc": "a",
        "https://example.org/Tin_(ore)": "a",
        "(https://example.org/w/k8Qz4WgXc OR casting)": "ab",
        '"Ines de Okafor"': "b",
        '"k7@mail.example.org"': "c",
    }.items():
        assert (matches(index, typed), index.search(typed).unknown_terms) == (expected, []), typed
    for typed in '"Okafor casting"', '"de Ines"', '"not Okafor"':
        assert matches(index, typed) == "", typed
    assert lsi("query", '"not Ines" -tin').err == "note: no hits.\n"
    assert not index.search('"Ines de Okafor"', model="bm25")


def test_under_an_operator_a_tag_is_the_tag(among):
    index = among(notes("Ring the roofer. #urgent", "The roofer is not urgent.", "Paid roofer."))
    assert (matches(index, "roofer +#urgent"), matches(index, "roofer -#urgent")) == ("a", "bc")
    index = among(notes("#todo buy milk", "A parser to do, todo.") | {"c.py": "#TODO a parser"})
    assert matches(index, "#todo AND parser") == "c"


def test_a_sign_before_a_stop_word_gets_a_note(among):
    index = among(notes("Don't water the fern.", "Water the fern.", "Try grep -i on a fern."))
    for typed in "fern -don't", "fern +don't":
        assert "put it in quotes: don't" in index.search(typed).notes[0]
    assert matches(index, 'fern -"don\'t"') == "bc"
    assert not index.search("grep -i twice").notes


def test_an_emoji_counts_in_a_phrase(among):
    assert matches(among(notes("Roof ✅ done", "Gutter done")), '"✅ done"') == "a"


@pytest.mark.parametrize("typed", ["30 May", "May 30", "30th of May", "service may 30th"])
def test_a_day_without_a_year(among, typed):
    hit = among(notes("A service on May 30th.", "A service: 30 eggs, 30 more.")).search(typed)[0]
    assert (hit.id, marked(hit)[-2:]) == ("a.md", ["May", "30th"])


def test_a_glob_may_start_at_the_current_folder(among, monkeypatch):
    index = among({"x [1]/y/a.txt": "kiln", "x [1]/b.md": "kiln", "c.md": "kiln"})
    monkeypatch.chdir("docs/x [1]")
    found = {"y/*": ["x [1]/y/a.txt"], "../*.md": ["c.md"], "./*.md": ["x [1]/b.md"], "z/*": []}
    for glob, expected in found.items():
        assert [hit.id for hit in index.search("kiln", paths=glob)] == expected


@pytest.mark.parametrize(
    ("typed", "written"),
    [
        ("+1 202 555 0143", "(202) 555-0143"),
        ("+1-202-555-0143", "202 555 0143"),
        ("+12025550143", "202-555-0143"),
        ("+44 7700 900123", "07700 900123"),
        ("0044 7700 900123", "07700900123"),
    ],
)
def test_a_number_with_its_country_code_finds_the_national_form(among, typed, written):
    index = among(notes(f"Dentist: {written}", "Room 44, seat 1."))
    assert index.search(typed)[0].id == "a.md"


def test_the_bullet_of_a_list_is_no_pasted_minus(among):
    index = among({"a.txt": "Pancakes\n-eggs\n-milk", "b.txt": "Vegan pancakes with oats"})
    assert matches(index, "pancakes -eggs") == matches(index, "vegan pancakes -eggs -milk") == "b"


def test_a_note_on_pasted_text_counts_only_what_the_options_let_through(among):
    index = among({"a.md": "rsync -avz src", "b.txt": "rsync is neat"})
    for typed in "rsync -avz", "sudo rsync -avz":
        assert index.search(typed).notes
        assert not index.search(typed, type="txt").notes
