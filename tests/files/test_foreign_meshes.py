"""Meshes of trimesh and PyVista go in as parts, and a layout comes back as a scene."""

import numpy as np
import pytest
import trimesh

from snugpack import (
    Box,
    Enclosure,
    InputError,
    Item,
    Job,
    KeepOut,
    Layout,
    Part,
    Placement,
    Reserved,
    Route,
    to_scene,
)
from tests.files.mesh_samples import BRICK


def test_a_trimesh_is_taken_wherever_a_part_is_wanted():
    box = trimesh.creation.box([10, 20, 30])
    job = Job([box], box)
    holders = [
        job.items[0],
        job.container,
        Enclosure(box),
        KeepOut("a", box),
        Reserved("a", box),
        Placement("a", box, np.eye(4)),
    ]
    for part in [Part("part", box), *(holder.part for holder in holders)]:
        assert (part.name, part.mesh.volume) == ("part", pytest.approx(6000))


def test_it_is_welded_turned_outward_named_and_brought_to_millimetres(tmp_path):
    trimesh.Trimesh(BRICK.vertices, BRICK.faces[:, ::-1]).export(tmp_path / "brick.stl")
    soup = trimesh.load_mesh(tmp_path / "brick.stl", process=False)
    soup.units = "cm"
    part = Item(soup).part
    assert (part.name, len(part.mesh.vertices), part.mesh.signed_volume) == ("brick", 8, pytest.approx(6e6))


def test_a_scene_is_one_part_with_every_instance():
    scene = trimesh.Scene()
    scene.add_geometry(trimesh.Trimesh(BRICK.vertices, BRICK.faces), geom_name="brick")
    scene.graph.update("mirrored", geometry="brick", matrix=np.diag([-2.0, 1, 1, 1]))
    mesh = Item(scene).part.mesh
    assert (mesh.extents.tolist(), mesh.volume) == ([30, 20, 30], pytest.approx(18_000))


def test_pyvista_surfaces_grids_and_blocks():
    import pyvista

    box, grid = pyvista.Box((0, 10, 0, 20, 0, 30)), pyvista.ImageData(dimensions=(3, 3, 3), origin=(50, 0, 0))
    volumes = [Item(each).part.mesh.volume for each in (box, grid, pyvista.MultiBlock([box, grid]))]
    assert volumes == pytest.approx([6000, 8, 6008])


@pytest.mark.parametrize(
    ("value", "cause"), [("gear.stl", "not str. Read a file"), (trimesh.Scene(), "no triangles")]
)
def test_refusals(value, cause):
    with pytest.raises(InputError, match=cause):
        Item(value)


def test_a_layout_as_a_scene():
    part, turned = Part("brick", BRICK), trimesh.transformations.euler_matrix(1, 2, 3)
    placements = (Placement("brick 1", part, np.eye(4)), Placement("world", part, turned))
    scene = to_scene(Layout(Box(9, 9, 9), placements, routes=(Route("hose", 2, [[0, 0, 0], [9, 0, 0]]),)))
    assert (list(scene.geometry), scene.units) == (["brick", "hose"], "mm")
    assert sorted(scene.graph.nodes_geometry) == ["brick 1", "hose", "world (2)"]
    assert scene.graph["world (2)"][0] == pytest.approx(turned)
    assert scene.geometry["brick"].volume == pytest.approx(6000)
