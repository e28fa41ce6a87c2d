"""The scene's spheres laid flat and padded to one length, since a GPU measures every sphere at once."""

from typing import NamedTuple

import numpy as np
from torch import Tensor

from snugpack.arrays import Floats
from snugpack.overlap.gpu.device import Device
from snugpack.proxy.scene import COARSE, FINE, Scene
from snugpack.proxy.sphere_blocks import UNUSED_RADIUS


class DeviceScene(NamedTuple):
    """One level of detail, on the device."""

    spheres: Tensor  # shapes × (x, y, z, 1, radius) × count; padding has a hugely negative radius
    outlines: Tensor  # likewise, of the points that meet walls
    fields: Tensor
    rows_at_once: int  # of `spheres`, within the memory budget


def send_scene(scene: Scene, device: Device) -> list[DeviceScene]:
    """One for each level."""
    fields, tables = device.send(scene.fields), []
    for level in (COARSE, FINE):
        spheres, outlines = (flat_spheres(scene, kind, level) for kind in ("sphere_blocks", "outline_blocks"))
        rows_at_once = max(1, device.limits.lookups_at_once // spheres.shape[2])
        tables.append(DeviceScene(device.send(spheres), device.send(outlines), fields, rows_at_once))
    return tables


def flat_spheres(scene: Scene, kind: str, level: int) -> Floats:
    """`kind` names the blocks in `SHAPE`. Padding repeats a shape's first centre, and so keeps its box."""
    by_shape = [_used_lanes(scene.blocks[first:end]) for first, end in scene.shapes[kind][:, level]]
    table = np.ones((len(by_shape), 5, max(spheres.shape[1] for spheres in by_shape)), dtype=np.float32)
    for rows, spheres in zip(table, by_shape, strict=True):
        rows[:3], rows[4] = spheres[:3, :1], UNUSED_RADIUS
        rows[[0, 1, 2, 4], : spheres.shape[1]] = spheres
    return table


def _used_lanes(blocks: Floats) -> Floats:
    spheres = np.concatenate(blocks, axis=1)
    return spheres[:, spheres[3] >= 0]
