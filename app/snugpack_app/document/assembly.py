"""A layout as it is part-way through its assembly."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from snugpack import Layout
from snugpack.frontend import Floats
from snugpack_app.document.poses import shift_by

if TYPE_CHECKING:
    from snugpack.frontend import AssemblyStep


def during(layout: Layout, step: "AssemblyStep", progress: float) -> Layout:
    """At 0 the step's parts are just outside the container, and at 1 in place. It has no routes."""
    shift = shift_by(_start_of(layout, step) * (1 - progress) ** 2)
    placements = [each for each in layout.placements if each.name in step.beside]
    placements += [
        replace(each, matrix=shift @ each.matrix) for each in layout.placements if each.name in step.names
    ]
    return replace(layout, placements=tuple(placements), routes=())


def reach_of(layout: Layout, steps: Sequence["AssemblyStep"]) -> Floats:
    """Bounds that hold the container, and every part at least halfway in."""
    bounds = {each.name: each.bounds for each in layout.placements}
    starts = [
        bounds[name].mean(axis=0) + _start_of(layout, step) for step in steps for name in step.names[:1]
    ]
    corners = np.vstack([layout.container.bounds, *starts])
    return np.array([corners.min(axis=0), corners.max(axis=0)])


def _start_of(layout: Layout, step: "AssemblyStep") -> Floats:
    way, (lowest, highest) = -np.array(step.direction), layout.container.bounds
    own = np.array([each.bounds for each in layout.placements if each.name in step.names])
    to_clear = np.where(way > 0, highest - own[:, 0].min(axis=0), own[:, 1].max(axis=0) - lowest)
    return way * (to_clear / np.maximum(np.abs(way), 1e-9)).min()
