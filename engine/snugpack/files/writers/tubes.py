"""Routes as meshes, for the formats that hold only those."""

from dataclasses import dataclass, replace

import numpy as np

from snugpack.geometry.tube import tube_mesh
from snugpack.model.layout import Layout, Placement
from snugpack.model.part import Part


@dataclass(frozen=True, eq=False)
class Tube(Part):
    """Stands for a route."""


def with_tubes(layout: Layout) -> Layout:
    """With a placement for each route, after the parts, in place of the routes."""
    tubes = (
        Placement(route.name, Tube(route.name, tube_mesh(route.points, route.diameter)), np.eye(4))
        for route in layout.routes
    )
    return replace(layout, placements=(*layout.placements, *tubes), routes=())
