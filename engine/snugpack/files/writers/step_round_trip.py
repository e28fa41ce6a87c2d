"""Which nodes of the original assembly a layout's solids are, and where each of them now stands."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from snugpack.arrays import Matrix
from snugpack.model.assembly import Address, CadFile, Node
from snugpack.model.part import Part, brep_of


class Solid(NamedTuple):
    """A placed copy, a member of a group, or a piece of the housing."""

    name: str
    part: Part
    pose: Matrix  # to the coordinates of the file that is written
    address: Address | None = None  # where the job says which instance it is


def poses_in(cad: CadFile, solids: Sequence[Solid]) -> tuple[dict[Address, Matrix], list[Solid]]:
    """Of the nodes, and the solids that are no node of the file, or one that another solid is already."""
    poses: dict[Address, Matrix] = {}
    taken: set[int] = set()
    added = []
    for solid in sorted(solids, key=lambda each: each.address is None):
        own, source = cad.address_of(solid.part), solid.part.source
        node = None if own is None else cad.nodes[own if solid.address is None else solid.address]
        is_original = own is not None and node and node.key == cad.nodes[own].key and brep_of(solid.part)
        if node and source and is_original and taken.isdisjoint(node.lumps):
            poses[node.address] = solid.pose @ node.matrix if source.in_place else solid.pose
            taken.update(node.lumps)
        else:
            added.append(solid)
    return poses, added


def left_out(node: Node, poses: dict[Address, Matrix]) -> Iterator[Address]:
    """The highest nodes of which nothing is placed. Flat sheets never are, and stay."""
    if node.address in poses or node.is_flat:
        return
    if node.address and not any(each.address in poses for each in node.walk()):
        yield node.address
        return
    for child in node.children:
        yield from left_out(child, poses)
