import base64
import re

import numpy as np
from PySide6.QtGui import QImage

from snugpack import Box, Item, Job
from snugpack.files.formats import FORMATS
from snugpack.files.parts import read_part
from snugpack.files.project import load_project
from snugpack_app.document.state import State
from snugpack_app.document.storage import write_state
from snugpack_app.window.preferences import recent_files
from tests.document.states import QUICK, cubes, in_a_row, write_box, write_boxes


def saved_project(folder):
    parts = [read_part(write_box(folder / "meshes" / f"{name}.stl")) for name in ("left", "right")]
    write_state(
        in_a_row(State(Job([Item(part) for part in parts], Box(60, 30, 30)), QUICK)), folder / "job.snugpack"
    )
    return folder / "job.snugpack"


def test_a_dropped_folder_loads_all_but_its_bad_file(app, tmp_path):
    write_box(tmp_path / "a.stl")
    write_box(tmp_path / "c.stl")
    (tmp_path / "b.stl").write_bytes(b"")
    app.drop(tmp_path)
    assert list(app.job.copies) == ["a 1", "c 1"]
    assert "b.stl" in app.tab.banner.text
    assert app.view.isVisible()


def test_a_parts_list_is_added_through_the_dialog(app, tmp_path):
    write_box(tmp_path / "Träger.stl")
    (tmp_path / "list.csv").write_text("File;Quantity;Mass\nTräger.stl;4;2,5\n", encoding="utf-16")
    app.answers = [tmp_path / "list.csv"]
    app.use(app.commands.add)
    app.wait_idle()
    assert [(item.part.name, item.count, item.mass) for item in app.job.items] == [("Träger", 4, 2.5)]


def test_an_implausible_size_is_warned_of_and_mended_by_the_unit_then_split(app, tmp_path):
    app.drop(
        write_boxes(
            tmp_path / "pair.stl", [(0, 0, 0), (0.01, 0.02, 0.03)], [(0.04, 0, 0), (0.05, 0.02, 0.03)]
        )
    )
    form = app.tab.part_editor.rules
    assert "Check the unit" in form.fields["Warnings"].text()
    app.choose(form.fields["File unit"], "m")
    app.wait_idle()
    assert form.fields["Size"].text() == "50 × 20 × 30 mm"
    assert not form.fields["Warnings"].isVisible()
    app.click(form.split_button)
    app.wait_idle()
    assert [(item.count, round(item.part.mesh.volume)) for item in app.job.items] == [(2, 6000)]


def test_every_format_is_exported_with_the_picture_of_the_view(app, tmp_path):
    app.show(in_a_row(cubes()))
    for entry in FORMATS.values():
        app.export(entry.label, tmp_path / f"{entry.kind} 1.2" if entry.suffix else tmp_path)
        assert app.tab.banner.text.startswith("Exported"), entry.kind
        assert not entry.suffix or (tmp_path / f"{entry.kind} 1.2{entry.suffix}").stat().st_size > 30
    assert len(list((tmp_path / "Untitled-packed").glob("*.stl"))) == 3
    embedded = re.search(r"base64,([\w+/=]+)", (tmp_path / "html 1.2.html").read_text(encoding="utf-8"))[1]
    for picture in (QImage(tmp_path / "png 1.2.png"), QImage.fromData(base64.b64decode(embedded))):
        middle = picture.pixelColor(picture.rect().center())
        assert picture.width() >= app.view.width()
        assert middle.blue() > middle.red() + 45


def test_an_export_never_overwrites_an_input(app, tmp_path):
    app.drop(saved_project(tmp_path))
    mesh = tmp_path / "meshes" / "left.stl"
    before = mesh.read_bytes()
    app.export("STL, all parts", mesh, "&Yes", "OK")
    assert "is an input" in app.asked[-1]
    assert mesh.read_bytes() == before


def test_unsaved_work_is_asked_about_and_saved_on_closing(app, tmp_path):
    app.drop(write_box(tmp_path / "block.stl"))
    assert app.window.isWindowModified()
    app.answers = ["Cancel"]
    app.keys("Ctrl+N")
    assert app.job.items
    app.answers = ["Save", tmp_path / "nowhere" / ".." / "R&D"]
    (tmp_path / "nowhere").mkdir()
    app.window.close()
    app.wait_until(lambda: not app.window.isVisible())
    assert list(load_project(tmp_path / "R&D.snugpack").job.copies) == ["block 1"]
    assert [path.name for path in recent_files()] == ["R&D.snugpack"]


def test_a_project_opens_with_its_layout_and_continues_from_it(open_window, tmp_path):
    app = open_window().begin(saved_project(tmp_path))
    assert (app.status("Layout"), app.window.isWindowModified()) == ("✓ Valid", False)
    saved = app.bench.layout
    app.use(app.commands.carry_on)
    app.wait_for_run()
    assert app.runs.records[0].plan.start is saved
    app.keys("Ctrl+S")
    app.wait_idle()
    assert not app.window.isWindowModified()
    assert np.allclose(
        load_project(tmp_path / "job.snugpack").layout.placements[0].matrix, app.bench.state.poses["left 1"]
    )


def test_one_answer_relinks_every_mesh_of_a_moved_folder(app, tmp_path):
    project = saved_project(tmp_path)
    (tmp_path / "meshes").rename(tmp_path / "moved")
    app.answers = ["Locate…", tmp_path / "moved" / "left.stl"]
    app.drop(project)
    assert [item.part.source.path.parent.name for item in app.job.items] == ["moved", "moved"]
    assert (app.status("Layout"), app.window.isWindowModified()) == ("✓ Valid", True)


def test_a_changed_mesh_is_checked_again(app, tmp_path):
    project = saved_project(tmp_path)
    write_box(tmp_path / "meshes" / "left.stl", x=25)
    app.drop(project)
    assert "left.stl has changed" in app.tab.banner.text
    assert app.bench.faulty == {"left 1", "right 1"}


def test_a_project_that_cannot_be_read_leaves_the_open_one(app, tmp_path):
    app.show(cubes())
    (tmp_path / "new.snugpack").write_text('{"format": 99}')
    app.drop(tmp_path / "new.snugpack")
    assert "newer" in app.tab.banner.text
    assert len(app.job.copies) == 3
