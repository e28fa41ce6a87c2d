"""Solids for meshes, which have none of their own."""

from itertools import pairwise

import numpy as np
from OCP.BRep import BRep_Builder, BRep_Tool
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge, BRepBuilderAPI_MakeVertex
from OCP.Geom import Geom_Plane
from OCP.gp import gp_Dir, gp_Pnt
from OCP.TopoDS import TopoDS_Edge, TopoDS_Face, TopoDS_Shape, TopoDS_Shell, TopoDS_Solid, TopoDS_Wire

from snugpack.arrays import Floats, Integers
from snugpack.files.cad.records import Facets
from snugpack.geometry.planar_polygons import planar_polygons
from snugpack.geometry.repair.orientation import orient
from snugpack.geometry.repair.topology import Edges, members

_PRECISION = 1e-7  # mm; the kernel's


def faceted_solids(facets: Facets) -> list[TopoDS_Shape]:
    """A solid for each closed body, with its cavities. What is not closed stays a shell."""
    vertices, faces = facets
    corners = vertices[faces]
    faces = faces[np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).min(axis=1) > 0]
    centred = (vertices - vertices.mean(axis=0)) / np.ptp(vertices, axis=0).max()
    turned, shells = orient(centred, faces, Edges(faces))
    faces = np.where(turned[:, None], faces[:, ::-1], faces)
    built = [_shell(vertices, faces[chosen]) for chosen in members(shells.of_face)]
    builder, bodies = BRep_Builder(), []
    for number, shell in enumerate(built):
        if not shell.Closed():
            bodies.append(shell)
        elif not (shells.cavity[number] and built[shells.parent[number]].Closed()):
            builder.MakeSolid(solid := TopoDS_Solid())
            for wall in [number, *np.flatnonzero(shells.cavity & (shells.parent == number))]:
                if built[wall].Closed():
                    builder.Add(solid, built[wall])
            bodies.append(solid)
    return bodies


def _shell(vertices: Floats, faces: Integers) -> TopoDS_Shell:
    """With one face for each flat area, so that a box is a true box, which CAD can mate."""
    used, faces = np.unique(faces, return_inverse=True)
    vertices = vertices[used]
    points = [gp_Pnt(*point) for point in vertices.tolist()]
    ends = [BRepBuilderAPI_MakeVertex(point).Vertex() for point in points]
    edges: dict[tuple[int, int], TopoDS_Edge] = {}
    builder = BRep_Builder()
    builder.MakeShell(shell := TopoDS_Shell())
    for normal, loops in planar_polygons(vertices, faces, _PRECISION):
        plane = Geom_Plane(points[loops[0][0]], gp_Dir(*normal.tolist()))
        builder.MakeFace(face := TopoDS_Face(), plane, _PRECISION)
        for loop in loops:
            builder.MakeWire(wire := TopoDS_Wire())
            for start, end in pairwise([*loop, loop[0]]):
                if (start, end) not in edges:
                    edges[start, end] = BRepBuilderAPI_MakeEdge(ends[start], ends[end]).Edge()
                    edges[end, start] = edges[start, end].Reversed()
                builder.Add(wire, edges[start, end])
            builder.Add(face, wire)
        builder.Add(shell, face)
    shell.Closed(BRep_Tool.IsClosed_s(shell))
    return shell
