import itertools

import numpy as np
import pytest
from manifold3d import Manifold

from snugpack import Box, Layout, Mesh, Part, Placement, Removal, removal_order
from snugpack.geometry.removal_directions import AXES, directions_among
from snugpack.geometry.sweep import assembly_of, first_way_out
from snugpack.model.layout import posed_mesh
from snugpack.rules.removable import Step
from tests.shapes import ball, brick, cup, mesh_of, opened, pose, random_pose, ring

TILT = pose((7, -3, 11), (20, 35, -50))


def layout_of(**posed):
    """From name=(part, matrix). The walls count for nothing, so any box will do."""
    return Layout(Box(1, 1, 1), tuple(Placement(name, *entry) for name, entry in posed.items()))


def part_of(solid):
    return Part("solid", mesh_of(solid))


def baked(part, matrix):
    """As a file would hold it: already turned, and in single precision."""
    mesh = part.mesh.transformed(matrix)
    return Part(part.name, Mesh(mesh.vertices.astype(np.float32), mesh.faces)), pose()


def linked(prefix="", at=(0, 0, 0)):
    return {prefix + "a": (ring(), pose(at)), prefix + "b": (ring(), pose(at) @ pose((8, 0, 0), (90, 0, 0)))}


def shut_box():
    return part_of(Manifold.cube((30, 30, 30), True) - Manifold.cube((26, 26, 26), True))


def is_free(layout, direction, shrink=1e-6):
    """Whether the first part can leave."""
    assembly = assembly_of([posed_mesh(each) for each in layout.placements], shrink)
    everything = np.ones(len(layout.placements), dtype=bool)
    return first_way_out(assembly, 0, everything, np.array([direction], dtype=float), np.array([-1])) == 0


def assert_comes_apart(layout):
    removal = removal_order(layout)
    assert removal.stuck == ()
    singles = [step.names[0] for step in removal.steps if len(step.names) == 1]
    assert sorted(singles) == sorted(placement.name for placement in layout.placements)
    return removal


def test_an_empty_layout_has_nothing_to_remove():
    assert removal_order(layout_of()) == Removal((), ())


def test_two_linked_rings_are_reported():
    assert removal_order(layout_of(**linked())) == Removal((), (("a", "b"),))


def test_two_stacked_rings_are_lifted_from_the_top():
    removal = removal_order(layout_of(low=(ring(), pose()), high=(ring(), pose((0, 0, 4)))))
    assert removal == Removal((Step(("high",), (0, 0, 1)), Step(("low",), (0, 0, 1))), ())


def test_each_locked_group_is_named_by_itself():
    parts = linked("x") | linked("y", (0, 0, 25)) | linked("z", (40, 0, 0))
    removal = removal_order(layout_of(**parts, cube=(brick(5, 5, 5), pose((0, 30, 0)))))
    assert sorted(removal.stuck) == [("xa", "xb"), ("ya", "yb"), ("za", "zb")]
    assert removal.steps[0].names == ("cube",)


def test_a_part_shut_in_a_cavity_is_reported():
    layout = layout_of(box=(shut_box(), pose()), ball=(ball(5), pose()), beside=(ball(5), pose((30, 0, 0))))
    assert removal_order(layout).stuck == (("box", "ball"),)
    assert removal_order(layout, fixed=["box"]).stuck == (("ball",),)
    assert removal_order(layout, fixed=["box", "ball"]).stuck == ()


@pytest.mark.parametrize("turn", [pose(), TILT])
@pytest.mark.parametrize("pitch", [10, 10 - 1.5e-5])  # the validator accepts an overlap of 1.7e-5 here
def test_the_middle_cube_can_slide_between_others_that_touch_it(turn, pitch):
    cube = brick(10, 10, 10)
    cells = itertools.product(range(3), repeat=3)
    parts = {f"{x}{y}{z}": (cube, turn @ pose(pitch * np.array([x, y, z]))) for x, y, z in cells}
    assert_comes_apart(layout_of(**parts))
    assert removal_order(layout_of(**parts), parts.keys() - {"111"}).stuck == (("111",),)
    removal = removal_order(layout_of(**parts), parts.keys() - {"111", "011"})
    assert [step.names for step in removal.steps] == [("011",), ("111",)]
    assert removal.steps[1].direction == pytest.approx(-turn[:3, 0])


@pytest.mark.parametrize("from_file", [False, True])
def test_a_tight_peg_leaves_along_its_tilted_axis(from_file):
    peg = Manifold.cylinder(30, 4, 4, 40).translate((10, 10, 5))
    parts = {"peg": part_of(peg), "block": part_of(Manifold.cube((20, 20, 30)) - peg)}
    layout = layout_of(
        **{name: baked(part, TILT) if from_file else (part, TILT) for name, part in parts.items()}
    )
    assert_comes_apart(layout)
    (step,) = removal_order(layout, fixed=["block"]).steps
    assert step.direction == pytest.approx(TILT[:3, 2], abs=1e-6)


def test_a_ball_leaves_by_a_slanted_bore_that_only_its_neighbour_knows():
    bore = (
        Manifold.cylinder(60, 4.05, 4.05, 48).translate((0, 0, -5)).transform(pose(degrees=(25, 10, 0))[:3])
    )
    layout = layout_of(
        ball=(ball(4), pose()), block=(part_of(Manifold.cube((50, 50, 50), True) - bore), pose())
    )
    (step,) = removal_order(layout, fixed=["block"]).steps
    assert step.direction == pytest.approx(pose(degrees=(25, 10, 0))[:3, 2], abs=1e-3)


@pytest.mark.parametrize("turn", [pose(), TILT])
def test_nested_cups_come_apart(turn):
    part = cup()
    assert_comes_apart(layout_of(**{f"cup {k}": (part, turn @ pose((0, 0, 10 * k))) for k in range(6)}))


@pytest.mark.parametrize(("lip", "stuck"), [(0, ()), (0.002, (("piston", "tube"),))])
def test_the_smallest_lip_holds_a_part_however_thin_it_is(lip, stuck):
    mouth = Manifold.cube((10 - lip, 10, 1)).translate((0, 0, 39.5))
    tube = Manifold.cube((14, 14, 42)).translate((-2, -2, -2)) - Manifold.cube((10, 10, 39.99)) - mouth
    piston = brick(10, 10, 5)
    assert removal_order(layout_of(piston=(piston, TILT), tube=(part_of(tube), TILT))).stuck == stuck


def test_parts_that_can_only_leave_together_do_so_and_then_come_apart():
    # A key lies across a slider, and the closed sides of a fixed channel keep it there.
    key = Manifold.cube((4, 10, 4)).translate((8, 0, 3))
    slider = Manifold.cube((20, 10, 10)) - key
    channel = Manifold.cube((22, 14, 14)).translate((-2, -2, -2)) - Manifold.cube((21, 10, 10))
    solids = {"key": key, "slider": slider, "channel": channel}
    layout = layout_of(**{name: (part_of(solid), pose()) for name, solid in solids.items()})
    removal = removal_order(layout, fixed=["channel"])
    assert removal.stuck == ()
    assert removal.steps[0] == Step(("key", "slider"), (1, 0, 0))
    assert sorted(step.names for step in removal.steps[1:]) == [("key",), ("slider",)]
    assert abs(removal.steps[1].direction[1]) == 1


def test_a_fixed_part_stays_and_is_in_the_way():
    layout = layout_of(low=(brick(9, 9, 9), pose()), lid=(brick(9, 9, 1), pose((0, 0, 50))))
    assert removal_order(layout, fixed={"lid"}) == Removal((Step(("low",), (1, 0, 0)),), ())


def test_flawed_meshes_still_slide_and_still_hold():
    cube = brick(10, 10, 10).mesh
    inside_out = Part("inside out", Mesh(cube.vertices, cube.faces[:, ::-1]))
    with_needle = Part("needle", Mesh(cube.vertices, [*cube.faces, (0, 0, 7)]))
    for part in (inside_out, with_needle, opened(brick(10, 10, 10))):
        layout = layout_of(a=(part, pose()), b=(part, pose((10, 0, 0))))
        assert [is_free(layout, axis) for axis in AXES] == [True, False, True, True, True, True]


def test_no_direction_is_far_from_one_that_is_tried():
    probes = np.random.default_rng(0).normal(size=(20_000, 3))
    probes /= np.linalg.norm(probes, axis=1, keepdims=True)
    assert np.degrees(np.arccos((probes @ directions_among([]).T).max(axis=1))).max() < 12


def test_the_sweep_agrees_with_swept_hulls_of_convex_pieces():
    random = np.random.default_rng(1)
    verdicts = []
    while len(verdicts) < 400:
        clouds = random.normal(size=(2, 3, 8, 3)) + 2 * random.normal(size=(2, 3, 1, 3))
        poses = [random_pose(random, 3) for _ in clouds]
        pieces = [[Manifold.hull_points(points) for points in cloud] for cloud in clouds]
        solids = [first + second + third for first, second, third in pieces]
        obstacle = solids[1].transform(poses[1][:3])
        if not (solids[0].transform(poses[0][:3]) ^ obstacle).is_empty():
            continue
        layout = layout_of(a=(part_of(solids[0]), poses[0]), b=(part_of(solids[1]), poses[1]))
        for direction in random.normal(size=(10, 3)):
            direction /= np.linalg.norm(direction)
            starts = [piece.transform(poses[0][:3]) for piece in pieces[0]]
            swept = [Manifold.batch_hull([start, start.translate(100 * direction)]) for start in starts]
            verdicts.append(all((solid ^ obstacle).is_empty() for solid in swept))
            assert is_free(layout, direction) == verdicts[-1]
    assert 100 < sum(verdicts) < 300


def test_the_sweep_agrees_with_counting_cells_of_shapes_that_touch_everywhere():
    random = np.random.default_rng(2)
    verdicts = []
    for _ in range(60):
        cells = random.permutation(list(itertools.product(range(3), repeat=3)))
        own, other = cells[:3], cells[3:8]
        turn = random_pose(random, 5)
        solids = [
            sum((Manifold.cube().translate(cell) for cell in shape), Manifold()) for shape in (own, other)
        ]
        layout = layout_of(a=(part_of(solids[0]), turn), b=(part_of(solids[1]), turn))
        for axis in AXES:
            verdicts.append(not any((own[:, None] + k * axis == other).all(axis=2).any() for k in (1, 2)))
            assert is_free(layout, turn[:3, :3] @ axis) == verdicts[-1]
    assert 100 < sum(verdicts) < 260
