"""Plain writers of each mesh format, to make test input with a known answer."""

import base64
import io
import json
import struct
import zipfile

import numpy as np

from snugpack.geometry.mesh import Mesh

BRICK = Mesh.box(10, 20, 30)
CORE = "http://schemas.microsoft.com/3dmanufacturing/core/2015/02"
PRODUCTION = "http://schemas.microsoft.com/3dmanufacturing/production/2015/06"


def triangles_of(mesh):
    return mesh.vertices[mesh.faces]


def moved(mesh, *offset):
    return Mesh(mesh.vertices + np.array(offset), mesh.faces)


def inside_out(mesh):
    return Mesh(mesh.vertices, mesh.faces[:, ::-1])


def together(*meshes):
    offsets = np.cumsum([0] + [len(mesh.vertices) for mesh in meshes[:-1]])
    faces = [mesh.faces + offset for mesh, offset in zip(meshes, offsets, strict=True)]
    return Mesh(np.concatenate([mesh.vertices for mesh in meshes]), np.concatenate(faces))


def lump(random, points=20):
    """A convex body without symmetry, facing outward, whose coordinates fit float32."""
    from scipy.spatial import ConvexHull

    vertices = (random.normal(size=(points, 3)) * 10).astype(np.float32).astype(float)
    hull = ConvexHull(vertices)
    first, second, third = vertices[hull.simplices].transpose(1, 0, 2)
    inward = np.einsum("ij,ij->i", np.cross(second - first, third - first), hull.equations[:, :3]) < 0
    return Mesh(vertices, np.where(inward[:, None], hull.simplices[:, ::-1], hull.simplices))


def _row(numbers):
    return " ".join(map(repr, np.asarray(numbers).tolist()))


def binary_stl(mesh):
    records = (struct.pack("<12x9f2x", *triangle.ravel()) for triangle in triangles_of(mesh))
    return b"solid, but binary".ljust(80) + struct.pack("<I", len(mesh.faces)) + b"".join(records)


def ascii_stl(mesh, name="Träger"):
    lines = [f"solid {name}"]
    for triangle in triangles_of(mesh):
        corners = [f"    vertex {_row(corner)}" for corner in triangle]
        lines += ["facet normal 0 0 0", "  outer loop", *corners, "  endloop", "endfacet"]
    return "\n".join([*lines, f"endsolid {name}", ""]).encode()


def obj(mesh):
    lines = [f"v {_row(vertex)}" for vertex in mesh.vertices] + [f"f {_row(face + 1)}" for face in mesh.faces]
    return "\n".join(["# Träger", *lines, ""]).encode()


def _vertex_and_face_lines(mesh):
    return "".join([*(f"{_row(v)}\n" for v in mesh.vertices), *(f"3 {_row(face)}\n" for face in mesh.faces)])


def off(mesh):
    return f"OFF\n# Träger\n{len(mesh.vertices)} {len(mesh.faces)} 0\n{_vertex_and_face_lines(mesh)}".encode()


def ply_header(encoding, vertices, faces):
    axes = "".join(f"property double {axis}\n" for axis in "xyz")
    return (
        f"ply\nformat {encoding} 1.0\ncomment Träger\nelement vertex {vertices}\n{axes}"
        f"element face {faces}\nproperty list uchar int vertex_indices\nend_header\n"
    ).encode()


def ascii_ply(mesh):
    return ply_header("ascii", len(mesh.vertices), len(mesh.faces)) + _vertex_and_face_lines(mesh).encode()


def binary_ply(mesh, order="<"):
    encoding = "binary_little_endian" if order == "<" else "binary_big_endian"
    faces = b"".join(struct.pack(order + "B3i", 3, *face) for face in mesh.faces)
    header = ply_header(encoding, len(mesh.vertices), len(mesh.faces))
    return header + mesh.vertices.astype(order + "f8").tobytes() + faces


def gltf_parts(mesh):
    """A document with one node and one mesh, and the content of its buffer."""
    positions, indices = mesh.vertices.astype("<f4").tobytes(), mesh.faces.astype("<u4").tobytes()
    document = {
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "indices": 1}]}],
        "accessors": [
            {"bufferView": 0, "componentType": 5126, "type": "VEC3", "count": len(mesh.vertices)},
            {"bufferView": 1, "componentType": 5125, "type": "SCALAR", "count": mesh.faces.size},
        ],
        "bufferViews": [
            {"buffer": 0, "byteLength": len(positions)},
            {"buffer": 0, "byteOffset": len(positions), "byteLength": len(indices)},
        ],
        "buffers": [{"byteLength": len(positions + indices)}],
    }
    return document, positions + indices


def packed_glb(document, buffer):
    text = json.dumps(document).encode()
    text += b" " * (-len(text) % 4)
    chunks = (
        struct.pack("<I4s", len(text), b"JSON") + text + struct.pack("<I4s", len(buffer), b"BIN") + buffer
    )
    return struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks


def glb(mesh, **changes):
    document, buffer = gltf_parts(mesh)
    return packed_glb(document | changes, buffer)


def gltf(mesh, uri=None):
    document, buffer = gltf_parts(mesh)
    document["buffers"][0]["uri"] = uri or f"data:;base64,{base64.b64encode(buffer).decode()}"
    return json.dumps(document, indent=1).encode()


def mesh_object(mesh, identifier=1, attributes="", more=""):
    vertices = "".join(f'<vertex x="{x}" y="{y}" z="{z}"/>' for x, y, z in mesh.vertices)
    triangles = "".join(f'<triangle v1="{a}" v2="{b}" v3="{c}"/>' for a, b, c in mesh.faces)
    content = f"<mesh><vertices>{vertices}</vertices><triangles>{triangles}</triangles>{more}</mesh>"
    return f'<object id="{identifier}" {attributes}>{content}</object>'


def model_xml(resources, build='<item objectid="1"/>', unit="millimeter"):
    root = f'<model unit="{unit}" xmlns="{CORE}" xmlns:p="{PRODUCTION}">'
    return f"{root}<resources>{resources}</resources><build>{build}</build></model>"


def package(model, others=None, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, text in {"3D/3dmodel.model": model, **(others or {})}.items():
            archive.writestr(zipfile.ZipInfo(name), text, method)
    return content.getvalue()


def threemf(mesh):
    return package(model_xml(mesh_object(mesh)))


TEXT_WRITERS = {"text.stl": ascii_stl, "a.obj": obj, "a.off": off, "text.ply": ascii_ply}
WRITERS = TEXT_WRITERS | {"binary.stl": binary_stl, "little.ply": binary_ply, "a.glb": glb, "a.gltf": gltf}
WRITERS |= {"big.ply": lambda mesh: binary_ply(mesh, ">"), "a.3mf": threemf}


def saved(folder, name, data):
    (folder / name).write_bytes(data.encode() if isinstance(data, str) else data)
    return folder / name
