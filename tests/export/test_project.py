import json
import shutil
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pytest
import trimesh
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from snugpack import (
    Balance,
    Box,
    Connection,
    Cylinder,
    Enclosure,
    InputError,
    Item,
    Job,
    KeepOut,
    Layout,
    Mesh,
    Part,
    Placement,
    Settings,
)
from snugpack.files.parts import read_part, split_parts
from snugpack.files.project import MissingMeshes, Project, load_project, save_project
from snugpack.files.project_schema import PartRecord, ProjectRecord
from snugpack.model.housing import cavity_enclosure
from snugpack.rules.validate import check

SAMPLES = Path(__file__).parents[1] / "released" / "samples"
SAMPLE_TEXT = (SAMPLES / "project-1.snugpack").read_text(encoding="utf-8")


def plain(value):
    """A value that compares equal for equal content, wherever its files are."""
    if isinstance(value, Part):
        return value.name, value.mesh.digest
    if isinstance(value, np.ndarray):
        return value.tolist()
    if isinstance(value, dict):
        return {key: plain(entry) for key, entry in value.items()}
    if isinstance(value, tuple):
        return [plain(entry) for entry in value]
    if hasattr(value, "__dataclass_fields__"):
        return {field.name: plain(getattr(value, field.name)) for field in fields(value)}
    return value


def reopened(project, folder):
    save_project(project, folder / "job.snugpack")
    return load_project(folder / "job.snugpack")


@pytest.fixture
def project(layout, brick, wedge, pose):
    items = [
        Item(brick, 2, rotation="z", mass=12.5, priority=-3),
        Item(replace(wedge, name="Träger <b>"), 2, clearance=0.25),
    ]
    job = Job(
        items,
        Box(100, 120),
        clearance=1.0,
        wall_clearance=0.5,
        rotation="quarter",
        fixed={"brick 1": pose((2, 2, 2))},
        keep_outs=[
            KeepOut.box("fan", (90, 0, 0), (5, 6, 7)),
            KeepOut("wedge", wedge, pose((0, 100, 0), (0, 0, 5))),
        ],
        connections=[Connection("hose", "brick 1", (1, 2, 3), "Träger <b> 1", (4, 5, 6.5), 2.0)],
        balance=Balance((1, 2, 3), 0.5),
        removable=True,
    )
    third = replace(layout.placements[2], name="Träger <b> 1", part=items[1].part)
    first = replace(
        layout,
        placements=(*layout.placements[:2], third),
        unplaced=("Träger <b> 2",),
        keep_outs=job.keep_outs,
    )
    chosen = Settings(
        method="gd", time=1.5, iterations=9, seed=2**62 + 1, threads=3, device="cpu", spheres=99
    )
    return Project(job, chosen, first, (replace(first, placements=(third,), unplaced=()),))


@pytest.fixture
def sample(tmp_path):
    return shutil.copytree(SAMPLES, tmp_path / "samples") / "project-1.snugpack"


def test_the_file_has_a_field_for_everything_in_a_job():
    assert {field.name for field in fields(Job)} - {"items"} <= set(ProjectRecord.model_fields)
    assert {field.name for field in fields(Item)} - {"part"} <= set(PartRecord.model_fields)


def test_a_moved_project_comes_back_whole(project, folder):
    save_project(project, folder / "job.snugpack")
    loaded = load_project(folder.rename(folder.with_name("moved")) / "job.snugpack")
    assert plain(loaded) == plain(project)
    assert loaded.layout.placements[0].part is loaded.job.items[0].part


def test_every_container_comes_back(brick, wedge, folder):
    made = Enclosure(Part("made", wedge.mesh))
    for container in (Box(), Box(1, 2), Box(1, 2, 3), Cylinder(4), Cylinder(4, 5), Enclosure(wedge), made):
        project = Project(Job([Item(brick)], container))
        assert plain(reopened(project, folder)) == plain(project)


def test_an_empty_job_and_numpy_numbers_can_be_saved(folder):
    project = Project(Job([], Box(*np.float32([1, 2, 3]))), Settings(seed=np.int64(3)))
    assert plain(reopened(project, folder)) == plain(project)


def test_split_bodies_and_parts_made_in_memory_come_back(folder, wedge):
    bodies = [
        trimesh.creation.box(bounds=bounds) for bounds in ([[0, 0, 0], [4, 4, 4]], [[9, 0, 0], [15, 6, 6]])
    ]
    trimesh.util.concatenate(bodies).export(folder / "two.stl")
    made = [Item(Part("made", wedge.mesh)), Item(Part("block", Mesh.box(1, 2, 3)))]
    project = Project(Job([*split_parts(folder / "two.stl"), *made]))
    assert len(project.job.items) == 4
    assert plain(reopened(project, folder)) == plain(project)


def test_a_cavity_follows_its_housing(brick, folder):
    def write_housing(inside):
        void = trimesh.creation.box([inside] * 3)
        void.invert()
        trimesh.util.concatenate([trimesh.creation.box([60, 60, 60]), void]).export(folder / "housing.stl")

    write_housing(50)
    job = Job([Item(brick)], cavity_enclosure(read_part(folder / "housing.stl")))
    assert reopened(Project(job), folder).job.container.volume == pytest.approx(50**3)
    write_housing(40)
    loaded = load_project(folder / "job.snugpack")
    assert loaded.job.container.volume == pytest.approx(40**3)
    assert "housing.stl has changed" in loaded.notices[0]


def test_missing_meshes_are_all_named_and_can_be_relinked(project, folder):
    save_project(project, folder / "job.snugpack")
    (folder / "parts").rename(folder / "elsewhere")
    with pytest.raises(MissingMeshes, match=r"brick\.stl.*wedge\.obj") as missing:
        load_project(folder / "job.snugpack")
    relink = {path: folder / "elsewhere" / path.name for path in missing.value.paths}
    assert len(missing.value.paths) == 2
    assert plain(reopened(load_project(folder / "job.snugpack", relink), folder)) == plain(project)


@pytest.mark.parametrize(("size", "verdict"), [(9, "still valid"), (200, "no longer valid")])
def test_a_changed_mesh_is_read_and_checked_again(project, folder, size, verdict):
    items = [replace(item, rotation=None) for item in project.job.items]
    job = replace(project.job, items=items, rotation="free", fixed={})
    save_project(Project(job, layout=project.layout), folder / "job.snugpack")
    trimesh.creation.box(bounds=[[0, 0, 0], [size] * 3]).export(folder / "parts" / "brick.stl")
    loaded = load_project(folder / "job.snugpack")
    assert loaded.layout.placements[0].part.mesh.extents.tolist() == [size] * 3
    assert "brick.stl has changed" in loaded.notices[0]
    assert verdict in loaded.notices[1]


def test_a_layout_that_is_older_than_its_job_is_saved_as_far_as_it_applies(brick, wedge, pose, folder):
    poses = (Placement("brick 1", brick, pose()), Placement("brick 2", brick, pose((20, 0, 0))))
    loaded = reopened(Project(Job([Item(brick), Item(wedge)]), layout=Layout(Box(50, 50, 50), poses)), folder)
    assert [placement.name for placement in loaded.layout.placements] == ["brick 1"]
    assert loaded.layout.unplaced == ("wedge 1",)


def test_a_pose_of_an_unknown_part_is_reported(sample):
    sample.write_text(SAMPLE_TEXT.replace('{"name": "Träger 1"', '{"name": "Träger 9"'), encoding="utf-8")
    (notice,) = load_project(sample).notices
    assert "Träger 9" in notice


def test_a_mesh_on_a_network_share_can_be_relinked(brick, folder):
    path = folder / "job.snugpack"
    path.write_text('{"format": 1, "parts": [{"file": "//parts.invalid/share/brick.stl"}]}')
    with pytest.raises(MissingMeshes, match="network address") as refusal:
        load_project(path)
    (item,) = load_project(path, {refusal.value.paths[0]: brick.source.path}).job.items
    assert item.part.mesh.digest == brick.mesh.digest


def test_format_1_is_still_read(sample):
    project = load_project(sample)
    job, (beam, battery, tip) = project.job, project.job.items
    assert (beam.part.name, beam.count, beam.rotation, beam.clearance) == ("Träger", 3, "z", 0.5)
    assert (beam.mass, beam.priority, beam.part.mesh.extents[0]) == (12.5, 2, 25.4)
    assert (battery.part.mesh.volume, tip.part.mesh.volume) == pytest.approx((500, 4.5))
    assert (job.container, job.clearance, job.wall_clearance) == (Box(60, 40), 1, 0.5)
    assert (job.rotation, job.removable, job.balance) == ("quarter", True, Balance((30, 20, 0), 0.5))
    assert job.connections == (Connection("cable", "battery 1", (0, 5, 5), "Träger 1", (25.4, 0, 0), 2),)
    assert (job.fixed["battery 1"][0, 3], job.keep_outs[0].matrix[1, 3]) == (45, 30)
    assert project.settings == Settings(
        method="gd", time=12.5, iterations=20, seed=7, threads=1, device="cpu", spheres=200
    )
    assert project.layout.unplaced == ("Träger 2", "Träger 3", "tip 1")
    assert project.overflow[0].placements[0].part is tip.part
    assert check(project.layout).valid
    assert project.notices == ()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_encoding_line_ends_and_letter_case_do_not_matter(sample, encoding):
    clean = plain(load_project(sample))
    text = SAMPLE_TEXT.replace("\n", "\r\n").replace('"wedge.obj"', r'".\\WEDGE.OBJ"')
    for word in ("format", "parts", "count", "kind", "box", "quarter", "inch", "gd", "mm"):
        text = text.replace(f'"{word}"', f'"{word.upper()}"')
    sample.write_bytes(text.encode(encoding))
    assert plain(load_project(sample)) == clean


@pytest.mark.parametrize(("name", "encoding"), [("Träger", "cp1252"), ("Клин", "cp1251"), ("表示", "cp932")])
def test_a_code_page_is_told_by_the_files_that_exist(sample, name, encoding):
    sample.with_name("wedge.obj").rename(sample.with_name(f"{name}.obj"))
    sample.write_bytes(f'{{"format": 1, "parts": [{{"file": "{name}.obj", "count": 2.0}}]}}'.encode(encoding))
    project = load_project(sample)
    assert list(project.job.copies) == [f"{name} 1", f"{name} 2"]
    assert encoding in project.notices[0]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"format": 1', '"format": 4, "novelty": 1', "newer version"),
        ('"format": 1,', "", "format is missing"),
        ('"clearance": 1.0', '"clearence": 1.0', "clearence is not a known field"),
        ('"clearance": 1.0', '"clearance": -1', "clearance must be 0 or more"),
        ('"clearance": 1.0', '"clearance": NaN', "clearance should be a finite number"),
        ('"clearance": 1.0', '"clearance": 1, "Clearance": 2', "letter case"),
        ('"count": 3', '"count": "three"', r"parts\[0\].count should be a valid integer, not 'three'"),
        ('"count": 3', '"count": true', r"parts\[0\].count"),
        ('"count": 3', '"count": 0', "quantity of Träger"),
        ('"unit": "inch"', '"unit": "furlong"', "furlong"),
        ('"file": "wedge.obj",', "", r"parts\[0\] needs exactly one of"),
        ('"wedge.obj"', '"//server/wedge.obj"', "network"),
        ('"gd"', '"best"', "settings.method should be 'spgd' or 'gd'"),
        ('"size": [60.0, 40.0]', '"diameter": 5', "container is of kind box, which takes no diameter"),
        ('"size": [60.0, 40.0]', '"size": [60]', "container.size: list should have at least 2 items"),
        ('"first": "battery 1"', '"first": "pump 1"', "cable refers to 'pump 1'"),
        ("[[1, 0, 0, 2]", "[[-1, 0, 0, 2]", "matrix of Träger 1 may only turn and move"),
        ('{"name": "Träger 1"', '{"name": "battery 1"', "2 poses for battery 1"),
        ('"part": 2', '"part": 3', "refers to part 3"),
        ("[1, 2, 3]]", "[1, 2, 9]]", "tip.*face"),
    ],
)
def test_a_wrong_field_is_refused_by_name(sample, old, new, cause):
    assert old in SAMPLE_TEXT
    sample.write_text(SAMPLE_TEXT.replace(old, new, 1), encoding="utf-8")
    with pytest.raises(InputError, match=f"project-1.snugpack.*{cause}"):
        load_project(sample)


JSON_VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=4),
    lambda values: st.lists(values, max_size=4) | st.dictionaries(st.text(max_size=4), values, max_size=2),
    max_leaves=4,
)


@settings(max_examples=200, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(data=st.data())
def test_any_damage_is_refused_or_gives_a_project_that_saves(sample, data):
    content = holder = json.loads(SAMPLE_TEXT)
    while True:
        key = data.draw(st.sampled_from(list(holder) if isinstance(holder, dict) else range(len(holder))))
        if not isinstance(holder[key], dict | list) or data.draw(st.integers(0, 3)) == 0:
            break
        holder = holder[key]
    holder[key] = data.draw(JSON_VALUES)
    sample.write_text(json.dumps(content))
    try:
        project = load_project(sample)
    except InputError:
        return
    assert plain(reopened(project, sample.parent).job) == plain(project.job)
