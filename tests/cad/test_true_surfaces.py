"""A STEP part's mesh encloses its true surfaces closely, so what holds for the mesh holds in CAD."""

import re

import igl
import numpy as np
import pytest

from snugpack import Box, Enclosure, InputError, Item, Job, Settings, cavity_of, export, pack, read_part
from tests.cad import kernel
from tests.cad.kernel import block, cut, cylinder, moved, pose, rounded

SHAPES = {
    "ball": lambda: kernel.ball(20),
    "ring": lambda: kernel.ring(20, 4),
    "cone": lambda: kernel.cone(15, 0, 30),
    "pipe": lambda: cut(cylinder(30, 20), cylinder(25, 20)),
    "soap": lambda: rounded(block((40, 30, 20)), 5),
    "spline": lambda: kernel.as_splines(
        cut(cylinder(15, 30), moved(cylinder(6, 40), pose((-20, 3, 15), (0, 90, 0))))
    ),
    # A rounding that ends where three planes meet.
    "notched": lambda: cut(
        rounded(block((40, 30, 20)), 5, slice(1)), moved(block((9, 9, 9)), pose((-5, 5, 20), (-40, 0, 0)))
    ),
}


def heights(points, mesh):
    """Above the mesh; negative within it."""
    vertices, faces = np.array(mesh.vertices), np.array(mesh.faces)
    distances = np.sqrt(igl.point_mesh_squared_distance(points, vertices, faces)[0])
    return np.where(igl.fast_winding_number(vertices, faces, points) > 0.5, -distances, distances)


@pytest.mark.parametrize("name", SHAPES)
def test_the_true_surface_lies_between_a_parts_mesh_and_an_enclosures(tmp_path, name):
    shape = SHAPES[name]()
    part, points = read_part(kernel.save(tmp_path / "a.step", shape)), kernel.surface_points(shape)
    outside, inside = heights(points, part.mesh), heights(points, Enclosure(part).part.mesh)
    assert -0.1 < outside.min() <= outside.max() < 1e-6
    assert -1e-6 < inside.min() <= np.quantile(inside, 0.9) < 0.1  # a sharp tip is given up
    assert part.warnings == ()
    assert 0 < part.brep.deviation < 0.06


@pytest.mark.parametrize("name", ["soap", "notched"])
def test_flat_faces_stay_where_they_are(tmp_path, name):
    mesh = read_part(kernel.save(tmp_path / "a.step", SHAPES[name]())).mesh
    assert mesh.bounds == pytest.approx(np.array([[0, 0, 0], [40, 30, 20]]), abs=1e-9)


def test_a_cavity_lies_within_the_true_bore(tmp_path):
    cup = read_part(
        kernel.save(tmp_path / "a.step", cut(cylinder(30, 20), moved(cylinder(25, 20), pose((0, 0, 3)))))
    )
    for housing in (cup, Enclosure(cup).part):
        assert 24.9 < np.linalg.norm(cavity_of(housing).mesh.vertices[:, :2], axis=1).max() < 25 + 1e-9


@pytest.mark.parametrize(
    ("lost", "outcome"), [("VERTEX_POINT", "a.step: .*damaged"), ("PRODUCT_CONTEXT", None)]
)
def test_a_file_with_a_lost_entry_is_never_taken_for_whole(tmp_path, lost, outcome):
    path = kernel.save(tmp_path / "a.step", block((10, 20, 30)))
    path.write_text(re.sub(rf"#\d+ = {lost}[^;]*;", "", path.read_text(), count=1))
    if outcome:
        with pytest.raises(InputError, match=outcome):
            read_part(path)
    else:
        assert "damaged or missing" in read_part(path).caveat


def test_a_part_far_from_the_origin_keeps_its_size(tmp_path):
    path = kernel.save(tmp_path / "a.step", moved(cylinder(5, 10), pose((3e6, -4e6, 5e6))))
    assert read_part(path).mesh.extents == pytest.approx([10, 10, 10], abs=0.01)


@pytest.mark.parametrize("clearance", [0, 0.5])
def test_the_clearance_holds_between_the_true_solids(tmp_path, clearance):
    ball = read_part(kernel.save(tmp_path / "ball.step", kernel.ball(20)))
    job = Job([Item(ball, 3)], Box(60, 45), clearance=clearance)
    export(pack(job, Settings(iterations=20, threads=1, spheres=200)).layout, tmp_path / "out.step")
    centres = np.array([each.pose[:3, 3] for each in kernel.read(tmp_path / "out.step").values()])
    gaps = np.linalg.norm(centres - np.roll(centres, 1, axis=0), axis=1) - 40
    assert clearance <= gaps.min() < clearance + 0.5
    assert (centres >= 20).all()
