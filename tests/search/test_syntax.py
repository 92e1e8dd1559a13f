import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lsi_cli import Index, InputError
from lsi_cli.search.models import MODELS
from lsi_cli.search.query.syntax import MAX_DEPTH, QuerySyntaxError, parse

PLAIN = [name for name, model in MODELS.items() if not model.needs_encoder]
RANKED = [model for model in PLAIN if model != "boolean"]
TEXTS = {
    "a": "the red fox jumps over the boundary-layer wall",
    "b": "a fox is red",
    "c": "red foxes and a redwood",
    "d": "to be or not to be, says the lion",
    "e": "lion and fox",
    "f": "wall 北京大学 boundary",
}


@pytest.fixture(scope="module")
def zoo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("zoo")
    for name, text in TEXTS.items():
        (folder / name).write_text(text, "utf-8")
    return Index.build(folder, folder / ".lsi")


@pytest.mark.parametrize("model", RANKED)
@pytest.mark.parametrize(
    ("query", "ids"),
    [
        ('"red fox"', "a"),
        ("“fox is red”", "b"),
        ('"to be or not to be"', "d"),
        ('"boundary layer wall"', "a"),
        ('"wall a"', ""),  # not across two documents
        ('"京大学"', "f"),
        ("+lion fox", "de"),
        ("+fox -red", "e"),
        ('+fox -"red fox"', "bce"),
        ("+redw*", "c"),
        ("fox AND (lion OR wall)", "ae"),
        ("fox NOT (red OR wall)", "e"),
        ("wall OR lion -fox", "df"),
        ("+(wall lion) +fox", "ae"),
        ("+the +lion", "de"),
        ("+unheard fox", ""),
    ],
)
def test_the_expression_filters(zoo, model, query, ids):
    assert "".join(sorted(hit.id for hit in zoo.search(query, model=model))) == ids


@pytest.mark.parametrize("model", RANKED)
def test_a_weight_moves_a_word_up(zoo, model):
    def leader(query):
        return next(hit.id for hit in zoo.search(query, model=model) if hit.id in "df")

    assert (leader("lion^9.5 wall"), leader("lion wall^9.5")) == ("d", "f")


@pytest.mark.parametrize(
    "prose",
    [
        'is a fox "red',
        "fox (red",
        "fox) red",
        "fox - red",
        "fox -- red?",
        "fox and not red",
        "--fox red^",
        "fox (red)",
        "AND fox red",
    ],
)
def test_prose_is_searched_as_plain_words(zoo, prose):
    assert zoo.search(prose).hits == zoo.search("fox red").hits


@pytest.mark.parametrize(
    ("query", "position"),
    [("fox AND", 8), ("fox (red", 5), ("fox) red", 4), ('a "b', 3), ("OR a", 1), ("a ()", 4)],
)
def test_boolean_errors_give_the_position(lsi, zoo, query, position):
    lsi("query", query, "--model", "boolean", "-i", zoo.path).failed(f"character {position}:")


def test_nesting_has_a_limit(zoo):
    assert zoo.search("(" * MAX_DEPTH + "lion" + ")" * MAX_DEPTH, model="boolean")
    for deep in ("(" * 5000 + "lion" + ")" * 5000, "NOT " * 5000 + "lion"):
        with pytest.raises(InputError, match="levels"):
            zoo.search(deep, model="boolean")
        assert zoo.search(deep)


def test_an_excluded_word_is_no_option(lsi, zoo):
    assert sorted(lsi("query", "+fox", "-lion", "-n3", "-i", zoo.path, "--json").ids) == [
        "a",
        "b",
        "c",
    ]
    assert lsi("query", "-red +fox", "-i", zoo.path, "--json").ids == ["e"]


def test_paths_limit_the_search(sample):
    def ids(*paths):
        return {hit.id.partition("/")[0] for hit in sample.search("water", 60, paths=paths)}

    assert (ids("garden"), ids("cooking/*.txt"), ids("nowhere")) == ({"garden"}, {"cooking"}, set())
    assert ids("garden", "bread.txt") == {"garden", "cooking"}


def test_eval_reads_plain_text_unless_told(zoo, write):
    write({"q": "1\tfox -lion\n", "r": "1 e\n"}, ".")
    assert [zoo.evaluate("q", "r", syntax=on)[0].metrics["RR"] for on in (None, True)] == [1, 0]


EXPRESSIONS = st.recursive(
    st.sampled_from(["wa", "wb", "wc", "wd", "unheard"]),
    lambda inner: (
        st.tuples(st.just("NOT"), inner)
        | st.tuples(st.sampled_from(["AND", "OR", "", "NOT"]), inner, inner)
    ),
    max_leaves=8,
)


def written(tree):
    if isinstance(tree, str):
        return tree
    operator, *operands = tree
    parts = [f"({written(operand)})" for operand in operands]
    return f" {operator} ".join(parts if operands[1:] else ["", *parts])


def satisfies(tree, words):
    if isinstance(tree, str):
        return tree in words
    operator, *values = [tree[0], *(satisfies(operand, words) for operand in tree[1:])]
    if operator == "NOT":
        return all(values[:-1]) and not values[-1]
    return any(values) if operator == "OR" else all(values)


@settings(max_examples=200)
@given(EXPRESSIONS)
def test_boolean_results_agree_with_set_algebra(dense, tree):
    found = [int(hit.id) for hit in dense.index.search(written(tree), 99, model="boolean")]
    assert found == [number for number, words in enumerate(dense.texts) if satisfies(tree, words)]


def test_precedence():
    tree = parse("a b OR c AND NOT d")
    assert [child.kind for child in tree.children] == ["word", "or"]
    assert [child.kind for child in tree.children[1].children[1].children] == ["word", "not"]


PIECES = [
    "fox",
    "red",
    "the",
    "x",
    " ",
    " ",
    "AND",
    " OR ",
    " NOT ",
    *'()"+-*^',
    "^2",
    "^0",
    "北",
    "\n",
]


@settings(max_examples=400)
@given(
    st.text() | st.lists(st.sampled_from(PIECES), max_size=14).map("".join),
    st.sampled_from(PLAIN),
)
def test_any_text_is_searched_or_refused_with_its_position(zoo, text, model):
    try:
        results = zoo.search(text, model=model)
    except QuerySyntaxError as error:
        assert model == "boolean"
        assert "at character" in str(error)
    else:
        assert all(abs(hit.score) < 1e12 and abs(hit.cosine) <= 1 for hit in results)
