"""Judging a layout, and routing it first if it was edited. Slow: not for the GUI thread.

The rules are slow to load too, so each function imports them when it runs.
"""

from dataclasses import replace

from snugpack import Fault, Job, Layout, Report
from snugpack_app.document.state import State


def checked(job: Job, layout: Layout) -> Report:
    """It also finds the parts that are shut in or linked."""
    from snugpack.frontend import report_on, with_stuck_parts

    return with_stuck_parts(report_on(job, layout), layout, job)


def glanced_at(job: Job, layout: Layout, only: str | None) -> Report:
    """Quick enough to follow a drag: without routes, and without taking the layout apart."""
    from snugpack.frontend import report_on

    return report_on(replace(job, removable=False, connections=()), replace(layout, routes=()), only)


def rerouted(state: State) -> tuple[State, Report]:
    """With new routes. The report says what blocks those that are missing."""
    from snugpack.frontend import routed_exactly, under_job

    assert state.layout is not None
    router = routed_exactly(state.job, under_job(state.job, state.layout))
    found = router.layout()
    layout = replace(state.layout, routes=found.routes, container=found.container)
    report = checked(state.job, layout)
    causes: dict[tuple[str, ...], Fault] = {(name,): router.blockage(name) for name in router.blocked}
    faults = tuple(causes.get(fault.routes, fault) for fault in report.faults)
    return replace(state, layout=layout, needs_routing=False), replace(report, faults=faults)
