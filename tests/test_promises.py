"""What a release offered to programs, every later version offers."""

import subprocess
import sys
from pathlib import Path

import pytest

TESTS = Path(__file__).parent


@pytest.mark.parametrize("release", sorted(path.name for path in (TESTS / "releases").iterdir()))
def test_the_names_options_and_json_keys_of_a_release_remain(release):
    surface = subprocess.check_output([sys.executable, "-P", TESTS / "surface.py"], text=True)
    promised = (TESTS / "releases" / release).read_text().splitlines()
    assert len(promised) > 700
    assert sorted(set(promised) - set(surface.splitlines())) == []
