"""Names beside the points of a figure, each where it covers no other."""

from typing import Any, NamedTuple

import numpy as np

from lsi_cli.arrays import Floats
from lsi_cli.drawing import lay_out, plain_text

LONGEST = 28  # characters
FONT_POINTS = 7.5
LETTER, LINE = 0.62 * FONT_POINTS, 1.25 * FONT_POINTS  # the room that they take, in points
GAP = 4  # points between a mark and its name
BACKING = {"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 0}  # over a cloud of points
LINES_AWAY = 15  # how far up or down a name may move


class Label(NamedTuple):
    text: str
    point: Floats
    colour: str


def shortened(text: str) -> str:
    """The end of a path says most."""
    return plain_text(text if len(text) <= LONGEST else "…" + text[1 - LONGEST :])


def annotate(axes: Any, labels: list[Label]) -> None:
    """Call it last, since it goes by where things lie. The first labels get the best places."""
    lay_out(axes.figure)
    to_points = 72 / axes.figure.dpi
    marks = axes.transData.transform([label.point for label in labels]) * to_points
    frame = axes.bbox.extents * to_points
    taken = np.hstack([marks - GAP / 2, marks + GAP / 2])  # boxes: left, bottom, right, top
    lifts = np.repeat(sorted(range(-LINES_AWAY, LINES_AWAY + 1), key=abs), 2) * LINE
    sides = np.resize([1, -1], len(lifts))
    for label, (x, y) in zip(labels, marks, strict=True):
        width = LETTER * len(label.text)
        lefts, bottoms = x + np.where(sides > 0, GAP, -GAP - width), y + lifts - LINE / 2
        boxes = np.column_stack([lefts, bottoms, lefts + width, bottoms + LINE])
        covers = (boxes[:, None, :2] < taken[:, 2:] - 0.01) & (
            boxes[:, None, 2:] > taken[:, :2] + 0.01
        )
        sticks_out = ((boxes[:, :2] < frame[:2]) | (boxes[:, 2:] > frame[2:])).any(axis=1)
        best = int((covers.all(axis=2).sum(axis=1) + sticks_out).argmin())
        taken = np.vstack([taken, boxes[best]])
        thread = {"arrowstyle": "-", "color": label.colour, "linewidth": 0.4, "alpha": 0.6}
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
            arrowprops=thread | {"relpos": (int(sides[best] < 0), 0.5)} if lifts[best] else None,
        ).set_in_layout(False)
