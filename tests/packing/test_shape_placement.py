"""Layouts by true shape: the voxels, the scan for the lowest place, and what they build."""

import numpy as np
import pytest
from scipy.signal import correlate
from scipy.spatial.transform import Rotation

from snugpack import Box, Cylinder, Enclosure, Item, Job, KeepOut, validate
from snugpack.search.construct.bit_grid import Turned, bit_grid, take_lowest
from snugpack.search.construct.blocks import Stock
from snugpack.search.construct.fit import fitting_turns
from snugpack.search.construct.shape_placement import Recipe, place_by_shape
from snugpack.search.sample.voxels import voxels_around
from tests import shapes
from tests.gpu.scenes import BRICK, MIXED, RING, RULED, WEDGE, proxy_of


def placed(job, cell_mm, seed=0):
    proxy = proxy_of(job)
    turns = {body: fitting_turns(proxy, body) for body in np.flatnonzero(proxy.movable).tolist()}
    recipe = Recipe(np.minimum(proxy.max_size, 80 / proxy.unit), cell_mm / proxy.unit)
    return proxy.layout(
        place_by_shape(Stock(proxy, turns), recipe, np.random.default_rng(seed), lambda _: None)
    )


@pytest.mark.parametrize("seed", range(4))
def test_a_balls_voxels_are_the_cells_that_it_reaches(seed):
    random, radius, clearance = np.random.default_rng(seed), 5.0, float(seed)
    proxy = proxy_of(Job([Item(shapes.ball(radius, 3))], clearance=clearance))
    cell = random.uniform(0.5, 2.0)
    filled, origin = voxels_around(proxy, 0, Rotation.random(rng=random).as_matrix(), cell / proxy.unit)
    middles = (np.moveaxis(np.indices(filled.shape), 0, -1) + 0.5) * cell - origin * proxy.unit
    gaps = np.linalg.norm(np.maximum(np.abs(middles) - cell / 2, 0), axis=-1) - radius - clearance / 2
    assert filled[gaps < -0.03].all()  # the triangles lie up to this far inside the ball
    assert not filled[gaps > 0.15 * cell].any()


@pytest.mark.parametrize("seed", range(8))
def test_the_scan_finds_the_lowest_zero_of_the_correlation(seed):
    random = np.random.default_rng(seed)
    part = random.random((random.integers(3, 90), 4, 3)) < 0.7
    taken = random.random((random.integers(90, 200), 9, 30)) < np.geomspace(20, 0.5, 30) / part.sum()
    cells = random.permutation(np.argwhere(part)).astype(np.int32)
    unturned = np.eye(3, 4, dtype=np.int64)[None]
    turned = Turned(cells, unturned, np.array([part.shape]), np.zeros(1), np.zeros(1, dtype=np.int64))
    grid = bit_grid(taken)
    for _ in range(3):
        free = correlate(taken * 1.0, part * 1.0, "valid", "fft") < 0.5
        turn, *shift = take_lowest(grid, turned)
        assert (turn, shift[2], free[tuple(shift)]) == (0, np.argwhere(free)[:, 2].min(), True)
        taken[tuple((cells + shift).T)] = True


def test_a_cube_goes_into_the_hole_of_a_ring_that_fills_the_box():
    job = Job([Item(shapes.brick(4, 4, 4)), Item(RING)], Box(16.5, 16.5, 4.5))
    cube, ring = placed(job, 0.2).placements
    assert np.linalg.norm(cube.bounds.mean(axis=0) - ring.bounds.mean(axis=0)) < 2


def test_bricks_that_fit_exactly_are_all_placed_and_no_more():
    job = Job([Item(BRICK, 9)], Box(25, 17, 11), clearance=1, rotation="none")
    layout = placed(job, 1.0)
    assert (len(layout.placements), validate(job, layout)) == (8, [])


JOBS = {
    "cylinder": Job(MIXED, Cylinder(26), clearance=0.5, wall_clearance=1),
    "enclosure": Job(MIXED, Enclosure(shapes.elbow(20)), wall_clearance=0.4),
    "rotation rules": Job(RULED, Box(22, 20), clearance=2),
    "sheets": Job([Item(shapes.gutter(8), 3), Item(shapes.opened(WEDGE), 2)], Box(60, 45)),
    "obstacles": Job(
        [Item(BRICK, 3, clearance=0.6), Item(RING, 2)],
        Box(30, 24),
        wall_clearance=0.7,
        fixed={"brick 1": shapes.pose((4, 2, 3), (0, 0, 20))},
        keep_outs=[KeepOut.box("duct", (20, 5, -2), (12, 8, 15))],
    ),
}


@pytest.mark.parametrize("kind", JOBS)
def test_what_it_builds_is_valid_as_it_stands(kind):
    for seed, cell_mm in enumerate((0.37, 1.0)):
        layout = placed(JOBS[kind], cell_mm, seed)
        assert (layout.unplaced, validate(JOBS[kind], layout)) == ((), [])
