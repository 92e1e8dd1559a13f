"""Import the packages of the `[neural]` extra, with their telemetry off."""

import os
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from lsi_cli.encoder.record import MissingEncoderError
from lsi_cli.errors import missing_extra


def import_extra(package: str) -> Any:
    """Import a module of the extra, or raise MissingEncoderError with the command to install it."""
    # Each package reads its variable once, as it is imported.
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    os.environ["HF_HUB_DISABLE_TELEMETRY"] = "1"
    try:
        return import_module(package)
    except ImportError:
        raise _missing() from None


def check_extra() -> None:
    """Raise unless the packages that run a model are installed. Imports none of them."""
    if not all(map(find_spec, ("onnxruntime", "tokenizers"))):
        raise _missing()


def _missing() -> MissingEncoderError:
    return MissingEncoderError(str(missing_extra("neural", "the encoder")))
