"""Files that others made, from the data beside the checkout."""

import pytest

from snugpack import Settings, export, load_assembly, pack, validate, with_moving
from snugpack.files.assemblies.set_up import Choices, proposed_housing, set_up
from tests.cad import kernel


def test_the_camera_is_housed_and_its_battery_placed_anew(shared, tmp_path):
    path = shared / "data/jobs/products/visioncam.step"
    project = load_assembly(path)
    housing = proposed_housing(project)
    assert [name for (name,) in housing] == [
        "Top Lid:1",
        "Bottom Shell 3:1",
        "Camera Hatch 3:1",
        "Button Hatch 3B:1",
    ]
    project = set_up(project, Choices(housing, ["Battery"])).project
    assert project.job.container.volume == pytest.approx(330_000, rel=0.02)
    assert validate(project.job, project.layout) == []
    layout = pack(project.job, Settings(iterations=20, threads=1)).layout
    assert export(layout, tmp_path / "a.step", job=project.job) == ()
    assert kernel.interference(kernel.tree(tmp_path / "a.step"), ["Battery:1"]) == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("name", ["creo-card", "nx-bracket", "fusion-mount"])
def test_an_assembly_comes_back_with_its_products_and_colours(shared, tmp_path, name):
    path = shared / f"data/jobs/products/round-trip/{name}.step"
    project = with_moving(load_assembly(path), [])
    assert not any("could not be meshed" in text for text in project.notices)
    assert export(project.layout, tmp_path / "a.step", job=project.job) == ()
    before, after = (
        [
            (each.product, each.colours, len(each.bodies), each.pose.round(6).tolist())
            for each in kernel.tree(file).values()
        ]
        for file in (path, tmp_path / "a.step")
    )
    assert after == before
    assert (tmp_path / "a.step").stat().st_size < 1.1 * path.stat().st_size
