"""Every sample part, by the name of its file."""

from collections.abc import Callable

import numpy as np
from manifold3d import Manifold

from meshes.recipes import cooling_parts, drive_parts
from snugpack import Mesh

RECIPES: dict[str, Callable[[], Manifold]] = {
    "gear": drive_parts.gear,
    "pinion": drive_parts.pinion,
    "pulley": drive_parts.pulley,
    "bracket": drive_parts.bracket,
    "elbow": drive_parts.elbow,
    "bearing-housing": drive_parts.bearing_housing,
    "heat-sink": drive_parts.heat_sink,
    "hook": drive_parts.hook,
    "connecting-rod": drive_parts.connecting_rod,
    "housing": cooling_parts.housing,
    "pump": cooling_parts.pump,
    "battery": cooling_parts.battery,
    "tank": cooling_parts.tank,
    "filter": cooling_parts.filter_bowl,
    "controller": cooling_parts.controller,
    "fan": cooling_parts.fan,
    "radiator": cooling_parts.radiator,
}


def make_part(name: str) -> Mesh:
    # Without simplifying, slivers would collapse in an STL file's single precision and leave holes.
    return mesh_of(RECIPES[name]().as_original().simplify(0.001))


def mesh_of(solid: Manifold) -> Mesh:
    mesh = solid.to_mesh64()
    return Mesh(np.asarray(mesh.vert_properties)[:, :3], np.asarray(mesh.tri_verts))
