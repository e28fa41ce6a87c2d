"""Finding the meshes that are turned and moved copies of one another. A mirror image is no copy."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from snugpack.arrays import Floats
from snugpack.geometry.mesh import Mesh

if TYPE_CHECKING:
    from scipy.spatial import KDTree

_MOST_TURNS = 500  # tried per pair; giving up only leaves two copies as two parts


def group_copies(meshes: Sequence[Mesh]) -> list[list[int]]:
    """Indices into `meshes`, one list for each distinct shape, in order of first appearance."""
    shapes = [_Shape(mesh) for mesh in meshes]
    reaches = np.array([(shape.radii.max(), shape.radii.mean()) for shape in shapes])
    slacks = np.array([shape.slack for shape in shapes])
    leaders: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
    groups: dict[int, list[int]] = {}
    for index, shape in enumerate(shapes):
        same_size = leaders[len(shape.points), len(shape.faces)]
        differences = np.abs(reaches[same_size] - reaches[index]).max(axis=1)
        alike = np.array(same_size, dtype=int)[differences <= slacks[same_size] + shape.slack]
        leader = next((int(other) for other in alike if _congruent(shapes[other], shape)), index)
        if leader == index:
            same_size.append(index)
        groups.setdefault(leader, []).append(index)
    return list(groups.values())


class _Shape:
    def __init__(self, mesh: Mesh) -> None:
        self.faces = mesh.faces
        self.points = mesh.vertices - mesh.vertices.mean(axis=0)
        self.radii = np.linalg.norm(self.points, axis=1)
        # What rounding to float32, or to about six digits, does at this size and distance from the origin.
        size = self.radii.max()
        self.slack = min(2e-5 * size + 1e-6 * np.abs(mesh.vertices).max(), 5e-4 * size)

    @cached_property
    def tree(self) -> "KDTree":
        from scipy.spatial import KDTree

        return KDTree(self.points)


def _congruent(known: _Shape, other: _Shape) -> bool:
    slack = known.slack + other.slack
    if np.abs(np.sort(known.radii) - np.sort(other.radii)).max() > slack:
        return False
    if np.array_equal(known.faces, other.faces):
        turned = other.points @ _best_turn(other.points, known.points)
        if np.abs(turned - known.points).max() <= slack:
            return True
    sample = other.points[:: len(other.points) // 32 + 1]
    for turn in islice(_possible_turns(other, known, slack), _MOST_TURNS):
        if known.tree.query(sample @ turn)[0].max() > 8 * slack:
            continue
        nearest = known.points[known.tree.query(other.points @ turn)[1]]
        turned = other.points @ _best_turn(other.points, nearest)
        if np.abs(turned - nearest).max() <= slack and _same_surface(known, other, turned, slack):
            return True
    return False


def _best_turn(points: Floats, targets: Floats) -> Floats:
    """The rotation, acting on rows, that brings points closest to their targets (Kabsch)."""
    left, _, right = np.linalg.svd(points.T @ targets)
    return left @ np.diag([1, 1, np.sign(np.linalg.det(left @ right))]) @ right


def _possible_turns(source: _Shape, target: _Shape, slack: float) -> Iterator[Floats]:
    """Each way to lay two far-apart vertices of `source` on like vertices of `target`."""
    first = int(source.radii.argmax())
    second = int(np.linalg.norm(np.cross(source.points, source.points[first]), axis=1).argmax())
    anchors = source.points[[first, second]]
    span = np.linalg.norm(anchors[0] - anchors[1])
    seconds = target.points[np.abs(target.radii - source.radii[second]) <= slack]
    for point in target.points[np.abs(target.radii - source.radii[first]) <= slack][:_MOST_TURNS]:
        for partner in seconds[np.abs(np.linalg.norm(seconds - point, axis=1) - span) <= 2 * slack]:
            yield _best_turn(anchors, np.array([point, partner]))


def _same_surface(known: _Shape, other: _Shape, turned: Floats, slack: float) -> bool:
    """The same vertices can be joined into different shapes, or into the same one by other diagonals."""
    import igl

    sides = ((known.points, known.faces), (turned, other.faces))
    return all(
        igl.point_mesh_squared_distance(points[faces].mean(axis=1), *surface)[0].max() <= (2 * slack) ** 2
        for (points, faces), surface in zip(sides, sides[::-1], strict=True)
    )
