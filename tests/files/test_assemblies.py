"""3MF and glTF: placed objects, units, and files that ask for too much."""

import json
import tracemalloc
import zipfile

import numpy as np
import pytest

from snugpack.errors import InputError
from snugpack.files.parts import open_mesh_file, read_part, split_parts
from snugpack.geometry.mesh import Mesh
from tests.files import mesh_samples as samples
from tests.files.mesh_samples import BRICK, glb, mesh_object, model_xml, moved, package, saved

OBJECT = mesh_object(BRICK, 1, 'name="brick"')
MODIFIER = moved(Mesh.box(5, 5, 5), 50, 0, 0)


def group(identifier, *components):
    listed = "".join(f"<component {component}/>" for component in components)
    return f'<object id="{identifier}"><components>{listed}</components></object>'


def tower_3mf(levels, copies):
    groups = "".join(group(level + 1, *[f'objectid="{level}"'] * copies) for level in range(1, levels + 1))
    return package(model_xml(OBJECT + groups, f'<item objectid="{levels + 1}"/>'))


def tower_glb(levels, copies):
    return glb(BRICK, nodes=[*({"children": [level + 1] * copies} for level in range(levels)), {"mesh": 0}])


@pytest.mark.parametrize(
    ("unit", "mm"),
    [
        ("micron", 0.001),
        ("millimeter", 1),
        ("centimeter", 10),
        ("inch", 25.4),
        ("foot", 304.8),
        ("meter", 1000),
    ],
)
def test_3mf_units(tmp_path, unit, mm):
    path = saved(tmp_path, "a.3mf", package(model_xml(OBJECT, unit=unit)))
    assert read_part(path).mesh.extents == pytest.approx(BRICK.extents * mm)
    assert read_part(path, unit="cm").mesh.extents == pytest.approx(BRICK.extents * 10)


def test_3mf_transforms_nest_across_parts_and_a_mirror_stays_solid(tmp_path):
    brick = 'objectid="1" p:path="/3D/Other%20Part.model"'
    pair = group(1, brick, f'{brick} transform="-1 0 0 0 1 0 0 0 1 -5 0 0"')
    root = model_xml(pair, '<item objectid="1" transform="0 1 0 -1 0 0 0 0 1 100 0 0"/>')
    path = saved(tmp_path, "a.3mf", package(root, {"3D/other part.model": model_xml(OBJECT, "")}))
    part = read_part(path)
    assert part.mesh.bounds.tolist() == [[80, -15, 0], [100, 10, 30]]
    assert (part.mesh.volume, part.warnings) == (pytest.approx(12_000), ())
    assert [(item.part.name, item.count) for item in split_parts(path)] == [("brick", 2)]


SLICER_PROJECTS = {
    "Bambu and Orca": package(
        model_xml(
            OBJECT + mesh_object(MODIFIER, 2) + group(3, 'objectid="1"', 'objectid="2"'),
            '<item objectid="3"/>',
        ),
        {
            "Metadata/model_settings.config": '<config><object id="3"><part id="1" subtype="normal_part"/>'
            '<part id="2" subtype="support_blocker"/></object></config>'
        },
    ),
    "Prusa": package(
        model_xml(mesh_object(samples.together(BRICK, MODIFIER))),
        {
            "Metadata/Slic3r_PE_model.config": '<config><object id="1"><volume firstid="0" lastid="11">'
            '<metadata key="volume_type" value="ModelPart"/></volume><volume firstid="12" lastid="23">'
            '<metadata key="volume_type" value="ParameterModifier"/></volume></object></config>'
        },
    ),
    "Cura": package(
        model_xml(
            OBJECT
            + mesh_object(MODIFIER, 2).replace(
                "<mesh>",
                '<metadatagroup><metadata name="cura:infill_mesh">True</metadata></metadatagroup><mesh>',
            ),
            '<item objectid="1"/><item objectid="2"/>',
        )
    ),
}


@pytest.mark.parametrize("slicer", SLICER_PROJECTS)
def test_slicer_modifiers_are_left_out(tmp_path, slicer):
    part = read_part(saved(tmp_path, "a.3mf", SLICER_PROJECTS[slicer]))
    assert part.mesh.extents.tolist() == [10, 20, 30]
    assert "left out" in part.warnings[0]


def test_a_solid_spread_over_objects_is_one_closed_body(tmp_path):
    objects = "".join(mesh_object(Mesh(BRICK.vertices, BRICK.faces[side::6]), side) for side in range(6))
    build = "".join(f'<item objectid="{side}"/>' for side in range(6))
    file = open_mesh_file(saved(tmp_path, "a.3mf", package(model_xml(objects, build))))
    assert (file.body_count, file.closed, file.whole.warnings) == (1, True, ())
    assert file.whole.mesh.volume == pytest.approx(6000)


def test_gltf_is_in_metres_under_its_node_transforms(tmp_path):
    nodes = [
        {
            "children": [1],
            "translation": [1, 0, 0],
            "rotation": [0, 0, 0.5**0.5, 0.5**0.5],
            "scale": [0.002, 0.001, 0.001],
        },
        {"mesh": 0, "matrix": [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, -1, 0, 0, 0, 5, 1]},
    ]
    part = read_part(saved(tmp_path, "a.glb", glb(BRICK, nodes=nodes)), up_axis="z")
    assert part.mesh.bounds == pytest.approx(np.array([[980, 0, -25], [1000, 20, 5]]))
    assert (part.source.declared_unit, part.warnings) == ("m", ())


def test_gltf_indices_may_have_a_decimal_point(tmp_path):
    document = json.loads(samples.gltf(BRICK), parse_int=float)
    part = read_part(saved(tmp_path, "a.gltf", json.dumps(document)), unit="mm")
    assert part.mesh.volume == pytest.approx(6000)


def test_gltf_strips_strides_sparse_values_and_instancing(tmp_path):
    corners = np.array([[0, 0, 0, 9], [6, 0, 0, 9], [0, 6, 0, 9], [0, 0, 1, 9]], dtype="<f4")
    arrays = [
        corners,
        np.uint16([0, 2, 1, 3, 0, 2]),
        np.uint32([3]),
        np.float32([0, 0, 6]),
        np.float32([0, 0, 0, 50, 0, 0]),
    ]
    starts = np.cumsum([0, *(array.nbytes for array in arrays)]).tolist()
    views = [
        {"buffer": 0, "byteOffset": start, "byteLength": array.nbytes}
        for start, array in zip(starts[:-1], arrays, strict=True)
    ]
    views[0]["byteStride"] = 16
    document, _ = samples.gltf_parts(BRICK)
    sparse = {"count": 1, "indices": {"bufferView": 2, "componentType": 5125}, "values": {"bufferView": 3}}
    document["bufferViews"] = views
    document["accessors"][0] |= {"count": 4, "sparse": sparse}
    document["accessors"][1] |= {"count": 6, "componentType": 5123}
    document["accessors"].append({"bufferView": 4, "componentType": 5126, "type": "VEC3", "count": 2})
    document["meshes"][0]["primitives"][0]["mode"] = 5
    document["nodes"][0]["extensions"] = {"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": 2}}}
    data = samples.packed_glb(document, b"".join(array.tobytes() for array in arrays))
    part = read_part(saved(tmp_path, "a.glb", data), unit="mm")
    assert (part.mesh.extents.tolist(), part.mesh.volume, part.warnings) == (
        [56, 6, 6],
        pytest.approx(72),
        (),
    )


def test_a_change_to_a_gltf_data_file_changes_the_digest(tmp_path):
    path = saved(tmp_path, "a.gltf", samples.gltf(BRICK, "my%20data.bin"))
    digests = set()
    for mesh in (BRICK, Mesh.box(1, 2, 3)):
        saved(tmp_path, "my data.bin", samples.gltf_parts(mesh)[1])
        part = read_part(path, unit="mm", body=0)
        assert part.mesh.volume == pytest.approx(mesh.volume)
        digests.add(part.source.digest)
    assert len(digests) == 2


def test_any_wrong_value_in_a_gltf_gives_a_part_or_a_refusal(tmp_path):
    random = np.random.default_rng(7)
    wrong = [None, -1, 0, 1, 2**70, 0.5, 1e308, "x", [], [0], {}, True]
    refusals = 0
    for _ in range(400):
        holder = document = json.loads(samples.gltf(BRICK))
        document["nodes"][0] |= {"rotation": [0, 0, 0, 1], "scale": [1, 1, 1], "translation": [0, 0, 0]}
        while True:
            keys = list(holder) if isinstance(holder, dict) else range(len(holder))
            key = keys[random.integers(len(keys))]
            if not isinstance(holder[key], dict | list) or random.random() < 0.15:
                break
            holder = holder[key]
        holder[key] = wrong[random.integers(len(wrong))]
        try:
            assert read_part(saved(tmp_path, "a.gltf", json.dumps(document))).mesh.volume >= 0
        except InputError:
            refusals += 1
    assert refusals > 200


def test_any_damage_to_3mf_xml_gives_a_part_or_a_refusal(tmp_path):
    random = np.random.default_rng(8)
    xml = model_xml(
        OBJECT + group(2, 'objectid="1" transform="1 0 0 0 1 0 0 0 1 0 0 0"'), '<item objectid="2"/>'
    )
    refusals = 0
    for _ in range(200):
        pieces = xml.split('"')
        pieces[random.integers(len(pieces) // 2) * 2 + 1] = random.choice(
            ["", "-1", "2", "nan", "9" * 30, "1 2", "<"]
        )
        try:
            assert read_part(saved(tmp_path, "a.3mf", package('"'.join(pieces)))).mesh.volume >= 0
        except InputError:
            refusals += 1
    assert refusals > 100


ENTITIES = '<!DOCTYPE model [<!ENTITY a "aaaaaaaaaa"><!ENTITY b "&a;&a;&a;&a;&a;&a;&a;&a;">]>'
HUGE = [
    samples.gltf_parts(BRICK)[0]["accessors"][0],
    {"componentType": 5125, "type": "SCALAR", "count": 3 * 10**9},
]
REFUSED = {
    "copies.3mf": (lambda: tower_3mf(30, 10), "too many placed copies"),
    "copies.glb": (lambda: tower_glb(30, 10), "too many placed copies"),
    "deep.3mf": (lambda: tower_3mf(2000, 1), "too many levels"),
    "deep.glb": (lambda: tower_glb(2000, 1), "too many levels"),
    "loop.3mf": (lambda: package(model_xml(group(1, 'objectid="1"'))), "contains itself"),
    "loop.glb": (lambda: glb(BRICK, nodes=[{"mesh": 0, "children": [0]}]), "contains itself"),
    "hollow copies.glb": (lambda: tower_glb(30, 10).replace(b'"mesh": 0', b'"name": 0'), "no triangles"),
    "accessor.glb": (lambda: glb(BRICK, accessors=HUGE), "too many triangles"),
    "brackets.gltf": (lambda: '{"asset":' + "[" * 100_000, "nested too deeply"),
    "bomb.3mf": (lambda: package(model_xml(OBJECT + " " * 40_000_000)), "too large when unpacked"),
    "bzip2.3mf": (lambda: package(model_xml(OBJECT), method=zipfile.ZIP_BZIP2), "method"),
    "entities.3mf": (lambda: package(ENTITIES + model_xml(OBJECT + "&b;")), "entities"),
    "elements.3mf": (lambda: package(model_xml("<a>" * 100_000)), "nested XML"),
    "lattice.3mf": (lambda: package(model_xml(mesh_object(BRICK, more="<p:beamlattice/>"))), "beam lattice"),
    "sliced.3mf": (lambda: package(model_xml("", ""), {"Metadata/plate_1.gcode": "G28"}), "sliced file"),
    "unplaced.3mf": (lambda: package(model_xml(OBJECT, "")), "build is empty"),
    "meshopt.glb": (
        lambda: glb(BRICK, extensionsRequired=["EXT_meshopt_compression"]),
        "without compression",
    ),
    "alone.gltf": (lambda: samples.gltf(BRICK, "gone.bin"), "'gone.bin' is missing"),
    "web.gltf": (lambda: samples.gltf(BRICK, "https://parts.invalid/a.bin"), "network address"),
    "share.gltf": (lambda: samples.gltf(BRICK, "%5C%5Cparts.invalid%5Ca.bin"), "network address"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_refusals_take_little_memory(tmp_path, name):
    make, cause = REFUSED[name]
    path = saved(tmp_path, name, make())
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=f"^{name}: .*{cause}"):
            read_part(path)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()
