"""Building blocks for the sample parts, in millimetres."""

import math
from collections.abc import Iterable, Sequence

from manifold3d import CrossSection, Manifold, OpType

Place = tuple[float, float, float]


def union(solids: Iterable[Manifold]) -> Manifold:
    return Manifold.batch_boolean(list(solids), OpType.Add)


def sides(diameter: float) -> int:
    """Enough to look round, and a multiple of four so that the extents equal the diameter."""
    return 4 * max(3, round(1.4 * math.sqrt(diameter)))


def disc(diameter: float, x: float = 0, y: float = 0) -> CrossSection:
    return CrossSection.circle(diameter / 2, sides(diameter)).translate((x, y))


def rounded(outline: CrossSection, radius: float) -> CrossSection:
    """Rounds the convex corners."""
    return outline.offset(-radius).offset(radius, quality=16)


def filleted(outline: CrossSection, radius: float) -> CrossSection:
    """Rounds the concave corners."""
    return outline.offset(radius).offset(-radius, quality=16)


def block(size: Place, at: Place = (0, 0, 0), radius: float = 0) -> Manifold:
    """`at` is the middle of its underside; `radius` rounds the upright edges."""
    outline = CrossSection.square(size[:2], center=True)
    return (rounded(outline, radius) if radius else outline).extrude(size[2]).translate(at)


def rod(diameter: float, length: float, at: Place = (0, 0, 0), axis: str = "z") -> Manifold:
    """A cylinder that starts at `at` and runs along the axis."""
    return along(axis, disc(diameter).extrude(length)).translate(at)


def turned(profile: Sequence[tuple[float, float]]) -> Manifold:
    """A solid of revolution about z, from an anticlockwise outline of (radius, z)."""
    return CrossSection([profile]).revolve(sides(2 * max(radius for radius, _ in profile)))


def along(axis: str, solid: Manifold) -> Manifold:
    """Turns a solid so that its z axis points along `axis`."""
    return solid.rotate({"x": (0, 90, 0), "y": (-90, 0, 0), "z": (0, 0, 0)}[axis])


def around(solid: Manifold, count: int, start: float = 0) -> Manifold:
    """Copies spaced evenly about z, the first turned by `start` degrees."""
    return union(solid.rotate((0, 0, start + 360 * step / count)) for step in range(count))


def corner_holes(diameter: float, x: float, y: float, depth: float) -> Manifold:
    """Four drills at (±x, ±y), through a plate from z = 0 to `depth`."""
    return union(rod(diameter, depth + 2, (i * x, j * y, -1)) for i in (-1, 1) for j in (-1, 1))


def hose_barb(at: Place, axis: str) -> Manifold:
    """A nipple for an 8 mm hose, 20 mm long."""
    profile = [(0, 0), (4, 0), (4, 12), (5, 12), (3.6, 20), (2.5, 20), (2.5, 10), (0, 10)]
    return along(axis, turned(profile)).translate(at)
