import numpy as np
import pytest
from manifold3d import Manifold
from scipy.spatial.transform import Rotation

from snugpack.geometry.mesh import transform_points
from snugpack_app.document.faces import spot_on
from snugpack_app.document.grip import Ray
from tests.document.states import drilled_block, mesh_of

SLANTED = np.eye(4)
SLANTED[:3, :3], SLANTED[:3, 3] = Rotation.from_rotvec([0.3, -0.8, 0.5]).as_matrix(), (40, -70, 5)


def click(mesh, point, facing=(-0.36, 0.48, -0.8), pose=SLANTED):
    """On the mesh as a file would hold it: at a slant, and rounded to 32 bits."""
    mesh = type(mesh)(transform_points(pose, mesh.vertices).astype(np.float32), mesh.faces)
    point, facing = transform_points(pose, np.array(point, float)), pose[:3, :3] @ facing
    return spot_on("part 1", mesh, Ray(point - 100 * facing, facing), point)


def unposed(points):
    return transform_points(np.linalg.inv(SLANTED), points)


@pytest.mark.parametrize(
    "point", [(13.5, 10, 10), (8.2, 12.4, 8), (10, 10.5, 4)], ids=["rim", "wall", "bottom"]
)
def test_any_click_at_a_hole_means_its_mouth(point):
    opening = click(drilled_block(), point).opening()
    assert unposed(opening.point) == pytest.approx([10, 10, 10], abs=1e-3)
    assert opening.direction == pytest.approx(SLANTED[:3, 2], abs=1e-4)
    assert opening.diameter == pytest.approx(6, abs=1e-3)


def test_a_click_elsewhere_means_that_point():
    opening = click(drilled_block(), (25, 4, 10)).opening()
    assert (*unposed(opening.point), opening.diameter) == pytest.approx((25, 4, 10, None), abs=1e-3)


def test_a_spigot_has_its_port_at_the_end_and_a_tank_where_its_side_was_clicked():
    rod = mesh_of(Manifold.cylinder(20, 4, 4, 32))
    assert unposed(click(rod, (1, 2, 20)).opening().point) == pytest.approx([0, 0, 20], abs=1e-3)
    side = click(rod, (3.97, -0.3, 9)).opening()
    assert side.diameter is None
    assert side.direction @ SLANTED[:3, 0] > 0.99


def test_the_screw_holes_of_a_face_are_its_feet():
    places = [(4, 4), (4, 26), (46, 4), (46, 26)]
    holes = [Manifold.cylinder(9, 1.6, 1.6, 24).translate((x, y, -1)) for x, y in places]
    leads = [Manifold.cylinder(9, 0.5, 0.5, 24).translate((x, 1.5, -1)) for x in (1.5, 48.5)]
    board = Manifold.cube((50, 30, 2)) - sum(
        [*holes, *leads], Manifold.cylinder(9, 6, 6, 24).translate((25, 15, -1))
    )
    feet = unposed(click(mesh_of(board), (12, 15, 2)).feet())
    assert sorted(feet.round(3).tolist()) == [[x, y, 2] for x, y in places]


def test_a_face_means_all_the_pads_in_its_plane_for_feet_and_only_itself_for_room():
    pads = [Manifold.cube((4, 3, 12)).translate((x, y, 0)) for x in (0, 26) for y in (0, 17)]
    spot = click(mesh_of(sum(pads, Manifold.cube((30, 20, 10)))), (2, 2, 12))
    assert sorted(unposed(spot.feet()).round(3).tolist()) == [
        [0, 0, 12],
        [0, 20, 12],
        [30, 0, 12],
        [30, 20, 12],
    ]
    assert sorted(spot.rectangle()[1]) == pytest.approx([3, 4], abs=0.1)
