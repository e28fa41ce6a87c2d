from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from pin_versions import declared_requirements, installed_versions

ROOT = Path(__file__).resolve().parents[2]


def test_every_declared_dependency_has_a_pin_that_suits_it():
    lines = (ROOT / "packaging" / "pins.txt").read_text(encoding="utf-8").splitlines()
    pins = dict(line.split("==") for line in lines if not line.startswith("#"))
    unsuited = [
        str(needed)
        for needed in declared_requirements(ROOT / "pyproject.toml")
        if (name := canonicalize_name(needed.name)) not in pins or pins[name] not in needed.specifier
    ]
    assert not unsuited, "Run packaging/pin_versions.py"


@pytest.fixture
def installed(tmp_path, monkeypatch):
    packages = {
        "snug_top": ("1.0+cpu", ["snug_base>=2", "snug_extra; extra == 'more'"]),
        "snug_base": (
            "2.1",
            ["snug_top", "snug_windows; sys_platform == 'win32'", "gone; os_name == 'java'"],
        ),
        "snug_extra": ("3", []),
        "snug_windows": ("4", []),
    }
    for name, (version, needs) in packages.items():
        folder = tmp_path / f"{name}-{version}.dist-info"
        folder.mkdir()
        lines = [f"Name: {name}", f"Version: {version}", *(f"Requires-Dist: {need}" for need in needs)]
        (folder / "METADATA").write_text("\n".join(lines))
    monkeypatch.syspath_prepend(tmp_path)
    return lambda line: installed_versions([Requirement(line)])


def test_pins_follow_dependencies_on_every_system_and_drop_the_build(installed):
    plain = {"snug-top": "1.0", "snug-base": "2.1", "snug-windows": "4"}
    assert installed("snug_top") == plain
    assert installed("snug_top[more]") == plain | {"snug-extra": "3"}


@pytest.mark.parametrize(
    ("line", "cause"), [("snug_absent", "not installed"), ("snug_base>=3", "version 2.1")]
)
def test_an_environment_that_does_not_suit_is_not_pinned(installed, line, cause):
    with pytest.raises(SystemExit, match=cause):
        installed(line)
