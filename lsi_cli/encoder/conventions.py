"""How a model is meant to be used: its pooling, its prefixes and its longest input.

They are read from the JSON files that sentence-transformers saves with a model.
"""

import json
import re
from pathlib import Path
from typing import Any, NamedTuple

from lsi_cli.errors import SettingError

CONFIG_FILES = (
    "config.json",
    "modules.json",
    "1_Pooling/config.json",
    "sentence_bert_config.json",
    "config_sentence_transformers.json",
)
POOLING_FLAGS = {
    "pooling_mode_mean_tokens": "mean",
    "pooling_mode_mean_sqrt_len_tokens": "mean",  # the same direction
    "pooling_mode_cls_token": "cls",
    "pooling_mode_max_tokens": "max",
    "pooling_mode_lasttoken": "lasttoken",
}
MOST_INPUT_TOKENS = 256
"""A longer input is cut. No window is nearly so long, and a pasted query's time grows with the
square of its length.
"""

_SEARCHING = "Represent this sentence for searching relevant passages: "
FAMILIES = {
    r"\be5-(small|base|large)": ("mean", "query: ", "passage: "),
    r"\bbge-(small|base|large)-en|arctic-embed|mxbai-embed-large": ("cls", _SEARCHING, ""),
    r"nomic-embed-text": ("mean", "search_query: ", "search_document: "),
}
"""By a model's name: the pooling and the two prefixes, for those whose files may not say."""


class Conventions(NamedTuple):
    """All but the last are described in EncoderRecord."""

    pooling: str
    query_prefix: str
    document_prefix: str
    pools_prefix: bool
    max_tokens: int
    has_later_layers: bool  # layers follow the pooling, so the graph must include that


def read_conventions(folder: Path, name: str) -> Conventions:
    """From the JSON files in a model's folder. What they leave out is guessed from its `name`."""
    try:
        return _conventions(name, *(_read(folder / file) for file in CONFIG_FILES))
    except (AttributeError, KeyError, TypeError, ValueError):
        raise SettingError(
            f"the JSON files of the encoder {name} are not as sentence-transformers writes them."
        ) from None


def _conventions(
    name: str, model: Any, modules: Any, pooling: Any, lengths: Any, usage: Any
) -> Conventions:
    """The arguments after `name` are the contents of CONFIG_FILES, in that order."""
    names = f"{Path(name).name} {model.get('_name_or_path', '')}".lower()
    usual_pooling, query_prefix, document_prefix = next(
        (family for pattern, family in FAMILIES.items() if re.search(pattern, names)),
        ("mean", "", ""),
    )
    prompts = {use: text for use, text in (usage.get("prompts") or {}).items() if text}
    if prompts:
        query_prefix = prompts.get("query", "")
        uses = (use for use in ("document", "passage", "corpus") if use in prompts)
        document_prefix = next(map(prompts.__getitem__, uses), "")
    limits = lengths.get("max_seq_length"), model.get("max_position_embeddings"), MOST_INPUT_TOKENS
    kinds = {module["type"].rpartition(".")[2] for module in modules}
    return Conventions(
        pooling=_pooling(name, pooling) or usual_pooling,
        query_prefix=str(query_prefix),
        document_prefix=str(document_prefix),
        pools_prefix=bool(pooling.get("include_prompt", True)),
        max_tokens=min(int(limit) for limit in limits if limit),
        has_later_layers=not kinds <= {"Transformer", "Pooling", "Normalize"},
    )


def _pooling(name: str, config: dict[str, Any]) -> str:
    """Newer files name the mode, and older ones have a flag for each. Empty if neither is there."""
    flagged = [key for key, on in config.items() if key.startswith("pooling_mode_") and on]
    named = config.get("pooling_mode") or [POOLING_FLAGS.get(key, key) for key in flagged]
    mode = named if isinstance(named, str) else " and ".join(named)
    if mode and mode not in POOLING_FLAGS.values():
        raise SettingError(
            f"the encoder {name} pools by {mode}; lsi knows mean, cls, max and lasttoken."
        )
    return mode


def _read(path: Path) -> Any:
    """The contents of a JSON file, or {} if there is no such file."""
    try:
        return json.loads(path.read_bytes())
    except FileNotFoundError:
        return {}
    except ValueError as error:
        raise SettingError(f"{path} is no JSON: {error}.") from None
