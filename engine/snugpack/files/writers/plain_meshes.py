"""STL, OBJ and PLY: triangles in millimetres, already moved to their places."""

from collections.abc import Sequence

import numpy as np

from snugpack.files.writers.names import one_line
from snugpack.geometry.mesh import Mesh, transform_points
from snugpack.model.layout import Placement

_PLY_FACE = np.dtype([("count", "u1"), ("corners", "<i4", 3)])


def merged(placements: Sequence[Placement]) -> Mesh:
    """One mesh in which the parts share no vertices."""
    vertices, faces, start = [], [], 0
    for placement in placements:
        mesh = placement.part.mesh
        vertices.append(transform_points(placement.matrix, mesh.vertices))
        faces.append(mesh.faces + start)
        start += len(mesh.vertices)
    return Mesh(np.concatenate(vertices), np.concatenate(faces))


def stl_bytes(placements: Sequence[Placement]) -> bytes:
    import trimesh

    mesh = merged(placements)
    return bytes(trimesh.exchange.stl.export_stl(trimesh.Trimesh(mesh.vertices, mesh.faces, process=False)))


def obj_bytes(placements: Sequence[Placement]) -> bytes:
    chunks, start = [b"# Snugpack layout, in mm\n"], 1
    for placement in placements:
        mesh = placement.part.mesh
        # In OBJ, a backslash joins two lines and a hash starts a comment.
        name = one_line(placement.name).replace("\\", "_").replace("#", "_")
        vertices = transform_points(placement.matrix, mesh.vertices).tolist()
        chunks.append(f"o {name}\n".encode())
        chunks.append("".join(f"v {x!r} {y!r} {z!r}\n" for x, y, z in vertices).encode())
        chunks.append("".join(f"f {a} {b} {c}\n" for a, b, c in (mesh.faces + start).tolist()).encode())
        start += len(vertices)
    return b"".join(chunks)


def ply_bytes(mesh: Mesh) -> bytes:
    """Binary, in double precision, so that nothing is rounded."""
    header = (
        "ply\nformat binary_little_endian 1.0\ncomment Snugpack, in mm\n"
        f"element vertex {len(mesh.vertices)}\nproperty double x\nproperty double y\nproperty double z\n"
        f"element face {len(mesh.faces)}\nproperty list uchar int vertex_indices\nend_header\n"
    )
    faces = np.empty(len(mesh.faces), _PLY_FACE)
    faces["count"] = 3
    faces["corners"] = mesh.faces
    return header.encode() + mesh.vertices.astype("<f8").tobytes() + faces.tobytes()
