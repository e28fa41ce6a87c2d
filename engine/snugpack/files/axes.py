"""Z is up here, but Y is up in glTF."""

import numpy as np

from snugpack.arrays import Matrix
from snugpack.model.part import Source

UP_AXES = ("y", "z")


def upright_turn(up_axis: str) -> Matrix:
    """From coordinates in which this axis is up to ours. glTF's front, +Z, becomes ours, −Y."""
    if up_axis == "z":
        return np.eye(4)
    return np.array([[1.0, 0, 0, 0], [0, 0, -1, 0], [0, 1, 0, 0], [0, 0, 0, 1]])


def pose_of_file(pose: Matrix, source: Source | None) -> Matrix:
    """The pose of a part, as it acts on its file's own axes."""
    return pose if source is None else pose @ upright_turn(source.up_axis)
