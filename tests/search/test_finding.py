"""The default model finds what people type. The classic models take none of that."""

import pytest

from lsi_cli import Document, Index
from lsi_cli.store.reader.lexicon import Lexicon

FILLER = {
    f"misc/{n}.txt": f"Jotting {n}\n{text}\n"
    for n, text in enumerate(
        [
            "It is said that the boiler needs a service, and who would doubt it.",
            "The ferry to the island leaves at noon, if the weather holds.",
            "We paid for the seeds and for the compost in the spring.",
            "A letter from the council is on the table in the corner.",
            "The corn was cut, and the summer was over for all of us.",
        ]
    )
}
GERMAN = "Notiz\nDer Vertrag ist von uns und wird nicht mit der Post geschickt. "


@pytest.fixture
def among(write):
    def call(files, **options):
        return Index.build(write(FILLER | files), **options)

    return call


def ids(results):
    return [hit.id for hit in results]


@pytest.mark.parametrize(
    "query", ["boiler service", "Boiler_Service_2021", "boilerService2021.pdf.txt", "boilers 2021"]
)
def test_a_name_comes_before_a_mention(among, query):
    index = among(
        {"home/BoilerService2021.pdf.txt": "Paid in cash.\n"}
        if "pdf" in query
        else {"home/boiler-service-2021.md": "Paid in cash.\n"}
    )
    assert index.search(query)[0].id.startswith("home/")
    assert not any(id.startswith("home/") for id in ids(index.search(query, model="bm25")))


def test_folders_titles_and_aliases(among):
    index = among(
        {
            "Trips/Ljubljana/day3.md": "Castle and cake.\n",
            "a.md": "---\naliases: [Project Ferry]\n---\n# Plans\nNothing yet.\n",
            "b.md": "# The Island Ferry\n" + "Other matters.\n" * 50,
            "c.md": "# Talk\nThe island ferry, project ferry, the island ferry again.\n",
        }
    )
    results = index.search("ljubljana")
    assert (ids(results), results.unknown_terms) == (["Trips/Ljubljana/day3.md"], [])
    assert index.search("project ferry")[0].id == "a.md"
    assert index.search("the island ferry")[0].id == "b.md"
    assert index.search("Ljubjlana").corrections == {"ljubjlana": "ljubljana"}


@pytest.mark.parametrize("typo", ["compsot", "ocmpost", "kompost", "ompost", "commpost", "Compot"])
def test_a_typo_is_searched_as_its_near_spelling(among, lsi, typo, monkeypatch):
    among({})
    monkeypatch.delattr(Lexicon, "all_words")  # the whole vocabulary is never read
    outcome = lsi("query", typo, "--json")
    assert (outcome.ids[0], outcome.json["corrections"]) == (
        "misc/2.txt",
        {typo.lower(): "compost"},
    )
    assert f"searched compost for {typo.lower()}" in outcome.err


@pytest.mark.parametrize(
    ("query", "options"),
    [
        ('"compsot"', {}),
        ("+compsot", {}),
        ("compsot", {"correct": False}),
        ("compsot", {"model": "bm25"}),
        ("48151624", {}),
        ("b13", {}),
        ("cort", {"model": "lsi"}),
    ],
)
def test_what_is_never_corrected(among, query, options):
    results = among({"n.txt": "Codes\n48151623 and b12\n"}).search(query, **options)
    assert (ids(results), results.corrections) == ([], {})


def test_a_known_word_is_never_replaced(among):
    results = among({"a.txt": "Typo\nferyr\n"}).search("feryr")
    assert (results[0].id, results.corrections) == ("a.txt", {})


@pytest.mark.parametrize("written", ["parseHTTPHeader", "parse_http_header", "ParseHttpHeader"])
@pytest.mark.parametrize("typed", ["parseHttpHeader", "parse_http_header", "parsehttpheader"])
def test_a_whole_identifier_comes_before_its_parts(among, written, typed):
    index = among(
        {
            "a.txt": "Log\n" + "Unrelated words.\n" * 40 + f"Call {written}.",
            "b.txt": "HTTP\nParse a header: parse HTTP header.",
        }
    )
    hit = index.search(typed)[0]
    assert (hit.id, hit.line) == ("a.txt", 42)
    assert index.search(f'"{typed}"')[0].id == "a.txt"
    assert "a.txt" in ids(index.search("http header", model="bm25"))


@pytest.mark.parametrize(
    ("name", "definition"),
    [
        ("a.py", "async def reap(x):\n    pass\n"),
        ("a.c", "static int *reap(int x)\n{\n}\n"),
        ("a.js", "export const reap = (x) => x;\n"),
        ("a.go", "func (s *Store) reap(x int) {\n}\n"),
        ("a.rs", "pub fn reap(x: u8) {}\n"),
        ("A.java", "class A {\n  public void reap(int x) throws Oops {\n  }\n}\n"),
        ("A.java", "class A {\n  @Override public void reap(@NotNull Job job) {\n  }\n}\n"),
        ("A.java", "class A {\n  private static final int REAP = 4;\n}\n"),
        ("a.ts", "class A {\n  async reap(id: string): Promise<User> {\n  }\n}\n"),
        ("a.js", "class A {\n  reap = (event) => {};\n}\n"),
        ("a.js", "module.exports.reap = function (x) {};\n"),
        ("a.c", "typedef struct {\n  int x;\n} reap;\n"),
        ("a.c", "void reap(int (*each)(int))\n{\n}\n"),
        ("a.kt", "fun String.reap(): String = this\n"),
        ("a.lua", "function M.reap(x)\nend\n"),
        ("a.r", "reap <- function(x) x\n"),
        ("a.sql", "CREATE TABLE IF NOT EXISTS reap (x int);\n"),
    ],
)
def test_a_definition_comes_before_a_use(among, name, definition):
    uses = "const reap = require('a');\nimport {\n  type reap,\n}\nif reap(0) {\n}\n"
    uses += "reap(1);\nif (reap(2)) {\n  return reap(3);\n}\n"
    index = among({name: "other(0);\n" * 60 + definition, f"use-{name}": uses})
    assert ids(index.search("reap"))[:2] == [name, f"use-{name}"]


@pytest.mark.parametrize(
    ("written", "typed"),
    [
        ("9,75 EUR", "9.75"),
        ("9.75 EUR", "9,75"),
        ("12.345,60", "12345.60"),
        ("12 345,60", "12,345.60"),
        ("7500000", "7,500,000"),
        ("7'500'000", "7500000"),
        ("(030) 5550 1234", "03055501234"),
        ("03055501234", "030 5550 1234"),
        ("415.555.0199", "415-555-0199"),
        ("GB29 6016 1331 9268", "gb29601613319268"),
        ("GB29 NWBK 6016 1331 9268 19", "GB29NWBK60161331926819"),
        ("NL91ABNA0417164300", "NL91 ABNA 0417 1643 00"),
        ("978-0-306-40615-7", "9780306406157"),
        ("3,400kWh", "3400"),
        ("5.50", "5.5"),
        ("EUR743.20", "743.20"),
        ("BA2490", "BA 2490"),
        ("+14155552671", "415-555-2671"),
        ("QQ 12 34 56 C", "QQ123456C"),
        ("SW1A 1AA", "SW1A1AA"),
        ("Windows 11", "windows11"),
        ("85m²", "85"),
        ("FY2019", "2019"),
        ("python3.11", "3.11"),
        ("LH 4417", "LH4417"),
        ("v10.2", "10.2"),
        ("10.2", "v10.2"),
        ("250ml", "250 ml"),
        ("250 ml", "250ml"),
        ("1,5kg", "1.5 kg"),
        ("on 03.11.1998", "1998"),
        ("scan 19981103", "1998"),
    ],
)
def test_numbers_in_their_usual_spellings(among, written, typed):
    index = among(
        {
            "a.txt": f"Receipt\nFirst line.\n\nIt says {written} there.\n",
            "b.txt": "Seats\n75 or 60, in row 9.\n",
        }
    )
    results = index.search(typed)
    assert (results[0].id, results[0].line, results.unknown_terms) == ("a.txt", 4, [])
    assert results[0].snippet_marks


@pytest.mark.parametrize(
    ("text", "query"),
    [
        (GERMAN + "Die Fahrradschlüssel sind da.", "Schlüssel"),
        (GERMAN + "Die Fahrradschlüssel sind da.", "*schlussel"),
        (GERMAN + "Der Schlüssel zum Fahrrad ist da.", "Fahrradschlüssel"),
        ("Brief\nDe zorgverzekeringen zijn niet voor ons, maar voor een ander.", "verzekering"),
        (GERMAN + "Die Stromrechnungen sind da.", "Rechnung"),
        (GERMAN + "Der Zahnarzt ist da.", "Arzt"),
        ("Code\nCreate an S3Bucket and an H264Decoder.", "bucket decoder"),
        ("메모\n나는 밥하고 국을 먹었다", "밥"),
        ("메모\n나는 산을 보았다", "산까지는"),
        ("نامه\nمن نمی\u200cدانم", "نمی دانم"),
        ("Notes\nA photosynthesis lesson.", "*synthesis"),
        ("메모\n나는 밥을 먹고 차에서 잤다", "밥"),
        ("메모\n나는 밥을 먹고 차에서 잤다", "차를"),
        ("نامه\nاین کتاب علی است", "كتاب علي"),
        ("رسالة\nإسلام آمن في عام ٢٠٢٠", "اسلام 2020"),
        ("Road\nThe hut is on the moun-\ntain path.", '"the mountain path"'),
        ("Road\nThe hut is on the moun-\ntain path.", "mounta*"),
    ],
)
def test_parts_of_words_and_variants_of_letters(among, text, query):
    results = among({"a.txt": text}).search(query, correct=False)
    assert (results[0].id, results.unknown_terms) == ("a.txt", [])
    assert results[0].snippet_marks


def test_stop_words_alone_and_in_capitals(among):
    index = among(
        {
            "a.txt": "Song\nVerse.\n\nIt is what it is.\n",
            "b.txt": "Health\nThe WHO met.\n",
            "c.txt": "Minutes\nThey met, and met again.\n",
        }
    )
    hit = index.search("it is what it is")[0]
    assert (hit.id, hit.line, len(hit.snippet_marks)) == ("a.txt", 4, 5)
    assert ids(index.search("WHO")) == ["b.txt"]
    assert index.search("WHO met")[0].id == "b.txt"
    assert not index.search("it is what it is", model="bm25")


@pytest.mark.parametrize(
    ("language", "text", "query"),
    [
        ("german", GERMAN + "Die Häuser sind alt.", "Haus"),
        (
            "spanish",
            "Carta\nLas canciones de los niños son para el verano, pero no hay.",
            "canción",
        ),
        ("dutch", "Brief\nDe boeken staan niet in het huis, maar bij een vriend.", "boek"),
        ("russian", "Письмо\nЭто были книги, которые он взял для нас.", "книга"),
        ("turkish", "Mektup\nBu kitaplar ve defterler bir arkadaş için çok önemli.", "kitap"),
        ("japanese", "手紙\n私は東京で新しい本を買いました。", "東京"),
        ("chinese", "信\n我们今天在北京大学学习。", "北京"),
        ("korean", "편지\n우리는 오늘 서울에서 공부했다.", "서울"),
    ],
)
def test_each_document_has_its_language(among, index_of, language, text, query):
    index = among({})
    index.update(Document("a", text), method="fold-in")
    assert index.info().languages == {"english": 5, language: 1}
    assert ids(index.search(query, model="bm25")) == ["a"]
    assert index_of([text], "alone").info().language == language
    index.check()


def test_languages_do_not_get_in_each_other_s_way(among):
    index = among(
        {"de.txt": GERMAN + "Die Ecke hat the Charme.", "en.txt": "Hats\nA hat for the summer."}
    )
    assert ids(index.search("hat", model="bm25")) == ["en.txt"]  # a German stop word
    assert "de.txt" not in ids(index.search("the ferry", model="bm25"))
    assert ids(index.search("corner", model="bm25")) == ["misc/3.txt"]  # "corn" by German rules
    forced = among({}, language="english")
    assert forced.info().languages == {"english": 7}


def test_one_real_hit_is_not_followed_by_noise(sample):
    for word in ("sourdough", "mortgage", "gearbox"):
        hits = sample.search(word)
        assert all(hit.score > 0.7 for hit in hits if hit.related)
    assert any(hit.related for hit in sample.search("baking bread"))


PAPERS = {
    "dept.txt": "The IT department follows the guidance of the WHO.",
    "shop.txt": "It is a department store, and who would want guidance there?",
    "lease.txt": "From 15.03.2019 the rent is 1,250.00 EUR, and the deposit 2499.9 in all.",
    "old.txt": "The rent was lower under Python 3.1.",
    "tax-return.txt": "Figures for the accountant.",
}


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("department -IT", ["shop.txt"]),
        ("guidance +WHO", ["dept.txt"]),
        ("rent +2019", ["lease.txt"]),
        ("rent NOT 2019", ["old.txt"]),
        ("tax AND return", ["tax-return.txt"]),
        ("+1250", ["lease.txt"]),
        ("2,499.90", ["lease.txt"]),
        ("3.10", []),
        ('"1250"', []),
    ],
)
def test_operators_take_what_plain_words_match(lsi, write, query, expected):
    lsi("index", write(PAPERS))
    hits = lsi("query", query, "--json")
    assert [hit["id"] for hit in hits.json["hits"] if not hit["related"]] == expected
    assert "Exclusions" not in hits.err
    assert lsi("query", "tax AND return", "--model", "bm25").status == 1


@pytest.mark.parametrize(
    ("typo", "meant"), [("reciept", "receipts"), ("lawyres", "lawyer"), ("emial", "e-mail")]
)
def test_a_typo_finds_another_form_of_its_word(among, typo, meant):
    results = among({"a.txt": "Note\nThe receipts went to the lawyer by e-mail."}).search(typo)
    assert (results[0].id, results.corrections) == ("a.txt", {typo: meant})


def test_the_end_of_a_compound_is_not_found_by_a_stem_that_only_looks_alike(among):
    assert not among({"a.txt": GERMAN + "Die Taschenrechner sind da."}).search("Rechnung")


@pytest.mark.parametrize("model", ["hybrid", "bm25", "boolean"])
def test_a_stop_word_can_be_asked_of_a_title(among, model):
    index = among({"a.txt": "IT policy\nLaptops.", "b.txt": "Holiday policy\nAsk IT about it."})
    assert ids(index.search("title:IT", model=model)) == ["a.txt"]
    assert ids(index.search("title:it*", model=model)) == ["a.txt"]
    assert ids(index.search("policy -title:IT", model=model)) == ["b.txt"]


@pytest.mark.parametrize("path", ["guide/README.md", "old/guide/README.md"])
def test_a_path_puts_its_own_file_first(among, path):
    files = {"guide/README.md": "Start\nHere.", "old/guide/README.md": "Guide\nREADME guide."}
    assert among(files).search(path)[0].id == path


@pytest.mark.parametrize(
    ("query", "wanted"),
    [
        ("2024 IT budget", "IT budget 2024.md"),
        ("invoice may", "May invoice 2024.md"),
        ("miet*", "Mietvertrag.txt"),
        ("*vertrag", "Mietvertrag.txt"),
        ("Vertrag", "Mietvertrag.txt"),
        ("DO NOT DELETE.txt", "DO NOT DELETE.txt"),
        ("glob*", "Globex/offer.txt"),
    ],
)
def test_names_are_matched_by_stop_words_starts_and_ends(among, query, wanted):
    names = ["HR budget 2024.md", "IT budget 2024.md", "June invoice 2024.md"]
    names += ["May invoice 2024.md", "Mietvertrag.txt", "Globex/offer.txt", "DO NOT DELETE.txt"]
    assert among(dict.fromkeys(names, "Scan\nSigned copy.")).search(query)[0].id == wanted


def test_of_two_with_one_name_the_very_short_one_comes_second(among):
    real = "Travel\n" + "Send the form, two photographs and the fee to the office. " * 60
    index = among({"RenewPassport.txt": "Moved elsewhere.", "travel/renew-passport.txt": real})
    assert ids(index.search("renew passport")) == ["travel/renew-passport.txt", "RenewPassport.txt"]
    assert index.search("RenewPassport.txt")[0].id == "RenewPassport.txt"


def test_a_word_in_capitals_is_found_in_its_own_passage(among):
    filler = "The garden needs water in summer.\n" * 200
    hit = among({"a.txt": f"{filler}Call IT today.\n{filler}"}, passages=True).search("IT")[0]
    assert (hit.id, hit.line) == ("a.txt", 201)


@pytest.mark.parametrize("condition", ["from=cy@example.org", "from=cy young", "tags=urgent"])
def test_a_part_of_a_fields_value(condition):
    fields = {"from": "cy@example.org (Cy Young)", "tags": "house, urgent"}
    index = Index.build([Document("a", "ant", fields=fields), Document("b", "bee")])
    assert ids(index.search("", where=condition)) == ["a"]


def test_an_unknown_word_is_sought_as_an_end_and_stays_unknown(among):
    index = among({"a.txt": "Termin\nHausratversicherung, incremental"})
    results = index.search("Versicherung")
    assert (ids(results), results.unknown_terms) == (["a.txt"], ["versicherung"])
    assert not index.search("mental")


@pytest.mark.parametrize(
    ("query", "wanted", "rival"),
    [
        ("windows 10", ("a.txt", "Upgrade\nWindows 10 needs a key."), ("b.txt", "windows10.iso")),
        ("Harbour Plan", ("Harbour Plan.md", "Dredge."), ("harbour-plan-2011.md", "Quay " * 40)),
        ("New York", ("Trips/New York/a.md", "Bagels."), ("b.txt", "New cars\nNew tyres.")),
    ],
)
def test_a_weaker_match_does_not_lead(among, query, wanted, rival):
    first, *others = ids(among(dict([wanted, rival])).search(query))
    assert first == wanted[0]
    assert rival[0] in others


def test_a_letter_that_is_no_word_may_follow_a_number(among):
    assert ids(among({"a.txt": "Years\n2020 to 2021"}).search("2020 ـ 2021")) == ["a.txt"]


def test_a_typo_that_is_the_end_of_a_name_is_still_corrected(among):
    results = among({"Documents/a.txt": "Ant", "b.txt": "Note\nThe documents came."}).search(
        "ocuments"
    )
    assert results.corrections == {"ocuments": "documents"}
