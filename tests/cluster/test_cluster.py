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

from snugpack import InputError, Item, Job, Run, Settings, check, load_layout
from snugpack.runtime import cluster, run
from snugpack_app.cli import main
from tests import shapes
from tests.packing.planted import ROUTED_SEED, assert_sound, planted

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
    (client, workers), pickling = two_workers, Mock(wraps=pickle)
    monkeypatch.setattr(cluster, "pickle", pickling)
    packing = Run(JOB, ENDLESS, cluster=address)
    snapshots = iter(packing)
    first = follow_until(snapshots, lambda now: now.best).best
    before = follow_until(snapshots, lambda now: now.best is not first and now.device == "cluster × 2")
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
    assert pickling.dumps.call_count == 1


@pytest.mark.usefixtures("_cluster_alone")
def test_stop_ends_the_searches_on_the_workers(two_workers, address):
    def threads_at_work(dask_worker):
        return len(dask_worker.active_keys)

    packing = Run(JOB, ENDLESS, cluster=address)
    snapshots = iter(packing)
    follow_until(snapshots, lambda now: "cluster" in now.device and now.iterations)
    assert any(two_workers[0].run(threads_at_work).values())
    packing.stop()
    assert list(snapshots)[-1].phase == "stopped"
    wait_until(lambda: not any(two_workers[0].run(threads_at_work).values()))


@pytest.mark.usefixtures("_cluster_alone")
def test_a_wrong_layout_from_a_worker_is_left_out(address, monkeypatch):
    def crushed(incumbent, news, checked=cluster._checked_here):
        if news.proven:
            wrong = news.proven.arrangement._replace(size=news.proven.arrangement.size / 2)
            news = news._replace(proven=news.proven._replace(arrangement=wrong))
        return checked(incumbent, news)

    monkeypatch.setattr(cluster, "_checked_here", crushed)
    *_, last = Run(JOB, Settings(iterations=30, spheres=300), cluster=address)
    assert last.notices == ("A layout from the cluster failed the exact check here, and was left out.",)
    assert check(last.best.layout).valid


@pytest.mark.usefixtures("_cluster_alone")
def test_a_worker_keeps_a_mix_of_rules(address):
    job = planted(ROUTED_SEED)[0]
    *_, last = Run(job, Settings(iterations=60, spheres=100), cluster=address)
    assert_sound(job, last)
    assert (len(last.best.layout.routes), last.best.layout.unplaced) == (len(job.connections), ())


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
