"""config.py declares each setting. The keywords, flags and API are held to that here."""

import ast
import inspect
import re
from dataclasses import fields
from itertools import pairwise

import click
import pytest

from lsi_cli import Index, keywords
from lsi_cli.cli.main import lsi
from lsi_cli.config import READING, ClusterSettings, IndexSettings, QuerySettings
from lsi_cli.search.models import MODELS

OF_EVERY_COMMAND = {"path", "as_json", "debug", "config"}
RARE = {"weigh_by_score", "expand_documents", "expand_weight"}  # for config files and programs


def options_of(command):
    parameters = lsi.get_command(click.Context(lsi), command).params
    return {option.name: option for option in parameters if isinstance(option, click.Option)}


def names(settings):
    return {field.name for field in fields(settings)}


@pytest.mark.parametrize(
    ("method", "expected"),
    {
        "build": names(IndexSettings),
        "update": {*READING, "jobs", "memory", "scheduler", "neural", "encoder", "encode"},
        "prefer": names(QuerySettings),
        "search": names(QuerySettings) - {"n"} | {"config"},
        "search_many": names(QuerySettings) - {"n"} | {"config"},
        "rank_many": names(QuerySettings) - {"n"} | {"config"},
        "similar": names(QuerySettings) - {"n", "model"} | {"config"},
        "evaluate": names(QuerySettings) | {"weighting", "factorizer"},
        "clusters": names(ClusterSettings) - {"items"},
    }.items(),
)
def test_the_typed_keywords_are_the_settings(method, expected):
    annotation = getattr(Index, method).__annotations__["settings"]
    typed = getattr(keywords, annotation.removeprefix("Unpack[").removesuffix("]"))
    assert typed.__optional_keys__ == expected


def test_every_keyword_is_described():
    classes = [
        n for n in ast.parse(inspect.getsource(keywords)).body if isinstance(n, ast.ClassDef)
    ]
    assert classes
    for node in classes:
        for line, following in pairwise([*node.body, None]):
            if isinstance(line, ast.AnnAssign):
                assert isinstance(following, ast.Expr), line.target.id


def test_the_flags_of_query_are_the_settings():
    of_the_command = {"names_only", "opens", "batch", "queries_format"}
    flags = options_of("query").keys() - OF_EVERY_COMMAND - of_the_command
    assert flags == names(QuerySettings) - RARE


@pytest.mark.parametrize(
    ("command", "settings"),
    {
        "query": QuerySettings,
        "similar": QuerySettings,
        "eval": QuerySettings,
        "index": IndexSettings,
        "update": IndexSettings,
    }.items(),
)
def test_a_flag_leaves_the_default_to_its_setting_and_states_it_truly(command, settings):
    options = options_of(command)
    flagged = [setting for setting in fields(settings) if setting.name in options]
    assert len(flagged) > 4
    for setting in flagged:
        option = options[setting.name]
        assert option.to_info_dict()["default"] is None, f"{option.name} would hide a config key"
        stated = re.search(r"\[default: ([\d.]+|on|off)\]", option.help)
        if stated and setting.default is not None:
            value = {"on": True, "off": False}.get(stated[1], stated[1])
            assert float(value) == setting.default, option.name


def test_the_parameters_of_the_api_are_settings():
    routes = pytest.importorskip("lsi_cli.serve.routes", reason="the [serve] extra is missing")
    of_the_route = {"q", "prefix", "offset", "path"}  # the last is the setting `paths`
    assert routes.ROUTES["/api/search"].parameters.keys() - of_the_route < names(QuerySettings)


def test_the_options_of_models_are_settings():
    assert {option for model in MODELS.values() for option in model.options} < names(QuerySettings)
