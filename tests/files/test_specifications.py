"""Corners of the formats' specifications, where a careless reader gives the wrong shape."""

import json

import DracoPy
import numpy as np
import pytest

from snugpack import InputError, Mesh, load_project, read_part, save_project, split_parts
from tests.files import mesh_samples as samples
from tests.files.mesh_samples import BRICK, mesh_object, model_xml, moved, package, saved, together

SCHEMAS = "http://schemas.microsoft.com/3dmanufacturing"


def requiring(namespace):
    return package(
        model_xml(mesh_object(BRICK)).replace(
            "<model ", f'<model xmlns:x="{namespace}" requiredextensions="p x" '
        )
    )


@pytest.mark.parametrize(
    ("namespace", "name"),
    [
        (f"{SCHEMAS}/mirroring/2021/07", "mirroring"),
        (f"{SCHEMAS}/production/alternatives/2021/04", "production alternatives"),
        ("urn:example:morph", "urn:example:morph"),
    ],
)
def test_a_3mf_that_needs_an_unknown_extension_is_refused_by_its_name(tmp_path, namespace, name):
    with pytest.raises(InputError, match=f"extension that is not supported: {name}"):
        read_part(saved(tmp_path, "a.3mf", requiring(namespace)))


def test_a_3mf_with_slices_is_read_unless_its_mesh_is_only_rough(tmp_path):
    namespace = f"{SCHEMAS}/slice/2015/07"
    assert read_part(saved(tmp_path, "a.3mf", requiring(namespace))).mesh.extents.tolist() == [10, 20, 30]
    rough = model_xml(mesh_object(BRICK)).replace(
        "<object ", f'<object xmlns:s="{namespace}" s:meshresolution="lowres" '
    )
    with pytest.raises(InputError, match="slices with only a rough mesh"):
        read_part(saved(tmp_path, "b.3mf", package(rough)))


def test_an_item_that_is_not_printable_is_left_out(tmp_path):
    spare = '<item objectid="1" transform="1 0 0 0 1 0 0 0 1 300 0 0" printable="0"/></build>'
    part = read_part(
        saved(tmp_path, "a.3mf", package(model_xml(mesh_object(BRICK)).replace("</build>", spare)))
    )
    assert (part.mesh.extents.tolist(), "not printable was left out" in part.caveat) == ([10, 20, 30], True)


def test_a_3mf_may_need_extensions_that_change_no_shape(tmp_path):
    assert read_part(saved(tmp_path, "a.3mf", requiring(f"{SCHEMAS}/material/2015/02"))).warnings == ()


@pytest.mark.parametrize("kind", ["support", "solidsupport", "other"])
def test_3mf_supports_are_left_out(tmp_path, kind):
    objects = mesh_object(BRICK) + mesh_object(moved(BRICK, 50, 0, 0), 2, f'type="{kind}"')
    part = read_part(
        saved(tmp_path, "a.3mf", package(model_xml(objects, '<item objectid="1"/><item objectid="2"/>')))
    )
    assert part.mesh.extents.tolist() == [10, 20, 30]
    assert "supports" in part.caveat


def test_each_tristrips_record_is_a_strip_of_its_own(tmp_path):
    header = samples.ply_header("ascii", 4, 2).replace(b"element face", b"element tristrips").decode()
    mesh = read_part(
        saved(tmp_path, "a.ply", header + "0 0 0\n6 0 0\n0 6 0\n0 0 6\n5 0 2 1 3 0\n3 0 3 2\n")
    ).mesh
    assert (len(mesh.faces), mesh.volume) == (4, pytest.approx(36))


@pytest.mark.parametrize("lines", [slice(-12, None), slice(-20, -12), slice(-15, -14)])
def test_further_values_on_ply_lines_are_passed_over(tmp_path, lines):
    rows = samples.ascii_ply(BRICK).decode().splitlines()
    rows[lines] = [f"{row} 0 3 1" for row in rows[lines]]
    part = read_part(saved(tmp_path, "a.ply", "\n".join(rows)))
    assert np.array_equal(samples.triangles_of(part.mesh), samples.triangles_of(BRICK))
    assert f"(lines: {len(rows[lines])})" in part.caveat


def test_ply_records_may_run_across_lines(tmp_path):
    header, end, body = samples.ascii_ply(BRICK).partition(b"end_header\n")
    body = body.replace(b" ", b"\n", 1).replace(b"\n3 ", b" 3 ", 1)
    part = read_part(saved(tmp_path, "a.ply", header + end + body))
    assert (part.mesh.volume, part.warnings) == (pytest.approx(6000), ())


def named_objects(kind, *meshes):
    if kind == "stl":
        return b"".join(samples.ascii_stl(mesh, f"body{number}") for number, mesh in enumerate(meshes))
    vertices, *_ = samples.obj(together(*meshes)).decode().partition("\nf ")
    faces = np.split(together(*meshes).faces + 1, np.cumsum([len(mesh.faces) for mesh in meshes[:-1]]))
    rows = (
        f"\n{kind} body{n}" + "".join(f"\nf {a} {b} {c}" for a, b, c in own) for n, own in enumerate(faces)
    )
    return vertices + "".join(rows) + "\n"


@pytest.mark.parametrize("kind", ["o", "g", "stl"])
def test_closed_objects_that_touch_are_separate_bodies(tmp_path, kind):
    hole = moved(Mesh.box(2, 2, 2), 1, 1, 1)
    text = named_objects(
        kind, BRICK, moved(Mesh.box(25, 20, 30), 10, 0, 0), Mesh(hole.vertices, hole.faces[:, ::-1])
    )
    items = split_parts(saved(tmp_path, "a.stl" if kind == "stl" else "a.obj", text))
    assert [(item.part.name, round(item.part.mesh.volume), item.part.warnings) for item in items] == [
        ("body0", 5992, ()),
        ("body1", 15000, ()),
    ]


def test_the_closed_groups_of_one_obj_object_are_separate_bodies(tmp_path):
    text = "o all\n" + named_objects("g", BRICK, moved(BRICK, 10, 0, 0))
    assert [item.count for item in split_parts(saved(tmp_path, "a.obj", text))] == [2]


@pytest.mark.parametrize(("gap", "notices"), [(0, 1), (1, 0)])
def test_an_old_project_is_told_when_its_bodies_are_counted_otherwise(tmp_path, gap, notices):
    saved(tmp_path, "a.obj", named_objects("o", BRICK, moved(BRICK, 10 + gap, 0, 0)))
    path = saved(tmp_path, "a.snugpack", json.dumps({"format": 1, "parts": [{"file": "a.obj", "body": 0}]}))
    assert len(load_project(path).notices) == notices


def test_an_object_that_is_stored_twice_is_one_body(tmp_path):
    (item,) = split_parts(saved(tmp_path, "a.obj", named_objects("o", BRICK, BRICK)))
    assert (item.count, item.part.mesh.volume) == (1, pytest.approx(6000))


class Gltf:
    """The brick, to which arrays can be added."""

    def __init__(self):
        self.root, self.buffer = samples.gltf_parts(BRICK)
        self.primitive = self.root["meshes"][0]["primitives"][0]

    def view(self, data):
        self.root["bufferViews"].append(
            {"buffer": 0, "byteOffset": len(self.buffer), "byteLength": len(data)}
        )
        self.buffer += data + b"\0" * (-len(data) % 4)
        return len(self.root["bufferViews"]) - 1

    def accessor(self, rows, kind):
        component = 5126 if rows.dtype == np.float32 else 5121
        entry = {
            "bufferView": self.view(rows.tobytes()),
            "componentType": component,
            "type": kind,
            "count": len(rows),
        }
        self.root["accessors"].append(entry)
        return len(self.root["accessors"]) - 1

    def read(self, folder):
        return read_part(
            saved(folder, "a.glb", samples.packed_glb(self.root, self.buffer)), unit="mm", up_axis="z"
        )


def test_a_skinned_mesh_follows_its_joints_and_not_its_node(tmp_path):
    file = Gltf()
    bones = np.zeros((8, 4), np.uint8)
    bones[BRICK.vertices[:, 2] > 0, 0] = 1
    file.primitive["attributes"] |= {
        "JOINTS_0": file.accessor(bones, "VEC4"),
        "WEIGHTS_0": file.accessor(np.tile(np.float32([1, 0, 0, 0]), (8, 1)), "VEC4"),
    }
    unbind = file.accessor(np.float32([np.diag([4, 4, 4, 1])] * 2), "MAT4")
    file.root["skins"] = [{"joints": [2, 3], "inverseBindMatrices": unbind}]
    file.root["nodes"] = [
        {"scale": [0.25] * 3, "children": [1, 2]},
        {"mesh": 0, "skin": 0, "translation": [99, 0, 0]},
        {"children": [3]},
        {"translation": [0, 0, 20]},
    ]
    assert file.read(tmp_path).mesh.bounds.tolist() == [[0, 0, 0], [10, 20, 35]]


def test_morph_targets_count_by_their_weights(tmp_path):
    file = Gltf()
    file.primitive["targets"] = [{"POSITION": file.accessor(np.float32(BRICK.vertices * [1, 0, 0]), "VEC3")}]
    file.root["meshes"][0]["weights"] = [0.5]
    assert file.read(tmp_path).mesh.extents.tolist() == [15, 20, 30]
    file.root["nodes"][0]["weights"] = [1]
    assert file.read(tmp_path).mesh.extents.tolist() == [20, 20, 30]


def test_hidden_nodes_are_left_out(tmp_path):
    file = Gltf()
    hidden = {"mesh": 0, "translation": [50, 0, 0], "extensions": {"KHR_node_visibility": {"visible": False}}}
    file.root["nodes"] = [{"mesh": 0, "children": [1]}, hidden]
    part = file.read(tmp_path)
    assert (part.mesh.extents.tolist(), part.caveat) == ([10, 20, 30], "Hidden nodes were left out.")


@pytest.mark.parametrize("is_damaged", [False, True])
def test_draco_is_decompressed(tmp_path, is_damaged):
    file, data = Gltf(), DracoPy.encode(BRICK.vertices, BRICK.faces)
    for accessor in file.root["accessors"]:
        del accessor["bufferView"]
    compressed = {"bufferView": file.view(data[:20] if is_damaged else data), "attributes": {"POSITION": 0}}
    file.primitive["extensions"] = {"KHR_draco_mesh_compression": compressed}
    file.root["extensionsRequired"] = ["KHR_draco_mesh_compression"]
    if is_damaged:
        with pytest.raises(InputError, match=r"a.glb: it is damaged: its Draco data"):
            file.read(tmp_path)
    else:
        part = file.read(tmp_path)
        assert (part.mesh.extents, part.warnings) == (pytest.approx([10, 20, 30], abs=0.01), ())


def test_gltf_is_turned_upright_unless_an_earlier_snugpack_wrote_it(tmp_path):
    assert read_part(saved(tmp_path, "a.glb", samples.glb(BRICK)), unit="mm").mesh.bounds.tolist() == [
        [0, -30, 0],
        [10, 0, 20],
    ]
    own = samples.glb(BRICK, asset={"version": "2.0", "generator": "Snugpack"})
    assert read_part(saved(tmp_path, "b.glb", own), unit="mm").mesh.extents.tolist() == [10, 20, 30]


@pytest.mark.parametrize(("number", "extents"), [(1, [10, 20, 30]), (2, [10, 30, 20])])
def test_a_saved_project_keeps_the_orientation_of_its_gltf_parts(tmp_path, number, extents):
    saved(tmp_path, "a.glb", samples.glb(BRICK))
    project = load_project(
        saved(
            tmp_path, "a.snugpack", json.dumps({"format": number, "parts": [{"file": "a.glb", "unit": "mm"}]})
        )
    )
    save_project(project, tmp_path / "b.snugpack")
    for each in (project, load_project(tmp_path / "b.snugpack")):
        assert each.job.items[0].part.mesh.extents.tolist() == extents
