"""Packing on a real Dask cluster, which the tests start on loopback."""

import pickle
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from unittest.mock import Mock

import distributed
import pytest
import trimesh
from click.testing import CliRunner

from snugpack import InputError, Item, Job, Run, Settings, __version__, check, load_layout
from snugpack.runtime import cluster, cluster_round, run
from snugpack_app.cli import main
from tests import shapes

JOB = Job([Item(shapes.elbow(6), 3), Item(shapes.wedge(14), 3)])
ENDLESS = Settings(time=1e6, spheres=300)
QUIET_LOOPBACK = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}


@contextmanager
def local_cluster(count):
    """A client, and the workers' processes."""
    options = {"n_workers": 0, "host": "127.0.0.1", "scheduler_port": 0, "scheduler_kwargs": QUIET_LOOPBACK}
    with (
        distributed.LocalCluster(**options) as scheduler,
        distributed.Client(scheduler, set_as_default=False) as client,
    ):
        command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler.scheduler_address]
        command += ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
        workers = [subprocess.Popen(command) for _ in range(count)]
        try:
            wait_until(lambda: len(client.nthreads()) == count)
            yield client, workers
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def wait_until(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def follow_until(snapshots, condition):
    deadline = time.monotonic() + 600
    for snapshot in snapshots:
        if condition(snapshot):
            return snapshot
        assert time.monotonic() < deadline, snapshot
    pytest.fail("The run ended too soon.")


@pytest.fixture(scope="module")
def two_workers():
    with local_cluster(2) as started:
        yield started


@pytest.fixture
def address(two_workers):
    return two_workers[0].scheduler.address


@pytest.fixture
def _cluster_alone(monkeypatch):
    """No search on this computer, so that every gain is the cluster's."""
    monkeypatch.setattr(run, "backend_makers", lambda _: [lambda scene: None])


@pytest.mark.usefixtures("_cluster_alone")
def test_losing_a_worker_loses_no_result(two_workers, address, monkeypatch):
    (client, workers), pickling, orders = two_workers, Mock(wraps=pickle), []
    monkeypatch.setattr(cluster, "pickle", pickling)
    monkeypatch.setattr(
        cluster, "Order", lambda *fields: orders.append(cluster_round.Order(*fields)) or orders[-1]
    )
    monkeypatch.setattr(cluster, "_next_round", lambda *_: Settings(iterations=60))
    packing = Run(JOB, ENDLESS, cluster=address)
    snapshots = iter(packing)
    first = follow_until(snapshots, lambda now: now.best).best
    before = follow_until(snapshots, lambda now: now.best is not first and len(orders) >= 4)
    assert before.device == "cluster × 2"
    assert before.best.layout.density > first.layout.density
    wait_until(lambda: any(len(holders) == 2 for holders in client.who_has().values()))
    workers[0].kill()
    lost = follow_until(snapshots, lambda now: now.notices)
    follow_until(snapshots, lambda now: now.iterations >= lost.iterations + 120)
    packing.stop()
    *_, last = snapshots
    assert (last.device, last.notices) == (
        "cluster",
        ("The cluster lost a worker. The run goes on with the others.",),
    )
    assert last.best.layout.density >= before.best.layout.density
    assert check(last.best.layout).valid
    assert orders[-1].best.size.prod() < orders[0].best.size.prod()
    assert pickling.dumps.call_count == 1


@pytest.mark.usefixtures("_cluster_alone")
def test_stop_ends_the_rounds_on_the_workers(two_workers, address):
    def rounds():
        return sum(two_workers[0].run(lambda: len(cluster_round._running)).values())

    packing = Run(JOB, ENDLESS, cluster=address)
    snapshots = iter(packing)
    follow_until(snapshots, lambda now: "cluster" in now.device and rounds())
    packing.stop()
    assert list(snapshots)[-1].phase == "stopped"
    wait_until(lambda: rounds() == 0)


def test_a_round_that_arrives_after_the_stop_does_not_begin():
    cluster_round.stop_rounds("late")
    order = cluster_round.Order(__version__, "late", 0, ENDLESS, "the best")
    assert cluster_round.search_round(b"", order) == ("the best", False, 0, 0)


@pytest.mark.usefixtures("_cluster_alone")
def test_a_wrong_layout_from_a_worker_is_left_out(address, monkeypatch):
    def crushed(running, replies=cluster._replies):
        for reply in replies(running):
            yield reply._replace(best=reply.best._replace(size=reply.best.size / 2))

    monkeypatch.setattr(cluster, "_replies", crushed)
    *_, last = Run(JOB, Settings(iterations=6, spheres=300), cluster=address)
    assert last.notices == ("A layout from the cluster failed the exact check here, and was left out.",)
    assert check(last.best.layout).valid


def test_another_version_on_the_workers_is_named_and_the_run_goes_on(address, monkeypatch):
    monkeypatch.setattr("snugpack.__version__", "0.0.1")
    *_, last = Run(JOB, Settings(iterations=10, threads=1, spheres=300), cluster=address)
    (notice,) = last.notices
    assert "and this computer 0.0.1" in notice
    assert (last.phase, last.device) == ("finished", "CPU")


def test_the_pack_command(address, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    trimesh.creation.cone(5, 12).export("cone.stl")
    line = f"pack cone.stl:3 --iterations 12 --threads 1 --spheres 200 --cluster {address} -o out.json"
    result = CliRunner().invoke(main, line, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    assert "CPU + cluster" in result.stdout
    assert check(load_layout(tmp_path / "out.json")).valid


def test_a_cluster_without_workers_is_reported():
    with local_cluster(0) as (client, _):
        *_, last = Run(JOB, Settings(iterations=5, threads=1, spheres=300), cluster=client.scheduler.address)
    assert last.phase == "finished"
    assert "no workers" in last.notices[0]


@pytest.mark.usefixtures("_cluster_alone")
def test_losing_the_scheduler_ends_only_the_clusters_part():
    with local_cluster(0) as (client, _):
        snapshots = iter(Run(JOB, ENDLESS, cluster=client.scheduler.address))
        follow_until(snapshots, lambda now: now.notices)
    *_, last = snapshots
    assert last.notices[-1].startswith("The cluster failed")
    assert check(last.best.layout).valid


@pytest.mark.parametrize(
    ("total", "elapsed", "length"),
    [(120, 0, 20), (120, 100, 19), (120, 118.5, None), (4, 0, 3), (36_000, 0, 300)],
)
def test_rounds_end_before_the_run(total, elapsed, length):
    planned = cluster._next_round(Settings(time=total), elapsed, 0, 2)
    assert (planned and planned.time) == length


def test_an_address_where_nothing_answers_is_one_message(monkeypatch):
    monkeypatch.setattr(cluster, "_PATIENCE", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(InputError, match=f"No Dask scheduler answers at {address}"):
            list(Run(JOB, cluster=address))


def test_an_empty_address_is_refused(monkeypatch):
    monkeypatch.setattr(distributed, "Client", None)
    with pytest.raises(InputError, match="address is empty"):
        list(Run(JOB, cluster=" "))


def test_a_missing_extra_is_one_message(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match='extra "cluster"'):
        list(Run(JOB, cluster="unused"))
