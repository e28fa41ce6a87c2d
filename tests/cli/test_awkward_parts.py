"""Faulty and extreme meshes, from file to export. Booleans on sound stand-ins measure the overlap."""

import json
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from manifold3d import Manifold

from snugpack import Mesh, read_part
from tests.files.mesh_samples import inside_out, obj, together, triangles_of
from tests.shapes import mesh_of


def without_a_face(mesh):
    return Mesh(mesh.vertices, mesh.faces[1:])


def awkward(name):
    """The solids that the part is made of, what spoils its mesh, and the warning that this earns."""
    cube = Manifold.cube((10, 10, 10))
    tray = Manifold.cube((40, 30, 10)) - Manifold.cube((39.6, 29.6, 10)).translate((0.2, 0.2, 0.2))
    return {
        "open": ([cube], without_a_face, "not closed"),
        "inside out": ([cube], inside_out, "inside out"),
        "non-manifold": ([cube, cube.translate((10, 10, 0))], None, "non-manifold"),
        "self-intersecting": ([cube, cube.translate((5, 4, 3))], None, "self-intersecting"),
        "far away": ([cube.translate((4e6, -3e6, 1e6))], None, None),
        "thin-walled": ([tray], None, None),
    }[name]


@pytest.mark.parametrize(
    "name", ["open", "inside out", "non-manifold", "self-intersecting", "far away", "thin-walled"]
)
def test_copies_and_grains_pack_without_overlap(pack, name):
    pieces, spoil, warning = awkward(name)
    grain = Manifold.cube((0.1, 0.1, 0.1))
    mesh = together(*map(mesh_of, pieces))
    mesh = spoil(mesh) if spoil else mesh
    Path("part.obj").write_bytes(obj(mesh))
    Path("grain.obj").write_bytes(obj(mesh_of(grain)))
    result = pack("part.obj:2 grain.obj:2 -o out.json -o out.ply")

    warnings = [line for line in result.stderr.splitlines() if line.startswith("Warning: part")]
    assert [warning in line for line in warnings] == ([True] if warning == "not closed" else [])
    assert [warning in each for each in read_part("part.obj").warnings] == ([True] if warning else [])
    layout = json.loads(Path("out.json").read_text())
    matrices = [np.array(placement["matrix"])[:3] for placement in layout["placements"]]
    solid = sum(pieces, Manifold())
    placed = [
        each.transform(matrix) for each, matrix in zip([solid, solid, grain, grain], matrices, strict=True)
    ]
    box = Manifold.cube(layout["container"]["size"])
    assert all((each - box).volume() < 1e-3 * each.volume() for each in placed)
    assert all((one ^ other).volume() < 1e-3 * other.volume() for one, other in combinations(placed, 2))

    exported = triangles_of(read_part("out.ply").mesh)[: len(mesh.faces)].mean(axis=1)
    originals = triangles_of(mesh).mean(axis=1) @ matrices[0][:, :3].T + matrices[0][:, 3]
    assert exported == pytest.approx(originals, abs=1e-4)
