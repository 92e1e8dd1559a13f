"""`lsi info`."""

from dataclasses import asdict

import click

from lsi_cli.cli import options
from lsi_cli.cli.terminal import printable, show_json, show_table
from lsi_cli.errors import counted
from lsi_cli.index import Index
from lsi_cli.indexing.info import Info
from lsi_cli.sources.catalog import shown_path


@click.command()
@click.option("--skipped", is_flag=True, help="List the files that were skipped, and why.")
@options.common
def command(skipped: bool, path: str | None, as_json: bool) -> None:
    """Describe the index."""
    index = Index.open(path)
    info = index.info()
    if as_json:
        show_json(asdict(info))
        return
    if skipped:
        for name, reason in info.skipped.items():
            print(printable(name), printable(reason.replace("\n", ", ")), sep="\t")
        return

    values = [f"{value:.4g}" for value in info.singular_values]
    error = f"{info.relative_error:.4f} Frobenius"
    if info.spectral_error is not None:
        error += f", {info.spectral_error:.4f} spectral"
    rows = [
        ["Index", f"{shown_path(index.path)} ({info.size_bytes / 1e6:,.1f} MB)"],
        *(["" if n else "Sources", source] for n, source in enumerate(info.sources[:10])),
        *([["", f"and {len(info.sources) - 10:,} more"]] if len(info.sources) > 10 else []),
        [
            "Documents",
            f"{info.documents:,}" + (f", in {info.passages:,} passages" if info.passages else ""),
        ],
        *([["Skipped", counted(len(info.skipped), "file")]] if info.skipped else []),
        ["Terms", f"{info.terms:,}, in {info.nonzeros:,} nonzero entries"],
        ["Language", info.language.title()],
        ["Stemmer", f"{info.stemmer}, with {counted(info.stop_words, 'stop word')}"],
        ["Weighting", info.weighting],
        ["Factorizer", f"{info.factorizer.upper()} of rank {info.rank}"],
        [
            "Singular values",
            ", ".join(values if len(values) <= 7 else [*values[:5], "…", values[-1]]),
        ],
        ["Relative error", error],
        [
            "Drift",
            f"{info.folded_share:.1%} folded in, orthogonality loss {info.orthogonality_loss:.4f}",
        ],
        *([["Changes", _changes(info)]] if info.sources else []),
    ]
    show_table(rows, left=2, heading=False)


def _changes(info: Info) -> str:
    if info.missing_sources:
        return f"cannot reach {', '.join(info.missing_sources)}"
    if info.changed_files:
        return f"{counted(info.changed_files, 'file')} new, changed or gone: run `lsi update`"
    return "none"
