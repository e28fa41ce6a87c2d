"""Drawing everything but the parts: the container, keep-out zones, goals and the selection."""

from collections.abc import Callable, Collection, Sequence
from itertools import product

import numpy as np
import pyvista as pv
from vtkmodules.vtkRenderingCore import vtkRenderer

from snugpack import Cylinder, Enclosure, KeepOut, Mesh
from snugpack.frontend import Container, Floats, transform_points
from snugpack_app.document.scene import Scene
from snugpack_app.window.packing_tab.view.shapes import SHARP_DEGREES, surface_of
from snugpack_app.window.theme import Theme

_ZONE_COLOUR = "#b0569b"
_CORNERS = np.array(list(product((-0.5, 0.5), repeat=3)))
# From each corner of a unit box, a fifth of the way along each of its three edges.
_BRACKETS = np.array([[corner, corner * (1 - 0.4 * axis)] for corner in _CORNERS for axis in np.eye(3)])


class _Layer:
    """One actor whose data is replaced, and hidden while there is none."""

    def __init__(self, renderer: vtkRenderer, **looks: object) -> None:
        self.actor = pv.Actor(mapper=pv.DataSetMapper(pv.PolyData()))
        self.actor.mapper.scalar_visibility = False
        for name, value in {"lighting": False, **looks}.items():
            setattr(self.actor.prop, name, value)
        renderer.AddActor(self.actor)

    def show(self, data: pv.PolyData | None, colour: str) -> None:
        self.actor.visibility = data is not None and data.n_points > 0
        if self.actor.visibility:
            self.actor.mapper.dataset = data
            self.actor.prop.color = colour


class _Solid:
    """A see-through body with its sharp edges. It is made again only for another `subject`."""

    def __init__(self, renderer: vtkRenderer, opacity: float, line_scale: float) -> None:
        self._faces = _Layer(renderer, opacity=opacity, culling="front")
        self._edges = _Layer(renderer, line_width=1.3 * line_scale)
        self._drawn: object = None

    def show(self, subject: object, make: Callable[[], pv.PolyData], colour: str) -> None:
        if (subject, colour) == self._drawn:
            return
        self._drawn = subject, colour
        surface = make() if subject else None
        self._faces.show(surface, colour)
        edges = (
            surface.extract_feature_edges(SHARP_DEGREES, manifold_edges=False)
            if surface is not None
            else None
        )
        self._edges.show(edges, colour)


class Surroundings:
    def __init__(self, renderer: vtkRenderer, overlay: vtkRenderer, line_scale: float) -> None:
        """`overlay` is drawn over the parts. `line_scale` is the screen's pixel ratio."""
        self._container = _Solid(renderer, 0.1, line_scale)
        self._zones = _Solid(renderer, 0.3, line_scale)
        self._brackets = _Layer(overlay, line_width=2 * line_scale)
        self._links = _Layer(overlay, line_width=2 * line_scale)
        dots = {
            "style": "points",
            "render_points_as_spheres": True,
            "lighting": True,
            "ambient": 0.8,
            "diffuse": 0.2,
        }
        self._link_ends = _Layer(overlay, point_size=8 * line_scale, **dots)
        self._target = _Layer(overlay, line_width=2 * line_scale)
        self._centre_of_mass = _Layer(overlay, point_size=11 * line_scale, **dots)

    def draw(self, scene: Scene, selection: Collection[str], theme: Theme) -> None:
        container, zones = scene.container, scene.job.keep_outs
        self._container.show(container, lambda: _container_surface(container), theme.muted)
        self._zones.show(zones, lambda: _zones_surface(zones), _ZONE_COLOUR)
        chosen = [scene.figures[name] for name in selection if name in scene.figures]
        brackets = [
            transform_points(
                each.pose, _BRACKETS * each.part.mesh.extents + each.part.mesh.bounds.mean(axis=0)
            )
            for each in chosen
        ]
        self._brackets.show(_lines(brackets), theme.accent)
        ends = list(scene.links.values())
        self._links.show(_lines(ends), theme.text)
        self._link_ends.show(pv.PolyData(np.concatenate(ends)) if ends else None, theme.text)
        self._draw_balance(scene, theme)

    def _draw_balance(self, scene: Scene, theme: Theme) -> None:
        balance, centre = scene.job.balance, scene.centre_of_mass if scene.job.balance else None
        arms = np.eye(3) * 0.03 * np.ptp(scene.bounds, axis=0).max()
        cross = [np.array([-arm, arm]) + balance.target for arm in arms] if balance else []
        self._target.show(_lines(cross), theme.good)
        self._centre_of_mass.show(None if centre is None else pv.PolyData(centre[None]), theme.good)


def _lines(segments: Sequence[Floats]) -> pv.PolyData | None:
    return (
        pv.line_segments_from_points(np.array(segments, dtype=np.float64).reshape(-1, 3))
        if segments
        else None
    )


def _container_surface(container: Container | None) -> pv.PolyData:
    assert container is not None
    if isinstance(container, Enclosure):
        return surface_of(container.part.mesh)
    size = container.bounds[1]
    if isinstance(container, Cylinder):
        return pv.Cylinder(
            center=size / 2, direction=(0, 0, 1), radius=size[0] / 2, height=size[2], resolution=96
        ).clean()
    return surface_of(Mesh.box(*size))


def _zones_surface(zones: Sequence[KeepOut]) -> pv.PolyData:
    return pv.merge(
        [surface_of(zone.part.mesh.transformed(zone.matrix)) for zone in zones], merge_points=False
    )
