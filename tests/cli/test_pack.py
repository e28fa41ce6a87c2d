import json
from pathlib import Path

import numpy as np
import pytest
import trimesh

from snugpack import Box, Item, Job, Layout, Placement, Settings
from snugpack.files.parts import read_part
from snugpack.files.project import Project, load_project, save_project


def layout_file(name="out.json"):
    return json.loads(Path(name).read_text(encoding="utf-8"))


def names(name="out.json"):
    return [placement["name"] for placement in layout_file(name)["placements"]]


def write_housing():
    """Walls of 2 mm around a cavity of 22 mm."""
    void = trimesh.creation.box([22, 22, 22])
    void.invert()
    trimesh.util.concatenate([trimesh.creation.box([26, 26, 26]), void]).export("housing.stl")


def test_one_run_writes_every_output_and_a_summary(pack, snugpack, folder):
    outputs = ["out.json", "out.stl", "out.3mf", "out.glb", "out.csv", "out.html", "each/", "out.snugpack"]
    result = pack(f"cube.stl:3 bar.obj --clearance 0,5 --wall-clearance 0.25 -o {' -o '.join(outputs)}")
    content = layout_file()
    size = content["container"]["size"]
    assert (content["clearance"], content["wall_clearance"]) == (0.5, 0.25)
    assert names() == ["cube 1", "cube 2", "cube 3", "bar 1"]
    assert trimesh.load_mesh("out.stl").volume == pytest.approx(3750, rel=1e-5)
    assert all((folder / name).exists() for name in outputs)
    assert result.facts["Density"] == [f"{375000 / np.prod(size):.1f} %"]
    assert float(result.facts["Smallest gap"][0].removesuffix(" mm")) >= 0.5
    assert {"Box", "Time", "Device"} <= set(result.facts)
    assert ["spheres fill" in line for line in result.facts["Part"]] == [True, True]
    assert "Searching" in result.stderr
    assert snugpack("check out.json").facts["Box"] == result.facts["Box"]


@pytest.mark.parametrize(
    ("container", "kind"),
    [("auto", "box"), ("21,5x21,5", "box"), ("cylinder:30", "cylinder"), ("housing.stl --cavity", "mesh")],
)
def test_the_judge_accepts_each_container(pack, judge, folder, container, kind):
    write_housing()
    pack(f"cube.stl:3 --container {container} --clearance 0.2 -o out.json")
    verdict = judge(folder / "out.json")
    assert (verdict["valid"], verdict["placed"], layout_file()["container"]["kind"]) == (True, 3, kind)


def test_a_housing_with_walls_is_offered_its_cavity(pack):
    write_housing()
    assert "--cavity" in pack("cube.stl --container housing.stl --iterations 1 -o out.json", 1).stderr


def test_a_seed_repeats_a_run_exactly(pack):
    for name in ("one", "two"):
        pack(f"cube.stl:2 bar.obj:2 --seed 5 -o {name}.json")
    assert Path("one.json").read_bytes() == Path("two.json").read_bytes()


def test_parts_that_do_not_fit_are_named(pack):
    result = pack("cube.stl bar.obj --container 11x11x11 -o out.json", 1)
    assert result.facts["Unplaced"] == layout_file()["unplaced"] == ["bar 1"]
    assert "bar" in result.stderr


def test_with_nothing_placed_there_is_a_layout_but_no_mesh(pack):
    result = pack("cube.stl --container 5x5x5 -o out.json -o out.stl", 1)
    assert (names(), Path("out.stl").exists()) == ([], False)
    assert "out.stl was not written" in result.stderr


def test_units_splitting_and_a_parts_list(pack):
    twins = [trimesh.creation.box([1, 1, 1]).apply_translation([3 * n, 0, 0]) for n in range(2)]
    trimesh.util.concatenate(twins).export("twins.stl")
    Path("list.csv").write_text("file;quantity\nbar.obj;2\n")
    pack("twins.stl:2:split cube.stl:mm list.csv --unit cm -o out.snugpack")
    items = load_project("out.snugpack").job.items
    assert [(item.count, round(item.part.mesh.volume)) for item in items] == [(4, 1000), (1, 1000), (2, 750)]


def test_an_esicup_instance(pack, shared, judge, folder):
    instance = shared / "data" / "instances" / "Stoyan et al. 2004" / "Example2.json"
    pack(f"'{instance}' --iterations 1 -o out.json")
    verdict = judge(folder / "out.json")
    assert (verdict["valid"], verdict["placed"]) == (True, 20)


def test_options_override_a_project_and_leave_the_rest(snugpack):
    job = Job([Item(read_part("cube.stl"), 2)], Box(30, 30), clearance=2, wall_clearance=1, rotation="none")
    save_project(Project(job, Settings(iterations=10**9, seed=7, spheres=200, threads=1)), "job.snugpack")
    snugpack("pack job.snugpack bar.obj --clearance 0 --time 0,3 --method GD -o out.snugpack")
    saved = load_project("out.snugpack")
    assert (saved.job.clearance, saved.job.wall_clearance, saved.job.rotation) == (0, 1, "none")
    assert saved.settings == Settings(method="gd", time=0.3, seed=7, spheres=200, threads=1)
    assert (saved.job.container, len(saved.layout.placements)) == (Box(30, 30), 3)


def test_a_project_continues_from_its_layout(pack):
    """Only this diagonal pose lets the bar lie flat, and a restart may not turn it."""
    bar = read_part("bar.obj")
    pose = trimesh.transformations.euler_matrix(np.pi / 2, 0, np.pi / 4)
    pose[:3, 3] = [12.5, 12.5, 2.5]
    job = Job([Item(bar)], Box(25, 25))
    save_project(
        Project(job, layout=Layout(Box(25, 25, 5), (Placement("bar 1", bar, pose),))), "job.snugpack"
    )
    pack("job.snugpack --method gd --iterations 1 -o out.json")
    assert layout_file()["container"]["size"][2] == pytest.approx(5, abs=1e-3)
    pack("job.snugpack --rotation none -o out.json")
    assert layout_file()["container"]["size"][2] == pytest.approx(30, abs=0.1)


def test_how_many_fit(pack):
    result = pack("cube.stl:max --container 21x21x12 --rotation none -o out.json -o out.snugpack")
    assert result.facts["Copies"] == ["4 of cube fit"]
    assert (names(), layout_file()["unplaced"]) == (["cube 1", "cube 2", "cube 3", "cube 4"], [])
    assert load_project("out.snugpack").job.items[0].count == 4
    assert pack("cube.stl:max --container 9x50x50 -o out.json", 1).facts["Copies"] == ["0 of cube fit"]


def test_overflow_gives_an_export_for_each_container(pack, snugpack):
    pack("cube.stl:5 --container 21x11x11 --rotation none --overflow -o out.json -o out.snugpack")
    assert [len(names(name)) for name in ("out.json", "out-2.json", "out-3.json")] == [2, 2, 1]
    assert not Path("out-4.json").exists()
    assert snugpack("check out.snugpack").facts["Result"] == ["valid"] * 3


def test_overflow_ends_at_a_part_that_fits_nowhere(pack):
    result = pack("cube.stl:2 bar.obj --container 11x11x11 --overflow -o out.json", 1)
    assert result.facts["Unplaced"] == ["bar 1"]
    assert sorted(path.name for path in Path().glob("*.json")) == ["out-2.json", "out.json"]


def test_removable_layouts_come_apart(pack, snugpack):
    """The cube would fit into the housing's closed cavity, for a smaller box."""
    write_housing()
    pack("housing.stl cube.stl --removable -o out.json")
    assert snugpack("check out.json --removal").facts["Removal"] == ["comes apart"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("gone.stl:2 -o out.json", "gone.stl"),
        ("cube.stl:99999 -o out.json", "quantity of cube"),
        ("cube.stl -o absent/out.json", "no folder"),
        ("cube.stl -o out.xyz", "out.xyz"),
        ("cube.stl -o balls:out.csv", "'balls' is not a kind"),
        ("cube.stl -o ./cube.stl", "is an input"),
        ("bar.obj --container cube.stl -o cube.stl", "is an input"),
        ("list.csv -o list.csv", "is an input"),
        ("list.csv -o cube.stl", "is an input"),
        ("job.snugpack -o job.snugpack", "is an input"),
        ("cube.stl -o out.csv -o spheres:out.csv", "twice"),
        ("cube.stl -o out.json --clearance -1", "--clearance"),
        ("cube.stl -o out.json --wall-clearance wide", "--wall-clearance"),
        ("cube.stl -o out.json --time 0", "--time"),
        ("cube.stl -o out.json --threads 0", "--threads"),
        ("cube.stl -o out.json --iterations 1.000", "--iterations"),
        ("cube.stl -o out.json --unit ell", "--unit"),
        ("cube.stl -o out.json --cavity", "--cavity"),
        ("bar.obj -o out.json --container cube.stl --cavity", "cube.stl has no cavity"),
        ("cube.stl -o out.json --overflow", "fixed size"),
        ("cube.stl:max -o out.json --container 50x50", "fixed size"),
        ("cube.stl:max bar.obj:max -o out.json --container 50x50x50", "Only one"),
        ("job.snugpack:2 -o out.json", "only a mesh file"),
        ("job.snugpack --unit inch -o out.json", "--unit applies"),
        ("job.snugpack job.snugpack -o out.json", "only one of them"),
    ],
)
def test_bad_input_gets_one_message_before_any_search(snugpack, folder, line, cause):
    Path("list.csv").write_text("file,quantity\ncube.stl,2\n")
    save_project(Project(Job([Item(read_part("cube.stl"))])), "job.snugpack")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    result = snugpack(f"pack {line}", 2)
    (message,) = result.stderr.splitlines()
    assert cause in message
    assert result.stdout == ""
    assert {path: path.read_bytes() for path in folder.iterdir()} == before
