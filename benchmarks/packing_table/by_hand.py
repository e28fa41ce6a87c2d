"""Jobs that a careful person can finish. Each container is worked out from a packing of every part."""

import math
from collections.abc import Callable, Iterable

import numpy as np
from manifold3d import CrossSection, Manifold
from scipy.spatial.transform import Rotation

from packing_table.jobs import part_of
from snugpack import Box, Item, Job

_SOMA = (
    "000 100 010",
    "000 100 200 010",
    "000 100 200 110",
    "000 100 110 210",
    "000 100 010 001",
    "000 100 010 101",
    "000 100 010 011",
)


def _box(*sides: float, spare: float = 0.01) -> Box:
    return Box(*(side * (1 + spare) for side in sides))


def _copies(solid: Manifold, count: int) -> list[Item]:
    return [Item(part_of("part", solid), count)]


def _jumbled(solids: Iterable[Manifold]) -> list[Item]:
    """Each is turned at random, as a file may hold it."""
    turned = (
        solid.rotate(Rotation.random(rng=number).as_euler("xyz", degrees=True))
        for number, solid in enumerate(solids)
    )
    return [Item(part_of(f"piece {number}", solid)) for number, solid in enumerate(turned)]


def cans(width: float = 53, height: float = 88, row: int = 8, rows: int = 7, layers: int = 2) -> Job:
    count = layers * (rows * row - rows // 2)
    return Job(
        _copies(Manifold.cylinder(height, width / 2, width / 2, 48), count),
        _box(row * width, width * (1 + (rows - 1) * math.sqrt(3) / 2), layers * height),
    )


def cartons(length: float = 170, width: float = 120, along: int = 2, across: int = 3, layers: int = 2) -> Job:
    side = along * length + across * width
    return Job(
        _copies(Manifold.cube((length, width, 150)), 4 * along * across * layers),
        _box(side, side, 150 * layers),
        rotation="z",
    )


def soma(side: float = 13) -> Job:
    pieces = (
        sum((Manifold.cube().translate(tuple(map(int, cube))) for cube in piece.split()), Manifold())
        for piece in _SOMA
    )
    return Job(
        _jumbled(piece.scale((side,) * 3) for piece in pieces), _box(3 * side, 3 * side, 3 * side, spare=0.02)
    )


def wedges(x: float = 35, y: float = 22, z: float = 18, bricks: tuple[int, int, int] = (3, 5, 3)) -> Job:
    solid = CrossSection([[(0, 0), (x, 0), (0, y)]]).extrude(z)
    return Job(_copies(solid, 2 * math.prod(bricks)), _box(*np.multiply((x, y, z), bricks)))


def nuts(flats: float = 19, height: float = 10, row: int = 7, rows: int = 6, layers: int = 4) -> Job:
    corner = flats / math.sqrt(3)
    solid = Manifold.cylinder(height, corner, corner, 6) - Manifold.cylinder(height, flats / 3, flats / 3, 24)
    return Job(
        _copies(solid, layers * (rows * row - rows // 2)),
        _box(row * flats, corner * (1.5 * rows + 0.5), layers * height),
    )


def modules(count: int = 22, seed: int = 0) -> Job:
    """The largest piece is sawn across its longest side, again and again."""
    random, whole = np.random.default_rng(seed), np.array([230.0, 170.0, 110.0])
    pieces = [whole]
    while len(pieces) < count:
        pieces.sort(key=np.prod)
        piece = pieces.pop()
        cut = piece * (np.arange(3) == piece.argmax()) * random.uniform(0.3, 0.7)
        pieces += [piece - cut, np.where(cut > 0, cut, piece)]
    return Job(_jumbled(Manifold.cube(piece) for piece in pieces), _box(*whole, spare=0.02))


def balls(width: float = 30, planes: tuple[int, int, int] = (7, 5, 5)) -> Job:
    """On every other node of a cubic grid."""
    sides = (width * (1 + (count - 1) / math.sqrt(2)) for count in planes)
    return Job(_copies(Manifold.sphere(width / 2, 32), (math.prod(planes) + 1) // 2), _box(*sides))


def stoppers(wide: float = 34, narrow: float = 22, grid: tuple[int, int] = (7, 5), layers: int = 2) -> Job:
    x, y = (wide + (count - 1) * (wide + narrow) / 2 for count in grid)
    solid = Manifold.cylinder(38, wide / 2, narrow / 2, 48)
    return Job(_copies(solid, math.prod(grid) * layers), _box(x, y, 38 * layers))


def angles(leg: float = 30, wall: float = 2.5, row: int = 35, rows: int = 2, layers: int = 2) -> Job:
    outline = CrossSection.square((leg, wall)) + CrossSection.square((wall, leg))
    length = (leg + wall + 2 * wall * (row - 1)) / math.sqrt(2)
    return Job(
        _copies(outline.extrude(25), row * rows * layers),
        _box(length, rows * leg * math.sqrt(2), 25 * layers),
    )


def shards(count: int = 16, seed: int = 0) -> Job:
    """The Voronoi cells of random points."""
    whole = 120, 90, 70
    points, pieces = np.random.default_rng(seed).uniform(0, whole, (count, 3)), []
    for point in points:
        solid = Manifold.cube(whole)
        for other in points[(points != point).any(axis=1)]:
            normal = (point - other) / np.linalg.norm(point - other)
            solid = solid.trim_by_plane(normal, normal @ (point + other) / 2)
        pieces.append(solid)
    return Job(_jumbled(pieces), _box(*whole, spare=0.05))


# With how a person packs each.
JOBS: dict[Callable[[], Job], str] = {
    cans: "Honeycomb",
    cartons: "Pinwheel layers",
    soma: "The Soma cube",
    wedges: "Pairs make bricks",
    nuts: "Honeycomb, flat to flat",
    modules: "A sawn block",
    balls: "Cubic close packing",
    stoppers: "Every other one upside down",
    angles: "Nested as chevrons",
    shards: "A broken block",
}
