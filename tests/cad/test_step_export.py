"""What is exported as STEP is read back with the CAD kernel."""

import math
from dataclasses import replace

import numpy as np
import pytest
import trimesh
from manifold3d import Manifold

from snugpack import (
    Box,
    Connection,
    Cylinder,
    InputError,
    Item,
    Job,
    KeepOut,
    Layout,
    Mesh,
    Part,
    Placement,
    Reserved,
    Route,
    export,
    read_part,
    split_parts,
)
from snugpack.files import limits
from tests.cad import kernel
from tests.cad.kernel import block, cylinder, moved, pose
from tests.cad.texts import TESSELLATED
from tests.files.mesh_samples import BRICK, saved, together
from tests.shapes import mesh_of

ROOM = Box(500, 500, 500)
BLOCK = Part("brick", BRICK)


def exported(folder, *parts, **keywords):
    placements = [
        Placement(f"{part.name} {number}", part, pose((100 * number, 100, 100), (20 * number, 30, 40)))
        for number, part in enumerate(parts, 1)
    ]
    export(Layout(ROOM, tuple(placements)), folder / "out.stp", **keywords)
    return placements, kernel.read(folder / "out.stp")


def test_names_poses_volumes_and_colours_agree(tmp_path):
    pin = read_part(kernel.save(tmp_path / "pin.step", cylinder(5, 30)))
    (tmp_path / "pin.step").unlink()  # the part holds its solids
    placements, found = exported(tmp_path, pin, BLOCK, pin)
    assert {name: each.product for name, each in found.items()} == {
        "pin 1": "pin",
        "brick 2": "brick",
        "pin 3": "pin",
    }
    assert (tmp_path / "out.stp").read_text().count("= PRODUCT(") == 3
    for placement in placements:
        assert found[placement.name].pose == pytest.approx(placement.matrix, abs=1e-9)
        assert found[placement.name].bounds == pytest.approx(placement.bounds, abs=0.02)
    assert [each.volume for each in found.values()] == pytest.approx([750 * math.pi, 750 * math.pi, 6000])
    assert (found["pin 1"].surfaces, found["brick 2"].surfaces) == (
        ["Cylinder", "Plane", "Plane"],
        ["Plane"] * 6,
    )
    assert None is not found["pin 1"].colour == found["pin 3"].colour != found["brick 2"].colour
    assert kernel.common_volume(found) == 0


@pytest.mark.parametrize(
    ("written_in", "read_as", "scale"), [("INCH", None, 1), ("M", None, 1), ("MM", "cm", 10)]
)
def test_solids_are_kept_in_any_unit_whole_or_split(tmp_path, written_in, read_as, scale):
    pins = {"left": pose((2, 3, 0)), "right": pose((8, 3, 4), (90, 0, 0))}
    pair = kernel.together(block((1, 1, 1)), block((2, 1, 1), (1, 0, 0)))  # they touch
    path = kernel.save(
        tmp_path / "a.step", [("pin", cylinder(1, 3), pins), ("pair", pair, {"it": pose()})], unit=written_in
    )
    items = split_parts(path, unit=read_as)
    assert [item.count for item in items] == [2, 1, 1]
    placements, found = exported(tmp_path, read_part(path, unit=read_as), *(item.part for item in items))
    volumes = np.array([6 * math.pi + 3, 3 * math.pi, 1, 2]) * scale**3
    assert [each.volume for each in found.values()] == pytest.approx(volumes)
    for placement in placements:
        assert found[placement.name].bounds == pytest.approx(placement.bounds, abs=0.01 * scale)


def test_a_hidden_body_is_neither_packed_nor_exported(tmp_path):
    content = [
        ("tool", block((5, 5, 5), (100, 0, 0)), {"a": pose()}),
        ("brick", block((10, 20, 30)), {"b": pose()}),
    ]
    part = read_part(kernel.save(tmp_path / "a.step", content, hidden=["tool"]))
    assert (part.mesh.extents.tolist(), part.caveat) == ([10, 20, 30], "A hidden body was left out.")
    assert exported(tmp_path, part)[1]["a 1"].volume == pytest.approx(6000)


def test_a_part_that_was_given_another_mesh_is_exported_as_that(tmp_path):
    part = replace(read_part(kernel.save(tmp_path / "a.step", moved(cylinder(5, 30), pose()))), mesh=BRICK)
    assert exported(tmp_path, part)[1]["a 1"].volume == pytest.approx(6000)


def test_meshes_become_sound_solids_with_their_cavities(tmp_path):
    ball = trimesh.creation.icosphere(2, 10)
    hollow = together(
        Mesh(ball.vertices, ball.faces), Mesh(Mesh.box(2, 2, 2).vertices, Mesh.box(2, 2, 2).faces[:, ::-1])
    )
    two = together(BRICK, BRICK.transformed(pose((20, 0, 0))))
    _, found = exported(tmp_path, Part("hollow", hollow), Part("two", two))
    assert [(len(each.solids), each.is_sound) for each in found.values()] == [(1, True), (2, True)]
    assert [each.volume for each in found.values()] == pytest.approx([ball.volume - 8, 12_000])


def test_each_flat_area_is_one_face_with_its_holes(tmp_path):
    plate = Manifold.cube((30, 20, 5)) - Manifold.cube((4, 4, 9)).translate((3, 3, -1))
    # Two holes that meet at a corner make an outline that touches itself.
    pinched = plate - Manifold.cube((4, 4, 2)).translate((7, 7, 3))
    _, found = exported(tmp_path, Part("plate", mesh_of(plate)), Part("pinched", mesh_of(pinched)))
    assert (len(found["plate 1"].surfaces), found["plate 1"].is_sound) == (10, True)
    assert [each.volume for each in found.values()] == pytest.approx([2920, 2888])


def test_an_open_mesh_keeps_its_faces(tmp_path):
    placements, found = exported(
        tmp_path, Part("tray", Mesh(BRICK.vertices, BRICK.faces[BRICK.faces.max(axis=1) < 7]))
    )
    assert found["tray 1"].bounds == pytest.approx(placements[0].bounds, abs=1e-6)


def test_names_stay_text(tmp_path):
    names = ["Träger", "it's", "a\\b", "风扇 😀", "');#1=X('", "back\\X2\\slash", "two\nlines", "x" * 300]
    _, found = exported(tmp_path, *(replace(BLOCK, name=name) for name in names))
    assert [each.product for each in found.values()] == [name.replace("\n", "_") for name in names]
    assert (tmp_path / "out.stp").read_bytes().isascii()


def test_a_route_is_a_swept_tube(tmp_path):
    angles = np.radians(np.arange(0, 91, 5))[:, None]
    bend = np.hstack([50 + 20 * np.sin(angles), 70 - 20 * np.cos(angles), np.full_like(angles, 50)])
    route = Route("hose", 6, [[20, 50, 50], [30, 50, 50], *bend, [70, 100, 50]])
    export(Layout(ROOM, (Placement("brick 1", BLOCK, pose()),), routes=(route,)), tmp_path / "a.step")
    hose = kernel.read(tmp_path / "a.step")["hose"]
    assert hose.is_sound
    assert hose.volume == pytest.approx(9 * math.pi * route.length, rel=1e-3)
    assert hose.bounds == pytest.approx(np.array([[20, 47, 47], [73, 100, 53]]), abs=1e-3)


def test_a_tube_ends_square_on_its_port_and_one_of_no_length_is_left_out(tmp_path):
    angles = np.radians(np.arange(0, 91, 10))[:, None]
    bend = np.hstack([10 + 40 * np.sin(angles), 50 - 40 * np.cos(angles), np.full_like(angles, 15)])
    ways = {"first_direction": (1, 0, 0), "second_direction": (0, -1, 0)}
    hose = Connection("hose", "brick 1", bend[0], "container", bend[-1], diameter=6, **ways)
    job = Job([Item(BLOCK)], Box(90, 50, 90), connections=[hose])
    routes = Route("hose", 6, bend), Route("joint", 6, [bend[0], bend[0]])
    layout = Layout(job.container, (Placement("brick 1", BLOCK, pose()),), routes=routes)
    export(layout, tmp_path / "a.step", job=job)
    found = kernel.read(tmp_path / "a.step")
    assert (list(found), found["hose"].is_sound) == (["brick 1", "hose"], True)
    assert found["hose"].bounds == pytest.approx(np.array([[10, 7, 12], [53, 50, 18]]), abs=1e-3)


def wandering_line(random, diameter):
    """Like a smoothed route: chords of any length, and turns from a few degrees down to next to nothing."""
    way, points = np.array([1.0, 0, 0]), [np.full(3, 250.0)]
    for _ in range(random.integers(2, 12)):
        points.append(points[-1] + way * diameter * 10 ** random.uniform(-0.5, 0.5))
        way = way + np.cross(way, random.normal(size=3)) * 10 ** random.uniform(-6, -1.2)
        way /= np.linalg.norm(way)
    return points


def test_every_route_is_swept_however_slight_its_corners(tmp_path):
    random = np.random.default_rng(0)
    diameters = 10 ** random.uniform(-0.5, 1.3, 200)
    routes = [Route(f"hose {at}", each, wandering_line(random, each)) for at, each in enumerate(diameters)]
    layout = Layout(ROOM, (Placement("brick 1", BLOCK, pose()),), routes=tuple(routes))
    assert export(layout, tmp_path / "a.step") == ()
    found = kernel.read(tmp_path / "a.step")
    for route in routes:
        volume = math.pi * route.diameter**2 / 4 * route.length
        assert found[route.name].volume == pytest.approx(volume, rel=1e-3)


def test_a_tube_that_cannot_be_swept_is_written_with_facets_and_named(tmp_path):
    kinked = Route("kinked", 6, [[50, 50, 50], [60, 50, 50], [60, 51, 50], [50, 52, 50]])
    layout = Layout(ROOM, (Placement("brick 1", BLOCK, pose()),), routes=(kinked,))
    (notice,) = export(layout, tmp_path / "a.step")
    assert notice.startswith("kinked is written with facets")
    assert set(kernel.read(tmp_path / "a.step")["kinked"].surfaces) == {"Plane"}


def test_equal_parts_are_one_product(tmp_path):
    _, found = exported(tmp_path, BLOCK, replace(BLOCK), Part("brick", Mesh.box(1, 1, 1)))
    assert (len(found), (tmp_path / "out.stp").read_text().count("= PRODUCT(")) == (3, 3)


def test_a_step_file_of_triangles_is_exported_as_a_solid(tmp_path):
    part = read_part(saved(tmp_path, "a.step", TESSELLATED))
    (found,) = exported(tmp_path, part)[1].values()
    assert (found.surfaces, found.is_sound, found.volume) == (["Plane"] * 4, True, pytest.approx(36))


@pytest.mark.parametrize(("container", "walls"), [(Box(90, 90, 80), 6), (Cylinder(90, 80), 3)])
def test_the_container_and_reserved_spaces_are_optional(tmp_path, container, walls):
    zones = (KeepOut.box("boss", (0, 0, 0), (5, 5, 5)),)
    job = Job(
        [Item(BLOCK, reserved=[Reserved.box("air", (0, 0, 30), (10, 20, 5))])], container, keep_outs=zones
    )
    layout = Layout(container, (Placement("brick 1", BLOCK, pose((40, 40, 0))),), keep_outs=zones)
    export(layout, tmp_path / "a.step", job=job)
    assert list(kernel.read(tmp_path / "a.step")) == ["brick 1"]
    export(layout, tmp_path / "a.step", job=job, include=["container", "reserved"])
    found = kernel.read(tmp_path / "a.step")
    assert list(found) == ["brick 1", "container", "air of brick 1", "boss"]
    assert found["air of brick 1"].bounds == pytest.approx(np.array([[40, 40, 30], [50, 60, 35]]), abs=1e-6)
    assert found["container"].bounds == pytest.approx(container.bounds, abs=1e-6)
    assert (len(found["container"].surfaces), found["container"].solids) == (walls, [])


def test_refusals(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="must be one of container, reserved, not 'walls'"):
        exported(tmp_path, BLOCK, include=["walls"])
    monkeypatch.setattr(limits, "STEP_FACETS", 11)
    with pytest.raises(InputError, match=r"out.stp cannot be written: .*too many triangles"):
        exported(tmp_path, BLOCK)
    assert list(tmp_path.iterdir()) == []
