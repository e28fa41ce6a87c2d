"""What the wheel holds. packaging/check_wheel.py installs and runs it."""

import zipfile
from importlib import metadata

import pytest

import snugpack
from check_wheel import ROOT, build_wheel


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    with zipfile.ZipFile(build_wheel(tmp_path_factory.mktemp("wheel"))) as archive:
        yield archive


def test_it_holds_the_two_typed_packages_and_every_sample(wheel):
    names = set(wheel.namelist())
    folders = {name.partition("/")[0] for name in names if ".dist-info/" not in name}
    assert folders == {"snugpack", "snugpack_app", "snugpack_meshes", "snugpack_manual"}
    assert {"snugpack/py.typed", "snugpack_app/py.typed"} <= names
    meshes = ROOT / "meshes"
    samples = [*meshes.glob("*.snugpack"), *meshes.glob("parts/*")]
    assert {f"snugpack_meshes/{path.relative_to(meshes).as_posix()}" for path in samples} <= names


def test_it_holds_the_manual_and_none_of_its_scripts(wheel):
    docs = ROOT / "docs"
    pages = [path for path in (*docs.glob("*.md"), *docs.glob("pictures/**/*")) if path.is_file()]
    expected = {f"snugpack_manual/{path.relative_to(docs).as_posix()}" for path in pages}
    assert {name for name in wheel.namelist() if name.startswith("snugpack_manual/")} == expected


def test_its_metadata_has_the_version_and_the_licence(wheel):
    package = metadata.PathDistribution(zipfile.Path(wheel, f"snugpack-{snugpack.__version__}.dist-info/"))
    assert package.metadata["License-Expression"] == "MIT"
    assert package.read_text("licenses/LICENSE").startswith("MIT License")
