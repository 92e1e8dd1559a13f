"""Read a TOML config file, decoded as any other file is."""

import tomllib
from typing import Any

from lsi_cli.config import StrPath, checked_sections
from lsi_cli.errors import SettingError
from lsi_cli.formats.file.source_file import SourceFile


def read_config(path: StrPath) -> dict[str, dict[str, Any]]:
    """The checked [index] and [query] tables of a TOML file."""
    file = SourceFile.named(path)
    try:
        sections = checked_sections(tomllib.loads(file.text()))
    except tomllib.TOMLDecodeError as error:
        raise SettingError(f"{path} is not valid TOML: {error}.") from None
    except SettingError as error:
        raise SettingError(f"{path}: {error}") from None
    # A path in the file starts at the file's folder, wherever the command is run.
    for key in ("stopwords", "thesaurus", "vocabulary"):
        if (name := sections["index"].get(key, "")) not in ("", "auto", "none"):
            sections["index"][key] = str(file.path.parent / name)
    return sections
