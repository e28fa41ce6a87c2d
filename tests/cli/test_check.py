import json
from pathlib import Path

import numpy as np
import pytest
import trimesh

from snugpack import Box, Item, Job, Layout, Placement
from snugpack.files.parts import read_part
from snugpack.files.project import Project, save_project


def at(x, y, z):
    return trimesh.transformations.translation_matrix([x, y, z])


def write_layout(*matrices, file="cube.stl", **changes):
    content = {
        "format": 1,
        "units": "mm",
        "clearance": 0.0,
        "wall_clearance": 0.0,
        "container": {"kind": "box", "size": [50, 40, 40]},
        "placements": [
            {"name": f"part {number}", "file": file, "matrix": matrix.tolist()}
            for number, matrix in enumerate(matrices, start=1)
        ],
        "unplaced": [],
    }
    Path("layout.json").write_text(json.dumps(content | changes))


def test_a_valid_layout_gets_its_figures(snugpack):
    write_layout(at(6, 6, 6), at(18.5, 6, 6), unplaced=["part 3"])
    facts = snugpack("check layout.json").facts
    assert (facts["Result"], facts["Box"], facts["Density"]) == (["valid"], ["50 x 40 x 40 mm"], ["2.5 %"])
    assert (facts["Smallest gap"], facts["Gap to walls"], facts["Unplaced"]) == (
        ["2.5 mm"],
        ["1 mm"],
        ["part 3"],
    )


CASES = {
    "touching": ([at(5, 5, 5), at(15, 5, 5)], {}, True),
    "crossing": ([at(5, 5, 5), at(14.99, 6, 6)], {}, False),
    "too near": ([at(5, 5, 5), at(15.5, 5, 5)], {"clearance": 1}, False),
    "inside a scaled copy": ([at(20, 20, 20), at(20, 20, 20) @ np.diag([2.54, 2.54, 2.54, 1])], {}, False),
    "through a round wall": (
        [at(5, 5, 5)],
        {"container": {"kind": "cylinder", "diameter": 40, "height": 20}},
        False,
    ),
    "in a scaled enclosure": (
        [at(100, 0, 0)],
        {
            "container": {
                "kind": "mesh",
                "file": "cube.stl",
                "matrix": (at(101, 0, 0) @ np.diag([2, 2, 2, 1])).tolist(),
            }
        },
        True,
    ),
    "mirrored": ([at(9, 9, 9) @ np.diag([-1, 1, 1, 1])], {}, False),
    "empty": ([], {}, False),
}


@pytest.mark.parametrize(("matrices", "changes", "valid"), CASES.values(), ids=CASES)
def test_verdicts(snugpack, matrices, changes, valid):
    write_layout(*matrices, **changes)
    facts = snugpack("check layout.json", 0 if valid else 1).facts
    assert facts["Result"] == ["valid" if valid else "not valid"]
    assert ("Fault" in facts) != valid


def test_a_missing_mesh_is_bad_input(snugpack):
    write_layout(at(5, 5, 5), file="gone.stl")
    (message,) = snugpack("check layout.json", 2).stderr.splitlines()
    assert "gone.stl" in message


@pytest.mark.parametrize("linked", [False, True])
def test_removal_of_stacked_and_of_linked_rings(snugpack, linked):
    trimesh.creation.torus(8, 1.5, 16, 8).export("ring.stl")
    upright = trimesh.transformations.rotation_matrix(np.pi / 2, [1, 0, 0])
    write_layout(at(15, 20, 20), at(23, 20, 20) @ upright if linked else at(15, 20, 24), file="ring.stl")
    assert "Removal" not in snugpack("check layout.json").facts
    facts = snugpack("check layout.json --removal", 1 if linked else 0).facts
    assert facts["Result"] == ["valid"]
    if linked:
        assert facts["Stuck"] == ["part 1, part 2"]
    else:
        assert (facts["Step 1"], facts["Removal"]) == (["part 2 along (0, 0, 1)"], ["comes apart"])


def test_a_project_is_checked_with_its_fixed_parts_left_in_place(snugpack):
    cube = read_part("cube.stl")
    job = Job([Item(cube, 2)], Box(10, 10, 20), fixed={"cube 2": at(5, 5, 15)})
    save_project(Project(job), "job.snugpack")
    assert "no layout" in snugpack("check job.snugpack", 2).stderr
    placements = (Placement("cube 1", cube, at(5, 5, 5)), Placement("cube 2", cube, at(5, 5, 15)))
    save_project(Project(job, layout=Layout(job.container, placements)), "job.snugpack")
    facts = snugpack("check job.snugpack --removal").facts
    assert facts["Step 1"][0].startswith("cube 1 along")
    assert "Step 2" not in facts
