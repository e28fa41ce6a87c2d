"""What the launcher makes of computers that are faked here."""

import ntpath
from pathlib import PureWindowsPath
from types import SimpleNamespace

import pytest

from computer import check_windows, this_computer
from setup_steps import SetupError
from snugpack import InputError, read_part
from snugpack.files import paths
from snugpack.files.atomic import write_atomically

APPLE = {"machine": "arm64", "release": "15.1"}
INTEL_MAC = {"machine": "x86_64", "release": "15.1"}


@pytest.mark.parametrize(
    ("system", "options", "fetched"),
    [
        ("win32", {"machine": "AMD64", "python": (3, 14)}, None),
        ("win32", {"machine": "AMD64", "python": (3, 15)}, "windows-x86_64-none"),
        ("win32", {"machine": "AMD64", "python_for": "win32"}, "windows-x86_64-none"),
        ("win32", {"machine": "ARM64", "python_for": "arm64"}, "windows-x86_64-none"),
        ("win32", {"machine": "ARM64", "python_for": "amd64"}, None),
        ("darwin", APPLE, None),
        ("darwin", APPLE | {"python": (3, 9)}, "macos-aarch64-none"),
        ("darwin", APPLE | {"python_for": "x86_64"}, "macos-aarch64-none"),
        ("darwin", INTEL_MAC, None),
        ("darwin", INTEL_MAC | {"python": (3, 14)}, "macos-x86_64-none"),
        ("linux", {"python": (3, 10)}, "linux-x86_64-gnu"),
    ],
)
def test_a_python_is_fetched_only_if_this_one_lacks_packages(fake_system, system, options, fetched):
    fake_system(system, **options)
    host = this_computer()
    assert (None if host.suits_this_python() else host.python_request) == (
        fetched and f"cpython-3.13-{fetched}"
    )


@pytest.mark.parametrize(
    ("system", "options", "words"),
    [
        ("darwin", {"release": "12.7.1"}, "macOS 13 or newer is needed, and this computer has 12.7.1."),
        ("linux", {"release": "2.17"}, "glibc 2.28 or newer is needed, and this computer has 2.17."),
        ("linux", {"release": ""}, "this computer has none."),
        ("linux", {"machine": "riscv64"}, "linux on riscv64 is not supported"),
        ("win32", {"machine": "x86"}, "windows on x86 is not supported"),
        ("freebsd14", {}, "freebsd14 on x86_64 is not supported"),
    ],
)
def test_what_is_unsupported_gets_one_sentence(fake_system, system, options, words):
    fake_system(system, **options)
    with pytest.raises(SetupError, match=words):
        this_computer()


def test_a_long_path_on_windows_gets_its_remedies(fake_system):
    deep = PureWindowsPath(r"C:\Users\someone\OneDrive - Some Company\Documents\Projects\snugpack")
    fake_system("win32")
    check_windows(deep)
    fake_system("win32", has_long_paths=False)
    check_windows(PureWindowsPath(r"C:\Users\someone\Downloads\snugpack"))
    with pytest.raises(SetupError, match=r"(?s)at most 59 characters.*LongPathsEnabled"):
        check_windows(deep)


@pytest.fixture
def _mapped_drive(monkeypatch):
    def realpath(path):
        return ntpath.normpath(path).replace("Z:", r"\\server\share")

    path = SimpleNamespace(abspath=ntpath.normpath, realpath=realpath, relpath=ntpath.relpath)
    monkeypatch.setattr(paths, "os", SimpleNamespace(path=path, sep="\\"))


@pytest.mark.usefixtures("_mapped_drive")
@pytest.mark.parametrize("project_drive", ["Z:", r"\\server\share"])
@pytest.mark.parametrize("part_drive", ["Z:", r"\\server\share"])
def test_a_project_on_a_mapped_drive_names_its_parts_relatively(project_drive, part_drive):
    part = PureWindowsPath(part_drive + r"\job\parts\gear.stl")
    assert paths.relative_name(part, PureWindowsPath(project_drive + r"\job")) == "parts/gear.stl"


@pytest.mark.usefixtures("_mapped_drive")
@pytest.mark.parametrize("folder", [r"Z:\parts", r"C:\parts", r"\\server\share\parts"])
def test_a_part_is_remembered_under_the_drive_by_which_it_was_opened(folder):
    assert paths.real_folder(PureWindowsPath(folder)) == folder


@pytest.mark.parametrize("use", [read_part, lambda path: write_atomically(path, b"")])
@pytest.mark.parametrize(
    ("system", "depth", "told"), [("win32", 30, True), ("win32", 1, False), ("linux", 30, False)]
)
def test_a_file_beyond_windows_longest_path_gets_the_remedy(use, system, depth, told, tmp_path, monkeypatch):
    monkeypatch.setattr(paths, "sys", SimpleNamespace(platform=system))
    with pytest.raises(InputError) as refusal:
        use(tmp_path.joinpath(*["assemblies"] * depth, "gear.stl"))
    assert ("enable long paths" in str(refusal.value)) == told
