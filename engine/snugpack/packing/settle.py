"""Resolving a hand-made overlap with as little movement as descent needs."""

import numpy as np

from snugpack.errors import InputError
from snugpack.geometry.layout import Layout
from snugpack.packing.board import verified
from snugpack.packing.clock import Clock, Controls, Interrupted
from snugpack.packing.cpu.backend import CpuBackend
from snugpack.packing.exact_stage import ExactStage
from snugpack.packing.job import Job
from snugpack.packing.model import Model
from snugpack.packing.opening import build_model
from snugpack.packing.progress import Result
from snugpack.packing.scene import Arrangement
from snugpack.packing.separation import Separator
from snugpack.packing.settings import Settings
from snugpack.packing.turns import nearest_allowed

_MOST_SECONDS = 20.0
_DESCENT_PATIENCE, _PERTURBING_PATIENCE = 5, 40
_HALVINGS = 8


def settle(job: Job, layout: Layout) -> Result:
    """The valid layout nearest to `layout`. Open sides of the container give way; fixed parts do not.

    Parts slide apart where they can. Only if they jam is one of them lifted to another place.
    """
    settings = Settings(time=_MOST_SECONDS)
    model = build_model(job, settings.spheres, lambda name, share: None)
    start = _with_room(model, model.arrangement_from(layout))
    result = verified(model, model.tightened(start, shift=False), 0.0)
    clock, random = Clock(Controls(), settings), np.random.default_rng(0)
    try:
        for perturb, patience in ((False, _DESCENT_PATIENCE), (True, _PERTURBING_PATIENCE)):
            if result is None:
                separator = Separator(model, CpuBackend(model.scene), clock, random, perturb)
                eased = _drawn_back(separator, start, separator.separate(start, patience).arrangement)
                exact = next(iter(ExactStage(model, eased, clock, press=False)), None)
                result = None if exact is None else verified(model, exact, 0.0)
    except Interrupted:
        pass
    if result is None:
        raise InputError(
            "The parts could not be settled: there is too little room. Move some, or pack again."
        )
    return result


def _drawn_back(separator: Separator, start: Arrangement, eased: Arrangement) -> Arrangement:
    """A descent overshoots. This takes back as much of the way as leaves the parts apart."""
    rules, too_far_back, far_enough = separator.model.scene.bodies["rotation"], 0.0, 1.0
    nearest = eased
    for _ in range(_HALVINGS):
        share, trial = (too_far_back + far_enough) / 2, start.copy()
        for body in np.flatnonzero(separator.model.movable & start.present):
            trial.poses[body] += share * (eased.poses[body] - start.poses[body])
            trial.poses[body, :, :3] = nearest_allowed(trial.poses[body, :, :3], rules[body])
        if separator.is_clear(trial):
            far_enough, nearest = share, trial
        else:
            too_far_back = share
    return nearest


def _with_room(model: Model, arrangement: Arrangement) -> Arrangement:
    """Open sides are put so far out that nothing meets them."""
    far = model.tightened(arrangement, shift=False).size + 4 * model.radii[: model.part_count].max()
    arrangement.size[:] = np.where(np.isinf(model.limits), far, model.limits)
    return arrangement
