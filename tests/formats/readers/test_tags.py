import pytest

from lsi_cli.formats.content.tags import LONGEST_TAG, MOST_TAGS
from tests.formats.readers.reading import one


def tags(name, source):
    return (one(name, source).fields or {}).get("tags", [])


@pytest.mark.parametrize("name", ["a.md", "a.txt"])
@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("#first, then #to-do/this_week. #y1984 #2024-05", "first to-do/this_week y1984 2024-05"),
        ("#größe #日本語。 #हिन्दी #✅done", "größe 日本語 हिन्दी ✅done"),
        ("#Kiln #kiln #KILN", "Kiln"),
        ("#cafe #decade #b2b #2fa", "cafe decade b2b 2fa"),
        ("an #error here\n#warning #import", "error warning import"),
        ("#include <a.h>\n#define A\n#ifdef A\n  #error no\n#endif\n#urgent", "urgent"),
        ("#ffcc00 #FFF #f00 #aabbcc #1a2b3c4d #0x1f", ""),
        ("bug #1984, steps #4-6, C# and a#b", ""),
        ("# Title\n## Part ##\n#----\n#!/bin/sh\n#port = 80", ""),
        ("https://example.org/#part https://example.org/a#part", ""),
        ("#" + "x" * (LONGEST_TAG + 1), ""),
    ],
)
def test_what_is_a_tag(name, source, expected):
    assert tags(name, f"Notes\n{source}\n") == expected.split()


@pytest.mark.parametrize(
    "markup",
    [
        "`a #no`",
        "```\n#no\n```",
        "    #no",
        "[a](#no) [a]( #no ) [see #no](b.md)",
        "[a]: #no",
        "[[Note #no]]",
        r"\#no &#35;no",
        '<span title="a #no">b</span> <style>a { b: #no }</style>',
        "<!-- a\n #no -->",
        "<pre>\n#no\n</pre>",
        "$$ a #no $$",
        "`a`#no",
    ],
)
def test_markup_has_no_tags(markup):
    assert tags("a.md", f"# Title #one\n\n{markup}\n\n- #two") == ["one", "two"]


def test_a_tag_may_be_stressed():
    assert tags("a.md", "It is **#urgent**") == ["urgent"]


@pytest.mark.parametrize("key", ["tags", "Tags"])
def test_tags_follow_those_of_the_front_matter(key):
    source = f"---\n{key}: ['#Clay', 'kiln, wheel']\n# a #comment\n---\n#glaze #clay #Wheel"
    assert one("a.md", source).fields == {"tags": ["#Clay", "kiln, wheel", "glaze"]}


@pytest.mark.parametrize("name", ["a.py", "a.c", "CMakeLists.txt", "a.log", "a.rst", "a.html"])
def test_other_files_have_no_tags(name):
    assert tags(name, "one #two") == []


def test_a_device_tree_has_no_tags():
    assert tags("a.txt", "- #gpio-lines: how many\n- #gpio-cells: must be 2") == []
    assert tags("a.txt", "A paper on #stem-cells") == ["stem-cells"]


def test_tags_are_bounded():
    assert len(tags("a.md", " ".join(f"#t{n}" for n in range(MOST_TAGS + 5)))) == MOST_TAGS
