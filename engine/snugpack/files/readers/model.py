"""What a reader finds in a file, before any repair."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from snugpack.arrays import Floats, Integers, Matrix, Records
from snugpack.errors import InputError
from snugpack.files import limits
from snugpack.files.cad.records import Component
from snugpack.model.assembly import Node

NOT_FINITE = "it has a coordinate that is not a finite number (NaN or infinity)."


@dataclass(frozen=True, eq=False)
class Surface:
    """The triangles of one object. `names` gives the name that holds from a face index onward."""

    vertices: Floats
    faces: Integers
    names: Mapping[int, str] = field(default_factory=dict)
    cad_faces: Records | None = None  # of a STEP file: a `CAD_FACE` for each face

    def __post_init__(self) -> None:
        limits.require_within(len(self.faces), limits.TRIANGLES, "triangles")
        require_sound(self.vertices, self.faces)


@dataclass(frozen=True, eq=False)
class PlacedSurface:
    """One placed copy of a surface."""

    surface: Surface
    matrix: Matrix = field(default_factory=lambda: np.eye(4))
    name: str = ""
    first_lump: int = 0  # of a STEP file: added to the surface's own numbers
    component: Component | None = None  # likewise: what it belongs to, with its matrix in the file's unit


@dataclass(frozen=True)
class Doubt:
    """A fault that may be an exporter's carelessness, or damage. A closed surface shows it to be harmless."""

    warning: str
    refusal: InputError


@dataclass(frozen=True)
class Model:
    instances: Sequence[PlacedSurface]
    unit: str | None = None  # a key of UNITS, if the file declares one
    warnings: Sequence[str] = ()
    outside_digests: Sequence[str] = ()  # of other files that hold some of its data
    doubt: Doubt | None = None
    notes: Sequence[str] = ()  # warnings that do not matter to the packing
    up_axis: str = "z"
    step: bytes | None = None  # the text of a STEP file
    tree: Node | None = None  # likewise


def require_sound(vertices: Floats, corners: Integers) -> None:
    if not np.isfinite(vertices).all():
        raise InputError(NOT_FINITE)
    if vertices.size and max(vertices.max(), -vertices.min()) > limits.COORDINATE:
        raise InputError(f"it has a coordinate beyond the limit of {limits.COORDINATE:g}. It may be damaged.")
    if corners.size and (corners.min() < 0 or corners.max() >= len(vertices)):
        raise InputError(f"a face refers to a vertex that is not among its {len(vertices):,} vertices.")


def no_faces(points: int) -> InputError:
    if points:
        return InputError(
            f"it is a point cloud: {points:,} points and no faces. Turn it into a surface mesh first."
        )
    return InputError("it holds no triangles. Export it again, with the part selected.")


def cut_short(detail: str) -> InputError:
    return InputError(f"the file is cut short: {detail}. Copy or export it again.")
