"""A full disk, a lost log and a damaged cache cost no layout."""

import errno
from pathlib import Path

import click
import pytest

from snugpack import disk_cache, load_layout, load_project
from snugpack.folders import data_folder
from snugpack.proxy import prepared
from tests.export.test_nothing_lost import disk_with_room_for


@pytest.fixture
def built(folder, monkeypatch):
    """Lists the meshes that get prepared. The cache of parts starts empty."""
    meshes, build = [], prepared.build_prepared

    def note_and_build(mesh, *arguments, **named):
        meshes.append(mesh)
        return build(mesh, *arguments, **named)

    monkeypatch.setattr(disk_cache, "cache_folder", lambda: folder / "cache")
    monkeypatch.setattr(prepared, "build_prepared", note_and_build)
    return meshes


def test_a_disk_that_fills_loses_neither_the_old_file_nor_the_layout(pack):
    pack("cube.stl:8 -o out.stl")
    old = Path("out.stl").read_bytes()
    with disk_with_room_for(len(old) - 1):
        result = pack("cube.stl:8 --clearance 1 --iterations 1 -o out.stl -o out.json", 2)
    (rescued,) = (data_folder() / "rescued").iterdir()
    assert "out.stl cannot be written" in result.stderr
    assert str(rescued) in result.stderr
    assert Path("out.stl").read_bytes() == old
    assert len(load_project(rescued).layout.placements) == len(load_layout("out.json").placements) == 8


def test_the_run_outlives_its_log(pack, monkeypatch):
    echo = click.echo

    def echo_without_log(*text, err=False):
        if err:
            raise OSError(errno.ENOSPC, "No space left on device")
        echo(*text)

    monkeypatch.setattr(click, "echo", echo_without_log)
    assert pack("cube.stl:2 -o out.json").facts["Wrote"] == ["out.json"]


def test_each_shape_is_prepared_once(pack, built):
    Path("twin.stl").write_bytes(Path("cube.stl").read_bytes())
    pack("cube.stl:2 twin.stl bar.obj --clearance 3 -o spheres:out.csv")
    assert len(built) == 2


@pytest.mark.parametrize("damage", [lambda data: data[:100], lambda data: data[:300] + bytes(9) + data[309:]])
def test_a_damaged_cache_entry_is_rebuilt(pack, built, folder, damage):
    pack("bar.obj:2 -o first.json")
    (entry,) = (folder / "cache" / "parts").iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    for _ in range(2):
        pack("bar.obj:2 -o again.json")
    assert len(built) == 2
    assert Path("again.json").read_bytes() == Path("first.json").read_bytes()
