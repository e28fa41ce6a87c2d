"""Searches in processes: what they share, what they tell each other, and that none outlives its run."""

import io
import time
from pathlib import Path

import numpy as np
import pytest

from snugpack import Box, Item, Job, Run, Settings, validate
from snugpack.runtime import devices, search_processes
from snugpack.runtime.clock import Clock
from snugpack.runtime.exchange import Exchange, Pipes, Poll
from snugpack.runtime.search_processes import deal_searches
from snugpack.runtime.shared_memory import share
from snugpack.search.incumbent import Incumbent, Ranked
from snugpack.search.start import start_search
from tests.gpu.scenes import SPHERES, proxy_of
from tests.packing.planted import ROUTED_SEED, assert_sound, planted
from tests.shapes import elbow, ring, wedge

JOB = Job([Item(wedge(), 3), Item(elbow(4), 3), Item(ring(4, 1), 2)], Box(15, 15))


@pytest.mark.parametrize(
    ("searches", "gigabytes", "sizes"),
    [(3, 16, [2, 1]), (8, 16, [2, 1, 1, 1, 1, 1, 1]), (16, 2, [4, 4, 4, 4]), (16, 0.1, [16])],
)
def test_each_search_has_a_process_as_far_as_memory_allows(searches, gigabytes, sizes):
    dealt = deal_searches(searches, gigabytes * 1e9)
    assert [len(numbers) for numbers in dealt] == sizes
    assert [number for numbers in dealt for number in numbers] == list(range(searches))


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({}, 64),
        ({"cpu.max": "max 100000\n"}, 64),
        ({"cpu.max": "250000 100000\n"}, 3),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, 64),
        ({"cpu/cpu.cfs_quota_us": "50000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 1),
    ],
)
def test_a_container_has_only_the_cores_of_its_quota(files, cores, tmp_path, monkeypatch):
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(devices, "_CONTROL_GROUP", tmp_path)
    monkeypatch.setattr(devices.os, "sched_getaffinity", lambda _: range(64), raising=False)
    assert devices.cores() == cores


def test_shared_arrays_are_what_the_kernels_were_compiled_for(tmp_path):
    fixed = np.arange(3.0)
    fixed.flags.writeable = False
    arrays = [np.arange(3, dtype=np.int8), np.empty((0, 3)), fixed, np.ones((1000, 3))]
    shared = share(arrays, tmp_path / "arrays")
    assert len(shared.pickled) < 1000
    for given, loaded in zip(arrays, shared.load(), strict=True):
        assert np.array_equal(given, loaded)
        assert (loaded.flags.writeable, loaded.flags.aligned) == (given.flags.writeable, True)
    loaded[:] = 7
    assert shared.load()[-1].max() == 1


class TwoEnds:
    """Two incumbents that start from one layout, with an exchange each."""

    def __init__(self):
        self.proxy = proxy_of(JOB)
        self.first = start_search(self.proxy, Clock(), Settings(), None).incumbent.proven
        self.stream, self.incumbents = io.BytesIO(), [Incumbent(self.proxy, Clock()) for _ in range(2)]
        for incumbent in self.incumbents:
            incumbent.adopt(self.first, None)
        pipes = Pipes(self.stream, self.stream)
        self.ends = [Exchange(JOB, incumbent, self.first, pipes) for incumbent in self.incumbents]

    def tell(self, sender):
        self.stream.seek(0)
        self.ends[sender].send(Poll(self.ends[sender].news(with_result=True), 0.0, False))
        self.stream.seek(0)
        news = self.ends[1 - sender].receive().news
        self.ends[1 - sender].take(news)
        return news

    def squeezed(self, factor):
        arrangement = self.proxy.stretched(self.first.arrangement, factor)
        return Ranked(self.proxy.rank(arrangement), arrangement)

    def leading_ranks(self):
        return [incumbent.claim_lead(self.first).rank for incumbent in self.incumbents]


def test_a_leader_is_told_once_and_withdrawn_if_its_proof_fails():
    both = TwoEnds()
    better = both.incumbents[0].claim_lead(both.squeezed(0.5))
    both.tell(0)
    assert both.leading_ranks() == [better.rank] * 2
    assert both.tell(1) == both.tell(0) == (None, None, None)
    both.incumbents[0].refute(better)
    both.tell(0)
    assert both.leading_ranks() == [both.first.rank] * 2


def test_of_two_leaders_the_better_wins_at_both_ends():
    both = TwoEnds()
    both.incumbents[0].claim_lead(both.squeezed(0.8))
    best = both.incumbents[1].claim_lead(both.squeezed(0.5))
    both.tell(0)
    both.tell(1)
    assert both.leading_ranks() == [best.rank] * 2


def test_a_result_comes_from_a_process_that_pauses_and_stops_with_its_run(monkeypatch):
    def idle(run, *_):
        while not run._clock.stopped:
            time.sleep(0.01)

    monkeypatch.setattr(Run, "_search", idle)
    run, paused = Run(JOB, Settings(time=120, threads=3, spheres=SPHERES)), []
    searching = (snapshot for snapshot in run if snapshot.best)
    first = next(searching).best
    next(snapshot for snapshot in searching if snapshot.best is not first and snapshot.iterations)
    run.pause()
    for snapshot in searching:
        paused.append(snapshot.iterations)
        if paused[-5:] == paused[-1:] * 5 or len(paused) > 100:
            run.stop()
    assert len(paused) < 100
    assert (snapshot.phase, snapshot.notices) == ("stopped", ())
    layout = run.result.layout
    assert layout.size[2] < first.layout.size[2]
    assert {placement.part for placement in layout.placements} == {item.part for item in JOB.items}
    assert validate(JOB, layout) == []
    assert all(process.poll() is not None for process in run._processes._processes)
    assert not run._processes._folder.exists()


def test_the_run_goes_on_without_a_process_that_has_died():
    run = Run(JOB, Settings(time=120, threads=3, spheres=SPHERES))
    for snapshot in run:
        if snapshot.best:
            run._processes._processes[0].kill()
        if snapshot.notices and snapshot.iterations and snapshot.device == "CPU × 2":
            run.stop()
    assert snapshot.phase == "stopped"
    assert "A search process ended early (it was killed" in snapshot.notices[0]


def test_threads_stand_in_for_processes_that_cannot_start(monkeypatch):
    def refuse(*_, **__):
        raise OSError("Resource temporarily unavailable")

    monkeypatch.setattr(search_processes, "start_module", refuse)
    monkeypatch.setattr(search_processes, "FEWEST_ITERATIONS", 1)
    *_, last = Run(JOB, Settings(iterations=3, threads=4, spheres=SPHERES))
    assert (last.device, last.notices) == ("CPU × 4", ())


def test_a_process_that_fails_tells_its_cause(monkeypatch):
    monkeypatch.setattr(
        search_processes, "share", lambda *both: share(*both)._replace(file=Path("no such file"))
    )
    run = Run(JOB, Settings(time=120, threads=3, spheres=SPHERES))
    for snapshot in run:
        if snapshot.notices:
            run.stop()
    assert "ended early (FileNotFoundError" in snapshot.notices[0]


def test_a_process_keeps_a_mix_of_rules(monkeypatch):
    monkeypatch.setattr(Run, "_search", lambda *_: None)
    monkeypatch.setattr(search_processes, "FEWEST_ITERATIONS", 1)
    job = planted(ROUTED_SEED)[0]
    *_, last = Run(job, Settings(iterations=60, threads=3, spheres=100))
    assert_sound(job, last)
    assert (len(last.best.layout.routes), last.best.layout.unplaced) == (len(job.connections), ())
