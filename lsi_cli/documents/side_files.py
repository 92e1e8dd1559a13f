"""Files that programs leave beside a user's own, known by their names."""

import re

# All in lower case.
_FILES = (
    r".*~",  # the backups of Emacs, Vim and gedit
    r".+\..+\.bak|.*\.(?:wbk|xlk)",  # of Notepad++ and others; of Word and Excel
    r"#.*#|\..*\.sw[op]|.*\.(?:asd|autosave|kate-swp)",  # autosaves
    r"~\$.*|~.*\.tmp|\.~lock\..*#|\.#.*",  # the locks of Office, LibreOffice and Emacs
)
# Each of those names starts or ends so, which is far quicker to test.
_STARTS, _ENDS = ("~", ".", "#"), ("~", ".bak", ".wbk", ".xlk", ".asd", ".autosave", ".kate-swp")
_FOLDERS = frozenset(
    {"$recycle.bin", "recycler", ".trash", ".trashes", "#recycle", "@recycle"}
    | {".stversions", ".ipynb_checkpoints"}
)
_TRASHED = r"(?:^|/)cur/[^/]*[:;!]2,[A-Z]*T[A-Za-z]*$"  # ";" and "!" where ":" is not allowed


def is_clutter(name: str, is_folder: bool) -> bool:
    """An editor's backup, autosave or lock file, or a recycle bin."""
    name = name.lower()
    if is_folder:
        return name in _FOLDERS or name.startswith(".trash-")
    is_suspect = name.endswith(_ENDS) or name.startswith(_STARTS)
    return is_suspect and bool(re.fullmatch("|".join(_FILES), name, re.S))


def is_deleted_mail(path: str) -> bool:
    """A Maildir's message with the flag T. The path has "/" between its names."""
    return "2," in path and bool(re.search(_TRASHED, path))
