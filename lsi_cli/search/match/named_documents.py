"""The documents that a user names, by id or by the path of an indexed file."""

from lsi_cli.arrays import Ints
from lsi_cli.documents.files import absolute
from lsi_cli.errors import InputError, nearest
from lsi_cli.store.reader import IndexReader


def find_documents(reader: IndexReader, names: tuple[str, ...]) -> Ints:
    """The number of each named document. An unknown name is an InputError that lists near ones."""
    found = reader.documents.find(list(names))
    for position, name in enumerate(names):
        if found[position] < 0:
            found[position] = _at_path(reader, name)
    return found


def _at_path(reader: IndexReader, name: str) -> int:
    """The document of the file at a path, if that file holds exactly one."""
    path = absolute(name)
    files = [key for key in reader.files.at(path) if reader.metadata.path_of(key) == path]
    wider = reader.with_unread_files
    if wider is not reader and (
        wider.documents.find([name])[0] >= 0 or any(reader.files[key].is_unread for key in files)
    ):
        raise InputError(f"'{name}' has no text, and is found only by its name.")
    if len(documents := reader.documents.of_files(files)) != 1:
        raise InputError(f"no document has the id '{name}'.{nearest(name, reader.documents.ids())}")
    return int(documents[0])
