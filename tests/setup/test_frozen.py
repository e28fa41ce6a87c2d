"""What the frozen app lets in, and its notices. packaging/check_app.py tries a real build."""

import os
import pickle
import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import click
import pytest

from frozen import contents, notices
from setup_steps import SetupError

RECIPE = Path(contents.__file__).parent


@pytest.mark.parametrize(
    ("name", "wanted"),
    [
        ("igl/pyigl_core.so", True),
        ("igl/copyleft/cgal/pyigl_copyleft_cgal.so", False),
        ("python3.11/lib-dynload/readline.cpython-311.so", False),
        ("PySide6/Qt/lib/libQt6Widgets.so.6", True),
        ("PySide6/QtCore.abi3.so", True),
        ("PySide6/Qt6Gui.dll", True),
        ("PySide6/Qt/lib/libQt6WaylandCompositor.so.6", False),
        ("PySide6/Qt6VirtualKeyboard.dll", False),
        ("PySide6/Qt/lib/QtLottie.framework/Versions/A/QtLottie", False),
        ("PySide6/Qt/plugins/platforms/libqxcb.so", True),
        ("PySide6/plugins/platforms/qwindows.dll", True),
        ("PySide6/Qt/plugins/platforminputcontexts/libqtvirtualkeyboardplugin.so", False),
    ],
)
def test_copyleft_parts_of_packages_stay_out(name, wanted):
    assert contents.is_wanted(name) is wanted


def test_only_listed_system_libraries_get_in():
    found = ["libreadline.so.8", "libffi.so.8", "libstdc++.so.6", "libxcb.so.1", "libxcb-cursor.so.0"]
    assert [name for name in found if contents.is_wanted(name, from_linux=True)] == found[1::3]


def package(folder, licence):
    (folder / "METADATA").write_text(f"Name: thing\nVersion: 1\n{licence}\n")
    return metadata.PathDistribution(folder)


@pytest.mark.parametrize(
    "licence",
    [
        "License-Expression: MIT AND GPL-3.0-only",
        "License: AGPLv3",
        "Classifier: License :: OSI Approved :: GNU General Public License v2 (GPLv2)",
    ],
)
def test_a_package_under_the_gpl_stops_the_build(tmp_path, licence):
    with pytest.raises(SetupError, match="thing is under the GPL"):
        notices.package_notice(package(tmp_path, licence))


def test_a_choice_of_the_lgpl_does_not(tmp_path):
    assert "LGPL" in notices.package_notice(package(tmp_path, "License-Expression: LGPL-3.0 OR GPL-3.0"))


def test_the_notices_cover_the_bundled_packages_and_no_others(monkeypatch):
    monkeypatch.setattr(metadata, "distributions", lambda: map(metadata.distribution, ["click", "tqdm"]))
    monkeypatch.setattr(notices, "_python_licence", lambda: "")  # not every Python comes with it
    lines = notices.notices([Path(click.__file__)], {}).splitlines()
    assert f"click {metadata.version('click')}" in lines
    assert any(line.startswith("Copyright") and "Pallets" in line for line in lines)
    assert f"tqdm {metadata.version('tqdm')}" not in lines


def test_the_entry_point_starts_a_worker_as_python_would():
    worker = ["-P", "-m", "snugpack.files.cad.worker"]
    ball = (RECIPE.parent / "trials" / "ball.step").read_bytes()
    request = pickle.dumps(("mesh", (ball,)))
    ended = subprocess.run(
        [sys.executable, RECIPE / "entry.py", *worker], input=request, stdout=subprocess.PIPE
    )
    refusal, meshed = pickle.loads(ended.stdout)
    assert (refusal, len(meshed.products[0].product.faces) > 100) == ("", True)


@pytest.mark.skipif(sys.platform != "linux", reason="desktop entries are Linux's")
def test_the_menu_entry_survives_an_awkward_folder_name(tmp_path):
    app = shutil.copytree(RECIPE, tmp_path / "my $5 & 100% app")
    environment = os.environ | {"XDG_DATA_HOME": str(tmp_path)}
    subprocess.run(["sh", app / "add-to-menu.sh"], env=environment, check=True, capture_output=True)
    lines = (tmp_path / "applications" / "snugpack.desktop").read_text().splitlines()
    expected = rf'Exec="{tmp_path}/my \\$5 & 100%% app/snugpack" %F'
    assert [line for line in lines if line.startswith("Exec")] == [expected]
    assert (tmp_path / "icons/hicolor/scalable/apps/snugpack.svg").is_file()
