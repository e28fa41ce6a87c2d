import base64
import io
import re

import numpy as np
from PIL import Image
from scipy.spatial.distance import pdist

from snugpack import Box, Connection, Item, Job, Layout, Mesh, Part, Placement, Removal, Route, export
from snugpack.files.writers.report_steps import badge_places
from snugpack.rules.assembly import assembly_steps, step_text
from snugpack.rules.removable import Step
from tests.document.states import shifted

CUBE = Part("<cube>", Mesh.box(10, 10, 10))


def layout_of(*poses, routes=()):
    placements = (Placement(f"<cube> {number}", CUBE, pose) for number, pose in enumerate(poses, start=1))
    return Layout(Box(40, 10, 20), tuple(placements), routes=routes)


def test_the_report_has_cut_lengths_and_a_picture_for_each_step(tmp_path):
    link = Connection("Feed", "<cube> 2", (10, 5, 5), "<cube> 3", (0, 5, 5), diameter=4, bend_radius=9)
    job = Job(
        [Item(CUBE, 3)], Box(40, 10, 20), fixed={"<cube> 3": shifted(30)}, connections=[link], opening="+z"
    )
    layout = layout_of(
        shifted(z=10), shifted(), shifted(30), routes=(Route("Feed", 4, [(10, 5, 5), (30, 5, 5)]),)
    )
    export(layout, tmp_path / "report.html", job=job)
    page = (tmp_path / "report.html").read_text("utf-8")
    words = " ".join(re.sub("<[^>]*>", " ", page).replace("&lt;cube&gt;", "cube").split())
    assert "Feed cube 2 to cube 3 4 mm 9 mm 20 mm" in words
    assert (
        "stuck: cube 3. Connect the hoses and cables last. 1. Put in cube 2, along −Z 2. Put in cube 1,"
        in words
    )

    pictures = [
        np.array(Image.open(io.BytesIO(base64.b64decode(data))), int)
        for data in re.findall('base64,([^"]*)', page)
    ]
    first, second = (np.argwhere(each[..., 2] - each[..., 0] > 60).mean(axis=0) for each in pictures[1:])
    assert second[0] < first[0] - 30  # the coloured cube is higher up


def test_the_numbers_of_steps_that_share_a_picture_keep_apart():
    pixels = np.array([(100, 100), (103, 98), (100, 100), (300, 200), (0, 0)], float)
    places = badge_places(pixels)
    assert pdist(places).min() >= 20
    assert places[[0, 3]].tolist() == [[100, 100], [300, 200]]
    assert np.linalg.norm(places - pixels, axis=1).max() < 23


def test_a_group_is_built_outside_before_it_goes_in():
    names, up, right = ["<cube> 1", "<cube> 2", "<cube> 3"], (0, 0, 1), (1, 0, 0)
    removal = Removal(
        (Step(names[:2], up), Step(names[:1], right), Step(names[1:2], up), Step(names[2:], up)), ()
    )
    steps = assembly_steps(layout_of(*[shifted()] * 3), removal)
    assert [(step_text(step), sorted(step.beside)) for step in steps] == [
        ("Put in <cube> 3, along −Z", []),
        ("Outside the container, take <cube> 2", []),
        ("Outside the container, add <cube> 1, along −X", ["<cube> 2"]),
        ("Put in <cube> 1, <cube> 2 as one, along −Z", ["<cube> 3"]),
    ]
