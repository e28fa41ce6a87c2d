"""The kernels that make a table: one body's spheres, swept through another's distance field."""

import math

import numpy as np

from snugpack.arrays import Floats, Integers
from snugpack.jit.decorators import inlined, kernel
from snugpack.jit.integer_lanes import raise_run
from snugpack.jit.lanes import WIDTH, lane_of, load, spread_pose
from snugpack.jit.numba_extras import by_reference, unsigned
from snugpack.jit.vectors import inverse, pose_of, posed
from snugpack.overlap.cpu.fields import distances_at, grid_pose
from snugpack.proxy.scene import Scene

STEPS_PER_CELL = 64  # of depth, in 16 bits
PHASES = 4  # a sphere's centre is rounded to a quarter of a cell
FAR = 20_000  # steps
_SHALLOW = 40  # steps; nodes that are no deeper lie on the way out
_STEPS_PER_NODE = 48  # less than a cell, since the way out is walked along the axes


@kernel
def resample(
    given: Scene, shape_index: int, pose: Floats, cell: float, depths: Integers, count_z: int
) -> None:
    """Fill phases³ × nodes³ with how deep each place lies in a shape. `pose` puts it on that lattice."""
    scene, shape = by_reference(given), given.shapes[shape_index]
    to_field, spacing = spread_pose(grid_pose(shape, inverse(pose_of(pose)))), cell / PHASES
    heights = np.arange(depths.shape[3]).astype(np.float32).reshape(-1, 1, WIDTH)
    for phase, x, y in np.ndindex(depths.shape[:3]):
        phase_x, phase_y, phase_z = phase // PHASES**2, phase // PHASES % PHASES, phase % PHASES
        foot_x, foot_y = (x * PHASES + phase_x) * spacing, (y * PHASES + phase_y) * spacing
        for run in range(len(heights)):
            points = posed(to_field, (foot_x, foot_y, (load(heights, run, 0) * PHASES + phase_z) * spacing))
            run_depths = shape.skin - distances_at(scene, shape, points)[0] * shape.cell
            for z in range(run * WIDTH, min((run + 1) * WIDTH, count_z)):
                steps = STEPS_PER_CELL * lane_of(run_depths, z % WIDTH) / cell
                depths[phase, x, y, z] = max(-FAR, min(FAR, math.floor(steps + 0.5)))


@kernel
def sweep(depths: Integers, starts: Integers, phases: Integers, radii: Integers, deepest: Integers) -> None:
    """Raise `deepest` to each sphere's depth. `starts` is where the first node of `depths` falls for it."""
    _, count_x, count_y, row = depths.shape
    source, target = depths.reshape(-1), deepest.reshape(-1)
    for sphere in range(len(radii)):
        start, radius = phases[sphere] * count_x * count_y * row, radii[sphere]
        for x in range(starts[sphere, 0], starts[sphere, 0] + count_x):
            at = (x * deepest.shape[1] + starts[sphere, 1]) * deepest.shape[2] + starts[sphere, 2]
            for _ in range(count_y):
                for z in range(0, row, WIDTH):
                    raise_run(target, at + z, source, start + z, radius)
                at, start = at + deepest.shape[2], start + row


@inlined
def _walk(ways: Integers, stride: int) -> None:
    for node in range(stride, len(ways)):
        ways[unsigned(node)] = min(ways[unsigned(node)], ways[unsigned(node - stride)] + _STEPS_PER_NODE)
    for node in range(len(ways) - stride - 1, -1, -1):
        ways[unsigned(node)] = min(ways[unsigned(node)], ways[unsigned(node + stride)] + _STEPS_PER_NODE)


@kernel
def deepen(table: Integers) -> None:
    """Raise each depth to about the length of the way out.

    Thin parts that cross have no deep sphere, however far one must go to part them. The table's rim is
    outside, so no way leads from one row into the next.
    """
    depths, ways = table.reshape(-1), np.empty(table.size, dtype=np.int32)
    for node in range(len(ways)):
        ways[node] = max(depths[node], 0) if depths[node] <= _SHALLOW else FAR
    for stride in (table.strides[0], table.strides[1], table.strides[2]):
        _walk(ways, stride // table.itemsize)
    for node in range(len(ways)):
        if depths[node] > _SHALLOW:
            depths[node] = max(depths[node], min(ways[node], FAR) - STEPS_PER_CELL // 2)
