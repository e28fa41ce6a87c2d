import pytest
import trimesh
from click.testing import CliRunner

from snugpack_app.cli import main


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """The working folder, with a cube of 10 mm and a bar of 5 × 5 × 30 mm."""
    trimesh.creation.box([10, 10, 10]).export(tmp_path / "cube.stl")
    trimesh.creation.box([5, 5, 30]).export(tmp_path / "bar.obj")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def snugpack():
    """Runs a command line in this process. The result's `facts` are the printed values, listed by label."""

    def run(line, status=0):
        result = CliRunner().invoke(main, line, catch_exceptions=False)
        assert result.exit_code == status, result.output
        result.facts = {}
        for row in result.stdout.splitlines():
            label, _, value = row.partition(":")
            result.facts.setdefault(label, []).append(value.strip())
        return result

    return run


@pytest.fixture
def pack(snugpack):
    """`snugpack pack` with little work, the same every time."""
    return lambda line, status=0: snugpack(f"pack --iterations 10 --threads 1 --spheres 200 {line}", status)
