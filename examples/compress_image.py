"""Compress a grey and an RGB image with the truncated SVD.

Usage: python examples/compress_image.py [IMAGE]   (reading a file needs the plot extra)
"""

import sys

import numpy as np

from lsi_cli import truncated_svd


def made_up_image(height: int = 283, width: int = 192) -> np.ndarray:
    y, x = np.mgrid[-1 : 1 : height * 1j, -1 : 1 : width * 1j]
    rings = 0.5 + 0.5 * np.cos(25 * np.hypot(x + y / 2, y))
    return np.dstack(
        [rings, np.hypot(x - 0.3, y + x / 3) < 0.7, np.abs(x + y / 3) + np.abs(y) < 0.8]
    )


def report(name: str, image: np.ndarray) -> None:
    print(f"{name}, {image.shape[0]} x {image.shape[1]}: {image.size:,} numbers")
    for rank in (5, 20, 50):
        channels = [truncated_svd(channel, rank) for channel in np.moveaxis(image, 2, 0)]
        stored = sum(part.size for factors in channels for part in factors)  # k(m + n + 1) each
        restored = np.dstack([left * values @ right for left, values, right in channels])
        error = np.linalg.norm(image - restored) / np.linalg.norm(image)
        print(f"  k = {rank:2}: {stored:6,} numbers, relative error {error:.4f}")


if __name__ == "__main__":
    if sys.argv[1:]:
        from matplotlib.image import imread

        colour = np.atleast_3d(imread(sys.argv[1]))[:, :, :3].astype(float)
    else:
        colour = made_up_image()
    report("Grey", colour.mean(axis=2, keepdims=True))
    report("RGB", colour)
