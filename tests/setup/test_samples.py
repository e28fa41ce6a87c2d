"""The sample parts and jobs in meshes/."""

from pathlib import Path

import numpy as np
import pytest
import trimesh
from scipy.spatial import KDTree

from meshes.make_samples import write_samples
from meshes.recipes import cooling_parts
from meshes.recipes.drive_parts import gear_outline
from meshes.recipes.parts import RECIPES
from snugpack import Box, Settings, load_assembly, pack, removal_order, validate
from snugpack.files.project import load_project
from snugpack_app.samples import sample_jobs

ROOT = Path(__file__).resolve().parents[2]
MESHES = ROOT / "meshes"


@pytest.fixture(scope="module")
def remade(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    write_samples(folder)
    return folder


@pytest.mark.parametrize("name", RECIPES)
def test_each_part_is_one_closed_solid_as_its_recipe_makes_it(name, remade):
    kept, fresh = (trimesh.load(folder / "parts" / f"{name}.stl") for folder in (MESHES, remade))
    assert kept.is_volume
    assert kept.body_count == 1
    assert 100 < len(kept.faces) < 3000
    # Not byte for byte: another processor may round, and so triangulate, differently.
    assert (kept.volume, kept.area) == pytest.approx((fresh.volume, fresh.area), rel=1e-4)
    assert np.median(KDTree(kept.vertices).query(fresh.vertices)[0]) < 1e-4
    assert kept.bounds == pytest.approx(fresh.bounds, abs=1e-3)


def test_gear_teeth_fill_half_the_pitch_circle():
    angles = np.linspace(0, 2 * np.pi, 7919, endpoint=False)
    pitch_circle = 30 * np.column_stack([np.cos(angles), np.sin(angles)])
    assert np.mean(gear_outline(30, 2).winding_number(pitch_circle)) == pytest.approx(0.5, abs=0.01)


def test_the_folder_holds_what_the_script_writes_and_the_app_offers(remade):
    for pattern in ("*.snugpack", "parts/*"):
        assert {path.name for path in MESHES.glob(pattern)} == {path.name for path in remade.glob(pattern)}
    assert sorted(sample_jobs()) == sorted(MESHES.glob("*.snugpack"))


@pytest.mark.parametrize("path", sample_jobs(), ids=lambda path: path.stem)
def test_each_job_loads_without_a_remark_and_is_the_scripts(path, remade):
    project = load_project(path)
    assert not project.notices
    assert not any(item.part.warnings for item in project.job.items)
    kept, fresh = (
        [
            line
            for line in (folder / path.name).read_text(encoding="utf-8").splitlines()
            if "sha256" not in line
        ]
        for folder in (MESHES, remade)
    )
    assert kept == fresh


def test_the_sample_assembly_is_the_scripts(remade):
    kept, fresh = (load_assembly(folder / "data-logger.step").layout for folder in (MESHES, remade))
    assert [each.name for each in kept.placements] == [each.name for each in fresh.placements]
    for one, other in zip(kept.placements, fresh.placements, strict=True):
        assert one.bounds == pytest.approx(other.bounds, abs=1e-3)
        assert one.part.mesh.volume == pytest.approx(other.part.mesh.volume, rel=1e-4)


def test_the_first_sample_asks_for_the_smallest_box():
    job = load_project(sample_jobs()[0]).job
    assert (job.container, len(job.copies)) == (Box(), 20)


def test_the_cooling_unit_can_be_built():
    job = load_project(MESHES / "cooling-unit.snugpack").job
    assert job.container.volume < 0.95 * cooling_parts.housing().hull().volume()
    assert all(item.mount for item in job.items)
    assert all(link.diameter for link in job.connections)

    layout = pack(job, Settings(iterations=60, threads=1)).layout
    assert (validate(job, layout), layout.unplaced, len(layout.routes)) == ([], (), 7)
    removal = removal_order(layout, opening="+z")
    assert removal.stuck == ()
    assert all(
        step.direction[2] > 0 for step in removal.steps if len(step.names) > 1 or step.names != ("fan 1",)
    )
