"""Meshes as they are drawn: simplified, shaded smooth between sharp edges, and centred for float32."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import pyvista as pv
from vtkmodules.vtkCommonCore import reference
from vtkmodules.vtkCommonDataModel import vtkStaticCellLocator
from vtkmodules.vtkCommonExecutionModel import vtkPolyDataAlgorithm
from vtkmodules.vtkFiltersCore import (
    vtkFeatureEdges,
    vtkPolyDataNormals,
)

from snugpack import Mesh
from snugpack.frontend import Floats
from snugpack_app.window.packing_tab.view.simplifier import Triangles, simplified

SHARP_DEGREES = 35
_HIT_TOLERANCE = 1e-6  # of the diagonal; with none, rounding lets one ray in thirty through a face


class Shape:
    """`surface` has the middle of the mesh's bounds at its origin."""

    def __init__(
        self, mesh: Mesh, most_triangles: int, simplify: Callable[[Triangles, int], Triangles] = simplified
    ) -> None:
        triangles: Triangles = mesh.vertices - mesh.bounds.mean(axis=0), mesh.faces
        if len(mesh.faces) > most_triangles:
            triangles = simplify(triangles, most_triangles)
        surface = surface_of(Mesh(*triangles))
        normals = vtkPolyDataNormals()
        normals.SetFeatureAngle(SHARP_DEGREES)
        normals.ConsistencyOff()
        self.surface = through(normals, surface)
        self.edges = sharp_edges(surface, most_triangles // 2)
        self.edge_count: int = self.edges.n_cells

    def first_hit(self, start: Floats, end: Floats) -> float | None:
        """How far along the segment it first meets the surface, from 0 to 1."""
        along: Any = reference(0.0)  # VTK writes into these, which its type stubs do not know
        sub_cell: Any = reference(0)
        tolerance = _HIT_TOLERANCE * self.surface.length
        met = self._locator.IntersectWithLine(
            start.tolist(), end.tolist(), tolerance, along, [0.0] * 3, [0.0] * 3, sub_cell
        )
        return float(along.get()) if met else None

    @cached_property
    def _locator(self) -> vtkStaticCellLocator:
        locator = vtkStaticCellLocator()
        locator.SetDataSet(self.surface)
        locator.BuildLocator()
        return locator


def surface_of(mesh: Mesh) -> pv.PolyData:
    return pv.PolyData.from_regular_faces(mesh.vertices.astype(np.float64), mesh.faces.astype(int))


def sharp_edges(surface: pv.PolyData, most: int | None = None) -> pv.PolyData:
    """The longest, if there are too many."""
    finder = vtkFeatureEdges()
    finder.SetFeatureAngle(SHARP_DEGREES)
    finder.ColoringOff()
    edges = through(finder, surface)
    if most is not None and edges.n_cells > most:
        cells = edges.lines.reshape(-1, 3)
        ends = np.asarray(edges.points)[cells[:, 1:].astype(np.int64)]
        lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
        edges = pv.PolyData(edges.points, lines=cells[np.argsort(-lengths)[:most]].ravel())
    return edges


def box_shape(mesh: Mesh) -> Shape:
    """Stands in while a large mesh is being simplified."""
    return Shape(Mesh.box(*mesh.extents), 12)


def through(step: vtkPolyDataAlgorithm, surface: pv.PolyData) -> pv.PolyData:
    step.SetInputData(surface)
    step.Update()
    return pv.PolyData(step.GetOutput())
