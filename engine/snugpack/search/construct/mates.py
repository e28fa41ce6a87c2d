"""Mates: poses in which a flat face of one part lies on an equal face of another, edge on edge."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from snugpack.arrays import Floats, Matrix
from snugpack.geometry.flat_faces import FlatFace
from snugpack.search.tuning import MATES


class Mate(NamedTuple):
    area: float
    face: int  # of the host
    kind: int  # of the guest
    guest_face: int
    matrix: Matrix  # from the guest's mesh to the host's


def mates_of(host: int, faces: Mapping[int, Sequence[FlatFace]]) -> Iterator[Mate]:
    """`faces` has those of each kind."""
    for number, face in enumerate(faces[host]):
        for kind, others in faces.items():
            for other_number, other in enumerate(others):
                if abs(other.area - face.area) < MATES.mismatch * face.area and len(other.sides) == len(
                    face.sides
                ):
                    for matrix in _superpositions(face, other.reversed()):
                        yield Mate(face.area, number, kind, other_number, matrix)


def _superpositions(face: FlatFace, other: FlatFace) -> Iterator[Matrix]:
    """Those that take the other's outline onto the face's. One of its sides must land on the longest."""
    lengths, other_lengths = (
        np.linalg.norm(np.diff(each.sides, axis=1)[:, 0], axis=1) for each in (face, other)
    )
    longest, slack = face.sides[lengths.argmax()], MATES.mismatch * lengths.max()
    for side in other.sides[np.abs(other_lengths - lengths.max()) < slack][: MATES.most_spins]:
        matrix = np.linalg.inv(_frame_on(face, longest)) @ _frame_on(other, side)
        corners = np.insert(other.sides[:, 0], 2, other.offset, axis=1) @ other.frame
        landed = (corners @ matrix[:3, :3].T + matrix[:3, 3]) @ face.frame[:2].T
        if np.linalg.norm(landed[:, None] - face.sides[:, 0], axis=2).min(axis=1).max() < slack:
            yield matrix


def _frame_on(face: FlatFace, side: Floats) -> Matrix:
    """To coordinates in which the face is level, and the side runs from the origin along x."""
    x, y = (side[1] - side[0]) / np.linalg.norm(side[1] - side[0])
    spin, matrix = np.array([[x, y, 0], [-y, x, 0], [0, 0, 1]]), np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = spin @ face.frame, -spin @ np.append(side[0], face.offset)
    return matrix
