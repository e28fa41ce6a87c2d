"""STL, OBJ, PLY and OFF in their less usual forms, and files that must be refused."""

import hashlib
import struct

import numpy as np
import pytest

from snugpack.errors import InputError
from snugpack.files import limits
from snugpack.files.parts import read_part, split_parts
from snugpack.geometry.mesh import Mesh
from tests.files import mesh_samples as samples
from tests.files.mesh_samples import BRICK, WRITERS, moved, saved

PYRAMID = "0 0 0\n3 0 0\n3 3 0\n0 3 0\n0 0 4\n"  # of volume 12
PYRAMID_FACES = [(0, 3, 2, 1), (0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4)]
PYRAMID_ROWS = "".join(f"{len(face)} {' '.join(map(str, face))}\n" for face in PYRAMID_FACES)
PYRAMID_OBJ = "".join(f"v {row} 1 0 0\n" for row in PYRAMID.splitlines())
BINARY = samples.binary_stl(BRICK)

UNUSUAL = {
    "no count.stl": (BINARY[:80] + bytes(4) + BINARY[84:], 6000),
    "padded.stl": (BINARY + bytes(128), 6000),
    "keywords in the name.stl": (samples.ascii_stl(BRICK, "solid vertex 1 2 3 endfacet"), 6000),
    "one line.stl": (samples.ascii_stl(BRICK).replace(b"\n", b" "), 6000),
    "zeros in the name.stl": (samples.ascii_stl(BRICK, "brick" + "\0" * 70), 6000),
    "fortran.stl": (samples.ascii_stl(BRICK).replace(b"30.0", b"0.3D+02"), 6000),
    "commas between.stl": (samples.ascii_stl(BRICK).replace(b".0 ", b".0, "), 6000),
    "lines as faces.obj": (samples.obj(BRICK) + b"f 1 2\nf 3\nf\no empty\n", 6000),
    "lines as faces.off": (f"OFF\n5 7 0\n{PYRAMID}2 0 1\n{PYRAMID_ROWS}1 4\n", 12),
    "corners.obj": (
        PYRAMID_OBJ
        + "vn 0 0 1\nf 1/1/1 4//1 3/2 \\\n 2 # base\nf -5 -4 -1\nf 2 3 5\nl 1 2\nf 3 4 5\nf 4 1 5",
        12,
    ),
    "counts on the first line.off": (f"OFF5 5 0\n{PYRAMID}{PYRAMID_ROWS}", 12),
    "coloured.off": (
        f"COFF\n5 5 0\n{PYRAMID}{PYRAMID_ROWS}".replace("\n", " 9 9 9\n").replace(" 9 9 9", "", 2),
        12,
    ),
    "mixed.ply": (samples.ply_header("ascii", 5, 5) + (PYRAMID + PYRAMID_ROWS).encode(), 12),
    "mixed binary.ply": (
        samples.ply_header("binary_big_endian", 5, 5)
        .replace(b"end_", b"property short tag\nend_")
        .replace(b"\n", b"\r\n")
        + np.array(PYRAMID.split(), dtype=">f8").tobytes()
        + b"".join(struct.pack(f">B{len(face)}ih", len(face), *face, 7) for face in PYRAMID_FACES),
        12,
    ),
    "strips.ply": (
        samples.ply_header("ascii", 5, 1).replace(b"element face", b"element tristrips")
        + f"{PYRAMID}14 1 0 2 3 -1 0 1 4 2 -1 2 3 4 0\n".encode(),
        12,
    ),
}


@pytest.mark.parametrize("name", UNUSUAL)
def test_unusual_forms(tmp_path, name):
    data, volume = UNUSUAL[name]
    part = read_part(saved(tmp_path, name, data))
    assert part.mesh.volume == pytest.approx(volume)
    assert part.warnings == ()


@pytest.mark.parametrize(
    ("data", "fault"),
    [
        (samples.ascii_stl(BRICK).rpartition(b"endsolid")[0], "endsolid"),
        (BINARY[:80] + struct.pack("<I", 6) + BINARY[84:], "announces 6"),
        (BINARY + b"<scan device='arm' operator='' calibrated='yes' units='mm'/>", "announces 12"),
    ],
    ids=["no end", "count too low", "appendix"],
)
def test_a_careless_stl_loads_with_a_warning_if_it_is_closed(tmp_path, data, fault):
    part = read_part(saved(tmp_path, "a.stl", data))
    (warning,) = part.warnings
    assert fault in warning
    assert np.array_equal(samples.triangles_of(part.mesh), samples.triangles_of(BRICK))


@pytest.mark.parametrize("first", range(8))
def test_a_concave_face_is_not_bridged(tmp_path, first):
    outline = np.roll([(0, 0), (3, 0), (3, 3), (2, 3), (2, 1), (1, 1), (1, 3), (0, 3)], first, axis=0)
    lines = [f"v {x} {y} {z}" for z in (0, 1) for x, y in outline]
    lines += ["f 1 8 7 6 5 4 3 2", "f 9 10 11 12 13 14 15 16"]
    lines += [f"f {at + 1} {(at + 1) % 8 + 1} {(at + 1) % 8 + 9} {at + 9}" for at in range(8)]
    mesh = read_part(saved(tmp_path, "u.obj", "\n".join(lines))).mesh
    a, b, c = samples.triangles_of(mesh).transpose(1, 0, 2)
    assert np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2 == pytest.approx(2 * 7 + 16)


def test_names_of_solids_and_objects_name_the_bodies(tmp_path):
    cube = moved(Mesh.box(5, 5, 5), 50, 0, 0)
    stl = samples.ascii_stl(BRICK, "Träger") + samples.ascii_stl(cube, "Cube A")
    obj = samples.obj(samples.together(BRICK, cube)).decode().splitlines()
    obj[-24:-12] = ["f 1 2", "o Träger", "f 1 2", *obj[-24:-12], "o Cube A"]
    for path in (saved(tmp_path, "a.stl", stl), saved(tmp_path, "a.obj", "\n".join(obj))):
        assert [item.part.name for item in split_parts(path)] == ["Träger", "Cube A"]


def test_units_scale_once_and_are_recorded(tmp_path):
    path = saved(tmp_path, "Brick.STL", BINARY)
    part = read_part(path, unit="Inches")
    assert part.name == "Brick"
    assert part.mesh.extents == pytest.approx([254, 508, 762])
    assert (part.source.unit, part.source.scale, part.source.declared_unit) == ("inch", 25.4, None)
    assert part.source.digest == hashlib.sha256(BINARY).hexdigest()
    assert "very large" in read_part(path, unit="m").warnings[0]
    assert "very small" in read_part(path, unit="micron").warnings[0]


TILTED_SHEET = Mesh([(0, 0, 0), (1, 0, 1 / 3), (0, 1, 1 / 7), (1, 1, 10 / 21)], [(0, 1, 2), (1, 3, 2)])
REFUSED = [
    *((name, b"", "empty") for name in (*WRITERS, "a.step")),
    ("a.stl", b"\xef\xbb\xbf\r\n", "empty"),
    ("a.stl", bytes(84), "no triangles"),
    ("a.stl", "solid a\nendsolid a\n", "no triangles"),
    ("a.stl", BINARY[:80] + struct.pack("<I", 6) + BINARY[84:-50], "announces 6 triangles"),
    ("a.stl", BINARY + b"\xff" * 100, "announces 12 triangles"),
    ("a.stl", samples.ascii_stl(BRICK).rpartition(b"facet normal")[0], "cut short"),
    ("a.stl", BINARY[:80] + b"\xff" * 4 + BINARY[84:], "limit"),
    ("a.stl", BINARY[:100] + struct.pack("<f", np.nan) + BINARY[104:], "not a finite number"),
    ("a.stl", samples.ascii_stl(BRICK).replace(b"30.0", b"1.#INF", 1), "not a finite number"),
    ("a.stl", samples.ascii_stl(BRICK).replace(b" 30.0", b"", 1), "where a number belongs"),
    ("a.stl", samples.binary_stl(TILTED_SHEET), "no thickness"),
    ("a.obj", "v 1 1 1\nf 1 1 1\n", "no thickness"),
    *(
        (name, write(BRICK).replace(b"30.0", b"nan", 1), "finite")
        for name, write in samples.TEXT_WRITERS.items()
    ),
    ("a.obj", samples.obj(BRICK).replace(b"30.0", b"1e200", 1), "beyond the limit"),
    ("a.obj", PYRAMID_OBJ, "point cloud"),
    ("a.off", f"OFF\n5 0 0\n{PYRAMID}", "point cloud"),
    ("a.ply", samples.ply_header("ascii", 5, 0) + PYRAMID.encode(), "point cloud"),
    (
        "a.glb",
        samples.glb(BRICK, meshes=[{"primitives": [{"attributes": {"POSITION": 0}, "mode": 0}]}]),
        "point cloud",
    ),
    ("a.obj", PYRAMID_OBJ + "f 1 2 6\n", "not among its 5 vertices"),
    ("a.obj", PYRAMID_OBJ + "f 0 1 2\n", "not among its 5 vertices"),
    ("a.obj", PYRAMID_OBJ + "v 1 2\nf 1 2 3\n", "line 6"),
    ("a.off", "OFF\n999999999999 1 0\n", "limit"),
    ("a.ply", samples.ply_header("binary_little_endian", 3, 10**10), "limit"),
    ("a.obj", BINARY, "not OBJ but STL"),
    ("a.stl", samples.obj(BRICK), "not STL but OBJ"),
    ("a.stl", samples.binary_ply(BRICK), "not STL but PLY"),
    ("a.stl", samples.threemf(BRICK), "not STL but a ZIP archive"),
    ("a.3mf", samples.glb(BRICK), "not 3MF but GLB"),
    ("a.stl", "<!DOCTYPE html><html></html>", "a web page"),
    ("a.stl", np.random.default_rng(0).bytes(5000), "not an STL file"),
    ("a.obj", "Dear all,\nthe part follows.\n", "not an OBJ mesh"),
    ("a.sldprt", BINARY, "format is not supported"),
]


@pytest.mark.parametrize(("name", "data", "cause"), REFUSED, ids=[f"{row[0]} {row[2]}" for row in REFUSED])
def test_a_refusal_names_the_file_and_the_cause(tmp_path, name, data, cause):
    with pytest.raises(InputError, match=f"^{name}: .*{cause}"):
        read_part(saved(tmp_path, name, data))


def test_a_missing_file_and_a_folder_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"gone\.stl: the file does not exist"):
        read_part(tmp_path / "gone.stl")
    with pytest.raises(InputError, match="a folder"):
        read_part(tmp_path)


@pytest.mark.parametrize(("limit", "value"), [("TRIANGLES", 11), ("MESH_BYTES", 100)])
@pytest.mark.parametrize("name", WRITERS)
def test_limits_hold_in_every_format(tmp_path, monkeypatch, name, limit, value):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match="the limit is"):
        read_part(saved(tmp_path, name, WRITERS[name](BRICK)))
