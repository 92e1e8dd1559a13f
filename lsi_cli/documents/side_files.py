"""Recognise, by name, the backups, locks and conflict copies that programs leave beside files."""

import re

# All in lower case.
_FILES = (
    r".*~",  # the backups of Emacs, Vim and gedit
    r".+\..+\.(?:bak|orig|save)|.*\.(?:wbk|xlk)",  # of Notepad++, patch, nano; of Word and Excel
    r"#.*#|\..*\.sw[op]|.*\.(?:asd|autosave|kate-swp)",  # autosaves
    r"~\$.*|~.*\.tmp|\.~lock\..*#|\.#.*",  # the locks of Office, LibreOffice and Emacs
)
# Each of those names starts or ends so, which is far quicker to test.
_STARTS = ("~", ".", "#")
_ENDS = ("~", ".bak", ".orig", ".save", ".wbk", ".xlk", ".asd", ".autosave", ".kate-swp")
_BINS = {"$recycle.bin", "recycler", ".trash", ".trashes", "#recycle", "@recycle"}
_FOLDERS = _BINS | {".stversions", ".ipynb_checkpoints"}
# Maildir writes ";" or "!" on disks that do not allow ":".
_TRASHED = r"(?:^|/)(?:cur|new)/[^/]*[:;!]2,[A-Z]*T[A-Za-z]*$"
_CONFLICT_MARKS = (
    r"\.sync-conflict-\d{8}-\d{6}(?:-[A-Z0-9]{7})?",  # Syncthing
    r"_conflict(?:-[^/.]+?)?-\d{8}-\d{6}",  # ownCloud and Nextcloud, at first
    r"_[^/_]+_\w{3}-\d\d-\d{6}-\d{4}_Conflict",  # Synology Drive
    r"-(?:DESKTOP|LAPTOP)-[A-Z0-9]{7,8}(?:-\d+)?(?=\.\w+$|$)",  # OneDrive, by Windows's own names
    r"\.[Cc]onflict\d*(?=\.\w+$|$)",  # Resilio and rclone
    # Dropbox, Nextcloud and Obsidian; pCloud; Seafile; any with a year, in several languages
    r" \((?:[^/()]* )?(?i:conflicted copy|case conflict)[^/()]*(?:\(\d+\))?\)",
    r" [(\[](?:conflicted|SFConflict [^/()]+)[)\]]",
    r" [(\[][^/()]*(?i:[ck]onfli[ck]?tt?o?) [^/()]*\d{4}[^/()]*[)\]]",
)


def is_clutter(name: str, is_folder: bool) -> bool:
    """Whether it is an editor's backup, autosave or lock file, or a recycle bin."""
    name = name.lower()
    if is_folder:
        return name in _FOLDERS or name.startswith(".trash-")
    is_suspect = name.endswith(_ENDS) or name.startswith(_STARTS)
    return is_suspect and bool(re.fullmatch("|".join(_FILES), name, re.S))


def is_deleted_mail(path: str) -> bool:
    """Whether it is a Maildir message with the flag T, for trashed. `path` uses "/"."""
    return "2," in path and bool(re.search(_TRASHED, path))


def live_path(path: str) -> str | None:
    """For a copy that a sync program made in a conflict, the original's path. Otherwise None."""
    if "onfli" not in path and "TOP-" not in path:  # which is far quicker to test
        return None
    live = re.sub("|".join(_CONFLICT_MARKS), "", path)
    return live if live != path else None
