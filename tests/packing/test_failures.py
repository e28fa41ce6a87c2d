"""Faults in the search's own parts, and rules that it has never heard of, lose nothing."""

import os
import subprocess
import sys

import pytest

from snugpack import Box, Connection, Ending, Item, Job, Run, Settings, pack, validate
from snugpack.routing.router import Router
from snugpack.rules import validate as validator
from snugpack.rules.rule import Rule
from snugpack.search.failures import STRICT_VARIABLE
from snugpack.search.strategies.restart import Restart
from tests.shapes import brick, elbow

SETTINGS = Settings(iterations=150, threads=1, device="cpu", spheres=100)


class NothingOnTheLeft(Rule):
    name = "left"

    def job_faults(self, job, audit):
        for each in audit.examined:
            if each.bounds[0, 0] < 30:
                yield self.fault([each.name], f"{each.name} is on the left", 30 - each.bounds[0, 0])


@pytest.mark.parametrize("container", [Box(100, 60, 40), Box(100, 60)])
def test_a_rule_with_faults_alone_is_kept(container, monkeypatch):
    monkeypatch.setattr(validator, "RULES", (*validator.RULES, NothingOnTheLeft()))
    layout = pack(Job([Item(brick(20, 15, 10), 14)], container), SETTINGS).layout
    assert len(layout.placements) == 14
    assert min(each.bounds[0, 0] for each in layout.placements) >= 30


def test_a_strategy_that_fails_is_retired_but_fails_a_test(monkeypatch):
    job = Job([Item(elbow(), 4)])
    monkeypatch.setattr(Restart, "step", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        pack(job, SETTINGS)
    monkeypatch.delenv(STRICT_VARIABLE)
    last = list(Run(job, SETTINGS))[-1]
    assert last.notices == (
        "The strategy Restart failed (ZeroDivisionError: division by zero). The run goes on without it.",
    )
    assert (validate(job, last.best.layout), last.best.layout.unplaced) == ([], ())


def test_stop_ends_the_routing_of_a_proof(monkeypatch):
    links = [
        Connection(f"wire {n}", "brick 1", (3 * n, 5, 5), "brick 2", (3 * n, 5, 5), diameter=1)
        for n in range(1, 9)
    ]
    run = Run(Job([Item(brick(30, 10, 5), 2)], Box(60, 60, 30), connections=links), SETTINGS)
    finish, lay, laid_after_stop = Router.finish, Router._lay, []

    def stop_and_finish(router):
        if not router.attempts or run.result is None:
            return
        run.stop()
        monkeypatch.setattr(Router, "_lay", lambda *arguments: laid_after_stop.append(lay(*arguments)))
        finish(router)

    monkeypatch.setattr(Router, "finish", stop_and_finish)
    list(run)
    assert (laid_after_stop, run.result.ending) == ([], Ending.STOPPED)


def test_a_damaged_kernel_is_compiled_again_and_a_read_only_one_is_used(tmp_path):
    (tmp_path / "tiny.py").write_text(
        "import sys, tempfile\n"
        "if sys.argv[1:]:\n"  # the tests may run as root, who can write anywhere
        "    def refuse(*_, **__): raise PermissionError\n"
        "    tempfile.TemporaryFile = refuse\n"
        "from snugpack.jit.decorators import kernel\n"
        "@kernel\n"
        "def triple(x): return 3 * x\n"
        "print(triple(14), len(triple.stats.cache_hits))\n"
    )

    def run(*arguments):
        environment = os.environ | {"SNUGPACK_CACHE": str(tmp_path)}
        command = [sys.executable, tmp_path / "tiny.py", *arguments]
        return subprocess.run(
            command, env=environment, capture_output=True, text=True, check=True
        ).stdout.split()

    assert (run(), run("read-only")) == (["42", "0"], ["42", "1"])
    (entry,) = tmp_path.rglob("*.nbc")
    data = entry.read_bytes()
    entry.write_bytes(data[:600] + bytes(400) + data[1000:])
    assert run() == ["42", "0"]
