"""Actors whose data is replaced as the scene changes."""

from collections.abc import Callable, Sequence

import numpy as np
import pyvista as pv
from vtkmodules.vtkCommonDataModel import vtkPlane
from vtkmodules.vtkFiltersCore import vtkTubeFilter
from vtkmodules.vtkRenderingCore import vtkRenderer

from snugpack import Mesh
from snugpack.frontend import Floats, Matrix
from snugpack_app.window.packing_tab.view.shapes import sharp_edges, surface_of, through

DOTS = {"style": "points", "render_points_as_spheres": True, "lighting": True, "ambient": 0.8, "diffuse": 0.2}
SATIN = {"ambient": 0.3, "diffuse": 0.82, "specular": 0.12, "specular_power": 25}
_MOST_EDGES = 1_500  # of a see-through body; a real housing's seams and screw holes would hide its parts
_TUBE_SIDES = 12


class Layer:
    """It is hidden while it has no data."""

    def __init__(self, renderer: vtkRenderer, **looks: object) -> None:
        self.actor = pv.Actor(mapper=pv.DataSetMapper(pv.PolyData()))
        self.actor.mapper.scalar_visibility = False
        for name, value in {"lighting": False, **looks}.items():
            setattr(self.actor.prop, name, value)
        renderer.AddActor(self.actor)

    def show(self, data: pv.PolyData | None, colour: str, plane: vtkPlane | None = None) -> None:
        self.actor.visibility = data is not None and data.n_points > 0
        if self.actor.visibility:
            self.actor.mapper.dataset = data
            self.actor.prop.color = colour
            self.actor.mapper.RemoveAllClippingPlanes()
            if plane:
                self.actor.mapper.AddClippingPlane(plane)


class GlassLayer:
    """A see-through body with its sharp edges. It is made again only for another `subject`."""

    def __init__(self, renderer: vtkRenderer, opacity: float, line_width: float) -> None:
        self._faces = Layer(renderer, opacity=opacity, culling="front")
        self._edges = Layer(renderer, line_width=line_width)
        self._drawn: object = None

    def show(self, subject: object, make: Callable[[], pv.PolyData], colour: str) -> None:
        if (subject, colour) != self._drawn:
            self._drawn = subject, colour
            surface = make() if subject else None
            self._faces.show(surface, colour)
            self._edges.show(None if surface is None else sharp_edges(surface, _MOST_EDGES), colour)


def dots(points: Sequence[Floats]) -> pv.PolyData | None:
    return pv.PolyData(np.array(points, dtype=np.float64)) if points else None


def lines(paths: Sequence[Floats]) -> pv.PolyData | None:
    if not paths:
        return None
    ends = np.cumsum([len(path) for path in paths])
    cells = [np.r_[len(path), end - len(path) : end] for path, end in zip(paths, ends, strict=True)]
    return pv.PolyData(np.concatenate(paths).astype(np.float64), lines=np.concatenate(cells))


def tubes(paths: Sequence[tuple[Floats, float]]) -> pv.PolyData | None:
    """Each is a centre line and a diameter."""
    centres = lines([path for path, _ in paths])
    if centres is None:
        return None
    centres.point_data["radius"] = np.concatenate([np.full(len(path), size / 2) for path, size in paths])
    sweep = vtkTubeFilter()
    sweep.SetVaryRadiusToVaryRadiusByAbsoluteScalar()
    sweep.SetNumberOfSides(_TUBE_SIDES)
    sweep.CappingOn()
    return through(sweep, centres)


def merged(solids: Sequence[tuple[Mesh, Matrix]]) -> pv.PolyData:
    starts = np.cumsum([0, *(len(mesh.vertices) for mesh, _ in solids)])
    vertices = np.concatenate([mesh.transformed(pose).vertices for mesh, pose in solids])
    faces = np.concatenate([mesh.faces + start for (mesh, _), start in zip(solids, starts, strict=False)])
    return surface_of(Mesh(vertices, faces))
