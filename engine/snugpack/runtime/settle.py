"""Resolving a hand-made overlap with as little movement as descent needs."""

from dataclasses import replace

import numpy as np

from snugpack.errors import InputError
from snugpack.exact.stage import ExactStage
from snugpack.model.job import Job
from snugpack.model.layout import Layout
from snugpack.model.result import Result
from snugpack.model.settings import Settings
from snugpack.overlap.cpu.backend import CpuBackend
from snugpack.proxy.build import build_proxy
from snugpack.proxy.proxy import Proxy
from snugpack.proxy.scene import Arrangement
from snugpack.routing.router import routed_exactly
from snugpack.rules.catalogue import refuse_conflicts
from snugpack.rules.joint import nearest_turn
from snugpack.rules.removable import with_stuck_parts
from snugpack.rules.routes import Routes
from snugpack.runtime.clock import Clock
from snugpack.search.budget import Budget, Interrupted
from snugpack.search.incumbent import judged
from snugpack.search.routed import with_routes
from snugpack.search.separator import Separator

_MOST_SECONDS = 20.0
_DESCENT_PATIENCE, _PERTURBING_PATIENCE = 5, 40
_HALVINGS = 8


def settle(job: Job, layout: Layout) -> Result:
    """The valid layout nearest to `layout`. Open sides of the container give way; fixed parts do not.

    Parts slide apart where they can. Only if they jam is one of them lifted to another place.
    """
    settings = Settings(time=_MOST_SECONDS)
    refuse_conflicts(job)
    proxy = build_proxy(job, settings.spheres, lambda name, share: None)
    start = _with_room(proxy, proxy.arrangement_from(layout))
    result = judged(proxy, proxy.tightened(start, shift=False), 0.0)[0]
    proxy.chains.unthread(start)
    budget, random = Budget(Clock(), settings), np.random.default_rng(0)
    try:
        for perturb, patience in ((False, _DESCENT_PATIENCE), (True, _PERTURBING_PATIENCE)):
            if not result.report.valid:
                separator = Separator(proxy, CpuBackend(proxy.scene), budget, random, perturb)
                descended = _drawn_back(separator, start, separator.separate(start, patience).arrangement)
                if proxy.chains.links and (
                    routed := with_routes(separator, descended, layout.routes, thorough=True)
                ):
                    descended = routed.arrangement
                exact = next(iter(ExactStage(proxy, descended, budget, press=False)), None)
                result = result if exact is None else judged(proxy, exact, 0.0)[0]
    except Interrupted:
        pass
    if not result.report.valid:
        if all(fault.rule == Routes.name for fault in result.report.faults):
            router = routed_exactly(job, result.layout)
            causes = [router.blockage(name) for name in router.blocked] or result.report.faults
            raise InputError(f"{'; '.join(fault.message for fault in causes)}. Move a part, or pack again.")
        raise InputError(
            "The parts could not be settled: too little room was found. Move some, or pack again."
        )
    return replace(result, report=with_stuck_parts(result.report, result.layout, job))


def _drawn_back(separator: Separator, start: Arrangement, descended: Arrangement) -> Arrangement:
    """A descent overshoots. This takes back as much of the way as leaves the parts apart."""
    too_far_back, far_enough = 0.0, 1.0
    nearest = descended
    for _ in range(_HALVINGS):
        share, trial = (too_far_back + far_enough) / 2, start.copy()
        for body in np.flatnonzero(separator.proxy.movable & start.present):
            trial.poses[body] += share * (descended.poses[body] - start.poses[body])
            trial.poses[body, :, :3] = nearest_turn(separator.proxy.joints[body], trial.poses[body, :, :3])
        if separator.proxy.is_held.any() or len(separator.proxy.scene.carried):
            trial = separator.proxy.arrangement_from(separator.proxy.layout(trial))
        if separator.is_clear(trial):
            far_enough, nearest = share, trial
        else:
            too_far_back = share
    return nearest


def _with_room(proxy: Proxy, arrangement: Arrangement) -> Arrangement:
    """Open sides are put so far out that nothing meets them."""
    if proxy.is_mounted.any():  # its walls carry parts
        return arrangement
    far = proxy.tightened(arrangement, shift=False).size + 4 * proxy.radii[: proxy.part_count].max()
    arrangement.size[:] = np.where(np.isinf(proxy.max_size), far, proxy.max_size)
    return arrangement
