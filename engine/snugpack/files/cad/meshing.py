"""Triangles for a STEP file's products, and how far the true surfaces depart from each triangle."""

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve, BRepAdaptor_Surface
from OCP.BRepBuilderAPI import BRepBuilderAPI_NurbsConvert
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.GeomAbs import GeomAbs_Line, GeomAbs_Plane
from OCP.gp import gp_Pnt2d
from OCP.Poly import Poly_Triangulation
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FACE, TopAbs_REVERSED, TopAbs_SHELL, TopAbs_SOLID
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS, TopoDS_Face, TopoDS_Shape

from snugpack.arrays import Floats, Integers, Records
from snugpack.files.cad.document import Lump, compound, matrix_of, subshapes
from snugpack.files.cad.records import CAD_FACE, MeshedLump, MeshedProduct
from snugpack.geometry.mesh import transform_points
from snugpack.geometry.vector_arrays import area_normals, unit_rows

# The chord error that the mesher aims at. It often misses by a factor of two, hence the measuring.
CHORD = 0.03  # mm
_ANGLE = 0.8  # radians; the kernel halves it, so that the smallest circles get 16 sides
_MARGIN = 1.1  # on a measured bulge, for what lies between the samples
_NOISE = 1e-7  # mm; the kernel's own precision

_LATTICE = np.array([(i, j, 6 - i - j) for i in range(7) for j in range(7 - i)]) / 6
# A cubic that is zero at a triangle's corners, from its values at the middle of each side and at the centre.
_SIDES = 4 * _LATTICE * np.roll(_LATTICE, -1, axis=1)
_CENTRE = 27 * _LATTICE.prod(axis=1, keepdims=True)
_INTERPOLATION = np.hstack([_SIDES - 4 / 9 * _CENTRE, _CENTRE])


def mesh_product(lumps: list[Lump], chord: float = CHORD) -> MeshedProduct:
    # On one thread, so that the same file always gives the same triangles.
    BRepMesh_IncrementalMesh(compound([lump.shape for lump in lumps]), chord or CHORD, False, _ANGLE, False)
    vertices: list[Floats] = [np.empty((0, 3))]
    faces: list[Integers] = [np.empty((0, 3), dtype=np.int64)]
    cad_faces: list[Records] = [np.empty(0, CAD_FACE)]
    offset = unmeshed = 0
    for number, lump in enumerate(lumps):
        for face in map(TopoDS.Face, subshapes(lump.shape, TopAbs_FACE)):
            if (found := _face_triangles(face) or _spline_triangles(face, chord)) is None:
                unmeshed += not lump.hidden
                continue
            found[2]["lump"] = number
            if colour := lump.colours.get(face.TShape()) or lump.colours.get(None):
                found[2]["colour"], found[2]["has_colour"] = colour, True
            vertices.append(found[0])
            faces.append(found[1] + offset)
            cad_faces.append(found[2])
            offset += len(found[0])
    return MeshedProduct(
        np.concatenate(vertices),
        np.concatenate(faces),
        np.concatenate(cad_faces),
        [
            MeshedLump(
                lump.name, lump.hidden, lump.entry, _is_closed(lump.shape), matrix_of(lump.shape.Location())
            )
            for lump in lumps
        ],
        unmeshed,
    )


def _is_closed(lump: TopoDS_Shape) -> bool:
    return lump.ShapeType() == TopAbs_SOLID or (
        lump.ShapeType() == TopAbs_SHELL and BRep_Tool.IsClosed_s(lump)
    )


def _spline_triangles(face: TopoDS_Face, chord: float) -> tuple[Floats, Integers, Records] | None:
    """The mesher gives up on some cones whose outline runs over their seam, and takes them as splines."""
    try:
        spline = BRepBuilderAPI_NurbsConvert(face, True).Shape()
        BRepMesh_IncrementalMesh(spline, chord or CHORD, False, _ANGLE, False)
        return _face_triangles(TopoDS.Face(spline))
    except Exception:  # the kernel's own exceptions have no common base
        return None


def _face_triangles(face: TopoDS_Face) -> tuple[Floats, Integers, Records] | None:
    location = TopLoc_Location()
    mesh = BRep_Tool.Triangulation_s(face, location)
    if mesh is None or mesh.NbTriangles() == 0:
        return None
    vertices = np.array([mesh.Node(node).Coord() for node in range(1, mesh.NbNodes() + 1)])
    vertices = transform_points(matrix_of(location), vertices)
    faces = np.array([mesh.Triangle(index).Get() for index in range(1, mesh.NbTriangles() + 1)]) - 1
    if face.Orientation() == TopAbs_REVERSED:
        faces = faces[:, ::-1]
    cad_faces = np.zeros(len(faces), CAD_FACE)
    # A file may hold plain triangles, with no surface behind them.
    if not BRep_Tool.IsGeometric_s(face) or BRepAdaptor_Surface(face, False).GetType() == GeomAbs_Plane:
        cad_faces["flat"] = True
    else:
        cad_faces["bulges"] = _bulges(face, mesh, location, vertices, faces)
    return vertices, faces, cad_faces


def _bulges(
    face: TopoDS_Face, mesh: Poly_Triangulation, location: TopLoc_Location, vertices: Floats, faces: Integers
) -> Floats:
    """How far the surface rises above each triangle, sinks below it, and passes over its sides."""
    surface = BRepAdaptor_Surface(face, False).Value
    parameters = np.array([mesh.UVNode(node).Coord() for node in range(1, len(vertices) + 1)])
    ends = np.sort(np.stack([faces, np.roll(faces, -1, axis=1)], axis=2), axis=2)
    keys, side = np.unique(ends[..., 0] * len(vertices) + ends[..., 1], return_inverse=True)
    weights = _parameter_weights(face, mesh, location)
    asked = np.concatenate(
        [
            np.average(parameters[nodes], axis=1, weights=weights[nodes])
            for nodes in (np.column_stack(np.divmod(keys, len(vertices))), faces)
        ]
    )
    points = np.array([surface(u, v).Coord() for u, v in asked.tolist()])
    middles, centres = points[: len(keys)], points[len(keys) :]
    normals, origins = unit_rows(area_normals(vertices[faces])), vertices[faces[:, :1]]

    def heights(samples: Floats) -> Floats:
        return np.einsum("ijk,ik->ij", samples - origins, normals)

    within = heights(np.concatenate([middles[side], centres[:, None]], axis=1)) @ _INTERPOLATION.T
    # The face's outline is curved too, and need not be straight in the surface's parameters.
    for first, second, point in _outline_middles(face, mesh, location):
        key = min(first, second) * len(vertices) + max(first, second)
        if (place := np.searchsorted(keys, key)) < len(keys) and keys[place] == key:
            middles[place] = point
    sides = heights(middles[side])
    found = np.hstack([within, sides])
    bulges = _MARGIN * np.column_stack([found.max(axis=1), -found.min(axis=1), sides])
    return np.where(np.abs(bulges) > _NOISE, bulges, 0.0)


def _parameter_weights(face: TopoDS_Face, mesh: Poly_Triangulation, location: TopLoc_Location) -> Floats:
    """By vertex, for u and v. At a pole, such as a cone's tip, one is arbitrary and must not count."""
    weights = np.ones((mesh.NbNodes(), 2))
    for edge in filter(BRep_Tool.Degenerated_s, map(TopoDS.Edge, subshapes(face, TopAbs_EDGE))):
        if (polygon := BRep_Tool.PolygonOnTriangulation_s(edge, mesh, location)) is not None:
            nodes = np.array([polygon.Node(at) for at in range(1, polygon.NbNodes() + 1)])
            BRep_Tool.UVPoints_s(edge, face, first := gp_Pnt2d(), last := gp_Pnt2d())
            ends = np.array([first.Coord(), last.Coord()])
            weights[nodes - 1, np.ptp(ends, axis=0).argmax()] = 1e-9
    return weights


def _outline_middles(
    face: TopoDS_Face, mesh: Poly_Triangulation, location: TopLoc_Location
) -> list[tuple[int, int, tuple[float, float, float]]]:
    """For each side along a curved edge: its two vertices, and the edge's point halfway between them."""
    middles = []
    for edge in map(TopoDS.Edge, subshapes(face, TopAbs_EDGE)):
        polygon = BRep_Tool.PolygonOnTriangulation_s(edge, mesh, location)
        if polygon is None or not polygon.HasParameters() or BRep_Tool.Degenerated_s(edge):
            continue
        if (curve := BRepAdaptor_Curve(edge)).GetType() != GeomAbs_Line:
            for at in range(1, polygon.NbNodes()):
                point = curve.Value((polygon.Parameter(at) + polygon.Parameter(at + 1)) / 2).Coord()
                middles.append((polygon.Node(at) - 1, polygon.Node(at + 1) - 1, point))
    return middles
