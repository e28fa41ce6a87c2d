"""What goes to and from the CAD kernel's processes. Lengths are millimetres.

A lump is a solid, a loose shell or a loose face. Lumps are numbered through a file, in the order of its
assembly tree, with a number for each placed copy.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from snugpack.arrays import Flags, Floats, Integers, Matrix, Records

# For a triangle: its row of bulges, as `geometry.repair.envelope` takes them; whether the true surface is a
# plane; and its lump, counted within the product.
CAD_FACE = np.dtype([("bulges", "f8", 5), ("flat", "?"), ("lump", "i8")])


class Component(NamedTuple):
    """A part or a sub-assembly, as the top level of an assembly places it."""

    number: int
    product: str  # equal for copies
    name: str  # of the product
    copy_name: str
    matrix: Matrix


class MeshedProduct(NamedTuple):
    """The vertices lie on the true surfaces."""

    vertices: Floats
    faces: Integers
    cad_faces: Records
    hidden: Flags  # by lump
    lump_names: list[str]
    unmeshed: int  # faces that the kernel gave up on


class PlacedProduct(NamedTuple):
    product: MeshedProduct
    name: str
    matrix: Matrix
    first_lump: int
    hidden: bool
    component: Component | None


class MeshedFile(NamedTuple):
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
    colour: tuple[int, int, int, int]  # sRGB and opacity, to 255
    copies: Sequence[tuple[str, Matrix]]
    hollow: bool = False  # only its surface is wanted, since it stands for free space


class Written(NamedTuple):
    text: bytes
    notices: list[str]  # fit to show
