"""Trees of placed objects. A few lines can describe billions of copies, so they are counted first."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from snugpack.arrays import Matrix
from snugpack.errors import InputError
from snugpack.files import limits
from snugpack.files.readers.model import NOT_FINITE, PlacedSurface, Surface


@dataclass(frozen=True)
class Node:
    """An object, with the keys and poses of its components. `surface` is called only within the limits."""

    name: str = ""
    children: Sequence[tuple[Hashable, Matrix]] = ()
    triangles: int = 0
    surface: Callable[[], Surface] | None = None


class _Tally(NamedTuple):
    objects: int
    triangles: int
    depth: int


class Assembly:
    def __init__(self, node_of: Callable[[Any], Node]) -> None:
        self._node_of = cache(node_of)
        self._tallies: dict[Hashable, _Tally] = {}
        self._trail: list[Hashable] = []

    def instances(self, placed: Sequence[tuple[Hashable, Matrix]]) -> list[PlacedSurface]:
        root = Node(children=placed)
        self._add_up(root)
        return list(self._expand(root, np.eye(4), ""))

    def require_bounded(self, key: Hashable) -> None:
        if key in self._tallies:
            return
        if key in self._trail:
            raise InputError("it is damaged: one of its objects contains itself.")
        self._trail.append(key)
        limits.require_within(len(self._trail), limits.NESTING, "levels of nested components")
        self._tallies[key] = self._add_up(self._node_of(key))
        self._trail.pop()

    def _add_up(self, node: Node) -> _Tally:
        objects, triangles, depth = int(node.triangles > 0), node.triangles, 0
        for key, _ in node.children:
            self.require_bounded(key)
            below = self._tallies[key]
            objects, triangles = objects + below.objects, triangles + below.triangles
            depth = max(depth, below.depth + 1)
        limits.require_within(depth, limits.NESTING, "levels of nested components")
        limits.require_within(objects, limits.PLACED_OBJECTS, "placed copies of objects")
        limits.require_within(triangles, limits.TRIANGLES, "triangles, copies included")
        return _Tally(objects, triangles, depth)

    def _expand(self, node: Node, matrix: Matrix, name: str) -> Iterator[PlacedSurface]:
        if not np.isfinite(matrix).all():
            raise InputError(NOT_FINITE)
        # Scaling to nothing is a common way to hide an object.
        if node.surface and matrix[:3, :3].any():
            yield PlacedSurface(node.surface(), matrix, name)
        for key, pose in node.children:
            if self._tallies[key].objects:
                child = self._node_of(key)
                yield from self._expand(child, matrix @ pose, child.name or name)
