"""Names beside the points of a figure, each where it covers no other."""

from typing import Any, NamedTuple

import numpy as np

from lsi_cli.arrays import Floats
from lsi_cli.drawing import lay_out, plain_text

LONGEST_LABEL = 28  # characters
FONT_POINTS = 7.5
LETTER_WIDTH = 0.62 * FONT_POINTS
LINE_HEIGHT = 1.25 * FONT_POINTS
GAP = 4  # points between a mark and its name
BACKING = {"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 0}  # over a cloud of points
LINES_AWAY = 15  # how far up or down a name may move


class Label(NamedTuple):
    text: str
    point: Floats
    colour: str


def shortened(text: str) -> str:
    """A long text without its start, since the end of a path says most."""
    return plain_text(text if len(text) <= LONGEST_LABEL else "…" + text[1 - LONGEST_LABEL :])


def annotate(axes: Any, labels: list[Label]) -> None:
    """Draw each label where it covers fewest others. The first labels get the best places.

    Call it after all other drawing, since it depends on the final layout.
    """
    lay_out(axes.figure)
    to_points = 72 / axes.figure.dpi
    marks = axes.transData.transform([label.point for label in labels]) * to_points
    frame = axes.bbox.extents * to_points
    taken = np.hstack([marks - GAP / 2, marks + GAP / 2])  # boxes: left, bottom, right, top
    # The places to try: right and left of the mark, at each height, the nearest heights first.
    lifts = np.repeat(sorted(range(-LINES_AWAY, LINES_AWAY + 1), key=abs), 2) * LINE_HEIGHT
    sides = np.resize([1, -1], len(lifts))
    for label, (x, y) in zip(labels, marks, strict=True):
        width = LETTER_WIDTH * len(label.text)
        lefts = x + np.where(sides > 0, GAP, -GAP - width)
        bottoms = y + lifts - LINE_HEIGHT / 2
        boxes = np.column_stack([lefts, bottoms, lefts + width, bottoms + LINE_HEIGHT])
        covers = (boxes[:, None, :2] < taken[:, 2:] - 0.01) & (
            boxes[:, None, 2:] > taken[:, :2] + 0.01
        )
        sticks_out = ((boxes[:, :2] < frame[:2]) | (boxes[:, 2:] > frame[2:])).any(axis=1)
        best = int((covers.all(axis=2).sum(axis=1) + sticks_out).argmin())
        taken = np.vstack([taken, boxes[best]])
        leader_line = {"arrowstyle": "-", "color": label.colour, "linewidth": 0.4, "alpha": 0.6}
        axes.annotate(
            label.text,
            label.point,
            (sides[best] * GAP, lifts[best]),
            textcoords="offset points",
            ha="left" if sides[best] > 0 else "right",
            va="center",
            size=FONT_POINTS,
            color=label.colour,
            bbox=BACKING,
            arrowprops=leader_line | {"relpos": (int(sides[best] < 0), 0.5)}
            if lifts[best]
            else None,
        ).set_in_layout(False)
