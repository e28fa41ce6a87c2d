"""Drawing what moves with the parts: routes, ports, the feet of mounts, and reserved spaces."""

from collections.abc import Collection

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkPlane
from vtkmodules.vtkRenderingCore import vtkRenderer

from snugpack.frontend import Floats, unit_rows
from snugpack_app.document.scene import Scene
from snugpack_app.window.packing_tab.view.layers import (
    DOTS,
    SATIN,
    GlassLayer,
    Layer,
    dots,
    lines,
    merged,
    tubes,
)
from snugpack_app.window.theme import FAULT_COLOUR, Theme

_ROUTE_COLOURS = ("#5f6b7d", "#8c6bb1", "#a9744f", "#3f8f8a")  # darker than any part
_PORT_COLOUR, _FOOT_COLOUR, _SPACE_COLOUR = "#f2790f", "#b8923a", "#19a7ce"
_COLLAR_WIDTH, _COLLAR_LENGTH = 1.3, 0.6  # of its route's diameter
_ARROW_LENGTH, _POST_WIDTH = 0.06, 0.016  # of the scene's size


class Fittings:
    def __init__(self, renderer: vtkRenderer, overlay: vtkRenderer, line_scale: float) -> None:
        """What belongs to a selected part, or has no tube yet, goes on the `overlay`, in front."""
        solid = {"lighting": True, "interpolation": "gouraud", **SATIN}
        self._routes = {colour: Layer(renderer, **solid) for colour in (*_ROUTE_COLOURS, FAULT_COLOUR)}
        self._collars, self._posts = Layer(renderer, **solid), Layer(renderer, **solid)
        self._spaces = GlassLayer(renderer, 0.16, line_scale)
        self._feet = Layer(renderer, point_size=8 * line_scale, **DOTS)
        self._links, self._arrows = (Layer(overlay, line_width=width * line_scale) for width in (1.5, 2.5))
        self._ports, self._selected_feet = (
            Layer(overlay, point_size=8 * line_scale, **DOTS) for _ in range(2)
        )

    def draw_routes(
        self, scene: Scene, faulty: Collection[str], theme: Theme, plane: vtkPlane | None
    ) -> None:
        colours = {
            link.name: FAULT_COLOUR if link.name in faulty else _ROUTE_COLOURS[number % len(_ROUTE_COLOURS)]
            for number, link in enumerate(scene.job.connections)
        }
        routes = [route for route in scene.routes.values() if route.length > 0]
        for colour, layer in self._routes.items():
            own = [(route.points, route.diameter) for route in routes if colours[route.name] == colour]
            layer.show(tubes(own), colour, plane)
        collars = [
            (
                np.array([start, start + unit_rows(ahead - start) * _COLLAR_LENGTH * route.diameter]),
                _COLLAR_WIDTH * route.diameter,
            )
            for route in routes
            for start, ahead in (route.points[:2], route.points[:-3:-1])
        ]
        self._collars.show(tubes(collars), _PORT_COLOUR, plane)
        self._links.show(lines(list(scene.links.values())), theme.text)

    def draw_rules(
        self, scene: Scene, selection: Collection[str], owners: Collection[str], plane: vtkPlane | None
    ) -> None:
        """Only those of the `owners`."""
        size = float(np.ptp(scene.bounds, axis=0).max())
        ends = np.reshape([route.points[[0, -1]] for route in scene.routes.values()], (-1, 3))
        ports = [
            (point, way)
            for owner, point, way in scene.ports()
            if owner in owners
            and (owner in selection or not np.isclose(ends, point, atol=0.01).all(axis=1).any())
        ]
        self._ports.show(dots([point for point, _ in ports]), _PORT_COLOUR)
        arrows = [
            path for point, way in ports if way.any() for path in _arrow(point, way * _ARROW_LENGTH * size)
        ]
        self._arrows.show(lines(arrows), _PORT_COLOUR)

        feet = [foot for foot in scene.feet() if foot[0] in owners]
        posts = [(np.array([top, end]), _POST_WIDTH * size) for _, top, end in feet if (top != end).any()]
        self._posts.show(tubes(posts), _FOOT_COLOUR, plane)
        self._feet.show(dots([end for _, top, end in feet if (top == end).all()]), _FOOT_COLOUR, plane)
        self._selected_feet.show(dots([end for owner, _, end in feet if owner in selection]), _FOOT_COLOUR)

        spaces = [(mesh, pose) for owner, mesh, pose in scene.spaces() if owner in owners]
        self._spaces.show(
            [(mesh, pose.tobytes()) for mesh, pose in spaces], lambda: merged(spaces), _SPACE_COLOUR
        )


def _arrow(start: Floats, shaft: Floats) -> list[Floats]:
    tip, side = start + shaft, np.cross(shaft, np.eye(3)[np.abs(shaft).argmin()])
    barbs = (side, np.cross(unit_rows(shaft), side))
    return [
        np.array([start, tip]),
        *(
            tip + np.array([0.14 * barb - 0.3 * shaft, 0 * barb, -0.14 * barb - 0.3 * shaft])
            for barb in barbs
        ),
    ]
