"""Meshes as they are drawn: simplified, shaded smooth between sharp edges, and centred for float32."""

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
    vtkQuadricClustering,
    vtkQuadricDecimation,
)

from snugpack import Mesh
from snugpack.frontend import Floats

SHARP_DEGREES = 35
_MOST_TO_DECIMATE = 60_000  # triangles; past this, a quick clustering goes first
_CLUSTER_CELLS = 96
_HIT_TOLERANCE = 1e-6  # of the diagonal; with none, rounding lets one ray in thirty through a face


class Shape:
    """`surface` has the middle of the mesh's bounds at its origin."""

    def __init__(self, mesh: Mesh, most_triangles: int) -> None:
        surface = surface_of(mesh, mesh.bounds.mean(axis=0))
        if surface.n_cells > most_triangles:
            surface = _simplified(surface, most_triangles)
        normals = vtkPolyDataNormals()
        normals.SetFeatureAngle(SHARP_DEGREES)
        normals.ConsistencyOff()
        self.surface = through(normals, surface)
        self.edges = sharp_edges(surface, most_triangles // 2)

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


def surface_of(mesh: Mesh, origin: Floats | float = 0.0) -> pv.PolyData:
    return pv.PolyData.from_regular_faces((mesh.vertices - origin).astype(np.float64), mesh.faces.astype(int))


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


def _simplified(surface: pv.PolyData, most_triangles: int) -> pv.PolyData:
    if surface.n_cells > max(_MOST_TO_DECIMATE, 2 * most_triangles):
        clustering = vtkQuadricClustering()
        clustering.SetNumberOfDivisions(*[_CLUSTER_CELLS] * 3)
        clustering.AutoAdjustNumberOfDivisionsOff()
        clustered = through(clustering, surface)
        surface = clustered if clustered.n_cells else surface
    decimation = vtkQuadricDecimation()
    decimation.SetTargetReduction(float(np.clip(1 - most_triangles / surface.n_cells, 0, 1)))
    decimation.VolumePreservationOn()
    decimated = through(decimation, surface)
    return decimated if decimated.n_cells else surface


def through(step: vtkPolyDataAlgorithm, surface: pv.PolyData) -> pv.PolyData:
    step.SetInputData(surface)
    step.Update()
    return pv.PolyData(step.GetOutput())
