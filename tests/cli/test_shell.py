import os
import re
import select
import subprocess

import pytest

pty = pytest.importorskip("pty")
ESCAPE = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]|\x1b\]8;;(?:file://[\w./%~-]+)?\x1b\\")


@pytest.fixture
def type_in(program, sample):
    """Type into `lsi shell` on a pseudo-terminal, and get what it shows before its next prompt."""
    master, terminal = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "80", "INPUTRC": os.devnull}
    streams = dict.fromkeys(["stdin", "stdout", "stderr"], terminal)
    process = subprocess.Popen([*program, "shell", "-i", sample.path], env=environment, **streams)

    def call(keys):
        os.write(master, keys.encode())
        shown = b""
        while not re.search(rb"\n.*lsi> $", shown, re.S):
            assert select.select([master], [], [], 60)[0], shown
            shown += os.read(master, 65536)
        return ESCAPE.sub("", shown.decode())

    try:
        assert "60 documents" in call("")
        yield call
        os.write(master, b"\x04")
        assert process.wait(60) == 0
    finally:
        process.kill()
        os.close(master)
        os.close(terminal)


def names(shown):
    return re.findall(r"sample/(\S+)\.txt", shown)


def test_a_session(type_in):
    assert "Type a query first" in type_in(":view 1\n")
    first = names(type_in("water\n"))
    cooking = next(n for n, name in enumerate(first, 1) if name.startswith("cooking"))
    garden = next(n for n, name in enumerate(first, 1) if name.startswith("garden"))
    shown = type_in(f"+{cooking} -{garden}\n")
    assert "1 marked good and 1 bad" in shown
    assert names(shown)[0] == first[cooking - 1] != first[0]
    assert names(type_in(":clear\n")) == first
    assert "Water the garden in the evening" in type_in(
        f":view {first.index('garden/watering') + 1}\n"
    )
    assert "score 1.000" in type_in(":model boolean\n")
    assert "Did you mean 'bm25'" in type_in(":model bm2\n")
    assert "from 1 to 5" in type_in(":good 9\n")


def test_expansion_words_are_chosen_from_a_list(type_in, sample):
    assert "Type :expand first" in type_in(":add 1\n")
    type_in("car\n")
    offered = re.findall(r"^ ?\d+\.  (\S+)", type_in(":expand latent\n"), re.M)
    assert offered == list(sample.search("car", expand="latent", expand_terms=10).added_words)
    assert "from 1 to 10" in type_in(":add 11\n")
    wider = f"car {offered[0]} {offered[2]}"
    shown = type_in(":add 1 3 1\n")
    assert f"searched for: {wider}\r" in shown
    assert names(shown) == [hit.id.removesuffix(".txt") for hit in sample.search(wider, 5)]
    type_in("bread\n")
    assert "Type :expand first" in type_in(":add 1\n")
    assert "dough" in type_in(":expand\n")


def test_history_and_line_editing(type_in):
    pytest.importorskip("readline")
    assert names(type_in("isotto\x01r\n"))[0] == "cooking/risotto"  # Ctrl-A goes to the start
    type_in("telescope\n")
    assert names(type_in("\x10\x10\n"))[0] == "cooking/risotto"  # Ctrl-P goes back


def test_a_bare_number_is_a_listed_hit_and_else_a_query(type_in):
    assert "no hits" in type_in("1\n")
    type_in("risotto\n")
    shown = type_in("1\n")
    assert "Fry onion" in shown
    assert "score" not in shown
    assert "no hits" in type_in("77\n")


def test_filters_stay_until_they_are_ended(type_in):
    def folders(shown):
        return {name.partition("/")[0] for name in names(shown)}

    assert len(folders(type_in("water\n"))) > 1
    shown = type_in(":filter path:garden type:txt,md\n")
    assert folders(shown) == {"garden"}
    assert shown.endswith("[path:garden type:txt,md] lsi> ")
    assert "not a date" in type_in(":filter since:soon\n")
    assert "unknown field" in type_in(":filter from:ann\n")
    assert folders(type_in(":similar 1\n")) == folders(type_in("oil water\n")) == {"garden"}
    assert type_in(":filter path:\n").endswith("[type:txt,md] lsi> ")
    assert type_in(":filter off\n").endswith("filters: none.\r\nlsi> ")
    assert "note: no indexed file matches" in type_in("water path:nowhere\n")
