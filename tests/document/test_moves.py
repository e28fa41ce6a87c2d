import numpy as np
import pytest
from manifold3d import Manifold
from scipy.spatial.transform import Rotation

from snugpack import Box, Cylinder, InputError, Item, Job, Mesh, Mount, Part, validate
from snugpack.geometry.gaps import signed_gap
from snugpack.geometry.nearest import nearest_points
from snugpack.model.layout import posed_mesh
from snugpack_app.document import moves, part_edits
from snugpack_app.document.state import State, with_poses
from tests.document.states import cubes, drilled_block, in_a_row, mesh_of, shifted


def tumbled(random, *place):
    pose = shifted(*place)
    pose[:3, :3] = Rotation.random(rng=random).as_matrix()
    return pose


@pytest.mark.parametrize("container", [Box(120, 120, 160), Cylinder(120, 160)], ids=["box", "cylinder"])
@pytest.mark.parametrize("seed", range(3))
def test_a_dropped_part_keeps_every_rule_and_could_go_no_further(container, seed):
    random = np.random.default_rng(seed)
    job = Job([Item(Part("block", drilled_block()), 2)], container, clearance=seed / 2, wall_clearance=1)
    poses = {"block 1": tumbled(random, 60, 60, 40), "block 2": tumbled(random, 60, 60, 118)}
    state = with_poses(State(job), job, poses)
    for axis, sign in ((2, -1), (0, 1)):
        state = moves.drop(state, ["block 2"], axis, sign)
        assert validate(job, state.layout) == []
        assert validate(job, moves.nudge(state, ["block 2"], 0.05 * sign * np.eye(3)[axis]).layout)


def test_a_pin_is_dropped_to_the_bottom_of_its_hole():
    job = Job(
        [Item(Part("block", drilled_block())), Item(Part("pin", mesh_of(Manifold.cylinder(9, 2))))],
        Box(40, 30, 40),
    )
    state = with_poses(State(job), job, {"block 1": shifted(), "pin 1": shifted(10, 10, 25)})
    assert moves.drop(state, ["pin 1"], 2, -1).poses["pin 1"][2, 3] == pytest.approx(4, abs=1e-4)


def test_the_nearest_points_are_as_far_apart_as_the_gap():
    random, job = np.random.default_rng(0), Job([Item(Part("block", drilled_block()), 2)])
    poses = {"block 1": tumbled(random, 50, 50, 50), "block 2": tumbled(random, 130, 60, 50)}
    solids = [posed_mesh(each) for each in with_poses(State(job), job, poses).layout.placements]
    first, second = nearest_points(*solids)
    assert np.linalg.norm(first - second) == pytest.approx(signed_gap(*solids, 1000.0, 1e-6))
    assert np.linalg.norm(first - (50, 50, 50)) < 38


def test_a_turn_that_the_rules_forbid_is_refused_in_words():
    state = part_edits.change_item(in_a_row(cubes()), 0, up=[(0, 0, 1)])
    assert moves.turn(state, ["cube 1"], np.eye(3)[2], 90).poses["cube 1"][1, 0] == pytest.approx(1)
    with pytest.raises(InputError, match="The rules of cube 1 allow no such turn"):
        moves.turn(state, ["cube 1"], np.eye(3)[0], 90)
    with pytest.raises(InputError, match="do not let it lie on that face"):
        moves.lay_on_face(state, "cube 1", np.eye(3)[0])


def test_another_unit_scales_a_mount_with_its_part():
    state = part_edits.change_item(cubes(), 0, mount=Mount([(1, 2, 0)], (0, 0, -1), standoff=3))
    scaled = part_edits.rescale_part(state, state.job.items[0].part, Part("cube", Mesh.box(100, 100, 100)))
    assert scaled.job.items[0].mount == Mount([(10, 20, 0)], (0, 0, -1), standoff=3)
