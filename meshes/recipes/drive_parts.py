"""Gears, brackets and other loose machine parts."""

import math

import numpy as np
from manifold3d import CrossSection, Manifold

from meshes.recipes.shapes import along, around, block, corner_holes, disc, filleted, rod, turned, union

PRESSURE_ANGLE = math.radians(20)


def gear_outline(teeth: int, module: float) -> CrossSection:
    """Standard involute teeth: addendum 1 and dedendum 1.25 modules, radial below the base circle."""
    pitch = module * teeth / 2
    base, root, tip = pitch * math.cos(PRESSURE_ANGLE), pitch - 1.25 * module, pitch + module
    radii = np.linspace(max(base, root), tip, 4)
    if root < base:
        radii = np.r_[root, radii]
    pressure = np.arccos(np.minimum(base / radii, 1))
    half_width = math.pi / (2 * teeth) + math.tan(PRESSURE_ANGLE) - PRESSURE_ANGLE
    flank = half_width - (np.tan(pressure) - pressure)
    angles = np.add.outer(np.arange(teeth) * 2 * math.pi / teeth, np.r_[-flank, flank[::-1]]).ravel()
    lengths = np.tile(np.r_[radii, radii[::-1]], teeth)
    return CrossSection([np.c_[lengths * np.cos(angles), lengths * np.sin(angles)]])


def keyed_bore(diameter: float, length: float) -> Manifold:
    keyway = block((diameter * 0.3, diameter * 0.3, length + 2), (diameter / 2, 0, -1))
    return rod(diameter, length + 2, (0, 0, -1)) + keyway


def gear() -> Manifold:
    """Module 2, 30 teeth, with a hub and lightening holes."""
    wheel = gear_outline(30, 2).extrude(10) - rod(47, 4, (0, 0, 7)) + rod(20, 15, (0, 0, 1))
    return wheel - around(rod(10, 12, (16.8, 0, -1)), 5, start=36) - keyed_bore(10, 16)


def pinion() -> Manifold:
    """Module 2, 17 teeth: the fewest that need no undercut."""
    return gear_outline(17, 2).extrude(12) + rod(20, 20, (0, 0, 1)) - keyed_bore(10, 21)


def pulley() -> Manifold:
    rim = [(0, 0), (24, 0), (24, 2), (16, 5), (16, 9), (24, 12), (24, 14)]
    hub = [(13, 14), (13, 11), (9, 11), (9, 20), (0, 20)]
    return turned(rim + hub) - keyed_bore(10, 20)


def bracket() -> Manifold:
    """An angle bracket with a gusset, two slots and two holes."""
    angle = filleted(CrossSection([[(0, 0), (44, 0), (44, 4), (4, 4), (4, 36), (0, 36)]]), 3).extrude(34)
    gusset = CrossSection([[(2, 2), (32, 2), (2, 28)]]).extrude(3).translate((0, 0, 15.5))
    slot = (rod(5.5, 6, (22, -1, 0), "y") + rod(5.5, 6, (35, -1, 0), "y")).hull()
    drills = slot + rod(5.5, 6, (-1, 27, 0), "x")
    return (angle + gusset - union(drills.translate((0, 0, z)) for z in (7.5, 26.5))).rotate((90, 0, 0))


def elbow() -> Manifold:
    """A quarter bend of 20 mm pipe with a bolted flange at each end."""
    bend = 30
    pipe = (disc(20, bend) - disc(15, bend)).revolve(40, 90)
    flange = rod(36, 4, (0, 0, -2)) - around(rod(4, 6, (14, 0, -3)), 4, start=45)
    ends = along("y", flange).translate((bend, 0, 0)) + along("x", flange).translate((0, bend, 0))
    bore = disc(15.5, bend).revolve(40, 110).rotate((0, 0, -10))
    return pipe + ends - bore


def bearing_housing() -> Manifold:
    """A pillow block for a bearing of 26 mm."""
    web = CrossSection([[(-23, 1), (23, 1), (15, 26), (-15, 26)]]).extrude(12).translate((0, 0, -6))
    body = web.rotate((90, 0, 0)) + rod(38, 20, (0, -10, 23), "y") + block((76, 24, 7), radius=6)
    seat = rod(26, 16, (0, -11, 23), "y") + rod(20, 22, (0, -11, 23), "y")
    bolts = union(rod(7, 9, (x, 0, -1)) for x in (-30, 30))
    return body + rod(7, 6, (0, 0, 39)) - seat - bolts


def heat_sink() -> Manifold:
    fin = CrossSection([[(-1.3, 2), (1.3, 2), (0.8, 24), (-0.8, 24)]]).extrude(50).translate((0, 0, -25))
    fins = union(fin.rotate((90, 0, 0)).translate((x, 0, 0)) for x in np.linspace(-21, 21, 8))
    return block((62, 52, 4), radius=3) + fins - corner_holes(3.5, 27, 21, 4)


def hook() -> Manifold:
    """A lifting hook with an eye. Its bar is thickest where the load hangs."""
    angles = np.radians(np.linspace(120, 385, 15))
    widths = np.interp(np.arange(15), [0, 4, 9, 14], [4, 5.2, 5.2, 2.4])
    path = [(0.0, 29.0, 3.4), (-0.8, 23.0, 3.6), (-3.2, 17.8, 3.8)]
    path += zip(15 * np.cos(angles), 15 * np.sin(angles), widths, strict=True)
    eye = CrossSection.circle(3, 12).translate((8.5, 0)).revolve(20).translate((0, 36.5, 0))
    return _bar(np.array(path)) + eye


def connecting_rod() -> Manifold:
    shank = (disc(17) + disc(11, 58)).hull()
    pocket = (disc(8, 20) + disc(5, 45)).hull().extrude(3)
    beam = shank.extrude(8).translate((0, 0, 2)) - union(pocket.translate((0, 0, z)) for z in (1.5, 7.5))
    return beam + rod(28, 12) + rod(17, 12, (58, 0, 0)) - rod(20, 14, (0, 0, -1)) - rod(10, 14, (58, 0, -1))


def _bar(path: np.ndarray, sides: int = 12) -> Manifold:
    """A round bar through rows of (x, y, radius), made by bending a straight one."""
    tangents = np.gradient(path[:, :2], axis=0)
    tangents /= np.linalg.norm(tangents, axis=1, keepdims=True)

    def bend(points: np.ndarray) -> np.ndarray:
        ring = np.rint(points[:, 2]).astype(int)
        across, up = (points[:, :2] * path[ring, 2:]).T
        return np.c_[path[ring, :2] + across[:, None] * tangents[ring, ::-1] * (-1, 1), up]

    return CrossSection.circle(1, sides).extrude(len(path) - 1, len(path) - 2).warp_batch(bend)
