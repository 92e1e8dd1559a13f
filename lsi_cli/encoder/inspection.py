"""From the name that a user gives for an encoder to its record: find it, try it, describe it."""

import os
from pathlib import Path

import numpy as np

from lsi_cli.encoder.conventions import read_conventions
from lsi_cli.encoder.extra import check_extra
from lsi_cli.encoder.hub import HUB_NAME, snapshot_of
from lsi_cli.encoder.known_languages import known_languages
from lsi_cli.encoder.model import Encoder
from lsi_cli.encoder.model_files import TOKENIZER, ModelFiles, graph_in
from lsi_cli.encoder.record import EncoderRecord
from lsi_cli.errors import SettingError

UNRELATED_SENTENCES = (
    "Simmer the onions in butter until they are soft, then add the stock.",
    "The committee postponed its vote on the budget until next spring.",
    "This function returns an error if the file cannot be opened.",
    "Patients who took the drug had lower blood pressure after six weeks.",
    "She walked along the river and thought about her grandfather.",
    "The tenant must give thirty days' notice before moving out.",
    "Our team lost the final in extra time.",
    "A prime number has no divisors but one and itself.",
    "Can we move tomorrow's meeting to the afternoon?",
    "The empire fell after a century of wars and bad harvests.",
    "Trains to the airport leave every twenty minutes.",
    "Interest rates rose, and share prices fell sharply.",
    "The second movement is a slow waltz for strings.",
    "Most frogs lay their eggs in still water.",
    "Tighten the four bolts and refit the cover.",
    "Students learn more when they are tested often.",
)
"""The mean of their vectors is an encoder's centre. See EncoderRecord."""
CENTRE_DECIMALS = 3


def inspect_encoder(name: str, revision: str = "") -> EncoderRecord:
    """Load and try an encoder, and describe it. Raises SettingError if it is of no use.

    `name` is a folder, or else a model on the hub, which is downloaded unless it is here.
    """
    check_extra()  # before a download that would be of no use
    folder = Path(os.path.abspath(os.path.expanduser(name)))
    if folder.is_dir() and not revision:
        name = str(folder)
    elif HUB_NAME.fullmatch(name):
        folder = snapshot_of(name, revision)
        revision = folder.name
    else:
        raise SettingError(f"the encoder '{name}' is no folder, and no name such as owner/model.")
    graph = graph_in(folder)
    if not graph or not (folder / TOKENIZER).is_file():
        lacking = TOKENIZER if graph else "model.onnx or onnx/model.onnx"
        raise SettingError(f"{name} holds no ONNX sentence encoder: it has no {lacking}.")

    files = ModelFiles.within(folder, graph)
    conventions = read_conventions(folder, name)._asdict()
    has_later_layers = conventions.pop("has_later_layers")
    record = EncoderRecord(name, revision, graph, files.checksum(), **conventions)
    encoder = Encoder(record, files, for_batches=True)
    if has_later_layers and not encoder.graph.pools:
        raise SettingError(
            f"the encoder {name} has layers after its pooling, which {graph} lacks. "
            "Export the whole model, with the output sentence_embedding."
        )
    centre = np.mean(list(map(encoder.encode_window, UNRELATED_SENTENCES)), axis=0, dtype=float)
    if len(centre) < 2:
        raise SettingError(f"{name} gives a score, not a vector, so it is no sentence encoder.")
    return record._replace(
        languages=known_languages(encoder.tokenizer),
        centre=tuple(centre.round(CENTRE_DECIMALS).tolist()),
    )
