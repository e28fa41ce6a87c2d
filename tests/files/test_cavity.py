import igl
import numpy as np
import pytest
from manifold3d import Manifold
from scipy.spatial.transform import Rotation

from snugpack import cavity_of
from snugpack.geometry.cavity import find_cavity, seeds_for
from snugpack.geometry.mesh import Mesh
from snugpack.model.part import Part
from tests.shapes import mesh_of


def block(x, y, z, at=(0, 0, 0)):
    return Manifold.cube((x, y, z)).translate(at)


BOX = block(64, 44, 34)
SEALED = BOX - block(60, 40, 30, (2, 2, 2))
OPEN = BOX - block(60, 40, 40, (2, 2, 2))
PORT = block(6, 8, 8, (-3, 18, 12))
FLANGE = block(94, 74, 3, (-15, -15, -1))
ELL = block(100, 20, 20) + block(20, 100, 20) - block(96, 16, 30, (2, 2, 2)) - block(16, 96, 30, (2, 2, 2))
CUP = Manifold.cylinder(40, 22, 22, 48) - Manifold.cylinder(40, 20, 20, 48).translate((0, 0, 2))
CUP_VOLUME = 24 * 20**2 * np.sin(2 * np.pi / 48) * 38

# The housing, the volume of its cavity, and the share by which the grid may miss that.
HOUSINGS = {
    "sealed": (SEALED, 60 * 40 * 30, 1e-6),
    "sealed, with a loose body": (SEALED + block(10, 10, 10, (9, 9, 9)), 60 * 40 * 30 - 1000, 1e-6),
    "two chambers": (SEALED + block(2, 44, 34, (20, 0, 0)), 40 * 40 * 30, 1e-6),
    "open top": (OPEN, 60 * 40 * 32, 1e-4),
    "open top, with a pore": (OPEN - block(1, 1, 1, (0.5, 9, 9)), 60 * 40 * 32, 1e-4),
    "notch in the rim": (OPEN - block(6, 12, 9, (-3, 16, 28)), 60 * 40 * 32, 0.01),
    "ported": (SEALED - PORT, 60 * 40 * 30 + 2 * 8 * 8, 1e-4),
    "flanged": (OPEN + FLANGE, 60 * 40 * 32, 1e-4),
    "flanged and ported": (OPEN + FLANGE - PORT, 60 * 40 * 32, 0.01),
    "lug above the rim": (OPEN + block(2, 10, 15, (0, 10, 34)), 60 * 40 * 32, 0.02),
    "L with a notch larger than its inside": (ELL, (96 + 80) * 16 * 18, 1e-4),
    "L with a port to the notch": (ELL - block(8, 6, 8, (50, 17, 6)), (96 + 80) * 16 * 18, 0.01),
    "cup": (CUP, CUP_VOLUME, 1e-4),
    "cup on a foot, with a port": (
        CUP + block(70, 70, 3, (-35, -35, -1)) - block(9, 6, 6, (16, -3, 9)),
        CUP_VOLUME,
        0.01,
    ),
}


@pytest.mark.parametrize(
    ("name", "tilted"),
    [*((name, False) for name in HOUSINGS), ("ported", True), ("flanged and ported", True), ("cup", True)],
)
def test_cavity_has_the_known_volume_and_no_material(name, tilted):
    solid, volume, tolerance = HOUSINGS[name]
    housing = mesh_of(solid)
    if tilted:
        moved = Rotation.from_rotvec([0.4, -0.7, 1.1]).apply(housing.vertices.copy()) + np.array(
            [300, -20, 5]
        )
        housing = Mesh(moved.astype(np.float32), housing.faces)
    cavity = cavity_of(Part("housing", housing)).mesh
    assert cavity.volume == pytest.approx(volume, rel=max(tolerance, 1e-4 * tilted))
    points = np.random.default_rng(1).uniform(*housing.bounds, (5_000, 3))
    free = igl.winding_number(cavity.vertices.copy(), cavity.faces.copy(), points) > 0.5
    assert free.any()
    assert igl.winding_number(housing.vertices.copy(), housing.faces.copy(), points[free]).max() < 0.5


@pytest.mark.parametrize(
    "solid",
    [
        mesh_of(BOX),
        mesh_of(block(42, 21, 21) + block(21, 42, 21)),
        mesh_of(BOX - block(2, 2, 50, (9, 9, -1))),
        mesh_of(BOX - block(99, 40, 40, (-1, 2, 2))),
    ],
    ids=["block", "solid L", "screw hole", "channel"],
)
def test_a_solid_part_has_no_cavity(solid):
    assert cavity_of(Part("solid", solid)) is None


def test_a_body_that_overlaps_the_wall_is_material():
    housing, boss = mesh_of(SEALED), mesh_of(block(10, 10, 11, (9, 9, 1)))
    both = Mesh(
        np.r_[housing.vertices, boss.vertices], np.r_[housing.faces, boss.faces + len(housing.vertices)]
    )
    assert cavity_of(Part("housing", both)).mesh.volume == pytest.approx(60 * 40 * 30 - 1000)


def test_a_missing_triangle_does_not_hide_the_cavity():
    cup = mesh_of(CUP)
    leaky = Mesh(cup.vertices, cup.faces[1:])
    assert cavity_of(Part("cup", leaky)).mesh.volume == pytest.approx(CUP_VOLUME, rel=1e-4)


def test_the_same_housing_gives_the_same_triangles():
    first, second = (cavity_of(Part("housing", mesh_of(OPEN + FLANGE - PORT))) for _ in range(2))
    assert first.mesh.digest == second.mesh.digest
    assert first.source is None


def test_a_round_shell_of_thin_quarters_is_one_cavity():
    """Each of its slices differs from the next, and it leaks through the seams and under the foot."""
    shell = Manifold.sphere(100, 64) - Manifold.sphere(99.5, 64) - block(0.2, 300, 300, (0, -150, -150))
    housing = mesh_of(shell - block(300, 0.2, 300, (-150, 0, -150)) + block(220, 220, 2, (-110, -110, -102)))
    cavity = cavity_of(Part("housing", housing)).mesh
    assert cavity.volume == pytest.approx(Manifold.sphere(99.5, 64).volume(), rel=0.01)


@pytest.mark.parametrize(
    ("solid", "contents", "volume"),
    [
        (BOX - block(99, 40, 40, (-1, 2, 2)), [(30, 20, 10)], 64 * 40 * 32),
        (SEALED + block(2, 44, 34, (20, 0, 0)), [(9, 9, 9)], 18 * 40 * 30),
        (SEALED + block(2, 44, 34, (20, 0, 0)), [(9, 9, 9), (40, 9, 9), (500, 0, 0)], 58 * 40 * 30),
        (OPEN + FLANGE, [(9, 9, 9), (40, 9, 9), (-5, 9, 3)], 60 * 40 * 32),
    ],
    ids=["channel", "the smaller chamber", "both chambers", "a screw on the flange"],
)
def test_the_contents_say_which_space_is_meant(solid, contents, volume):
    housing = mesh_of(solid)
    cavity = find_cavity(housing, seeds_for(housing, np.array(contents, dtype=float)))
    assert cavity.volume == pytest.approx(volume, rel=1e-4)
