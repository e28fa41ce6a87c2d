"""Each mesh format is read back by a reader that shares no code with its writer."""

import json
import re
import struct
import zipfile
from dataclasses import replace

import lib3mf
import numpy as np
import pytest
import trimesh

from snugpack import (
    Box,
    Enclosure,
    InputError,
    Layout,
    Mesh,
    Part,
    Placement,
    Route,
    load_layout,
    read_part,
    split_parts,
)
from snugpack.files.export import export
from snugpack.files.writers import three_mf
from snugpack.rules.validate import check

AWKWARD_NAMES = ["=1+1", "<b>", "Träger 2", 'a "b" & c', "../up", "CON", "träger 2", "two\nlines"]
MESH_KINDS = {
    "stl": "a.stl",
    "obj": "a.obj",
    "ply": "a.ply",
    "glb": "a.glb",
    "3mf": "a.3mf",
    "3mf-single": "a.3mf",
}


def triangles(placement):
    mesh = placement.part.mesh
    return trimesh.transform_points(mesh.vertices, placement.matrix)[mesh.faces]


def read_3mf(path):
    """The name and the triangles of each build item."""
    model = lib3mf.get_wrapper().CreateModel()
    reader = model.QueryReader("3mf")
    reader.SetStrictModeActive(True)
    reader.ReadFromFile(str(path))
    assert reader.GetWarningCount() == 0
    assert model.GetUnit() == lib3mf.ModelUnit.MilliMeter
    items, found = model.GetBuildItems(), []
    while items.MoveNext():
        item = items.GetCurrent()
        number = item.GetObjectResourceID()
        if item.GetObjectResource().IsComponentsObject():
            number = model.GetComponentsObjectByID(number).GetComponent(0).GetObjectResourceID()
        mesh = model.GetMeshObjectByID(number)
        assert mesh.IsManifoldAndOriented()
        vertices = np.array([list(vertex.Coordinates) for vertex in mesh.GetVertices()])
        faces = np.array([list(face.Indices) for face in mesh.GetTriangleIndices()])
        rows = np.array([list(row) for row in item.GetObjectTransform().Fields])
        found.append((item.GetObjectResource().GetName(), (vertices @ rows[:3] + rows[3])[faces]))
    return found


def read_glb(path):
    scene = trimesh.load_scene(path, process=False)
    found = {}
    for name in scene.graph.nodes_geometry:
        matrix, key = scene.graph[name]
        mesh = scene.geometry[key]
        right, up, front = 1000 * (mesh.vertices @ matrix[:3, :3].T + matrix[:3, 3]).T
        found[name] = np.column_stack([right, -front, up])[mesh.faces]
    return found


def read_back(path, kind, layout):
    """All triangles in the layout's order, as a program that keeps 32-bit vertices has them."""
    if kind == "glb":
        found = read_glb(path)
        return np.concatenate([found[placement.name] for placement in layout.placements])
    if kind.startswith("3mf"):
        return np.concatenate([corners for _, corners in read_3mf(path)])
    return np.array(trimesh.load_mesh(path, process=False).triangles).astype(np.float32).astype(float)


@pytest.mark.parametrize(("kind", "name"), MESH_KINDS.items())
def test_every_triangle_is_where_the_layout_puts_it(layout, tmp_path, kind, name):
    assert export(layout, tmp_path / name, kind=kind) == ()
    expected = np.concatenate([triangles(placement) for placement in layout.placements])
    np.testing.assert_allclose(read_back(tmp_path / name, kind, layout), expected, atol=2e-5)


def test_stl_normals_point_outwards(layout, tmp_path):
    export(replace(layout, placements=layout.placements[:1]), tmp_path / "a.STL")
    rows = np.array([row[:12] for row in struct.iter_unpack("<12fH", (tmp_path / "a.STL").read_bytes()[84:])])
    heights = np.einsum("ij,ij->i", rows[:, :3], rows[:, 3:6] - [7, 12, 17])
    assert sorted(heights) == [5] * 4 + [10] * 4 + [15] * 4


def test_one_stl_for_each_part(layout, tmp_path):
    export(layout, tmp_path / "each", kind="stl-parts")
    assert len(list((tmp_path / "each").iterdir())) == 3
    for placement in layout.placements:
        mesh = trimesh.load_mesh(tmp_path / "each" / f"{placement.name}.stl", process=False)
        np.testing.assert_allclose(mesh.triangles, triangles(placement), atol=2e-5)


def test_leftovers_of_an_earlier_export_are_named_and_kept(layout, tmp_path):
    export(layout, tmp_path / "each", kind="stl-parts")
    (notice,) = export(replace(layout, placements=layout.placements[:2]), tmp_path / "each", kind="stl-parts")
    assert "wedge 1" in notice
    assert (tmp_path / "each" / "wedge 1.stl").exists()


@pytest.mark.parametrize("most_repeated", [10**6, 0])
def test_each_copy_of_a_3mf_has_its_own_mesh_unless_that_is_too_much(tmp_path, monkeypatch, most_repeated):
    """PrusaSlicer names an object after the mesh that it refers to."""
    monkeypatch.setattr(three_mf, "_MOST_REPEATED", most_repeated)
    cube, beside = Part("cube", Mesh.box(1, 1, 1)), np.eye(4)
    beside[0, 3] = 2
    export(
        Layout(Box(5, 5, 5), (Placement("cube 1", cube, np.eye(4)), Placement("cube 2", cube, beside))),
        tmp_path / "a.3mf",
    )
    assert [name for name, _ in read_3mf(tmp_path / "a.3mf")] == ["cube 1", "cube 2"]
    text = zipfile.ZipFile(tmp_path / "a.3mf").read("3D/3dmodel.model").decode()
    assert re.findall('name="([^"]*)"><mesh>', text) == (["cube 1", "cube 2"] if most_repeated else ["cube"])


def test_single_3mf_has_one_object(layout, tmp_path):
    export(layout, tmp_path / "plate.3mf", kind="3mf-single")
    assert [name for name, _ in read_3mf(tmp_path / "plate.3mf")] == ["plate"]


def test_glb_shares_a_mesh_and_a_colour_between_copies(layout, tmp_path):
    export(layout, tmp_path / "a.glb")
    data = (tmp_path / "a.glb").read_bytes()
    total, json_length = struct.unpack_from("<II", data, 8)
    assert (total, total % 4, json_length % 4) == (len(data), 0, 0)
    assert [node["mesh"] for node in json.loads(data[20 : 20 + json_length])["nodes"] if "mesh" in node] == [
        0,
        0,
        1,
    ]
    meshes = trimesh.load_scene(tmp_path / "a.glb").geometry.values()
    assert len({tuple(mesh.visual.material.baseColorFactor) for mesh in meshes}) == 2


def test_a_glb_reads_back_in_the_same_poses_and_so_does_a_layout_of_it(layout, tmp_path, pose):
    export(layout, tmp_path / "a.glb")
    part = read_part(tmp_path / "a.glb")
    expected = np.concatenate([triangles(placement) for placement in layout.placements])
    np.testing.assert_allclose(
        np.sort(part.mesh.vertices[part.mesh.faces], 0), np.sort(expected, 0), atol=2e-5
    )
    again = Placement("a 1", part, pose((1, 2, 3), (10, 20, 30)))
    export(replace(layout, placements=(again,)), tmp_path / "a.json")
    np.testing.assert_allclose(
        load_layout(tmp_path / "a.json").placements[0].matrix, again.matrix, atol=1e-12
    )
    (entry,) = json.loads((tmp_path / "a.json").read_text())["placements"]
    as_stored = trimesh.load_mesh(tmp_path / entry["file"]).apply_transform(entry["matrix"])
    np.testing.assert_allclose(as_stored.bounds, again.bounds, atol=1e-4)


@pytest.mark.parametrize(("kind", "name"), [*MESH_KINDS.items(), ("stl-parts", "each")])
def test_routes_are_written_as_tubes(layout, tmp_path, kind, name):
    hose = Route("hose", 4, [[200, 10, 10], [250, 10, 10]])
    export(replace(layout, routes=(hose,)), tmp_path / name, kind=kind)
    path = tmp_path / name / "hose.stl" if kind == "stl-parts" else tmp_path / name
    (tube,) = (item.part.mesh for item in split_parts(path) if item.part.mesh.bounds[0, 0] > 150)
    np.testing.assert_allclose(tube.bounds, [[200, 8, 8], [250, 12, 12]], atol=1e-4)


def test_the_table_of_routes_has_their_cut_lengths(layout, tmp_path):
    hose = Route("=hose", 4, [[0, 0, 0], [30, 40, 0], [30, 40, 2.5]])
    export(replace(layout, routes=(hose,)), tmp_path / "a.csv", kind="routes")
    assert (tmp_path / "a.csv").read_text("utf-8-sig") == "name,diameter_mm,cut_length_mm\n'=hose,4.0,52.5\n"


def test_names_stay_text(brick, pose, tmp_path):
    placements = [Placement(name, brick, pose((20 * n, 0, 0))) for n, name in enumerate(AWKWARD_NAMES)]
    layout = Layout(Box(200, 20, 30), tuple(placements))
    expected = [name.replace("\n", "_") for name in AWKWARD_NAMES]
    for name in ("a.3mf", "a.glb", "a.obj"):
        export(layout, tmp_path / name)
    export(layout, tmp_path / "each", kind="stl-parts")
    assert [name for name, _ in read_3mf(tmp_path / "a.3mf")] == expected
    assert set(read_glb(tmp_path / "a.glb")) == set(expected)
    objects = trimesh.load_scene(tmp_path / "a.obj", split_objects=True, group_material=False).geometry
    assert set(objects) == set(expected)
    stems = {"=1+1", "_b_", "Träger 2", "a _b_ & c", "_up", "_CON", "träger 2 (2)", "two_lines"}
    assert {file.stem for file in (tmp_path / "each").iterdir()} == stems


def test_a_mesh_format_needs_a_placed_part(layout, tmp_path):
    with pytest.raises(InputError, match="no part is placed"):
        export(replace(layout, placements=()), tmp_path / "a.stl")


def touching_cubes(pose, distance, *, modelled_at=0.0, gap=0.0):
    """Turned cubes, face to face but sharing no corner, in an enclosure at `distance`."""
    cube = Part("cube", Mesh.box(10, 10, 10).transformed(pose([modelled_at] * 3)))
    room = Part("room", Mesh.box(100, 100, 100).transformed(pose([distance] * 3)))
    turned = pose([distance + 40] * 3, (17, 29, 43))
    steps = [pose(np.array([(10 + gap) * n, 1.3 * n, 0.7 * n]) - modelled_at) for n in range(4)]
    placements = [Placement(f"cube {n}", cube, turned @ step) for n, step in enumerate(steps)]
    return Layout(Enclosure(room), tuple(placements), clearance=gap)


def are_apart(corners):
    """Whether the cubes with these triangles pass the exact check."""
    placements = []
    for number, own in enumerate(np.split(corners - corners.min(axis=(0, 1)) + 1, 4)):
        vertices, faces = np.unique(own.reshape(-1, 3), axis=0, return_inverse=True)
        placements.append(
            Placement(str(number), Part("cube", Mesh(vertices, faces.reshape(-1, 3))), np.eye(4))
        )
    return check(Layout(Box(200, 200, 200), tuple(placements))).valid


def test_plain_rounding_far_away_does_make_an_overlap(pose):
    corners = np.concatenate([triangles(placement) for placement in touching_cubes(pose, 9e3).placements])
    assert are_apart(corners)
    assert not are_apart(corners.astype(np.float32).astype(float))


@pytest.mark.parametrize(("kind", "name"), MESH_KINDS.items())
@pytest.mark.parametrize(("distance", "modelled_at"), [(0, 0), (0, 3e6), (9e3, 0), (3e6, 0)])
def test_rounding_never_makes_an_overlap(pose, tmp_path, kind, name, distance, modelled_at):
    layout = touching_cubes(pose, distance, modelled_at=modelled_at)
    notices = export(layout, tmp_path / name, kind=kind)
    corners = read_back(tmp_path / name, kind, layout)
    assert are_apart(corners)
    # The parts are in their true place, or a notice gives the move.
    shift = [float(step) for step in notices[0].split("(")[1].split(")")[0].split(",")] if notices else 0
    expected = np.concatenate([triangles(placement) for placement in layout.placements]) + shift
    np.testing.assert_allclose(corners, expected, atol=1e-3, rtol=0)
    assert not notices or (distance > 0 and kind != "glb")


def test_a_clearance_that_absorbs_rounding_keeps_the_true_place(pose, tmp_path):
    assert export(touching_cubes(pose, 9e3, gap=0.1), tmp_path / "a.stl") == ()
