"""`lsi show`."""

from typing import Any

import click
import numpy as np

from lsi_cli.cli import options
from lsi_cli.cli.output.spreadsheet import show_csv
from lsi_cli.cli.output.terminal import show_json, show_table, styled
from lsi_cli.explore.matrices import MATRICES, Matrix
from lsi_cli.index import Index

LARGEST_TABLE = 40, 16  # rows and columns; the textbooks' examples are shown whole
PLACES = "A,B|N-M"


@click.command(
    epilog=options.listing("Matrices", {n: kind.meaning for n, kind in MATRICES.items()})
)
@click.argument(
    "name",
    metavar="MATRIX",
    shell_complete=lambda ctx, param, start: [name for name in MATRICES if name.startswith(start)],
)
@click.option("-k", "--rank", type=int, metavar="N", help="The dimensions to use.  [default: all]")
@options.repeated("--rows", metavar=PLACES, help="By label, or by position from 1. Repeatable.")
@options.repeated("--columns", metavar=PLACES, help="Likewise.")
@click.option("--csv", "as_csv", is_flag=True, help="Print CSV.")
@options.common
def command(name: str, path: str | None, as_csv: bool, as_json: bool, **settings: Any) -> None:
    """Print one of the index's matrices as a labelled table, or the corner of a large one.

    An SVD index has U, sigma and V. One built with --factorizer qr has Q and R.
    """
    if as_csv and as_json:
        raise click.UsageError("--csv and --json exclude each other.")
    largest = None if as_csv or as_json else LARGEST_TABLE
    matrix = Index.open(path).matrix(name, largest=largest, **settings)
    if largest:
        _show_table(matrix)
        return
    values = _numbers(matrix)
    if as_csv:
        rows = ([label, *row] for label, row in zip(matrix.rows, values, strict=True))
        show_csv([["", *matrix.columns], *rows])
    else:
        plain = [value for (value, *_) in values] if matrix.name == "sigma" else values
        show_json(vars(matrix) | {"values": plain})


def _has_only_integers(matrix: Matrix) -> bool:
    """True of counts, unless they came from a table that had fractions."""
    return matrix.name == "counts" and not (matrix.values % 1).any()


def _numbers(matrix: Matrix) -> Any:
    """The values as nested lists, with only the digits of float32: 0.1, not 0.10000000149."""
    if _has_only_integers(matrix):
        return matrix.values.astype(np.int64).tolist()
    numbers = np.zeros(matrix.values.shape)
    filled = matrix.values != 0
    numbers[filled] = matrix.values[filled].astype(str).astype(float)
    return numbers.tolist()


def _show_table(matrix: Matrix) -> None:
    height, width = matrix.shape
    print(styled(matrix.name, bold=True), f"({height:,} by {width:,}): {matrix.meaning}")
    style = "z.0f" if _has_only_integers(matrix) else "z.4f"
    rows = [
        [label, *(format(value, style) for value in row)]
        for label, row in zip(matrix.rows, matrix.values.tolist(), strict=True)
    ]
    show_table([["", *matrix.columns], *rows])
