"""The CAD assembly that a job's parts came from: its tree, and which node each copy is."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from snugpack.arrays import Floats, Matrix
from snugpack.model.part import Address as Address
from snugpack.model.part import Colour, Part, Source


@dataclass(frozen=True, eq=False)
class Node:
    """A component or a body, where its STEP file places it. Hidden ones have no node."""

    address: Address
    name: str  # of the instance or the body; empty if the file gives none
    product: str  # the name that its copies share
    key: Hashable  # equal for copies
    matrix: Matrix  # from its own coordinates to the file's, in mm
    lumps: tuple[int, ...]  # as in `Brep`
    entries: tuple[int, ...]  # the file's numbers for its occurrence, or for its bodies
    children: tuple["Node", ...] = ()
    is_body: bool = False
    is_flat: bool = False  # it has no thickness, and so cannot be a part
    colour: Colour | None = None  # of this instance alone

    @property
    def label(self) -> str:
        return self.address[-1] if self.address else self.product

    @property
    def is_occurrence(self) -> bool:
        return bool(self.entries) and not self.is_body

    @cached_property
    def parts(self) -> tuple["Node", ...]:
        """What it can be opened into. A product's only body goes by the product."""
        solid = tuple(child for child in self.children if not child.is_flat)
        return () if len(solid) == 1 and solid[0].is_body else solid

    def walk(self) -> Iterator["Node"]:
        """Itself, and all below it."""
        yield self
        for child in self.children:
            yield from child.walk()


@dataclass(frozen=True, eq=False)
class CadFile:
    source: Source
    text: bytes = field(repr=False)
    root: Node = field(repr=False)
    scale: float = 1.0  # other than 1 if it was read in another unit than it declares

    @cached_property
    def nodes(self) -> Mapping[Address, Node]:
        return {node.address: node for node in self.root.walk()}

    def address_of(self, part: Part) -> Address | None:
        """Of the node from which a part was read, if it is one of this file's, whole and in the same unit."""
        source = part.source
        if source is None or source.body is not None or source.node not in self.nodes:
            return None
        is_same = (source.digest, source.unit, source.up_axis) == (self.source.digest, self.source.unit, "z")
        return source.node if is_same else None


@dataclass(frozen=True, eq=False)
class Assembly:
    """Without a `file`, it is meshes that were exported in place, and each address is empty."""

    addresses: Mapping[str, Address]  # by copy. A group has that of its first member, while it is as drawn
    file: CadFile | None = None
    origin: Matrix = field(default_factory=lambda: np.eye(4))  # from its coordinates to the container's

    def pose_at(self, address: Address) -> Matrix:
        """As the designer drew it, in the container's coordinates."""
        if self.file is None:
            return self.origin
        matrix = self.file.nodes[address].matrix.copy()
        matrix[:3, 3] *= self.file.scale
        return self.origin @ matrix

    def is_as_drawn(self, name: str, pose: Matrix) -> bool:
        return name in self.addresses and np.allclose(
            pose, self.pose_at(self.addresses[name]), rtol=0, atol=1e-6
        )


def into_a_box(bounds: Floats) -> Matrix:
    """An assembly's `origin`. A box begins at zero, and parts pinned behind or far from that spoil it."""
    (low, high), shift = bounds, np.eye(4)
    shift[:3, 3] = np.where((low < -1e-9) | (low > high - low), -low, 0.0)
    return shift
