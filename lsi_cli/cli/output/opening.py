"""Open a hit at its line or page, in the user's editor or the system's viewer.

No shell is involved, and the path is absolute, so no file name can be taken for an option.
"""

import os
import shlex
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from lsi_cli.cli.output.terminal import show_notice
from lsi_cli.documents.names import PACKED_SUFFIXES
from lsi_cli.errors import InputError, SettingError
from lsi_cli.formats.file.decoding import is_binary
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.search.present.results import Hit

VIEWER_SECONDS = 1.0
"""A viewer that cannot start fails within this time. One that runs on is left to itself."""

# cmd.exe obeys these in a batch file's arguments, however they are quoted.
_SHELL_MARKS = '&|<>^%!"'
_VIM = "vi vim nvim gvim mvim view vimx"
_EMACS = "emacs emacsclient"
_EDITORS = {
    "+{at} {path}": f"{_VIM} {_EMACS} nvi vis nano pico micro joe jed ne mg kak mcedit gedit pluma "
    "xed gnome-text-editor geany bbedit less more editor sensible-editor",
    "--goto {path}:{at}": "code code-insiders code-oss codium vscodium cursor windsurf",
    "{path}:{at}": "subl sublime_text hx helix zed zeditor atom pulsar",
    "--line {at} {path}": "kate kwrite mate mousepad xcode idea pycharm webstorm clion goland",
    "-n{at} {path}": "notepad++",
}
_UNPACKING = f"{_VIM} {_EMACS}".split()  # these read a compressed file as its text
_PDF_VIEWERS = {
    "--page-index={at} {path}": "evince papers atril xreader",
    "--page {at} {path}": "okular zathura",
    "{path} {at}": "mupdf xpdf",
    "{url}#page={at}": "firefox firefox-esr chromium google-chrome",
}
# Files that some desktop runs, or follows elsewhere, when it is asked to open them.
_LAUNCHED = (
    ".appimage .bat .cmd .com .command .desktop .exe .hta .jar .js .jse .lnk .msi .pl .ps1 .py "
    ".pyw .pyz .rb .reg .scpt .scr .sh .terminal .tool .url .vbe .vbs .webloc .workflow .wsf"
)


def open_hit(hit: Hit) -> None:
    """Open its file: in the editor at its line, in a PDF viewer at its page, or by its type."""
    if hit.path is None:
        raise InputError(f"'{hit.id}' has no file to open. `:view` in `lsi shell` shows its text.")
    path = Path(hit.path).absolute()
    if not path.is_file():
        raise InputError(f"{hit.path} is gone. Run `lsi update`.")
    editor = _editor()
    if hit.member:  # the line or page is the member's, not this file's
        _view(path)
        show_notice(f"the match is in {hit.member.lstrip('/')}, inside this file.")
    elif editor and hit.line and _is_editable(path, editor[0]):
        _edit(editor, path, hit.line)
    elif hit.page and (viewer := _pdf_viewer(path, hit.page)):
        _launch(viewer)
    else:
        _view(path)
        if hit.page or (hit.line or 0) > 1:
            place = f"page {hit.page}" if hit.page else f"line {hit.line}"
            show_notice(f"the match is on {place}.")


def _editor() -> list[str]:
    """The command in $VISUAL or $EDITOR, which may have options."""
    command = os.environ.get("VISUAL", "").strip() or os.environ.get("EDITOR", "").strip()
    if shutil.which(command):  # a path with spaces, and no quotes around it
        return [command]
    try:
        words = shlex.split(command, posix=os.name != "nt")
    except ValueError as error:
        raise SettingError(f"cannot read the editor's command, {command}: {error}.") from None
    return [os.path.expanduser(word.strip('"')) for word in words]


def _is_editable(path: Path, editor: str) -> bool:
    """Whether the editor would show text. Office files have lines too, but are binary."""
    if path.suffix.lower() in PACKED_SUFFIXES and _names(editor).isdisjoint(_UNPACKING):
        return False
    return not is_binary(SourceFile(path).opening)


def _names(program: str) -> set[str]:
    """What a program is called, and what it is a link to."""
    paths = program, os.path.realpath(shutil.which(program) or program)
    return {Path(path).stem.lower() for path in paths}


def _arguments(forms: dict[str, str], names: set[str], path: Path, at: int) -> list[str] | None:
    """How the program of one of these names is told a line or page, if that is known."""
    for form, programs in forms.items():
        if not names.isdisjoint(programs.split()):
            return [word.format(path=path, url=path.as_uri(), at=at) for word in form.split()]
    return None


def _edit(editor: list[str], path: Path, line: int) -> None:
    """Run the editor on the file, at `line` if we know how to tell it, and wait for it."""
    arguments = _arguments(_EDITORS, _names(editor[0]), path, line)
    if arguments is None and line > 1:
        show_notice(f"the match is on line {line}.")
    program = shutil.which(editor[0]) or editor[0]  # Windows would not find code.cmd by itself
    if program.lower().endswith((".bat", ".cmd")) and set(str(path)) & set(_SHELL_MARKS):
        raise InputError(f"{program} is a batch file, which might run a part of the name {path}.")
    try:
        process = subprocess.Popen([program, *editor[1:], *(arguments or [str(path)])])
    except OSError as error:
        raise SettingError(
            f"cannot start the editor {editor[0]}: {error.strerror}. Set $VISUAL or $EDITOR."
        ) from None
    if status := wait_for(process):
        show_notice(f"{editor[0]} ended with status {status}.")


def wait_for(process: "subprocess.Popen[bytes]") -> int:
    """The exit status of a program that has the terminal. Ctrl-C is for it, and is ignored here."""
    while True:
        with suppress(KeyboardInterrupt):
            return process.wait()


def _pdf_viewer(path: Path, page: int) -> list[str] | None:
    """The command for the desktop's own PDF viewer, since xdg-open takes no page."""
    if path.suffix.lower() != ".pdf" or not shutil.which("xdg-mime"):
        return None
    asked = ["xdg-mime", "query", "default", "application/pdf"]
    entry = subprocess.run(asked, capture_output=True, text=True, errors="replace").stdout
    # Such as org.gnome.Evince.desktop, or okularApplication_pdf.desktop.
    for name in entry.lower().replace("application_", ".").split("."):
        if (arguments := _arguments(_PDF_VIEWERS, {name}, path, page)) and shutil.which(name):
            return [name, *arguments]
    return None


def _view(path: Path) -> None:
    is_executable = os.name != "nt" and path.stat().st_mode & 0o111
    suffixes = {path.suffix.lower(), path.resolve().suffix.lower()}
    if is_executable or not suffixes.isdisjoint(_LAUNCHED.split()):
        raise InputError(
            f"{path} is {'executable' if is_executable else 'a program'}, and the system's viewer "
            "might run it. Open it yourself, or for a text file set $EDITOR."
        )
    if sys.platform == "win32":
        os.startfile(path)
    else:
        _launch(["open" if sys.platform == "darwin" else "xdg-open", str(path)])


def _launch(command: list[str]) -> None:
    advice = "For a text file, set $EDITOR."
    quiet = subprocess.DEVNULL
    try:
        process = subprocess.Popen(
            command, stdin=quiet, stdout=quiet, stderr=quiet, start_new_session=True
        )
    except OSError as error:
        raise SettingError(f"cannot start {command[0]}: {error.strerror}. {advice}") from None
    with suppress(subprocess.TimeoutExpired):
        if status := process.wait(VIEWER_SECONDS):
            raise SettingError(f"{command[0]} could not open the file (status {status}). {advice}")
