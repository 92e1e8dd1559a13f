"""Compress a grey and an RGB image with the truncated SVD, and draw it at several ranks.

It needs the plot extra. Without IMAGE it makes up a picture.
"""

import argparse
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.image import imread

from lsi_cli import LsiError, truncated_svd

PANEL_INCHES = 2.8


def made_up_image(height: int = 283, width: int = 192) -> np.ndarray:
    y, x = np.mgrid[-1 : 1 : height * 1j, -1 : 1 : width * 1j]
    rings = 0.5 + 0.5 * np.cos(25 * np.hypot(x + y / 2, y))
    return np.dstack(
        [rings, np.hypot(x - 0.3, y + x / 3) < 0.7, np.abs(x + y / 3) + np.abs(y) < 0.8]
    )


def read_image(path: str) -> np.ndarray:
    """Height x width x 3, from 0 to 1."""
    pixels = np.atleast_3d(imread(path))
    if pixels.dtype.kind == "u":
        pixels = pixels / np.iinfo(pixels.dtype).max
    return pixels[:, :, [0, 1, 2] if pixels.shape[2] >= 3 else [0, 0, 0]].astype(float)


def compressed(channel: np.ndarray, rank: int) -> tuple[np.ndarray, int]:
    """The best picture of this rank, and how many numbers it takes: k(m + n + 1)."""
    if not channel.any():  # as the blue of a red picture
        return channel, 0
    left, values, right = truncated_svd(channel, rank)
    return left * values @ right, left.size + values.size + right.size


def compare(name: str, image: np.ndarray, ranks: list[int], panels: Any) -> None:
    print(f"{name}, {image.shape[0]} x {image.shape[1]}: {image.size:,} numbers")
    draw(panels[-1], image, f"Original\n{image.size:,} numbers")
    for rank, panel in zip(ranks, panels, strict=False):
        channels = [compressed(channel, rank) for channel in np.moveaxis(image, 2, 0)]
        restored = np.dstack([pixels for pixels, _ in channels])
        stored = sum(numbers for _, numbers in channels)
        error = np.linalg.norm(image - restored) / (np.linalg.norm(image) or 1)
        print(f"  k = {rank:2}: {stored:6,} numbers, relative error {error:.4f}")
        draw(panel, restored, f"k = {rank}\n{stored:,} numbers, error {error:.3f}")


def draw(panel: Any, image: np.ndarray, title: str) -> None:
    panel.imshow(image.clip(0, 1), cmap="gray", vmin=0, vmax=1)
    panel.set_title(title, fontsize="medium")
    panel.set_axis_off()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("image", metavar="IMAGE", nargs="?")
    parser.add_argument("-k", "--ranks", type=int, nargs="+", default=[1, 5, 20, 50], metavar="K")
    parser.add_argument("-o", "--output", default="ranks.png", metavar="FILE")
    options = parser.parse_args()
    try:
        colour = read_image(options.image) if options.image else made_up_image()
        columns, aspect = len(options.ranks) + 1, np.clip(colour.shape[0] / colour.shape[1], 0.5, 2)
        size = PANEL_INCHES * columns, 2 * (PANEL_INCHES * aspect + 0.5)  # with room for titles
        figure = Figure(figsize=size, layout="constrained")
        above, below = figure.subplots(2, columns)
        compare("Grey", colour.mean(axis=2, keepdims=True), options.ranks, above)
        compare("RGB", colour, options.ranks, below)
        figure.savefig(options.output)
    except (LsiError, OSError, SyntaxError, ValueError) as error:  # SyntaxError is a bad PNG
        parser.error(str(error))
    print(f"Saved to {options.output}.")


if __name__ == "__main__":
    main()
