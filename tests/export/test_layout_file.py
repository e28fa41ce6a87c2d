import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import trimesh

from snugpack import Box, Cylinder, Enclosure, InputError, KeepOut, Layout, Mesh, Part, Placement
from snugpack.files.export import export
from snugpack.files.layout_file import NotRigidError, load_layout
from snugpack.files.parts import read_part, split_parts
from snugpack.rules.validate import check

SAMPLES = Path(__file__).parents[1] / "released" / "samples"


def assert_same_places(loaded, layout):
    assert [placement.name for placement in loaded] == [placement.name for placement in layout]
    for one, other in zip(loaded, layout, strict=True):
        ours, theirs = (solid.part.mesh.transformed(solid.matrix) for solid in (one, other))
        np.testing.assert_allclose(ours.vertices[ours.faces], theirs.vertices[theirs.faces], atol=1e-9)


def write_foreign(folder, matrix=None, **changes):
    """A layout file with only the keys that every writer gives."""
    matrix = np.eye(4) if matrix is None else np.array(matrix)
    content = {
        "format": 1,
        "units": "mm",
        "clearance": 0,
        "wall_clearance": 0,
        "container": {"kind": "box", "size": [100, 100, 100]},
        "placements": [{"name": "brick 1", "file": "parts/brick.stl", "matrix": matrix.tolist()}],
        "unplaced": [],
    }
    (folder / "foreign.json").write_text(json.dumps(content | changes))
    return folder / "foreign.json"


def test_the_matrix_applies_to_the_files_own_coordinates(layout, folder):
    export(layout, folder / "layout.json")
    content = json.loads((folder / "layout.json").read_text())
    entry = content["placements"][2]
    assert (content["format"], content["units"], content["unplaced"]) == (1, "mm", ["wedge 2"])
    assert content["container"] == {"kind": "box", "size": [100, 120, 110]}
    assert entry["file"] == "parts/wedge.obj"
    placed = trimesh.load_mesh(folder / entry["file"]).apply_transform(entry["matrix"])
    np.testing.assert_allclose(placed.bounds, layout.placements[2].bounds)
    assert sorted(path.name for path in folder.iterdir()) == ["layout.json", "parts"]


@pytest.mark.parametrize("container", [Box(100, 120, 110), Cylinder(300, 110)])
def test_a_moved_folder_reads_back_the_same(layout, folder, container):
    layout = replace(layout, container=container, keep_outs=(KeepOut.box("fan", (80, 0, 0), (5, 6, 7)),))
    export(layout, folder / "layout.json")
    loaded = load_layout(folder.rename(folder.with_name("moved")) / "layout.json")
    assert_same_places(loaded.placements, layout.placements)
    assert_same_places(loaded.keep_outs, layout.keep_outs)
    assert (loaded.container, loaded.unplaced) == (container, ("wedge 2",))
    assert (loaded.clearance, loaded.wall_clearance, loaded.placements[2].clearance) == (1, 0.5, 0.25)
    assert loaded.placements[0].part is loaded.placements[1].part


def test_a_folder_reached_through_a_link(layout, folder, tmp_path):
    (tmp_path / "deep" / "down").mkdir(parents=True)
    try:
        (folder / "link").symlink_to(tmp_path / "deep" / "down", target_is_directory=True)
    except OSError:
        pytest.skip("needs symbolic links")
    export(layout, folder / "link" / "layout.json")
    assert_same_places(load_layout(folder / "link" / "layout.json").placements, layout.placements)


def test_parts_with_no_file_of_their_own_satisfy_the_judge(folder, wedge, pose, judge):
    bodies = [
        trimesh.creation.box(bounds=bounds) for bounds in ([[0, 0, 0], [4, 4, 4]], [[9, 0, 0], [15, 6, 6]])
    ]
    trimesh.util.concatenate(bodies).export(folder / "two.stl")
    small, large = sorted(
        (item.part for item in split_parts(folder / "two.stl")), key=lambda part: part.mesh.volume
    )
    parts = [small, large, Part("../made", Mesh.box(5, 5, 5)), wedge]
    placements = [
        Placement(f"part {n}", part, pose(np.array([1, 1, 1 + 8 * n]) - part.mesh.bounds[0]))
        for n, part in enumerate(parts)
    ]
    layout = Layout(Enclosure(Part("room", Mesh.box(50, 50, 50))), tuple(placements), clearance=1)
    export(layout, folder / "layout.json")
    verdict = judge(folder / "layout.json")
    assert (verdict["valid"], verdict["scales"]) == (True, [1, 25.4])
    assert verdict["extents"] == pytest.approx([25.4, 12.7, 24 + 6.35])
    assert len(list((folder / "layout_meshes").iterdir())) == 4
    assert_same_places(load_layout(folder / "layout.json").placements, placements)


@pytest.mark.parametrize("fate", ["changed", "deleted"])
def test_a_file_that_no_longer_holds_the_part_is_not_referred_to(layout, folder, fate):
    (folder / "parts" / "brick.stl").unlink()
    if fate == "changed":
        trimesh.creation.box([99, 99, 99]).export(folder / "parts" / "brick.stl")
    export(layout, folder / "layout.json")
    assert_same_places(load_layout(folder / "layout.json").placements, layout.placements)


@pytest.mark.parametrize("name", ["featuretype.STEP", "pins.glb"])
def test_other_source_formats_keep_their_size(shared, judge, pose, tmp_path, name):
    part = read_part(shared / "data" / "files" / name)
    layout = Layout(Box(*part.mesh.extents), (Placement("part 1", part, pose(-part.mesh.bounds[0])),))
    export(layout, tmp_path / "layout.json")
    verdict = judge(tmp_path / "layout.json")
    assert verdict["valid"]
    assert verdict["extents"] == pytest.approx(part.mesh.extents)
    assert check(load_layout(tmp_path / "layout.json")).valid


@pytest.mark.parametrize("scale", [1, 2.54, 0.37])
def test_a_foreign_matrix_may_have_any_scale(folder, pose, scale):
    matrix = pose((60, 1, 2), (0, 0, 90)) @ np.diag([scale, scale, scale, 1])
    (placement,) = load_layout(write_foreign(folder, matrix)).placements
    np.testing.assert_allclose(
        placement.bounds, [[60 - 20 * scale, 1, 2], [60, 1 + 10 * scale, 2 + 30 * scale]]
    )
    assert np.linalg.det(placement.matrix) == pytest.approx(1)


def test_a_foreign_enclosure_is_moved_by_its_matrix(folder, pose):
    matrix = pose((5, 5, 5)) @ np.diag([10, 10, 10, 1])
    container = {"kind": "mesh", "file": "parts/brick.stl", "matrix": matrix.tolist(), "colour": "red"}
    layout = load_layout(write_foreign(folder, container=container, made_by="another program"))
    assert layout.container.bounds.tolist() == [[5, 5, 5], [105, 205, 305]]


def test_nameless_placements_get_distinct_names(folder):
    entry = {"file": "parts/brick.stl", "matrix": np.eye(4).tolist()}
    layout = load_layout(write_foreign(folder, placements=[entry, entry]))
    assert [placement.name for placement in layout.placements] == ["brick", "brick (2)"]


@pytest.mark.parametrize(
    "diagonal", [(-1, 1, 1, 1), (1, 2, 1, 1), (0, 0, 0, 1), (1, 1, 1, 2), (1e200,) * 3 + (1,)]
)
def test_a_deforming_matrix_is_refused(folder, diagonal):
    with pytest.raises(NotRigidError, match="brick 1"):
        load_layout(write_foreign(folder, np.diag(diagonal)))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"format": 2}, "newer version"),
        ({"units": "inch"}, "units should be 'mm'"),
        ({"clearance": -1}, "clearance should be greater than or equal to 0"),
        ({"clearance": float("nan")}, "clearance should be a finite number"),
        ({"container": {"kind": "box"}}, "box needs size"),
        ({"container": {"kind": "box", "size": [1, 0, 1]}}, "y size must be above 0"),
        ({"placements": [{"file": "a.stl"}]}, r"placements\[0\].matrix is missing"),
        ({"placements": [{"file": "gone.stl", "matrix": np.eye(4).tolist()}]}, "gone.stl"),
    ],
)
def test_bad_files_are_refused_by_name(folder, changes, cause):
    with pytest.raises(InputError, match=f"foreign.json.*{cause}"):
        load_layout(write_foreign(folder, **changes))


def test_format_1_is_still_read(tmp_path):
    shutil.copytree(SAMPLES, tmp_path / "samples")
    layout = load_layout(tmp_path / "samples" / "layout-1.json")
    np.testing.assert_allclose(layout.placements[1].bounds, [[37.3, 2, 2], [50, 27.4, 8.35]])
    assert (layout.placements[1].clearance, layout.keep_outs[0].name, layout.unplaced) == (
        0.5,
        "fan",
        ("wedge 3",),
    )
    assert check(layout).valid


def test_a_copy_that_is_scaled_unlike_the_others_is_refused_by_name(folder):
    matrices = {"brick 1": np.eye(4), "brick 2": np.diag([0.9, 0.9, 0.9, 1])}
    placements = [
        {"name": name, "file": "parts/brick.stl", "matrix": each.tolist()} for name, each in matrices.items()
    ]
    with pytest.raises(InputError, match="brick 2 scales"):
        load_layout(write_foreign(folder, placements=placements))
