"""A rigid part, and the file that it came from."""

from dataclasses import dataclass
from pathlib import Path

from snugpack.geometry.mesh import Mesh


@dataclass(frozen=True)
class Source:
    """Enough to read a part again, and to notice that its file has changed."""

    path: Path
    digest: str  # of the file's bytes
    unit: str  # in which the file's coordinates were read
    scale: float  # mm per file unit: the mesh is the file's own coordinates times this
    declared_unit: str | None = None
    body: int | None = None  # which body of a split file; None for the whole file


@dataclass(frozen=True, eq=False)
class Part:
    """A named mesh. Copies of a part share one `Part`."""

    name: str
    mesh: Mesh
    source: Source | None = None
    warnings: tuple[str, ...] = ()
