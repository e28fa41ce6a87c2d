import threading

import numpy as np
import pytest

from snugpack import Box, InputError, Item, Job, Part, Run, Settings, check, pack
from tests.shapes import ball, brick, cup, elbow, opened, pose, ring, wedge

JOB = Job([Item(wedge(), 6), Item(elbow(4), 3), Item(ring(4, 1), 2)], Box(15, 15))


def test_a_seeded_run_repeats_exactly(packed):
    first, again, other = (
        np.array([placement.matrix for placement in packed(JOB, 40, seed=seed).placements])
        for seed in (3, 3, 4)
    )
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_spgd_ends_lower_than_gd(packed):
    assert packed(JOB, 250).size[2] < 0.95 * packed(JOB, 250, method="gd").size[2]


def test_every_result_on_the_way_is_valid_and_better():
    results = {
        id(snapshot.best): snapshot.best
        for snapshot in Run(JOB, Settings(iterations=150, threads=2))
        if snapshot.best
    }
    heights = [result.layout.size[2] for result in results.values()]
    assert len(heights) > 1
    assert heights[:-1] == sorted(heights[:-1], reverse=True)
    assert heights[-1] < 1.005 * heights[-2]  # the most that squaring the parts up at the end may cost
    assert all(check(result.layout).valid for result in results.values())


def test_stop_keeps_the_best_and_ends_the_threads():
    run = Run(JOB, Settings(time=600))
    for snapshot in run:
        if snapshot.iterations > 20:
            run.stop()
    assert snapshot.phase == "stopped"
    assert snapshot.best is run.result
    assert check(run.result.layout).valid
    for thread in threading.enumerate():
        if thread.name.startswith("snugpack"):
            thread.join(30)
            assert not thread.is_alive()


def test_a_pause_holds_the_search_and_its_clock():
    run, paused = Run(JOB, Settings(time=600, threads=1)), []
    for snapshot in run:
        if snapshot.phase == "searching" and not paused:
            run.pause()
        elif snapshot.phase == "paused":
            paused.append(snapshot)
            if len(paused) == 4:
                run.resume()
        elif paused and snapshot.iterations > paused[-1].iterations:
            run.stop()
    assert len({snapshot.seconds for snapshot in paused}) == 1
    assert paused[-1].iterations <= paused[0].iterations + 1


def test_a_run_goes_on_from_a_layout_and_is_no_worse(packed):
    start = packed(JOB, 100)
    assert pack(JOB, Settings(iterations=10, threads=1), start).layout.size[2] <= start.size[2] + 1e-9


def test_a_job_without_parts_is_refused():
    with pytest.raises(InputError, match="no parts"):
        pack(Job([]))


@pytest.mark.parametrize(
    "parts",
    [
        [opened(ball(5)), opened(elbow(5))],
        [Part("far", wedge().mesh.transformed(pose((1e6, -2e6, 3e5)))), ring()],
        [brick(100, 100, 100, "huge"), wedge(1), ball(0.5)],
        [cup(30, 0.3), brick(40, 40, 0.2, "sheet")],
    ],
    ids=["open", "far from the origin", "tiny beside huge", "thin"],
)
def test_awkward_parts_pack_validly(packed, judged, parts):
    layout = packed(Job([Item(part, 2) for part in parts]), 40)
    assert layout.unplaced == ()
    assert judged(layout) == []


@pytest.mark.parametrize("seed", range(4))
def test_the_judge_accepts_random_jobs(packed, judged, seed):
    random = np.random.default_rng(seed)
    parts = [wedge(8), elbow(3), ring(4, 1), ball(3), brick(*random.uniform(2, 9, 3))]
    job = Job(
        [Item(part, int(random.integers(1, 4))) for part in parts],
        [Box(), Box(16, 14)][seed % 2],
        clearance=[0, 0.4][seed // 2],
        wall_clearance=[0, 0.3][seed // 2],
    )
    assert judged(packed(job, 50, seed=seed)) == []
