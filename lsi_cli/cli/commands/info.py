"""`lsi info`."""

import sys
from dataclasses import asdict

import click

from lsi_cli.cli import options
from lsi_cli.cli.output.terminal import printable, show_json, show_table, size_of
from lsi_cli.documents.files import shown_path
from lsi_cli.errors import counted, first_few
from lsi_cli.evaluation.queries import read_queries
from lsi_cli.explore.spectrum import RankLoss
from lsi_cli.index import Index
from lsi_cli.indexing.info import EncoderInfo, Info


@click.command()
@click.option("--skipped", is_flag=True, help="List the files that were skipped, and why.")
@options.repeated(
    "--query", "texts", metavar="TEXT", help="Show how far each rank moves its scores. Repeatable."
)
@click.option(
    "--queries", type=options.PATH, metavar="FILE", help="The same for a file of queries."
)
@click.option(
    "--plot",
    type=options.PATH,
    metavar="FILE",
    help="Draw the spectrum and a map, with each --query and its cosines, as PNG, SVG or PDF.",
)
@click.option("-k", "--rank", type=int, metavar="N", help="The dimensions for that map.")
@options.common
def command(
    skipped: bool,
    texts: tuple[str, ...] | None,
    queries: str | None,
    plot: str | None,
    rank: int | None,
    path: str | None,
    as_json: bool,
) -> None:
    """Describe the index."""
    if rank is not None and not plot:
        raise click.UsageError("-k needs --plot.")
    index = Index.open(path)
    info = index.info()
    losses = index.spectrum(
        [
            *(texts or ()),
            *(read_queries(queries, lines_by_default=True).values() if queries else ()),
        ]
    )
    if plot:
        index.plot(plot, texts or (), rank=rank)
    if as_json:
        show_json(asdict(info) | {"spectrum": list(map(vars, losses))})
        return
    if skipped:
        for name, reason in info.skipped.items():
            print(printable(name), printable(reason.replace("\n", ", ")), sep="\t")
        return

    error = f"{info.relative_error:.4f} Frobenius"
    if info.spectral_error is not None:
        error += f", {info.spectral_error:.4f} spectral"
    segments = counted(info.segments, "segment")
    rows = [
        ["Index", f"{shown_path(index.path)} ({size_of(info.size_bytes)}, {segments})"],
        *(["" if n else "Sources", source] for n, source in enumerate(info.sources[:10])),
        *([["", f"and {len(info.sources) - 10:,} more"]] if len(info.sources) > 10 else []),
        [
            "Documents",
            f"{info.documents:,}" + (f", in {info.passages:,} passages" if info.passages else ""),
        ],
        *([["Skipped", counted(len(info.skipped), "file")]] if info.skipped else []),
        *([["Removed", printable(first_few(info.removed))]] if info.removed else []),
        ["Terms", f"{info.terms:,}, in {info.nonzeros:,} nonzero entries"],
        ["Language", _languages(info)],
        ["Stemmer", f"{info.stemmer}, with {counted(info.stop_words, 'stop word')}"],
        ["Weighting", info.weighting],
        ["Factorizer", f"{info.factorizer.upper()} of rank {info.rank}"],
        ["Relative error", error],
        *([["Encoder", info.encoder.name]] if info.encoder else []),
        *([["Windows", _windows(info.encoder)]] if info.encoder else []),
        [
            "Drift",
            f"{info.folded_share:.1%} folded in, orthogonality loss {info.orthogonality_loss:.4f}",
        ],
        *([["Changes", _changes(info)]] if info.sources else []),
    ]
    show_table(rows, left=2, heading=False)
    if losses:
        print()
        _show_spectrum(losses)


def _show_spectrum(losses: list[RankLoss]) -> None:
    """A row for each rank, with a bar for its singular value."""
    block = "█" if sys.stdout.isatty() else "#"
    titles = {
        "relative_error": "Frobenius",
        "spectral_error": "spectral",
        "shift_max": "max shift",
        "shift_90": "90% shift",
    }
    titles = {key: title for key, title in titles.items() if getattr(losses[0], key) is not None}
    rows = [
        [
            f"{loss.rank:>4}",
            f"{loss.singular_value:<7.4g} "
            + block * round(20 * loss.singular_value / losses[0].singular_value),
            *(f"{getattr(loss, key):.4f}" for key in titles),
        ]
        for loss in losses
    ]
    show_table([["rank", "singular value", *titles.values()], *rows], left=2)


def _languages(info: Info) -> str:
    others = [
        f"{name.title()} {n:,}" for name, n in info.languages.items() if name != info.language
    ]
    listing = ", ".join(others[:5]) + ", …" * (len(others) > 5)
    return info.language.title() + (f"; documents in others: {listing}" if others else "")


def _windows(encoder: EncoderInfo) -> str:
    counts = f"{encoder.windows:,}: {encoder.encoded:,} encoded, {encoder.estimated:,} estimated"
    waiting = encoder.windows - encoder.encoded - encoder.estimated
    return counts + (f", {waiting:,} waiting for `lsi update`" if waiting else "")


def _changes(info: Info) -> str:
    if info.missing_sources:
        return f"cannot reach {', '.join(info.missing_sources)}"
    if info.changed_files:
        return f"{counted(info.changed_files, 'file')} new, changed or gone: run `lsi update`"
    return "none"
