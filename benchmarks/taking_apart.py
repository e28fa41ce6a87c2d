"""Times `removal_order` on layouts of 30 parts with about 5,000 triangles each.

From the checkout's root: python -m benchmarks.taking_apart
"""

import itertools
import time

import numpy as np
from manifold3d import Manifold
from scipy.spatial.transform import Rotation

from meshes.recipes.parts import RECIPES, mesh_of
from snugpack import Box, Layout, Part, Placement, check, removal_order
from snugpack.arrays import Matrix

PARTS, TRIANGLES = 30, 5_000
ROOM = 1_000.0  # mm; parts are placed about the middle of a box this wide


def refined(solid: Manifold) -> Part:
    longest_edge = 50.0
    while (finer := solid.refine_to_length(longest_edge)).num_tri() < TRIANGLES:
        longest_edge *= 0.97
    return Part("part", mesh_of(finer))


def pose(shift: np.ndarray, turn: Rotation) -> Matrix:
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = turn.as_matrix(), shift + ROOM / 2
    return matrix


def layout_of(posed: list[tuple[Part, Matrix]]) -> Layout:
    return Layout(
        Box(ROOM, ROOM, ROOM), tuple(Placement(str(row), *entry) for row, entry in enumerate(posed))
    )


def tangle() -> list[tuple[Part, Matrix]]:
    """Sample parts at random turns, each as near the middle as chance allows."""
    random = np.random.default_rng(0)
    kinds = [refined(RECIPES[name]()) for name in ("gear", "bracket", "elbow", "hook", "connecting-rod")]
    posed: list[tuple[Part, Matrix]] = []
    for part in itertools.islice(itertools.cycle(kinds), PARTS):
        for spread in itertools.count(0.0, 0.3):
            entry = part, pose(random.uniform(-spread, spread, 3), Rotation.random(rng=random))
            if check(layout_of([*posed, entry]), only=str(len(posed))).valid:
                posed.append(entry)
                break
    return posed


def touching_cubes() -> list[tuple[Part, Matrix]]:
    cube, turn = refined(Manifold.cube((10, 10, 10))), Rotation.from_rotvec((0.3, 0.6, -0.9))
    return [(cube, pose(turn.apply(10.0 * np.array(cell)), turn)) for cell in np.ndindex(2, 3, 5)]


def caged_balls() -> list[tuple[Part, Matrix]]:
    """Nothing comes free, so every direction is tried for every part."""
    cage = refined(Manifold.cube((130, 130, 130), center=True) - Manifold.cube((120, 120, 120), center=True))
    ball, still = refined(Manifold.sphere(5, 64)), Rotation.identity()
    balls = [(ball, pose(10.5 * np.array(cell) - 20, still)) for cell in np.ndindex(2, 3, 5)]
    return [(cage, pose(np.zeros(3), still)), *balls[1:]]


if __name__ == "__main__":
    for make in (tangle, touching_cubes, caged_balls):
        layout = layout_of(make())
        removal = removal_order(layout)  # compiles, and builds the trees
        times = []
        for _ in range(5):
            started = time.process_time()
            removal_order(layout)
            times.append(time.process_time() - started)
        stuck = sum(map(len, removal.stuck))
        print(f"{make.__name__}: {1000 * np.median(times):.0f} ms of CPU, {stuck} parts stuck")
