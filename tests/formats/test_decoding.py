from pathlib import Path

import pytest

from lsi_cli import Index
from lsi_cli.formats.file.source_file import SourceFile


def read(data):
    file = SourceFile(Path("file"), content=data)
    assert "".join(line for _, line in file.lines()) == file.text()
    return file.text()


@pytest.mark.parametrize("text", ["crème brûlée", "Größe", "São João\n", "the “café” – 5 €", "ÉTÉ"])
@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be", "cp1252"],
)
def test_western_text(text, encoding):
    assert read(text.encode(encoding)) == text


@pytest.mark.parametrize(
    ("text", "encodings"),
    [
        ("Čovjek je rekao da će doći, ali nije došao.", "cp1250 utf-16-le"),
        ("Он сказал, что это не так, и ушёл на работу.", "cp1251 koi8_r utf-16-le utf-16-be"),
        ("ОН СКАЗАЛ, ЧТО ЭТО НЕ ТАК, И УШЁЛ НА РАБОТУ.", "cp1251"),
        ("Она об этом не знала, но он уже был на вокзале.", "cp1251 koi8_r cp866"),
        ("Η γάτα και το ποντίκι είναι από την Αθήνα.", "cp1253"),
        ("これは日本語の文章です。東京で新しい本を買いました。\n", "cp932 euc_jp utf-16-le"),
        ("我们今天在北京大学学习中文，明天去上海旅游。\n", "gb18030 utf-16-be"),
    ],
)
def test_other_languages(text, encodings):
    for encoding in encodings.split():
        assert read(text.encode(encoding)) == text, encoding


@pytest.mark.parametrize(
    ("text", "encodings"),
    [
        ("编号,名称\n1,苹果\n2,香蕉\n3,西瓜\n", "gbk"),
        ("id,text\n1,无法打开 config.ini 文件\n2,选项 -v 显示 version 信息\n" * 20, "gbk"),
        ("編號,名稱\n1,蘋果\n2,香蕉\n", "big5"),
        ("id,text\n1,Excel で %s を開く\n2,PDF ファイル\n" * 20, "cp932 euc_jp"),
        ("번호,이름\n1,사과\n2,바나나\n", "cp949"),
        ("id,text\n1,Москва\n2,Киев\n", "cp1251 koi8_r cp866"),
        ("id,text\n1,שלום עולם\n2,ירושלים\n", "cp1255"),
        ("id,text\n1,مرحبا بالعالم\n2,القاهرة\n", "cp1256"),
        ("id,text\n1,สวัสดีครับ\n2,กรุงเทพ\n", "cp874"),
        ("Le café est très bon, et la crème brûlée est à côté.", "cp1252 mac_roman cp850"),
        ("Die Größe der Bäume ist für die Förster nicht neu.", "cp1252 mac_roman cp850"),
        ("Książka leży na stole, a świeca się pali i nie gaśnie.", "cp1250 iso8859_2"),
        ("£5,£6,½ cup,20 °C,±5 µF,m²,«\xa0oui\xa0»,AÇÃO,päättää\n" * 20, "cp1252"),
    ],
)
def test_short_tables_and_text_among_ascii(text, encodings):
    for encoding in encodings.split():
        assert read(text.encode(encoding)) == text, encoding


@pytest.mark.parametrize(
    ("text", "stray", "page"),
    [
        ("crème brûlée at the ", "café", "cp1252"),
        ("naïve façade: ", "it’s", "cp1252"),
        ("Он сказал это ", "ей", "cp1251"),
        ("Książka leży, świeca płonie, ", "gaśnie", "cp1250"),
        ("The 5 μm filter is by ", "Müller", "cp1252"),
        ("東京の会議 ", "café", "cp1252"),
    ],
)
@pytest.mark.parametrize("end", ["", " and so on\n"])
def test_a_windows_byte_in_utf8_is_a_letter_of_the_same_alphabet(text, stray, page, end):
    assert read(text.encode() + stray.encode(page) + end.encode()) == text + stray + end


def test_a_windows_byte_after_a_mark():
    assert read(b"\xef\xbb\xbfcaf\xe9 noir") == "café noir"


def test_a_bad_byte_in_chinese_is_no_latin_letter():
    assert read("北京大学".encode() + b"\xe5" + "图书馆".encode()) == "北京大学\ufffd图书馆"


@pytest.mark.parametrize("word", ["it’s", "già", "Müller", "£5", "a – b", "São Paulo", "è"])
def test_one_western_word_in_english(word):
    text = f"We talked about {word} for an hour.\nThen we left.\n"
    assert read(text.encode("cp1252")) == text


def test_the_only_accent_may_be_the_last_byte():
    assert read("café".encode("cp1252")) == "café"


def test_one_nul_leaves_a_file_text():
    assert read(b"some words " * 30 + b"\0 zebra").endswith("zebra")


@pytest.mark.parametrize("text", ["query,document\n1,a\n2,caf\0é\n", "one line, ended as in C\n\0"])
def test_one_nul_does_not_make_a_short_file_wide(text):
    assert read(text.encode()) == text


@pytest.mark.parametrize("text", ["“Hi”", "上\n", "あいうえお\n", "上三下四\n上\n"])
def test_short_wide_text_whose_bytes_look_like_gaps(text):
    assert read(text.encode("utf-16-le")) == text


def test_the_only_accent_may_come_late():
    assert read(b"plain text\n" * 50_000 + "crème".encode("cp1252")).endswith("crème")


def test_the_corpus_language_settles_the_code_page(write):
    files = {
        "long": "Ovo je tekst koji nije kratak, ali se čita kao da jest.",
        "short": "kuća".encode("cp1250"),
    }
    index = Index.build(write(files))
    assert index.search("kuća")[0].snippet == "kuća"
    write({"later": "čaša".encode("cp1250")})
    index.update()
    assert index.search("čaša")[0].snippet == "čaša"


def test_the_option_decides_but_for_a_file_with_a_mark(write):
    files = {"a": "crème".encode("mac_roman"), "b": "crème".encode("utf-16")}
    assert len(Index.build(write(files), encoding="mac_roman").search("crème")) == 2


def test_text_that_is_half_utf8_by_chance_is_a_guess():
    text = "id,text\n1,系统的\n2,学校名\n"
    file = SourceFile(Path("file"), content=text.encode("gbk"))
    assert (file.text(), file.encoding[:2]) == (text, ("gb18030", True))


def test_utf8_that_is_cut_inside_a_character_stays_utf8():
    assert read("北京大学".encode()[:-1]) == "北京大\ufffd"
