"""Fixtures for any test with an encoder. Import the ones that a module needs."""

import os

import pytest

from lsi_cli.encoder.inspection import inspect_encoder
from lsi_cli.encoder.model_files import hub_cache
from lsi_cli.encoder.record import DEFAULT_ENCODER
from lsi_cli.errors import LsiError
from tests.encoder.tiny import make_encoder

USUAL_HUB_CACHE = os.fspath(hub_cache())


@pytest.fixture(autouse=True)
def private_cache(tmp_path, monkeypatch):
    """What is derived from encoders stays out of the developer's cache."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / ".cache"))
    monkeypatch.setenv("HF_HUB_CACHE", USUAL_HUB_CACHE)


@pytest.fixture
def tiny(tmp_path):
    """The folder of the tiny encoder."""
    return make_encoder(tmp_path / "tiny")


@pytest.fixture
def real(private_cache):
    """The default encoder's record."""
    try:
        return inspect_encoder(DEFAULT_ENCODER)
    except LsiError as error:
        pytest.skip(f"the real encoder cannot be had: {error}")
