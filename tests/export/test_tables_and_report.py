import base64
import csv
import io
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pytest
from PIL import Image
from scipy.spatial.transform import Rotation

from snugpack import Box, Cylinder, Enclosure, KeepOut, Layout, Mesh, Part, Placement, Settings
from snugpack.files.export import export
from snugpack.files.summary import millimetres
from snugpack.files.writers.colours import PALETTE
from snugpack.model.names import name_list


def read_table(path):
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


def numbers(row, columns):
    return [float(row[column]) for column in columns.split()]


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts, self.sources = set(), [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.sources += [value for key, value in attrs if key in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data.strip())

    def value(self, label):
        return self.texts[self.texts.index(label) + 1]


def test_poses_give_position_angles_quaternion_and_scale(layout, tmp_path):
    export(layout, tmp_path / "poses.csv")
    _, brick, wedge, unplaced = read_table(tmp_path / "poses.csv")
    assert numbers(brick, "x_mm y_mm z_mm rx_deg ry_deg rz_deg scale") == pytest.approx(
        [40, 30, 20, 20, 30, 40, 1]
    )
    turn = Rotation.from_quat(numbers(wedge, "qx qy qz qw")).as_matrix()
    np.testing.assert_allclose(turn, layout.placements[2].matrix[:3, :3], atol=1e-10)
    assert (wedge["file"], wedge["scale"], wedge["placed"]) == ("wedge.obj", "25.4", "yes")
    assert (unplaced["name"], unplaced["placed"], unplaced["x_mm"]) == ("wedge 2", "no", "")


@pytest.mark.filterwarnings("error")
def test_angles_are_right_at_a_quarter_turn_about_y(brick, pose, tmp_path):
    matrix = pose((0, 0, 10), (90, 90, 0))
    export(Layout(Box(50, 50, 50), (Placement("brick 1", brick, matrix),)), tmp_path / "poses.csv")
    (row,) = read_table(tmp_path / "poses.csv")
    np.testing.assert_allclose(pose((0, 0, 10), numbers(row, "rx_deg ry_deg rz_deg")), matrix, atol=1e-9)


def test_a_spreadsheet_runs_no_name_as_a_formula(layout, tmp_path):
    names = ("=1+1", "+a", "-a", "@a", " =a", "Träger, 2", "<b>")
    export(replace(layout, placements=(), unplaced=names), tmp_path / "poses.csv")
    assert (tmp_path / "poses.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    written = [row["name"] for row in read_table(tmp_path / "poses.csv")]
    assert written == ["'=1+1", "'+a", "'-a", "'@a", "' =a", "Träger, 2", "<b>"]


def test_spheres_lie_inside_the_placed_part(brick, pose, tmp_path):
    layout = Layout(Box(99, 99, 99), (Placement("=brick", brick, pose((50, 5, 7), (0, 0, 90))),))
    export(layout, tmp_path / "spheres.csv", kind="spheres", settings=Settings(spheres=100))
    rows = read_table(tmp_path / "spheres.csv")
    spheres = np.array([numbers(row, "x_mm y_mm z_mm radius_mm") for row in rows])
    assert {row["name"] for row in rows} == {"'=brick"}
    assert 20 < len(rows) <= 100
    assert spheres[:, 3].max() == pytest.approx(5, rel=0.1)
    assert (spheres[:, :3] - spheres[:, 3:] > np.array([30, 5, 7]) - 1e-3).all()
    assert (spheres[:, :3] + spheres[:, 3:] < np.array([50, 15, 37]) + 1e-3).all()


def share_of_hue(path, colour):
    pixels = np.asarray(Image.open(path), dtype=float).reshape(-1, 3)
    cosines = pixels @ colour / (np.linalg.norm(pixels, axis=1) * np.linalg.norm(colour))
    return (cosines > 0.999).mean()


@pytest.mark.parametrize("order", [1, -1])
def test_the_picture_hides_what_is_behind(pose, tmp_path, order):
    large = Placement("large", Part("large", Mesh.box(30, 30, 30)), pose())
    within = Placement("within", Part("within", Mesh.box(10, 10, 10)), pose((10, 10, 10), (10, 20, 30)))
    export(Layout(Box(30, 30, 30), (large, within)[::order]), tmp_path / "a.png")
    shown, hidden = PALETTE[:2][::order]
    assert share_of_hue(tmp_path / "a.png", shown) > 0.3
    assert share_of_hue(tmp_path / "a.png", hidden) == 0


@pytest.mark.parametrize(
    "container", [Box(9, 9, 9), Cylinder(9, 9), Enclosure(Part("room", Mesh.box(9, 9, 9)))]
)
def test_the_picture_outlines_an_empty_container_and_its_zones(container, tmp_path):
    zone = KeepOut.box("zone", (3, 3, 3), (2, 2, 2))
    export(Layout(container, (), keep_outs=(zone,)), tmp_path / "a.png")
    pixels = np.asarray(Image.open(tmp_path / "a.png"), dtype=int)
    grey, red = (pixels < 200).all(axis=2), pixels[..., 0] > pixels[..., 1] + 50
    assert 2_000 < grey.sum() < 20_000
    assert red.sum() > 500


def test_the_report_gives_the_figures(brick, pose, tmp_path):
    placements = (Placement("brick 1", brick, pose()), Placement("brick 2", brick, pose((12, 0, 0))))
    layout = Layout(Box(25, 20, 30), placements, ("brick 3",), clearance=1.5)
    export(layout, tmp_path / "a.html", settings=Settings(seed=77), goals={"hose": 12.5})
    page = Page(tmp_path / "a.html")
    labels = ["Box", "Density", "Smallest gap", "Unplaced", "Clearance", "Seed", "Goal", "brick.stl"]
    values = ["25 x 20 x 30 mm", "80.0 %", "2 mm", "brick 3", "1.5 mm", "77", "hose: 12.5 mm", "2"]
    assert [page.value(label) for label in labels] == values
    assert "Valid." in page.texts
    assert all(source.startswith("data:") for source in page.sources)
    source = page.sources[0]
    assert Image.open(io.BytesIO(base64.b64decode(source.removeprefix("data:image/png;base64,")))).width > 500


def test_the_report_says_when_parts_overlap_and_keeps_names_as_text(brick, pose, tmp_path):
    part = replace(brick, name="<b>Träger {{ 1 }}")
    placements = (Placement("<script>", part, pose()), Placement("<i>", part, pose((5, 0, 0))))
    export(Layout(Box(25, 20, 30), placements, ("<u>",)), tmp_path / "a.html", picture=b"view")
    page = Page(tmp_path / "a.html")
    assert {"Not valid.", "<b>Träger {{ 1 }}", "<u>"} <= set(page.texts)
    assert not page.tags & {"b", "script", "i", "u"}
    assert page.sources == ["data:image/png;base64,dmlldw=="]


def test_a_given_picture_is_written_as_it_is(layout, tmp_path):
    export(layout, tmp_path / "a.png", picture=b"view")
    assert (tmp_path / "a.png").read_bytes() == b"view"


def test_lengths_and_long_lists_are_short():
    assert millimetres(100.0, 12.34567, 0.00012345, 0.0) == "100 x 12.346 x 0.000123 x 0 mm"
    assert name_list([*(f"gear {n}" for n in range(3, 40)), "pin 1", "pin 2"]) == "gear 3 to 39, pin 1, pin 2"
