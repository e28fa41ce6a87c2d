"""Train a softmax classifier on handwritten digits."""

import gzip
import math
import struct
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from snugpack.arrays import Floats, Integers
from snugpack.errors import InputError
from snugpack.problems.problem import Bounds, Problem

_CLASSES = 10
_LARGEST_WEIGHT = 50


def softmax(mnist_folder: Path | None = None) -> Problem:
    pixels, labels = _packaged_digits() if mnist_folder is None else _mnist(mnist_folder)
    inputs = np.vstack([pixels.T, np.ones(len(pixels))])  # one column an image
    truth = np.eye(_CLASSES)[labels].T
    dimension = len(inputs) * _CLASSES

    def scores(point: Floats) -> Floats:
        raw = point.reshape(_CLASSES, -1) @ inputs
        return raw - raw.max(axis=0)

    def function(points: Floats) -> Any:
        if points.ndim > 1:
            return np.array([function(point) for point in points])
        shifted = scores(points)
        return (np.log(np.exp(shifted).sum(axis=0)).sum() - np.vdot(shifted, truth)) / len(labels)

    def gradient(point: Floats) -> Floats:
        odds = np.exp(scores(point))
        return ((odds / odds.sum(axis=0) - truth) @ inputs.T).ravel() / len(labels)

    bounds = Bounds.of(-_LARGEST_WEIGHT, _LARGEST_WEIGHT, dimension)
    return Problem(
        name="softmax", function=function, gradient=gradient, bounds=bounds, start=np.zeros(dimension)
    )


def _packaged_digits() -> tuple[Floats, Integers]:
    """The 1,797 images of 8×8 pixels, by Alpaydin and Kaynak, that scikit-learn ships."""
    from sklearn.datasets import load_digits

    pixels, labels = load_digits(return_X_y=True)
    return pixels / 16, labels


def _mnist(folder: Path) -> tuple[Floats, Integers]:
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Name the folder that holds the MNIST files.")
    images, labels = _read_idx(folder, "images", 3), _read_idx(folder, "labels", 1)
    if len(images) != len(labels):
        raise InputError(f"{folder} holds {len(images):,} images but {len(labels):,} labels.")
    if labels.max() >= _CLASSES:
        raise InputError(f"The labels in {folder} must be digits, but one is {labels.max()}.")
    return images.reshape(len(images), -1) / 255, labels


def _read_idx(folder: Path, kind: str, axes: int) -> Integers:
    path = next((p for p in sorted(folder.glob(f"train-{kind}?idx{axes}-ubyte*")) if p.is_file()), None)
    if path is None:
        raise InputError(f"{folder} has no train-{kind}-idx{axes}-ubyte, plain or as .gz.")
    try:
        data = path.read_bytes()
        if data.startswith(b"\x1f\x8b"):
            data = gzip.decompress(data)
        magic, *shape = struct.unpack_from(f">{axes + 1}I", data)
    except (OSError, EOFError, zlib.error, struct.error) as error:
        raise InputError(f"{path} cannot be read: {error}.") from error
    header = 4 * (axes + 1)
    if magic != 0x800 + axes or not 0 < math.prod(shape) == len(data) - header:
        raise InputError(f"{path} is not a whole MNIST file of {kind}.")
    return np.frombuffer(data, np.uint8, offset=header).reshape(shape)
