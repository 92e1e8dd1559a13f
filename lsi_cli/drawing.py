"""Figures, through the optional matplotlib and without a screen.

matplotlib is imported inside functions, since it may be absent and is slow to start.
"""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from lsi_cli.config import StrPath
from lsi_cli.errors import SettingError, missing_extra

IMAGE_SUFFIXES = (".png", ".svg", ".pdf")
AXIS_LABEL_INCHES = 0.45  # the height of an axis's numbers and its name


def check_can_draw(path: StrPath, suffixes: tuple[str, ...] = IMAGE_SUFFIXES) -> None:
    """Raise an error for an unknown kind of file or a missing matplotlib, before any long work."""
    if Path(path).suffix.lower() not in suffixes:
        raise SettingError(f"{path} must end in {' or '.join(suffixes)}.")
    _figure_class()


def new_figure(
    rows: int, columns: int, height: float = 4.2, **options: Any
) -> tuple[Any, list[Any]]:
    """A figure and its panels, row by row. `height` is a panel's, in inches."""
    figure = _figure_class()(figsize=(5.4 * columns, height * rows), layout="constrained")
    panels = list(figure.subplots(rows, columns, squeeze=False, **options).flat)
    for axes in panels:
        axes.grid(alpha=0.25)
        axes.spines[["top", "right"]].set_visible(False)
    return figure, panels


def whole_ticks(axis: Any) -> None:
    """Put ticks at whole numbers only, as on an axis of ranks."""
    axis.get_major_locator().set_params(integer=True, min_n_ticks=1)


def legend_below(axes: Any, columns: int) -> None:
    """Put the legend below the panel, where it covers no curve."""
    from matplotlib.transforms import offset_copy

    for line in axes.lines:  # matplotlib would leave out a label that starts with an underscore
        if not line.get_label().startswith("_child"):  # its name for a line without a label
            line.set_label(f" {line.get_label()}")
    below = offset_copy(axes.transAxes, axes.figure, y=-AXIS_LABEL_INCHES)
    place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": below}
    axes.legend(ncols=columns, fontsize="small", frameon=False, **place)


def save_figure(figure: Any, path: StrPath) -> None:
    check_can_draw(path)
    _save(figure, path, Path(path).suffix.lower()[1:])


def as_svg(figure: Any) -> str:
    """An <svg> element, to stand inside a page."""
    output = io.StringIO()
    _save(figure, output, "svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"]))
    return output.getvalue()[output.getvalue().index("<svg") :]


def lay_out(figure: Any) -> None:
    """Settle where everything lies, as saving would."""
    with _as_plain_text(figure):
        figure.draw_without_rendering()


def _save(figure: Any, target: object, format: str, **options: Any) -> None:
    with _as_plain_text(figure):
        figure.savefig(target, format=format, dpi=130, **options)


@contextmanager
def _as_plain_text(figure: Any) -> Iterator[None]:
    """Users' text is no formula, and has no control characters."""
    import matplotlib
    from matplotlib.text import Text

    for text in figure.findobj(Text):
        text.set_parse_math(False)
        text.set_text(plain_text(text.get_text()))
    settings: Any = {"svg.fonttype": "none", "text.parse_math": False}  # ticks are made on drawing
    with matplotlib.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def plain_text(text: str) -> str:
    """The text with ? for each character that cannot be printed."""
    return "".join(c if c.isprintable() else "?" for c in text)


def _figure_class() -> Any:
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise missing_extra("plot", "drawing") from None
    return Figure
