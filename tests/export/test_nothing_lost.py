import os
import signal
import stat
import subprocess
import sys
from contextlib import contextmanager

import pytest

from snugpack import InputError, Item, Job
from snugpack.files.atomic import write_atomically, write_together
from snugpack.files.export import check_output, export
from snugpack.files.formats import FORMATS
from snugpack.files.project import Project, save_project

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files and limits")


@contextmanager
def disk_with_room_for(size):
    """The system itself cuts writes short and then refuses them, as on a full disk."""
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.mark.parametrize("kind", FORMATS)
def test_a_full_disk_leaves_the_old_export_whole(layout, folder, kind):
    path = folder / f"old{FORMATS[kind].suffix}"
    export(layout, path, kind=kind)
    before = contents(folder)
    with pytest.raises(InputError, match=r"old.* cannot be written"), disk_with_room_for(20):
        export(layout, path, kind=kind)
    assert contents(folder) == before


def test_a_full_disk_leaves_the_old_project_whole_and_no_new_folder(layout, brick, folder):
    save_project(Project(Job([Item(brick)])), folder / "job.snugpack")
    before = contents(folder)
    with pytest.raises(InputError, match="cannot be written"), disk_with_room_for(100):
        save_project(Project(Job([Item(brick, 2)])), folder / "job.snugpack")
    with pytest.raises(InputError, match="cannot be written"), disk_with_room_for(100):
        export(layout, folder / "each", kind="stl-parts")
    assert contents(folder) == before


def test_files_that_belong_together_are_replaced_together(tmp_path):
    write_together([(tmp_path / "a", b"old"), (tmp_path / "b", b"old")])
    with pytest.raises(InputError, match="b cannot be written"), disk_with_room_for(100):
        write_together([(tmp_path / "a", b"new"), (tmp_path / "b", b"new" * 100)])
    assert set(contents(tmp_path).values()) == {b"old"}


@posix_only
def test_a_kill_in_mid_write_leaves_the_old_file_whole(tmp_path):
    (tmp_path / "a").write_bytes(b"old")
    script = (
        "import resource, signal, sys\n"
        "from snugpack.files.atomic import write_atomically\n"
        "signal.signal(signal.SIGXFSZ, signal.SIG_DFL)\n"
        "resource.setrlimit(resource.RLIMIT_CORE, (0, 0))\n"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))\n"
        "write_atomically(sys.argv[1], bytes(1000))\n"
    )
    assert subprocess.run([sys.executable, "-c", script, tmp_path / "a"]).returncode == -signal.SIGXFSZ
    assert (tmp_path / "a").read_bytes() == b"old"


@posix_only
def test_links_and_permissions_survive(tmp_path):
    (tmp_path / "real").write_bytes(b"old")
    (tmp_path / "real").chmod(0o640)
    (tmp_path / "link").symlink_to("real")
    write_atomically(tmp_path / "link", b"new")
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "real").read_bytes() == b"new"
    assert stat.S_IMODE((tmp_path / "real").stat().st_mode) == 0o640


@pytest.mark.parametrize(
    ("name", "kind", "cause"),
    [
        ("absent/a.stl", None, "no folder"),
        ("absent/each", "stl-parts", "no folder"),
        ("parts", None, "it is a folder"),
        ("parts/brick.stl/a.stl", None, "no folder"),
        ("parts/brick.stl", "stl-parts", "not a folder"),
        ("n" * 300 + ".stl", None, "cannot be written"),
    ],
)
def test_an_unwritable_output_is_found_beforehand(folder, name, kind, cause):
    before = contents(folder)
    with pytest.raises(InputError, match=cause):
        check_output(folder / name, [], kind=kind)
    assert contents(folder) == before


def test_a_disk_that_is_already_full_is_found_beforehand(tmp_path):
    with pytest.raises(InputError, match=r"a\.stl cannot be written"), disk_with_room_for(0):
        check_output(tmp_path / "a.stl", [])


@posix_only
def test_a_pipe_is_not_replaced_by_a_file(tmp_path):
    os.mkfifo(tmp_path / "a.stl")
    with pytest.raises(InputError, match="not an ordinary file"):
        write_atomically(tmp_path / "a.stl", b"new")


def test_an_output_never_overwrites_an_input(layout, brick, folder):
    (folder / "second name.stl").hardlink_to(brick.source.path)
    (folder / "brick 2.stl").write_bytes(b"an input of the job that is not placed")
    before = contents(folder)
    for path in (
        brick.source.path,
        folder / "parts" / ".." / "parts" / "brick.stl",
        folder / "second name.stl",
    ):
        with pytest.raises(InputError, match="is an input"):
            export(layout, path)
        with pytest.raises(InputError, match="is an input"):
            save_project(Project(Job([Item(brick)])), path)
    with pytest.raises(InputError, match=r"brick 2\.stl is an input"):
        export(layout, folder, kind="stl-parts", inputs=[folder / "brick 2.stl"])
    assert contents(folder) == before
