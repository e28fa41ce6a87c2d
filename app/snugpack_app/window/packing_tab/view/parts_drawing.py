"""Drawing the parts: one instanced actor for all copies of a mesh, and one for all spheres."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkPlane, vtkPolyData
from vtkmodules.vtkRenderingCore import vtkActor, vtkGlyph3DMapper, vtkProperty, vtkRenderer
from vtkmodules.vtkRenderingOpenGL2 import vtkOpenGLSphereMapper

from snugpack import Mesh
from snugpack.frontend import Floats, transform_points
from snugpack_app.document.grip import Ray
from snugpack_app.document.scene import Scene
from snugpack_app.window.packing_tab.view.cache import MeshCache
from snugpack_app.window.packing_tab.view.options import Spheres
from snugpack_app.window.packing_tab.view.shapes import Shape, box_shape

Colour = tuple[int, int, int]
_FEWEST_TRIANGLES, _MOST_TRIANGLES = 128, 32_768  # for one mesh
_GHOST_OPACITY = 0.22  # of meshes with their spheres inside


class Budget(NamedTuple):
    """For one frame."""

    triangles: int
    spheres: int


class Hit(NamedTuple):
    name: str
    point: Floats


class _Copies:
    """Every copy of one mesh."""

    def __init__(self, shape: Shape) -> None:
        self.shape = shape
        self.mapper = vtkGlyph3DMapper()
        self.mapper.SetSourceData(shape.surface)
        self.mapper.ScalingOff()
        self.mapper.SetOrientationModeToQuaternion()
        self.mapper.SetOrientationArray("turn")
        self.mapper.SetColorModeToDirectScalars()
        self.actor = vtkActor()
        self.actor.SetMapper(self.mapper)
        _make_satin(self.actor.GetProperty())
        self.actor.SetBackfaceProperty(vtkProperty())

    def pose(self, middles: Floats, turns: Floats, colours: Floats) -> None:
        copies = _cloud(middles, colours)
        turn = numpy_to_vtk(turns, deep=True)
        turn.SetName("turn")
        copies.GetPointData().AddArray(turn)
        self.mapper.SetInputData(copies)

    def style(self, opacity: float, plane: vtkPlane | None) -> None:
        self.actor.GetProperty().SetOpacity(opacity)
        self.mapper.RemoveAllClippingPlanes()
        inside = self.actor.GetBackfaceProperty()
        inside.DeepCopy(self.actor.GetProperty())
        if plane:
            self.mapper.AddClippingPlane(plane)
            # Unlit, the inside of a cut part looks like a solid face in the plane.
            inside.SetAmbient(0.6)
            inside.SetDiffuse(0.0)
            inside.SetSpecular(0.0)


class PartsDrawing:
    def __init__(
        self, renderer: vtkRenderer, shapes: MeshCache[Shape], spheres: MeshCache[Spheres], budget: Budget
    ) -> None:
        self._renderer, self._shapes, self._spheres, self._budget = renderer, shapes, spheres, budget
        self._copies: dict[Mesh, _Copies] = {}
        self._sphere_mapper = vtkOpenGLSphereMapper()
        self._sphere_mapper.SetScaleArray("radius")
        self._sphere_mapper.SetColorModeToDirectScalars()
        self._sphere_actor = vtkActor()
        self._sphere_actor.SetMapper(self._sphere_mapper)
        _make_satin(self._sphere_actor.GetProperty())
        renderer.AddActor(self._sphere_actor)

    def draw_meshes(
        self, scene: Scene, colours: Mapping[str, Colour], drawing: str, plane: vtkPlane | None
    ) -> None:
        groups = _names_by_mesh(scene)
        for mesh in self._copies.keys() - groups.keys():
            self._renderer.RemoveActor(self._copies.pop(mesh).actor)
        if not groups:
            return
        names = [name for group in groups.values() for name in group]
        poses = np.array([scene.figures[name].pose for name in names])
        turns = Rotation.from_matrix(poses[:, :3, :3]).as_quat(scalar_first=True)
        tints = np.array([colours[name] for name in names])
        detail, first = self._detail({mesh: len(group) for mesh, group in groups.items()}), 0
        for mesh, group in groups.items():
            own = slice(first, first := first + len(group))
            copies = self._copies_of(mesh, min(detail, len(mesh.faces)))
            copies.pose(
                poses[own, :3, :3] @ mesh.bounds.mean(axis=0) + poses[own, :3, 3], turns[own], tints[own]
            )
            is_ghost = drawing != "meshes" and self._spheres.peek(mesh) is not None
            copies.style(_GHOST_OPACITY if is_ghost else 1.0, plane)
            copies.actor.SetVisibility(not (is_ghost and drawing == "spheres"))

    def draw_spheres(
        self, scene: Scene, colours: Mapping[str, Colour], count: int | None, plane: vtkPlane | None
    ) -> None:
        """`count` is that of the settings, or None for none. Past the budget, the smallest are left out."""
        rows = []
        most = max(self._budget.spheres // max(len(scene.figures), 1), 1)
        for name, figure in scene.figures.items() if count else ():
            if found := self._spheres.get(figure.part.mesh, count or 0):
                inner = found.inner[:most]
                centres = transform_points(figure.pose, inner[:, :3])
                rows.append(np.column_stack([centres, inner[:, 3], np.tile(colours[name], (len(inner), 1))]))
        table = np.concatenate(rows) if rows else np.empty((0, 7))
        if plane:
            table = table[(table[:, :3] - plane.GetOrigin()) @ plane.GetNormal() >= 0]
        self._sphere_actor.SetVisibility(len(table) > 0)
        if len(table):
            cloud = _cloud(table[:, :3], table[:, 4:])
            radii = numpy_to_vtk(table[:, 3].astype(np.float32), deep=True)  # the mapper crashes on float64
            radii.SetName("radius")
            cloud.GetPointData().AddArray(radii)
            cloud.SetVerts(_vertex_cells(len(table)))  # the mapper draws no point that is not in a cell
            self._sphere_mapper.SetInputData(cloud)

    def pick(self, scene: Scene, ray: Ray, plane: vtkPlane | None) -> Hit | None:
        """The nearest part along the ray, leaving out what the section plane hides."""
        reach = float(
            np.linalg.norm(scene.bounds - ray.origin, axis=1).max()
            + np.linalg.norm(np.ptp(scene.bounds, axis=0))
        )
        ends = _visible_stretch(ray, reach, plane)
        if ends is None:
            return None
        hits = []
        for name, figure in scene.figures.items():
            mesh, turn = figure.part.mesh, figure.pose[:3, :3]
            start, end = (ends - figure.pose[:3, 3]) @ turn - mesh.bounds.mean(axis=0)
            direction = ray.direction @ turn
            passes_near = start @ start - (start @ direction) ** 2 <= mesh.extents @ mesh.extents / 4
            if passes_near and (along := self._copies[mesh].shape.first_hit(start, end)) is not None:
                hits.append((along, name))
        if not hits:
            return None
        along, name = min(hits)
        return Hit(name, ends[0] + along * (ends[1] - ends[0]))

    def _detail(self, counts: Mapping[Mesh, int]) -> int:
        """The most triangles for each mesh. A power of two, so that one more part seldom changes it."""
        detail = _MOST_TRIANGLES
        sizes, copies = np.array([(len(mesh.faces), count) for mesh, count in counts.items()]).T
        while detail > _FEWEST_TRIANGLES and np.minimum(sizes, detail) @ copies > self._budget.triangles:
            detail //= 2
        return detail

    def _copies_of(self, mesh: Mesh, detail: int) -> _Copies:
        old = self._copies.get(mesh)
        shape = self._shapes.get(mesh, detail) or (old.shape if old else box_shape(mesh))
        if old and old.shape is shape:
            return old
        if old:
            self._renderer.RemoveActor(old.actor)
        copies = self._copies[mesh] = _Copies(shape)
        self._renderer.AddActor(copies.actor)
        return copies


def _names_by_mesh(scene: Scene) -> dict[Mesh, list[str]]:
    groups = defaultdict(list)
    for name, figure in scene.figures.items():
        groups[figure.part.mesh].append(name)
    return groups


def _cloud(points: Floats, colours: Floats) -> vtkPolyData:
    # Plain VTK: pyvista's checks would cost more than the drawing, with a thousand meshes.
    cloud, positions = vtkPolyData(), vtkPoints()
    positions.SetData(numpy_to_vtk(np.ascontiguousarray(points), deep=True))
    cloud.SetPoints(positions)
    cloud.GetPointData().SetScalars(numpy_to_vtk(colours.astype(np.uint8), deep=True))
    return cloud


def _vertex_cells(count: int) -> vtkCellArray:
    cells = vtkCellArray()
    cells.SetData(1, numpy_to_vtk(np.arange(count, dtype=np.int64), deep=True))
    return cells


def _make_satin(surface: vtkProperty) -> None:
    surface.SetAmbient(0.3)
    surface.SetDiffuse(0.82)
    surface.SetSpecular(0.12)
    surface.SetSpecularPower(25)


def _visible_stretch(ray: Ray, reach: float, plane: vtkPlane | None) -> Floats | None:
    ends = np.array([ray.origin, ray.origin + reach * ray.direction])
    if plane is None:
        return ends
    heights = (ends - plane.GetOrigin()) @ plane.GetNormal()
    if heights.max() < 0:
        return None
    if heights.min() < 0:
        ends[heights.argmin()] = ends[0] + (ends[1] - ends[0]) * heights[0] / (heights[0] - heights[1])
    return ends
