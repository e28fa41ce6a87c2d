"""Writes an assembly back by editing its own text, and has the kernel confirm where everything then is."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.TopAbs import TopAbs_VERTEX
from OCP.TopoDS import TopoDS
from scipy.spatial import KDTree

from snugpack.arrays import Floats, Matrix
from snugpack.files.cad.document import Document, Lump, subshapes
from snugpack.files.cad.records import Rearrangement, Written
from snugpack.files.cad.writing import step_bytes
from snugpack.files.step_text import products
from snugpack.files.step_text.exchange import Exchange
from snugpack.files.step_text.rearranging import rearrange
from snugpack.files.step_text.strings import occurrence_name
from snugpack.geometry.mesh import transform_points
from snugpack.model.assembly import Address, Node

_ADDITIONS = "Added by Snugpack"
_AGREEMENT = 2e-3  # mm, between where a body should be and where the kernel finds it


class _Found(NamedTuple):
    corners: Floats  # the vertices of a lump's edges, in the file's coordinates
    entries: Collection[int | None]  # of the occurrences that lead to it


def rearranged(text: bytes, root: Node, wanted: Rearrangement) -> Written | None:
    """None if the file's structure is one that cannot be edited so."""
    exchange, source = Exchange(text), cache(Document)
    try:
        top = _top_definition(exchange, root)
        additions, notices = _add(exchange, root, top, wanted, source)
        notices += rearrange(exchange, root, wanted.poses, wanted.removed)
        for occurrence in exchange.all_of(products.OCCURRENCE):
            if name := occurrence_name(*exchange.arguments(occurrence)[:3]):
                products.set_name(exchange, occurrence, name)
    except (LookupError, TypeError, ValueError, StopIteration):
        return None
    written = bytes(exchange)
    expected = _expected(_lumps(source(text)), root, wanted.poses, wanted.removed)
    found = [
        each.corners
        for each in _lumps(Document(written))
        if additions is None or additions not in each.entries
    ]
    return Written(written, notices) if _agree(expected, found) else None


def _top_definition(exchange: Exchange, root: Node) -> int:
    first = next((child for child in root.children if child.is_occurrence), None)
    return products.parent_of(exchange, first.entries[0]) if first else products.roots_of(exchange)[0]


def _add(
    exchange: Exchange, root: Node, top: int, wanted: Rearrangement, source: Callable[[bytes], Document]
) -> tuple[int | None, list[str]]:
    """Returns the occurrence of the sub-assembly that holds the additions, and notices."""
    if not wanted.added:
        return None, []
    taken = {products.name_of(exchange, each) for each in exchange.all_of(products.DEFINITION)}
    names = (f"{_ADDITIONS} ({number})" if number > 1 else _ADDITIONS for number in range(1, len(taken) + 2))
    name = next(each for each in names if each not in taken)
    text, notices = step_bytes(name, wanted.added, source)
    other = Exchange(text)
    definition = products.roots_of(other)[0] + exchange.graft(other)
    return products.add_occurrence(exchange, top, definition, name, np.linalg.inv(root.matrix)), notices


def _lumps(document: Document) -> list[_Found]:
    corners: dict[int, Floats] = {}

    def corners_of(lump: Lump) -> Floats:
        if id(lump) not in corners:
            vertices = subshapes(lump.shape, TopAbs_VERTEX)
            corners[id(lump)] = np.reshape(
                [BRep_Tool.Pnt_s(TopoDS.Vertex(each)).Coord() for each in vertices], (-1, 3)
            )
        return corners[id(lump)]

    return [
        _Found(transform_points(leaf.matrix, corners_of(lump)), [step.entry for step in leaf.trail])
        for leaf in document.leaves
        for lump in leaf.lumps
    ]


def _expected(
    before: Sequence[_Found], root: Node, poses: Mapping[Address, Matrix], removed: Collection[Address]
) -> tuple[list[Floats], int]:
    """The corners of each lump that is placed, and the most lumps that there may be."""
    nodes = [node for node in root.walk() if node.address in poses]
    corners = [
        transform_points(poses[node.address] @ np.linalg.inv(node.matrix), before[lump].corners)
        for node in nodes
        for lump in node.lumps
    ]
    return corners, len(before) - sum(len(node.lumps) for node in root.walk() if node.address in removed)


def _agree(expected: tuple[list[Floats], int], found: Sequence[Floats]) -> bool:
    wanted, there = (
        np.array([np.r_[each.min(axis=0), each.max(axis=0)] for each in lumps if len(each)]).reshape(-1, 6)
        for lumps in (expected[0], found)
    )
    misses = KDTree(there).query(wanted, p=np.inf)[0]
    return len(expected[0]) <= len(found) <= expected[1] and bool((misses < _AGREEMENT).all())
