"""Every copy of one mesh in one style, as instanced actors: its faces, its sharp edges, and its cut."""

from typing import Any, Literal

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import vtkDataArray, vtkPoints
from vtkmodules.vtkCommonDataModel import vtkPlane, vtkPolyData
from vtkmodules.vtkCommonMath import vtkMatrix4x4
from vtkmodules.vtkRenderingCore import vtkActor, vtkGlyph3DMapper, vtkProperty, vtkRenderer

from snugpack.frontend import Floats
from snugpack_app.window.packing_tab.view.layers import SATIN
from snugpack_app.window.packing_tab.view.shapes import Shape

Style = Literal["solid", "ghost", "x-ray"]
# The opacity of faces, that of edges, and the edges' share of the copy's colour.
_LOOKS = {"solid": (1.0, 1.0, 0.38), "ghost": (0.16, 0.4, 0.7), "x-ray": (0.3, 0.85, 1.0)}
_CUT_SHADE = 0.6  # its share of the copy's colour
_EDGE_LIFT, _CUT_LIFT = 1.5, 2.0  # pixels


class Lifts:
    """Shifts towards the eye. In parallel projection they change only depth, for less than a depth offset.

    Edges then clear the faces that they lie in, and a cut part's inside clears the faces that touch it.
    """

    def __init__(self) -> None:
        self.edges, self.cuts = vtkMatrix4x4(), vtkMatrix4x4()

    def aim(self, pixel_towards_eye: Floats) -> None:
        for axis, length in enumerate(pixel_towards_eye):
            self.edges.SetElement(axis, 3, _EDGE_LIFT * length)
            self.cuts.SetElement(axis, 3, _CUT_LIFT * length)


class Copies:
    def __init__(
        self, renderer: vtkRenderer, shape: Shape, style: Style, lifts: Lifts, line_width: float
    ) -> None:
        self.shape, self._renderer = shape, renderer
        self._style, self._lifts, self._line_width = style, lifts, line_width
        self._rows: list[list[float]] = []
        self._columns: list[tuple[Any, vtkDataArray]] = []
        self._plane: vtkPlane | None = None
        face_opacity, edge_opacity, self._edge_shade = _LOOKS[style]
        faces, edges = _instanced(shape.surface), _instanced(shape.edges)
        self._actors = [faces, edges]
        make_satin(faces.GetProperty())
        faces.GetProperty().SetOpacity(face_opacity)
        faces.GetProperty().SetBackfaceCulling(style != "solid")
        faces.GetProperty().SetLighting(style != "x-ray")
        edges.GetProperty().SetOpacity(edge_opacity)
        edges.GetProperty().SetLineWidth(line_width)
        edges.GetProperty().LightingOff()
        edges.SetUserMatrix(lifts.edges)
        for actor in self._actors:
            renderer.AddActor(actor)

    def remove(self) -> None:
        for actor in self._actors:
            self._renderer.RemoveActor(actor)

    def show_edges(self, wanted: bool) -> None:
        self._actors[1].SetVisibility(wanted and self.shape.edge_count > 0)

    def pose(self, rows: list[list[float]]) -> None:
        """A row for each copy: its middle, its turn as a quaternion, and its colour."""
        if rows == self._rows:
            return
        if len(rows) != len(self._rows):
            self._allocate(len(rows))
        self._rows, table = rows, np.array(rows)
        columns = (table[:, :3], table[:, 3:7], table[:, 7:], self._edge_shade * table[:, 7:])
        for (values, array), new in zip(self._columns, columns, strict=True):
            values[:] = new
            array.Modified()

    def _allocate(self, count: int) -> None:
        """VTK reads these arrays in place: making new ones for each frame would cost more than drawing it."""
        buffers = (
            np.zeros((count, 3)),
            np.zeros((count, 4)),
            *(np.zeros((count, 3), np.uint8) for _ in range(2)),
        )
        self._columns = [(values, numpy_to_vtk(values)) for values in buffers]
        middles, turns, *colours = (array for _, array in self._columns)
        turns.SetName("turn")
        faces, edges = (cloud(middles, own_colours, turns) for own_colours in colours)
        for actor in self._actors:
            actor.GetMapper().SetInputDataObject(edges if actor is self._actors[1] else faces)

    def cut(self, plane: vtkPlane | None) -> None:
        if plane is self._plane:
            return
        if self._style == "solid" and self._plane is None:
            self._actors.append(self._inside())
            self._renderer.AddActor(self._actors[-1])
        elif self._style == "solid" and plane is None:
            self._renderer.RemoveActor(self._actors.pop())
        self._plane = plane
        # VTK's shader for instanced lines does not compile if they are both wide and clipped.
        self._actors[1].GetProperty().SetLineWidth(1 if plane else self._line_width)
        for actor in self._actors:
            actor.GetMapper().RemoveAllClippingPlanes()
            if plane:
                actor.GetMapper().AddClippingPlane(plane)

    def _inside(self) -> vtkActor:
        """Unshaded, the back faces of a cut part look like a solid face in the plane."""
        inside = _instanced(self.shape.surface)
        inside.GetMapper().SetInputDataObject(self._actors[0].GetMapper().GetInputDataObject(0, 0))
        inside.GetProperty().FrontfaceCullingOn()
        inside.GetProperty().SetAmbient(_CUT_SHADE)
        inside.GetProperty().SetDiffuse(0.0)
        inside.SetUserMatrix(self._lifts.cuts)
        return inside


def cloud(points: vtkDataArray, colours: vtkDataArray, more: vtkDataArray) -> vtkPolyData:
    # Plain VTK: pyvista's checks would cost more than the drawing, with a thousand meshes.
    data, positions = vtkPolyData(), vtkPoints()
    positions.SetData(points)
    data.SetPoints(positions)
    data.GetPointData().SetScalars(colours)
    data.GetPointData().AddArray(more)
    return data


def make_satin(surface: vtkProperty) -> None:
    for name, value in SATIN.items():
        setattr(surface, name, value)


def _instanced(source: vtkPolyData) -> vtkActor:
    mapper, actor = vtkGlyph3DMapper(), vtkActor()
    mapper.SetSourceData(source)
    mapper.ScalingOff()
    mapper.SetOrientationModeToQuaternion()
    mapper.SetOrientationArray("turn")
    mapper.SetColorModeToDirectScalars()
    actor.SetMapper(mapper)
    return actor
