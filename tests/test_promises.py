"""What a release offered to programs, every later version offers."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

TESTS = Path(__file__).parent


@pytest.fixture(scope="module")
def surface():
    printed = subprocess.check_output([sys.executable, "-P", TESTS / "surface.py"], text=True)
    return set(printed.splitlines())


@pytest.fixture(params=sorted(path.name for path in (TESTS / "releases").iterdir()))
def promised(request):
    lines = (TESTS / "releases" / request.param).read_text().splitlines()
    assert len(lines) > 700
    return set(lines)


def test_the_names_options_and_json_keys_of_a_release_remain(surface, promised):
    assert sorted(promised - surface) == []


def test_an_argument_or_field_that_is_newer_than_its_function_or_class_is_optional(
    surface, promised
):
    arguments = filter(None, map(re.compile(r"([\w.]+)\((\w+)\)").fullmatch, surface - promised))
    required = [
        argument[0]
        for argument in arguments
        if argument[1] in promised
        and f"{argument[1]}.{argument[2]}" not in promised
        and f"{argument[0]} is optional" not in surface
    ]
    assert sorted(required) == []
