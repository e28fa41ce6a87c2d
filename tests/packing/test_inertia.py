"""The goal of a low moment of inertia."""

import numpy as np
import pytest
import trimesh

from snugpack import (
    Balance,
    Box,
    Inertia,
    InputError,
    Item,
    Job,
    Layout,
    Placement,
    Project,
    Settings,
    load_project,
    pack,
    save_project,
)
from snugpack.model.goals.catalogue import measure_goals
from snugpack.proxy.build import build_proxy
from tests.shapes import brick, elbow, pose, wedge


@pytest.mark.parametrize("axis", [None, (0, 0, 1), (1, 2, -2)])
def test_the_radius_of_gyration_agrees_with_trimesh_and_with_the_score(axis):
    items, point = [Item(elbow(), mass=70), Item(wedge(), mass=20)], np.array([5.0, 8.0, 2.0])
    job = Job(items, Box(90, 90, 90), goals=[Inertia(point, axis)])
    poses = pose((30, 30, 30), (10, 40, 70)), pose((60, 50, 40), (80, 5, 20))
    layout = Layout(
        job.container,
        tuple(
            Placement(name, item.part, at) for (name, item), at in zip(job.copies.items(), poses, strict=True)
        ),
    )
    tensor = np.zeros((3, 3))
    for item, at in zip(items, poses, strict=True):
        solid = trimesh.Trimesh(item.part.mesh.vertices, item.part.mesh.faces).apply_transform(at)
        tensor += solid.moment_inertia_frame(pose(point)) * item.mass / solid.volume
    moment = np.trace(tensor) / 2 if axis is None else axis @ tensor @ axis / np.dot(axis, axis)
    radius = (moment / 90) ** 0.5
    assert measure_goals(job, layout) == {"radius of gyration": pytest.approx(radius)}
    proxy = build_proxy(job, 100, lambda *_: None)
    arrangement = proxy.arrangement_from(layout)
    assert (
        proxy.score(arrangement) - proxy.log_size(arrangement)
    ) * proxy.goal_length * proxy.unit == pytest.approx(radius)


def test_the_heavy_part_goes_onto_the_axis():
    items = [Item(brick(10, 10, 10, "lead"), mass=1000), Item(brick(10, 10, 10, "foam"), 4, mass=1)]
    job = Job(items, Box(60, 60, 10), rotation="none", goals=[Inertia((40, 25, 0), (0, 0, 1), 5)])
    result = pack(job, Settings(iterations=150, threads=1, device="cpu", spheres=100))
    assert result.layout.placements[0].bounds.mean(axis=0)[:2] == pytest.approx([40, 25], abs=0.5)
    # A square of side a has r² = a²/6, and each neighbour adds a² for its share of the mass.
    assert result.goals["radius of gyration"] == pytest.approx((100 / 6 + 100 * 4 / 1004) ** 0.5, rel=0.02)


def test_goals_are_saved_and_a_wrong_one_is_named(tmp_path):
    job = Job([Item(brick(1, 2, 3))], goals=[Inertia((1, 2, 3), (0, 1, 0), 2), Balance((4, 5, 6))])
    save_project(Project(job), path := tmp_path / "job.snugpack")
    loaded = load_project(path).job
    assert (loaded.balance, loaded.goals) == (Balance((4, 5, 6)), (Inertia((1, 2, 3), (0, 1, 0), 2),))
    path.write_text(path.read_text().replace('"axis"', '"axle"'))
    with pytest.raises(InputError, match=r"goals\[0\]\.axle is not a known field"):
        load_project(path)
