"""Drawing the parts: their meshes within a budget of triangles, and their spheres."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkPlane
from vtkmodules.vtkRenderingCore import vtkActor, vtkRenderer
from vtkmodules.vtkRenderingOpenGL2 import vtkOpenGLSphereMapper

from snugpack import Mesh
from snugpack.frontend import Floats, transform_points
from snugpack_app.document.grip import Ray
from snugpack_app.document.scene import Scene
from snugpack_app.window.packing_tab.view.cache import MeshCache
from snugpack_app.window.packing_tab.view.copies import Copies, Lifts, Style, cloud, make_satin
from snugpack_app.window.packing_tab.view.looks import Colour, Looks
from snugpack_app.window.packing_tab.view.options import Spheres
from snugpack_app.window.packing_tab.view.shapes import Shape, box_shape

_FEWEST_TRIANGLES, _MOST_TRIANGLES = 128, 32_768  # for one mesh
_MOST_NEW = 16  # meshes that get their actors in one frame


class Budget(NamedTuple):
    """For one frame."""

    triangles: int
    spheres: int
    fleeting_edges: int  # with more, the frames of a running search have none


class Hit(NamedTuple):
    name: str
    point: Floats


class PartsDrawing:
    def __init__(
        self,
        renderers: tuple[vtkRenderer, vtkRenderer],
        shapes: MeshCache[Shape],
        spheres: MeshCache[Spheres],
        budget: Budget,
        line_width: float,
    ) -> None:
        """The second renderer draws over the first."""
        self._renderers, self._shapes, self._spheres, self._budget = renderers, shapes, spheres, budget
        self._line_width, self.lifts = line_width, Lifts()
        self._drawn: dict[Mesh, Shape] = {}
        self._copies: dict[tuple[Mesh, Style], Copies] = {}
        self._sphere_mapper = vtkOpenGLSphereMapper()
        self._sphere_mapper.SetScaleArray("radius")
        self._sphere_mapper.SetColorModeToDirectScalars()
        self._sphere_actor = vtkActor()
        self._sphere_actor.SetMapper(self._sphere_mapper)
        make_satin(self._sphere_actor.GetProperty())
        renderers[0].AddActor(self._sphere_actor)

    def draw_meshes(
        self, scene: Scene, looks: Looks, drawing: str, plane: vtkPlane | None, *, at_once: bool
    ) -> bool:
        """Returns whether all is drawn. New actors are slow at first, and so come a few at a time."""
        counts = Counter(figure.part.mesh for figure in scene.figures.values())
        detail = self._detail(counts) if counts else 0
        shapes = {
            mesh: self._shapes.get(mesh, min(detail, len(mesh.faces))) or self._drawn.get(mesh)
            for mesh in counts
        }
        has_stand_ins = len(counts) <= _MOST_NEW  # with more, the parts come quickly one after another
        self._drawn = {
            mesh: shape or box_shape(mesh) for mesh, shape in shapes.items() if shape or has_stand_ins
        }

        groups = self._groups(scene, looks, drawing)
        for key in self._copies.keys() - groups.keys():
            self._copies.pop(key).remove()
        due = [
            key
            for key in groups
            if key not in self._copies or self._copies[key].shape is not self._drawn[key[0]]
        ]
        for mesh, style in due if at_once else due[:_MOST_NEW]:
            if old := self._copies.get((mesh, style)):
                old.remove()
            renderer = self._renderers[style == "x-ray"]
            self._copies[mesh, style] = Copies(
                renderer, self._drawn[mesh], style, self.lifts, self._line_width
            )
        edge_count = sum(copies.shape.edge_count * len(groups[key]) for key, copies in self._copies.items())
        has_edges = not looks.is_fleeting or edge_count <= self._budget.fleeting_edges
        for key, copies in self._copies.items():
            copies.pose(groups[key])
            copies.show_edges(has_edges)
            copies.cut(None if key[1] == "x-ray" else plane)
        return at_once or len(due) <= _MOST_NEW

    def _groups(
        self, scene: Scene, looks: Looks, drawing: str
    ) -> dict[tuple[Mesh, Style], list[list[float]]]:
        """Rows for `Copies.pose`."""
        groups = defaultdict[tuple[Mesh, Style], list[list[float]]](list)
        for name, place in zip(scene.figures, _places(scene).tolist(), strict=True):
            if (mesh := scene.figures[name].part.mesh) not in self._drawn:
                continue
            has_spheres = drawing != "meshes" and self._spheres.peek(mesh) is not None
            if name in looks.colours and not (has_spheres and drawing == "spheres"):
                style: Style = "ghost" if has_spheres or name in looks.ghosts else "solid"
                groups[mesh, style].append([*place, *looks.colours[name]])
            if name in looks.outlined:
                groups[mesh, "x-ray"].append([*place, *looks.outlined[name]])
        return groups

    def draw_spheres(
        self, scene: Scene, colours: Mapping[str, Colour], count: int | None, plane: vtkPlane | None
    ) -> None:
        """`count` is that of the settings, or None for none. Past the budget, the smallest are left out."""
        rows = []
        most = max(self._budget.spheres // max(len(scene.figures), 1), 1)
        for name, figure in scene.figures.items() if count else ():
            if name in colours and (found := self._spheres.get(figure.part.mesh, count or 0)):
                inner = found.inner[:most]
                centres = transform_points(figure.pose, inner[:, :3])
                rows.append(np.column_stack([centres, inner[:, 3], np.tile(colours[name], (len(inner), 1))]))
        table = np.concatenate(rows) if rows else np.empty((0, 7))
        if plane:
            table = table[(table[:, :3] - plane.GetOrigin()) @ plane.GetNormal() >= 0]
        self._sphere_actor.SetVisibility(len(table) > 0)
        if len(table):
            # The mapper crashes on radii in float64.
            columns = (table[:, :3].copy(), table[:, 4:].astype(np.uint8), table[:, 3].astype(np.float32))
            points, tints, radii = (numpy_to_vtk(column, deep=True) for column in columns)
            radii.SetName("radius")
            spheres = cloud(points, tints, radii)
            spheres.SetVerts(_vertex_cells(len(table)))  # the mapper draws no point that is not in a cell
            self._sphere_mapper.SetInputData(spheres)

    def pick(self, scene: Scene, names: Iterable[str], ray: Ray, plane: vtkPlane | None) -> Hit | None:
        """The nearest of these parts along the ray, leaving out what the section plane hides."""
        reach = float(
            np.linalg.norm(scene.bounds - ray.origin, axis=1).max()
            + np.linalg.norm(np.ptp(scene.bounds, axis=0))
        )
        ends = _visible_stretch(ray, reach, plane)
        if ends is None:
            return None
        hits = []
        for name in (name for name in names if scene.figures[name].part.mesh in self._drawn):
            figure = scene.figures[name]
            mesh, turn = figure.part.mesh, figure.pose[:3, :3]
            start, end = (ends - figure.pose[:3, 3]) @ turn - mesh.bounds.mean(axis=0)
            direction = ray.direction @ turn
            passes_near = start @ start - (start @ direction) ** 2 <= mesh.extents @ mesh.extents / 4
            if passes_near and (along := self._drawn[mesh].first_hit(start, end)) is not None:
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


def _places(scene: Scene) -> Floats:
    """A row for each figure: its middle, and its turn as a quaternion."""
    if not scene.figures:
        return np.empty((0, 7))
    poses = np.array([figure.pose for figure in scene.figures.values()])
    middles = np.array([figure.part.mesh.bounds for figure in scene.figures.values()]).mean(axis=1)
    turns = Rotation.from_matrix(poses[:, :3, :3]).as_quat(scalar_first=True)
    return np.hstack([np.einsum("nij,nj->ni", poses[:, :3, :3], middles) + poses[:, :3, 3], turns])


def _vertex_cells(count: int) -> vtkCellArray:
    cells = vtkCellArray()
    cells.SetData(1, numpy_to_vtk(np.arange(count, dtype=np.int64), deep=True))
    return cells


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
