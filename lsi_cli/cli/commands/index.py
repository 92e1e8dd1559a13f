"""`lsi index`."""

import shlex
import sys
import time
from collections import Counter
from dataclasses import asdict
from typing import Any

import click

from lsi_cli.cli import options
from lsi_cli.cli.output.bars import progress_bars
from lsi_cli.cli.output.terminal import printable, show_json, size_of
from lsi_cli.cli.source_options import encoder, limits, reading, with_listed
from lsi_cli.crawl.path_list import PathList
from lsi_cli.documents.files import shown_path
from lsi_cli.errors import LsiError, counted, first_few, one_line
from lsi_cli.factor.space import FACTORIZERS
from lsi_cli.factor.svd import SOLVERS
from lsi_cli.index import Index
from lsi_cli.matrix.weighting import GLOBAL_WEIGHTS, LOCAL_WEIGHTS, SCALES, SMART_LETTERS
from lsi_cli.progress import notice
from lsi_cli.store.location import place_for_index
from lsi_cli.text.analyzer import STEMMERS


def _weights_help() -> str:
    tables: dict[str, dict[str, Any]] = {
        "LOCAL": LOCAL_WEIGHTS,
        "GLOBAL": GLOBAL_WEIGHTS,
        "SCALE": SCALES,
    }
    lines = [
        f"  {part:<7} "
        + ", ".join(
            name + "".join(f" ({k})" for k in letters if letters[k] == name) for name in table
        )
        for (part, table), letters in zip(tables.items(), SMART_LETTERS, strict=True)
    ]
    return "\n".join(
        [
            "\b",
            "A weighting is LOCAL-GLOBAL[-SCALE], or three SMART letters. Queries may",
            "have their own after a dot: log1p-entropy, raw-none-none, lnc.ltc.",
            *lines,
            "The K of augmented weights is 0.5, or as in augmented=0.4-idf.",
        ]
    )


@click.command(epilog=_weights_help())
@click.argument("sources", metavar="SOURCE...", nargs=-1, type=options.PATH)
@click.option(
    "-k",
    "--rank",
    type=int,
    metavar="N",
    help="Dimensions to keep.  [default: half the documents, 5 to 200]",
)
@click.option(
    "--max-error",
    type=float,
    metavar="X",
    help="Keep the fewest dimensions, up to -k, with this relative error.",
)
@options.named("--factorizer", FACTORIZERS, "How to reduce the matrix")
@options.named("--solver", SOLVERS, "For the SVD")
@click.option("--language", metavar="NAME", help="Such as english or spanish.  [default: auto]")
@click.option("--weighting", metavar="NAME", help="See below.  [default: log1p-entropy]")
@options.named("--stemmer", STEMMERS, "How to reduce words to stems")
@click.option("--stopwords", metavar="FILE|none", help="In place of the language's stop list.")
@click.option(
    "--thesaurus", type=options.PATH, metavar="FILE", help="Synonyms, a class on each line."
)
@click.option("--vocabulary", type=options.PATH, metavar="FILE", help="Index only these words.")
@click.option("--phrases", is_flag=True, default=None, help="Index frequent pairs of words too.")
@click.option(
    "--passages", is_flag=True, default=None, help="Index long texts in overlapping passages."
)
@reading
@encoder
@limits
@options.config
@options.common
def command(sources: tuple[str, ...], path: str | None, as_json: bool, **settings: Any) -> None:
    """Build an index of folders, files or collections, replacing any that is there.

    The source `-` is standard input.

    Formats, encodings and the language are detected. Where an option lists names, the first is
    the default.
    """
    inputs = with_listed(sources, settings.pop("files_from"), must_exist=True)
    if not inputs:
        raise click.UsageError("Give a SOURCE, or --files-from FILE.")
    _warn_of_dropped_sources(inputs, path)
    started = time.perf_counter()
    with progress_bars() as progress:
        index = Index.build(inputs, path, progress=progress, **settings)
    info = index.info(rescan=False)
    show_skipped(info.skipped)
    if as_json:
        show_json(asdict(info))
        return
    print(
        f"Indexed {counted(info.documents, 'document')} in {time.perf_counter() - started:.1f} s: "
        f"{counted(info.terms, 'term')}, {info.language.title()}, "
        f"{info.factorizer.upper()} of rank {info.rank}."
    )
    if info.encoder:
        print(
            f"Encoded {info.encoder.encoded:,} of {counted(info.encoder.windows, 'window')} "
            f"with {printable(info.encoder.name)}."
            + " The rest are estimated until `lsi update --encode all`."
            * bool(info.encoder.estimated)
        )
    print(f"Saved to {printable(shown_path(index.path))} ({size_of(info.size_bytes)}).")


def _warn_of_dropped_sources(inputs: list[str | PathList], path: str | None) -> None:
    """Warn that `lsi index b` replaces the index, and does not add b. On a terminal, ask first."""
    # Imported here, to save the start-up time of `lsi eval`, which imports this module.
    from lsi_cli.indexing.survey.replacing import what_a_build_undoes

    dropped, restored = what_a_build_undoes(inputs, place_for_index(path))
    if restored:
        notice(
            f"a new index forgets what `lsi remove` took out of {first_few(restored)}. "
            "`lsi update` keeps it out."
        )
    if not dropped:
        return
    named = [name for name in inputs if isinstance(name, str)]
    adding = shlex.join(named) if 0 < len(named) == len(inputs) <= 3 else "SOURCE..."
    notice(
        f"this replaces the index, and drops {first_few(dropped)} from it. "
        f"`lsi update {adding}` adds to it instead."
    )
    if (
        sys.stdin
        and sys.stdin.isatty()
        and sys.stderr.isatty()
        and not click.confirm("Replace it?", err=True)
    ):
        raise LsiError("the index stays as it was.")


def show_skipped(skipped: dict[str, str]) -> None:
    """A note for each skipped file, or a summary if there are many. Reasons are by path."""
    if not skipped:
        return
    if len(skipped) <= 3:
        for path, reason in skipped.items():
            notice(f"skipped {path}: {one_line(reason)}.")
        return
    reasons = Counter(reason.partition("\n")[0] for reason in skipped.values())
    listing = ", ".join(f"{number:,} {reason}" for reason, number in reasons.most_common())
    notice(
        f"skipped {len(skipped):,} files: {listing}. "
        "They are found by name, and `lsi info --skipped` lists them."
    )
