"""Files with concave faces, whose fans overhang them in other programs."""

import pytest
import trimesh

from snugpack import (
    Box,
    Enclosure,
    Item,
    Job,
    KeepOut,
    Layout,
    Placement,
    Settings,
    check,
    export,
    load_layout,
    pack,
    read_part,
)
from tests.shapes import brick

CHANNEL = [(0, 0), (3, 0), (3, 3), (2, 3), (2, 1), (1, 1), (1, 3), (0, 3)]
NOTCHED = [(4, 3), (3, 3), (3, 4), (0, 4), (0, 0), (4, 0)]  # the fan covers half of the notch


def prism(folder, outline, height, unit=None):
    """Saved with one face for each end."""
    count = len(outline)
    lines = [f"v {x} {y} {z}" for z in (0, height) for x, y in outline]
    faces = [[0, *range(count - 1, 0, -1)], range(count, 2 * count)]
    faces += [[at, (at + 1) % count, (at + 1) % count + count, at + count] for at in range(count)]
    lines += ["f " + " ".join(str(corner + 1) for corner in face) for face in faces]
    (folder / "prism.obj").write_text("\n".join(lines))
    return read_part(folder / "prism.obj", unit=unit)


def rod(length, width=0.6):
    return brick(width, width, length, "rod")


def exported(layout, folder):
    assert check(layout).valid
    export(layout, folder / "layout.json")
    return folder / "layout.json"


def refers_to_the_prism(path):
    return '"prism.obj"' in path.read_text()


@pytest.fixture(params=["part", "zone", "enclosure"])
def crossed(request, tmp_path, pose):
    """A valid layout in which a rod passes through an overhang."""
    through = Placement("rod 1", rod(3), pose((1.2, 1.1, 0)))
    if request.param == "part":
        channel = Placement("channel 1", prism(tmp_path, CHANNEL, 1), pose((0, 0, 1)))
        return Layout(Box(3, 3, 3), (channel, through))
    if request.param == "zone":
        zone = KeepOut("channel", prism(tmp_path, CHANNEL, 1), pose((0, 0, 1)))
        return Layout(Box(3, 3, 3), (through,), keep_outs=(zone,))
    # The channel is an island in a room, so its material is the enclosure's wall.
    prism(tmp_path, CHANNEL, 1)
    room = trimesh.creation.box(bounds=[[-1, -1, -2], [4, 4, 4]])
    with (tmp_path / "prism.obj").open("a") as file:
        file.writelines(f"\nv {x} {y} {z}" for x, y, z in room.vertices)
        file.writelines(f"\nf {a} {b} {c}" for a, b, c in room.faces + 2 * len(CHANNEL) + 1)
    walls = Enclosure(read_part(tmp_path / "prism.obj"))
    return Layout(walls, (Placement("rod 1", rod(3), pose((1.2, 1.1, -1))),))


def test_a_file_whose_overhang_is_crossed_gives_way_to_a_copy(crossed, tmp_path):
    path = exported(crossed, tmp_path)
    assert not refers_to_the_prism(path)
    assert check(load_layout(path)).valid


def test_the_judge_accepts_that_copy(crossed, tmp_path, judge):
    assert judge(exported(crossed, tmp_path))["valid"]


@pytest.mark.parametrize(
    ("height", "clearance", "stays"), [(10.01, 0, True), (9.99, 0, False), (12.1, 2, True), (11.9, 2, False)]
)
def test_the_file_stays_while_its_overhang_keeps_the_clearance(tmp_path, pose, height, clearance, stays):
    """The rod stands over the channel, 4 mm from its sides."""
    turned = pose((40, 0, 0), (0, 0, 90))
    channel = Placement("channel 1", prism(tmp_path, CHANNEL, 1, unit="cm"), turned)
    above = Placement("rod 1", rod(5, 2), turned @ pose((14, 14, height)))
    layout = Layout(Box(40, 40, 40), (channel, above), clearance=clearance)
    assert refers_to_the_prism(exported(layout, tmp_path)) == stays


def test_a_file_with_convex_faces_stays_however_it_is_touched(tmp_path, pose):
    block = prism(tmp_path, [(0, 0), (2, 0), (3, 1), (0, 1)], 1)
    layout = Layout(Box(3, 1, 2), tuple(Placement(f"block {z}", block, pose((0, 0, z))) for z in (0, 1)))
    assert refers_to_the_prism(exported(layout, tmp_path))


def test_an_overhang_takes_no_room(tmp_path):
    """The notch is a rod's only place below a height of 5."""
    job = Job([Item(prism(tmp_path, NOTCHED, 2)), Item(rod(3, 0.9))], Box(4.01, 4.01), rotation="none")
    layout = pack(job, Settings(iterations=60, threads=1)).layout
    assert layout.size[2] == pytest.approx(3, abs=0.01)
