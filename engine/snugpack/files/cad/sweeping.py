"""A solid tube along a route's centre line: cylinders, joined by pieces of tori."""

import math
from itertools import pairwise

import numpy as np
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge, BRepBuilderAPI_MakeFace, BRepBuilderAPI_MakeWire
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepGProp import BRepGProp
from OCP.BRepOffsetAPI import BRepOffsetAPI_MakePipe
from OCP.gp import gp_Ax2, gp_Circ, gp_Dir, gp_Pnt
from OCP.GProp import GProp_GProps
from OCP.TopoDS import TopoDS_Edge, TopoDS_Shape

from snugpack.arrays import Floats
from snugpack.files.cad.records import Rod
from snugpack.geometry.vector_arrays import unit_rows

# In radii of the tube.
_CORNER_RADIUS = 1.05  # so tight a rounding keeps the solid within 0.4 % of a radius of the checked tube
_STRAY = 2e-4  # by which leaving out a point, or rounding a corner more widely, may move the centre line
_SHORTEST_ARC = 0.02  # the kernel cannot sweep along an arc that is hardly longer than its own precision
_KINK = 0.8  # a valid route bends no tighter than its own radius, but for its chords

_VOLUME_ERROR = 0.02  # share by which a sound sweep may miss the volume that its length gives


def swept_solid(rod: Rod) -> TopoDS_Shape | None:
    """None if the kernel gives no sound solid."""
    radius = rod.diameter / 2
    points = _corners(np.asarray(rod.points, dtype=np.float64), _STRAY * radius)
    chords = np.diff(points, axis=0)
    try:
        circle = gp_Circ(gp_Ax2(gp_Pnt(*points[0]), gp_Dir(*chords[0])), radius)
        rim = BRepBuilderAPI_MakeWire(BRepBuilderAPI_MakeEdge(circle).Edge()).Wire()
        spine = BRepBuilderAPI_MakeWire()
        for edge in _spine(points, radius):
            spine.Add(edge)
        solid = BRepOffsetAPI_MakePipe(spine.Wire(), BRepBuilderAPI_MakeFace(rim).Face()).Shape()
        BRepGProp.VolumeProperties_s(solid, measured := GProp_GProps())
        expected = math.pi * radius**2 * np.linalg.norm(chords, axis=1).sum()
        is_sound = abs(measured.Mass() / expected - 1) < _VOLUME_ERROR and BRepCheck_Analyzer(solid).IsValid()
    except Exception:  # the kernel's own exceptions have no common base
        return None
    return solid if is_sound else None


def _spine(points: Floats, radius: float) -> list[TopoDS_Edge]:
    """Straights and arcs: the kernel sweeps reliably only along a line without corners."""
    lengths, ways = np.linalg.norm(np.diff(points, axis=0), axis=1), unit_rows(np.diff(points, axis=0))
    edges, reached = [], points[0]
    for index, (before, after) in enumerate(pairwise(ways), 1):
        half_tangent = np.linalg.norm(after - before) / np.linalg.norm(after + before)
        wanted = radius * max(_CORNER_RADIUS * half_tangent, _SHORTEST_ARC / 2)
        setback = min(wanted, 0.499 * lengths[index - 1 : index + 1].min())
        start, end = points[index] - setback * before, points[index] + setback * after
        axis = unit_rows(np.cross(before, after - before))
        inward, bend_radius = np.cross(axis, before), setback / half_tangent
        if bend_radius < _KINK * radius:
            raise ValueError("the tube would pass through itself")
        plane = gp_Ax2(gp_Pnt(*start + bend_radius * inward), gp_Dir(*axis), gp_Dir(*-inward))
        edges += [
            BRepBuilderAPI_MakeEdge(gp_Pnt(*reached), gp_Pnt(*start)).Edge(),
            BRepBuilderAPI_MakeEdge(gp_Circ(plane, bend_radius), 0.0, 2 * math.atan(half_tangent)).Edge(),
        ]
        reached = end
    return [*edges, BRepBuilderAPI_MakeEdge(gp_Pnt(*reached), gp_Pnt(*points[-1])).Edge()]


def _corners(points: Floats, stray: float) -> Floats:
    """Without the points that lie within `stray` of a straight (Douglas and Peucker, 1973)."""
    is_kept = np.zeros(len(points), dtype=bool)
    is_kept[[0, -1]] = True
    stretches = [(0, len(points) - 1)]
    while stretches:
        first, last = stretches.pop()
        offsets, chord = points[first + 1 : last] - points[first], points[last] - points[first]
        shares = np.clip(offsets @ chord / max(chord @ chord, 1e-300), 0, 1)
        distances = np.linalg.norm(offsets - np.outer(shares, chord), axis=1)
        if distances.max(initial=0.0) > stray:
            is_kept[middle := first + 1 + int(distances.argmax())] = True
            stretches += [(first, middle), (middle, last)]
    return points[is_kept]
