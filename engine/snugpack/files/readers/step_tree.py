"""A STEP file's tree of components, down to its bodies."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from snugpack.arrays import Flags
from snugpack.files.cad.records import MeshedProduct, Occurrence, PlacedProduct
from snugpack.files.writers.names import distinct
from snugpack.geometry.repair.pieces import is_flat
from snugpack.model.assembly import Address, Node

_DIGITS = 6  # of a millimetre, in which two bodies must agree to be one that is stored twice
_SEVERAL_PRODUCTS = Occurrence(None, "", "", "", np.eye(4), None)


class _Body(NamedTuple):
    lumps: list[int]  # counted within the product
    is_flat: bool


class _Leaf(NamedTuple):
    placed: PlacedProduct
    trail: tuple[Occurrence, ...]
    bodies: list[_Body]


def tree_of(products: Sequence[PlacedProduct], shown: Sequence[Flags]) -> Node:
    """`shown` says which lumps of each product count."""
    bodies: dict[tuple[int, bytes], list[_Body]] = {}
    leaves = []
    for placed, flags in zip(products, shown, strict=True):
        if (key := (id(placed.product), flags.tobytes())) not in bodies:
            bodies[key] = _bodies(placed.product, flags)
        if bodies[key]:
            leaves.append(_Leaf(placed, placed.trail, bodies[key]))
    if len({leaf.trail[0].key for leaf in leaves}) > 1:
        leaves = [leaf._replace(trail=(_SEVERAL_PRODUCTS, *leaf.trail)) for leaf in leaves]
    return _node(leaves, ())


def _node(leaves: Sequence[_Leaf], address: Address) -> Node:
    depth, children = len(address), defaultdict(list)
    own = leaves[0].trail[depth]
    for leaf in leaves:
        if len(leaf.trail) > depth + 1:
            children[leaf.trail[depth + 1].entry or leaf.trail[depth + 1].key].append(leaf)
    bodies = [
        _body_node(leaf.placed, body)
        for leaf in leaves
        if len(leaf.trail) == depth + 1
        for body in leaf.bodies
    ]
    steps = [below[0].trail[depth + 1] for below in children.values()]
    labels = [step.name or step.product or "component" for step in steps]
    labels += [body.name or f"{own.product or 'body'}-{number}" for number, body in enumerate(bodies, 1)]
    addresses: Iterator[Address] = ((*address, label) for label in distinct(labels, exactly=True))
    nodes = [_node(below, next(addresses)) for below in children.values()]
    nodes += [replace(body, address=(at := next(addresses)), product=body.name or at[-1]) for body in bodies]
    return Node(
        address,
        own.name,
        own.product,
        own.key,
        own.matrix,
        tuple(lump for node in nodes for lump in node.lumps),
        () if own.entry is None else (own.entry,),
        tuple(nodes),
        is_flat=len(nodes) == 1 and nodes[0].is_flat,
        colour=own.colour,
    )


def _body_node(placed: PlacedProduct, body: _Body) -> Node:
    lumps = [placed.product.lumps[number] for number in body.lumps]
    entries = tuple(dict.fromkeys(lump.entry for lump in lumps if lump.entry))
    key: Hashable = entries or (placed.trail[-1].key, placed.first_lump, *body.lumps)
    numbers = tuple(placed.first_lump + number for number in body.lumps)
    matrix = placed.matrix @ lumps[0].matrix
    return Node((), lumps[0].name, "", key, matrix, numbers, entries, is_body=True, is_flat=body.is_flat)


def _bodies(product: MeshedProduct, shown: Flags) -> list[_Body]:
    """A body that is stored twice is one, and so are all loose surfaces, which may close only together."""
    lump_of_face = product.cad_faces["lump"]
    groups: defaultdict[Hashable, list[int]] = defaultdict(list)
    keys: dict[Hashable, Hashable] = {}
    corners = {}
    for number, start, count in zip(
        *np.unique(lump_of_face, return_index=True, return_counts=True), strict=True
    ):
        if shown[number]:
            lump = product.lumps[number]
            corners[number] = product.vertices[np.unique(product.faces[start : start + count])]
            shape = (np.unique(corners[number].round(_DIGITS), axis=0) + 0.0).tobytes()
            key = keys.setdefault(lump.entry or shape, shape if lump.is_closed else "surfaces")
            groups[key].append(int(number))
    return [_Body(own, is_flat(np.concatenate([corners[each] for each in own]))) for own in groups.values()]
