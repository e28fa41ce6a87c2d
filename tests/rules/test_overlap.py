"""Every way in which two parts can meet, against known answers and independent libraries."""

from itertools import product

import fcl
import numpy as np
import pytest
from manifold3d import Manifold, Mesh64

from snugpack import Box, Enclosure, Layout, Mesh, Part, Placement, check
from tests.shapes import (
    angle_sheet,
    brick,
    elbow,
    gutter,
    mesh_of,
    open_box,
    pose,
    prism,
    random_pose,
    resized,
    ring,
    sheet,
    wedge,
)

SCALES = (0.01, 1, 1000)  # for parts of about 10 mm: from 0.1 mm to 10 m


def overlaps(first, first_pose, second, second_pose, scale=1, frame=None):
    """Both ways round, in a room that is far from both."""
    frame = pose((500, 500, 500)) @ (pose() if frame is None else frame)
    placements = []
    for name, part, matrix in (("a", first, frame @ first_pose), ("b", second, frame @ second_pose)):
        matrix[:3, 3] *= scale
        placements.append(Placement(name, resized(part, scale), matrix))
    verdicts = {
        not check(Layout(Box(*[1000 * scale] * 3), tuple(order))).valid
        for order in (placements, placements[::-1])
    }
    assert len(verdicts) == 1
    return verdicts.pop()


def common_volume(*posed_parts):
    meshes = [part.mesh.transformed(matrix) for part, matrix in posed_parts]
    first, second = (Manifold(Mesh64(mesh.vertices.copy(), mesh.faces.astype(np.uint64))) for mesh in meshes)
    return (first ^ second).volume()


def triangles_meet(*posed_parts):
    bodies = []
    for part, matrix in posed_parts:
        mesh, tree = part.mesh.transformed(matrix), fcl.BVHModel()
        tree.beginModel(len(mesh.vertices), len(mesh.faces))
        tree.addSubModel(mesh.vertices.copy(), mesh.faces.copy())
        tree.endModel()
        bodies.append(fcl.CollisionObject(tree))
    return fcl.collide(*bodies) > 0


def polycube(random):
    """Cubes of side 4 on a lattice. Half are meshed with a vertex every 2, so edges lie in others' faces."""
    cells = np.cumsum(np.eye(3, dtype=int)[random.integers(3, size=random.integers(1, 5))], axis=0)
    solid = sum((Manifold.cube((4, 4, 4)).translate(4 * (cell - cells[0])) for cell in cells), Manifold())
    return Part("polycube", mesh_of(solid.refine(2) if random.random() < 0.5 else solid))


@pytest.mark.parametrize("scale", SCALES)
def test_solids_overlap_when_they_have_a_common_volume(scale):
    random, verdicts = np.random.default_rng(1), []
    shapes = [ring(), elbow(6), wedge(), brick(14, 14, 14), brick(2, 1, 1), brick(20, 20, 0.02)]
    for _ in range(80):
        a, b = ((shapes[random.integers(len(shapes))], random_pose(random, 6)) for _ in range(2))
        verdicts.append(overlaps(*a, *b, scale))
        assert verdicts[-1] == (common_volume(a, b) > 0)
    assert 0.2 < np.mean(verdicts) < 0.8


@pytest.mark.parametrize("scale", SCALES)
def test_flush_solids_overlap_when_they_have_a_common_volume(scale):
    random, verdicts = np.random.default_rng(2), []
    for _ in range(120):
        a, b = (
            (
                part,
                pose(
                    2 * random.integers(-1, 2, 3) * random.integers(2, size=3),
                    90 * np.eye(3)[random.integers(3)] * random.integers(4),
                ).round(),
            )
            for part in (polycube(random) if random.random() < 0.7 else prism(4, 8) for _ in range(2))
        )
        verdicts.append(overlaps(*a, *b, scale, random_pose(random, 9) if random.random() < 0.7 else None))
        assert verdicts[-1] == (common_volume(a, b) > 1e-6)
    assert 0.2 < np.mean(verdicts) < 0.8


@pytest.mark.parametrize("scale", SCALES)
def test_sheets_overlap_when_their_triangles_meet(scale):
    random, verdicts = np.random.default_rng(3), []
    shapes = [angle_sheet(), gutter(), sheet([(0, 4), (20, 0), (40, 4)], 40), sheet([(0, 0), (40, 0)], 40)]
    for _ in range(100):
        a, b = ((shapes[random.integers(len(shapes))], random_pose(random, 8)) for _ in range(2))
        verdicts.append(overlaps(*a, *b, scale))
        assert verdicts[-1] == triangles_meet(a, b)
    assert 0.2 < np.mean(verdicts) < 0.8


FLAT, FOLDED_FLAT = sheet([(0, 0), (20, 0)], 20), sheet([(0, -5), (0, 0), (0, 5)], 10)
VEE = sheet([(-5, 5), (0, 0), (5, 5)], 10)
CASES = {
    "bars that overlap end to end, with flush sides": (
        prism(8, 200),
        prism(8, 200),
        pose((0, 0, 199.5)),
        True,
    ),
    "bars that touch end to end": (prism(8, 200), prism(8, 200), pose((0, 0, 200)), False),
    "sheets that coincide": (angle_sheet(), angle_sheet(), pose(), True),
    "sheets that coincide in part": (angle_sheet(), angle_sheet(), pose((0, 25, 0)), True),
    "sheets that meet at their rims": (angle_sheet(), angle_sheet(), pose((0, 40, 0)), False),
    "sheets that nest": (angle_sheet(), angle_sheet(), pose((0.01, 0, 0.01)), False),
    "a sheet that crosses exactly along one of its edges": (FLAT, FOLDED_FLAT, pose((7, 3, 0)), True),
    "a sheet that stands on another": (FLAT, FOLDED_FLAT, pose((7, 3, 5)), False),
    "a fold that rests on a sheet": (FLAT, VEE, pose((7, 3, 0)), False),
    "folds that cross along both their creases": (VEE, VEE, pose(degrees=(0, 45, 0)), True),
    "folds that touch along their creases": (VEE, VEE, pose(degrees=(0, 180, 0)), False),
    "a rod through the middle of a sheet's triangle": (FLAT, brick(1, 1, 200), pose((15, 2, -30)), True),
    "a block in the corner of a sheet": (angle_sheet(), brick(5, 5, 5), pose((0, 9, 0)), False),
    "open boxes on top of each other": (open_box(20, 20, 5), open_box(20, 20, 5), pose((0, 0, 5)), False),
    "open boxes side by side": (open_box(20, 20, 5), open_box(20, 20, 5), pose((20, 3, 0)), False),
    "open boxes pushed into each other": (open_box(20, 20, 5), open_box(20, 20, 5), pose((0, 0, 4)), True),
}


@pytest.mark.parametrize("case", CASES)
def test_known_cases_at_any_scale_and_slant(case):
    first, second, matrix, expected = CASES[case]
    random = np.random.default_rng(4)
    for scale, frame in product(SCALES, (None, random_pose(random, 9), random_pose(random, 9))):
        assert overlaps(first, pose(), second, matrix, scale, frame) == expected, scale


def faults_in(room, part, matrix):
    return check(Layout(Enclosure(room), (Placement("a", part, matrix),))).faults


def joined(*meshes):
    starts = np.cumsum([0, *(len(mesh.vertices) for mesh in meshes)])
    faces = [mesh.faces + start for mesh, start in zip(meshes, starts, strict=False)]
    return Part("room", Mesh(np.concatenate([mesh.vertices for mesh in meshes]), np.concatenate(faces)))


def test_a_part_may_touch_a_baffle_but_not_pass_through_it():
    room = joined(Mesh.box(40, 40, 40), sheet([(20, 0), (20, 30)], 40).mesh)
    assert [fault.rule for fault in faults_in(room, brick(30, 3, 3), pose((5, 30, 4)))] == ["container"]
    for x in (10, 20):
        assert faults_in(room, brick(10, 3, 3), pose((x, 30, 4))) == ()


@pytest.mark.parametrize(("size", "corner"), [(20, (5, 5, 0)), (20, (5, 5, 5)), (4, (10, 10, 10))])
def test_a_part_may_not_swallow_an_island(size, corner):
    room = Part(
        "room", mesh_of(Manifold.cube((40, 40, 40)) - Manifold.cube((4, 4, 4)).translate((10, 10, 10)))
    )
    assert faults_in(room, brick(size, size, size), pose(corner))
    assert not faults_in(room, brick(size, size, size), pose((14, 10, 0)))


def test_the_tolerance_does_not_grow_with_the_pile():
    def faults(*posed_parts, **rules):
        far = Placement("far", brick(9, 9, 9), pose((19_000, 0, 0)))
        near = (Placement(f"{n}", *each) for n, each in enumerate(posed_parts))
        return [fault.rule for fault in check(Layout(Box(20_000, 500, 500), (*near, far), **rules)).faults]

    cube = brick(9, 9, 9)
    assert faults((brick(90, 90, 0.01), pose((0, 0, 9))), (brick(2, 2, 50), pose((70, 9, 0)))) == ["overlap"]
    assert faults((cube, pose()), (cube, pose((8.999, 0, 0)))) == ["overlap"]
    assert faults((cube, pose()), (cube, pose((9.001, 0, 0))), clearance=0.005) == ["clearance"]
