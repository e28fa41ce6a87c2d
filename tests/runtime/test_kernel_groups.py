"""No kernel compiles on the search's clock, and a job waits only for those that it needs."""

import subprocess
import sys
from unittest.mock import Mock

from snugpack import Connection, Item, Job, Run, Settings
from snugpack.runtime import warm_up
from snugpack.runtime.kernel_groups import USUAL_GROUPS, groups_for
from tests.shapes import brick

# In a process of its own, where nothing else has called a kernel.
_LIST_UNCALLED = """
import sys
from numba.core.dispatcher import Dispatcher
from snugpack.runtime import kernel_groups, run, warm_up

warm_up.load_kernels(kernel_groups.GROUPS)
modules = [module for name, module in sys.modules.items() if name.startswith("snugpack")]
kernels = {each for module in modules for each in vars(module).values() if isinstance(each, Dispatcher)}
print(len(kernels), *(each.__name__ for each in kernels if not each.signatures))
"""


def test_every_kernel_that_a_run_imports_is_in_a_group():
    listed = subprocess.run(
        [sys.executable, "-c", _LIST_UNCALLED], capture_output=True, text=True, check=True
    )
    count, *uncalled = listed.stdout.split()
    assert int(count) > 30
    assert uncalled == []


def test_a_job_needs_only_the_groups_of_its_rules():
    items = [Item(brick(5, 5, 5), 2)]
    hose = Connection("hose", "brick 1", (0, 1, 1), "brick 2", (0, 1, 1), diameter=1)

    def extras(job, method="spgd"):
        return set(groups_for(job, Settings(method=method))) - set(USUAL_GROUPS)

    assert extras(Job(items, connections=[hose])) == {"routes"}
    assert extras(Job(items, rotation="none")) == {"tables"}
    assert extras(Job(items, rotation="none"), "gd") == set()


def test_only_the_first_compiling_is_said_to_happen_once(monkeypatch):
    def first_message(missing):
        monkeypatch.setattr(warm_up, "_missing", lambda groups: [each for each in groups if each in missing])
        return next(iter(Run(Job([Item(brick(5, 5, 5), 2)], rotation="none")))).message

    monkeypatch.setattr(warm_up, "compile_in_background", lambda _: (None for _ in range(1)))
    assert "once" in first_message({"search", "tables"})
    assert first_message({"tables"}) == "Compiling a few more kernels, which no earlier job has needed."


def test_a_group_that_a_job_waits_for_leaves_idle_priority(monkeypatch):
    started = []

    def start_module(module, group, priority, is_idle):
        started.append((group, priority, Mock(poll=lambda: None)))
        return started[-1][2]

    monkeypatch.setattr(warm_up, "start_module", start_module)
    monkeypatch.setattr(warm_up, "_missing", lambda groups: ["search", "routes"])
    monkeypatch.setattr(warm_up, "_compilers", {})
    monkeypatch.setattr(warm_up, "_idle_groups", set())
    window, run = (
        warm_up.compile_in_background(["search"]),
        warm_up.compile_in_background(["search", "routes"]),
    )
    next(window), next(run)
    assert [(group, priority, process.kill.called) for group, priority, process in started] == [
        ("search", "usual", False),
        ("routes", "idle", True),
        ("routes", "usual", False),
    ]
    window.close()
    assert all(process.kill.called for *_, process in started)
    run.close()
