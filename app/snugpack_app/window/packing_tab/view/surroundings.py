"""Drawing what stands still: the container, keep-out zones, and the centre of mass with its target."""

from functools import partial

import numpy as np
import pyvista as pv
from vtkmodules.vtkRenderingCore import vtkRenderer

from snugpack import Enclosure
from snugpack.frontend import Container, walls_of
from snugpack_app.document.scene import Scene
from snugpack_app.window.packing_tab.view.layers import DOTS, GlassLayer, Layer, dots, lines, merged
from snugpack_app.window.packing_tab.view.shapes import surface_of
from snugpack_app.window.theme import Theme

_ZONE_COLOUR = "#b0569b"


class Surroundings:
    def __init__(self, renderer: vtkRenderer, overlay: vtkRenderer, line_scale: float) -> None:
        """`overlay` is drawn over the parts. `line_scale` is the screen's pixel ratio."""
        self._container = GlassLayer(renderer, 0.1, 1.3 * line_scale)
        self._inside = GlassLayer(renderer, 0.3, line_scale)
        self._zones = GlassLayer(renderer, 0.3, 1.3 * line_scale)
        self._target = Layer(overlay, line_width=2 * line_scale)
        self._centre_of_mass = Layer(overlay, point_size=11 * line_scale, **DOTS)

    def draw(self, scene: Scene, theme: Theme, *, stands_out: bool) -> None:
        container, zones, balance = scene.container, scene.job.keep_outs, scene.job.balance
        stands_out &= isinstance(container, Enclosure)
        surface = partial(_container_surface, container)
        self._container.show(None if stands_out else container, surface, theme.muted)
        self._inside.show(container if stands_out else None, surface, theme.accent)
        self._zones.show(
            zones, lambda: merged([(zone.part.mesh, zone.matrix) for zone in zones]), _ZONE_COLOUR
        )

        centre = scene.centre_of_mass if balance else None
        arms = np.eye(3) * 0.03 * np.ptp(scene.bounds, axis=0).max()
        cross = [np.array([-arm, arm]) + balance.target for arm in arms] if balance else []
        self._target.show(lines(cross), theme.good)
        self._centre_of_mass.show(dots([] if centre is None else [centre]), theme.good)


def _container_surface(container: Container | None) -> pv.PolyData:
    assert container is not None
    return surface_of(walls_of(container))
