"""The triangles of a glTF mesh: decompressed, morphed and skinned as the file shows them at rest."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from snugpack.arrays import Floats, Integers, Records
from snugpack.errors import InputError
from snugpack.files.readers.gltf_data import Document

POINTS, TRIANGLES, STRIP, FAN = 0, 4, 5, 6
DRACO = "KHR_draco_mesh_compression"

Attribute = Callable[[str, int], Records]  # the rows of the used vertices, by name and width


def primitive_triangles(
    document: Document, primitive: dict[str, Any], weights: Sequence[float], joints: Floats | None
) -> tuple[Floats, Integers]:
    """`weights` are those of the morph targets, and `joints` the matrices of a skin."""
    compressed = primitive.get("extensions", {}).get(DRACO)
    # Beside the compressed data, a file may hold the plain data too.
    if compressed and "bufferView" not in document.entry("accessors", primitive["attributes"]["POSITION"]):
        used, faces, attribute = _decompressed(document, primitive, compressed)
    else:
        used, faces, attribute = _plain(document, primitive)
    vertices: Floats = attribute("POSITION", 3).astype(np.float64)
    for weight, target in zip(weights, primitive.get("targets", []), strict=False):
        if weight and "POSITION" in target:
            vertices = vertices + weight * document.rows(target["POSITION"], 3, used)
    if joints is not None and "JOINTS_0" in primitive["attributes"]:
        sets = [name[7:] for name in primitive["attributes"] if name.startswith("JOINTS_")]
        bones = np.hstack([attribute(f"JOINTS_{number}", 4) for number in sets]).astype(np.int64)
        shares = np.hstack([attribute(f"WEIGHTS_{number}", 4) for number in sets]).astype(np.float64)
        vertices = _skinned(vertices, joints, bones, shares)
    return vertices, faces


def _plain(document: Document, primitive: dict[str, Any]) -> tuple[Integers, Integers, Attribute]:
    available = document.count(primitive["attributes"]["POSITION"])
    if "indices" in primitive:
        corners = document.rows(primitive["indices"], 1)[:, 0].astype(np.int64)
    else:
        corners = np.arange(available)
    if corners.min() < 0 or corners.max() >= available:
        raise InputError(f"a face refers to a vertex that is not among its {available:,} vertices.")
    used, corners = np.unique(corners, return_inverse=True)
    faces = _triangles(corners, primitive.get("mode", TRIANGLES))
    return used, faces, lambda name, width: document.rows(primitive["attributes"][name], width, used)


def _decompressed(
    document: Document, primitive: dict[str, Any], compressed: dict[str, Any]
) -> tuple[Integers, Integers, Attribute]:
    import DracoPy

    data = document.view_bytes(compressed["bufferView"]).tobytes()
    try:
        mesh = DracoPy.decode(data)
        used, faces = np.unique(mesh.faces, return_inverse=True)
    except Exception:  # the decoder's errors have no common base
        raise InputError("it is damaged: its Draco data cannot be decompressed.") from None

    def attribute(name: str, width: int) -> Records:
        if name not in compressed["attributes"]:
            return document.rows(primitive["attributes"][name], width, used)
        rows = np.reshape(
            mesh.get_attribute_by_unique_id(compressed["attributes"][name])["data"], (-1, width)
        )
        is_normalized = document.entry("accessors", primitive["attributes"][name]).get("normalized")
        return (
            rows[used] / np.iinfo(rows.dtype).max if is_normalized and rows.dtype.kind != "f" else rows[used]
        )

    return used, faces.reshape(-1, 3), attribute


def _skinned(vertices: Floats, joints: Floats, bones: Integers, shares: Floats) -> Floats:
    """A vertex that follows no joint stays where it is."""
    moved = np.zeros_like(vertices)
    for bone, share in zip(np.where(shares > 0, bones, 0).T, shares.T, strict=True):
        moved += share[:, None] * (
            np.einsum("ijk,ik->ij", joints[bone, :3, :3], vertices) + joints[bone, :3, 3]
        )
    totals = shares.sum(axis=1, keepdims=True)
    return np.divide(moved, totals, out=vertices.copy(), where=totals > 0)


def _triangles(corners: Integers, mode: int) -> Integers:
    if mode == TRIANGLES:
        return corners.reshape(-1, 3)
    faces = np.column_stack([corners[:-2], corners[1:-1], corners[2:]])
    if mode == FAN:
        faces[:, 0] = corners[0]
    else:
        faces[1::2] = faces[1::2, ::-1]
    return faces
