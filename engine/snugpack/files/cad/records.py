"""What goes to and from the CAD kernel's processes. Lengths are millimetres.

A lump is a solid, a loose shell or a loose face. Lumps are numbered through a file, in the order of its
assembly tree, with a number for each placed copy.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from snugpack.arrays import Floats, Integers, Matrix, Records
from snugpack.model.part import Address, Colour

# For a triangle: its row of bulges, as `geometry.repair.envelope` takes them; whether the true surface is a
# plane; its lump, counted within the product; and its colour in sRGB, if it has one.
CAD_FACE = np.dtype(
    [("bulges", "f8", 5), ("flat", "?"), ("lump", "i8"), ("colour", "u1", 3), ("has_colour", "?")]
)


class Component(NamedTuple):
    """A child of an assembly's top level, by the number that projects up to format 2 call it."""

    number: int
    entry: int | None  # of its occurrence in the file
    name: str  # of the product
    matrix: Matrix


class Occurrence(NamedTuple):
    """A step on the way down an assembly's tree."""

    entry: int | None  # in the file; None at the top
    name: str
    product: str
    key: str  # equal for copies
    matrix: Matrix  # to the file's coordinates
    colour: Colour | None


class MeshedLump(NamedTuple):
    name: str
    hidden: bool
    entry: int | None  # of its body in the file
    is_closed: bool
    matrix: Matrix  # from the coordinates in which the file states it to the product's


class MeshedProduct(NamedTuple):
    """The vertices lie on the true surfaces."""

    vertices: Floats
    faces: Integers
    cad_faces: Records
    lumps: list[MeshedLump]
    unmeshed: int  # faces that the kernel gave up on


class PlacedProduct(NamedTuple):
    product: MeshedProduct
    name: str
    matrix: Matrix
    first_lump: int
    hidden: bool
    component: Component | None
    trail: tuple[Occurrence, ...]


class MeshedFile(NamedTuple):
    text: bytes  # that was meshed, in which every pose is rigid
    products: list[PlacedProduct]
    has_damaged_entries: bool


class Original(NamedTuple):
    """Lumps of a STEP file. `matrix` takes the file's coordinates to the product's, and may scale."""

    text: bytes
    lumps: Sequence[int]
    matrix: Matrix


class Facets(NamedTuple):
    vertices: Floats
    faces: Integers


class Rod(NamedTuple):
    """A circle, swept along a centre line: a cylinder or a hose."""

    points: Floats
    diameter: float


class Product(NamedTuple):
    name: str
    shape: Original | Facets | Rod
    colour: tuple[int, int, int, int] | None  # sRGB and opacity, to 255; original solids keep their own
    copies: Sequence[tuple[str, Matrix]]
    hollow: bool = False  # only its surface is wanted, since it stands for free space


class Rearrangement(NamedTuple):
    """Of an assembly, in its file's coordinates."""

    poses: Mapping[Address, Matrix]
    removed: Collection[Address]
    added: Sequence[Product]


class Written(NamedTuple):
    text: bytes
    notices: list[str]  # fit to show
