"""Set up a virtual environment, then run the demo or the tests.

Usage: python3 run.py demo | test [PYTEST OPTION...]
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = Path(os.environ.get("LSI_VENV") or ROOT / ".venv")
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
# In the groups and the order that tests/conftest.py gives.
ALL_CORES = "--numprocesses=logical", "--dist=loadgroup", "--no-loadscope-reorder"


def run(program: str, *arguments: str) -> None:
    print("\n$", subprocess.list2cmdline([program, *arguments]), flush=True)
    if status := subprocess.call([str(PROGRAMS / program), *arguments], cwd=ROOT):
        sys.exit(status)


def install(requirement: str) -> None:
    if not any(PROGRAMS.glob("pip*")):
        venv.create(ENVIRONMENT, with_pip=True)
    run("python", "-m", "pip", "install", "--quiet", "--editable", requirement)


def demo() -> None:
    install(".")
    os.environ.pop("LSI_INDEX", None)  # the demo must not replace an index of the user's
    run("lsi", "index", "corpora/sample")
    run("lsi", "query", "baking bread", "-n", "3")
    activate = os.path.relpath(PROGRAMS / "activate")
    print(f"\nTo use `lsi` in this shell: {'' if os.name == 'nt' else '. '}{activate}")


def main(arguments: list[str]) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036 - this runs before pip can say so
        sys.exit("lsi needs Python 3.11 or later.")
    if arguments == ["demo"]:
        demo()
    elif arguments[:1] == ["test"]:
        install(".[test]")
        # Else each of the many processes that the tests start would compile lsi again.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        run("python", "-m", "pytest", *ALL_CORES, *arguments[1:])
    else:
        sys.exit(__doc__)


if __name__ == "__main__":
    main(sys.argv[1:])
