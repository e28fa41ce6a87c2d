"""Squaring the parts of a finished layout up to the container's axes, where that costs next to nothing."""

import math
from contextlib import suppress

import numpy as np

from snugpack.arrays import Floats, Integers
from snugpack.exact.stage import ExactStage
from snugpack.geometry.turns import angle_between
from snugpack.overlap.cpu.backend import CpuBackend
from snugpack.proxy.proxy import Proxy
from snugpack.proxy.scene import NO_TURN, Arrangement, turns_gradually
from snugpack.proxy.ties import facings
from snugpack.rules.joint import ANGLE_TOLERANCE
from snugpack.search.budget import Budget, Interrupted
from snugpack.search.construct.fit import square_turns
from snugpack.search.decompress import decompressed
from snugpack.search.incumbent import Incumbent
from snugpack.search.separator import Separator
from snugpack.search.tuning import TIDY


def tidy(proxy: Proxy, incumbent: Incumbent, budget: Budget) -> None:
    """All crooked parts are tried at once; failing that, halves of them, the nearly square ones first.

    The price that it may pay follows the share that it squares. A box that stands askew counts for more
    than a chess piece, which is no tidier for being upright.
    """
    assert incumbent.proven is not None
    start, turning = incumbent.proven.arrangement, turns_gradually(proxy.scene) & proxy.movable
    bodies = np.flatnonzero(turning & start.present)
    if len(bodies) == 0 or (not budget.counts_rounds and incumbent.seconds_to_prove > budget.allowance):
        return
    with suppress(Interrupted):
        squares, angles = _nearest_squares(proxy, start, bodies, budget)
        is_crooked = (angles > math.radians(ANGLE_TOLERANCE) / 100) & np.isfinite(angles)
        separator = Separator(proxy, CpuBackend(proxy.scene), budget, np.random.default_rng(0), perturb=False)
        separator.turning[bodies[angles <= math.radians(ANGLE_TOLERANCE) / 100]] = NO_TURN
        fullness = np.minimum(
            proxy.volumes[bodies] * proxy.unit**3 / np.maximum(proxy.bulks[bodies], 1e-12), 1
        )
        merits = is_crooked * (proxy.bulks[bodies] + 1e-12) * (fullness + 0.01) ** TIDY.fullness_power
        # Without open sides the score is the goals' lengths, and no logarithm.
        most_cost = TIDY.most_cost * (1.0 if any(proxy.free_sides) else min(1.0, proxy.score(start)))
        waiting, best, share = [np.flatnonzero(is_crooked)[np.argsort(angles[is_crooked])]], start, 0.0
        for _ in range(TIDY.most_tries):
            if not waiting or len(group := waiting.pop(0)) == 0 or budget.progress > TIDY.trying_share:
                break
            gain = merits[group].sum() / merits.sum()
            to_beat = proxy.score(start) + (share + gain) * most_cost + TIDY.error_of_spheres
            if (found := _squared(separator, best, bodies[group], squares[group], to_beat)) is not None:
                best, share = found, share + gain
            elif len(group) > 1:
                waiting += np.array_split(group, 2)
        if share >= TIDY.least_share:
            for exact in ExactStage(proxy, best, budget, turning=separator.turning):
                if proxy.score(exact) < proxy.score(start) + share * most_cost + 1e-9:
                    incumbent.submit(exact, share * most_cost + 1e-9)
                    return


def _nearest_squares(
    proxy: Proxy, arrangement: Arrangement, bodies: Integers, budget: Budget
) -> tuple[Floats, Floats]:
    """The turns, and the angles to them. One that has none on its present face has an infinite angle."""
    options: dict[int, Floats] = {}
    squares, angles = np.zeros((len(bodies), 3, 3)), np.full(len(bodies), np.inf)
    for row, body in enumerate(bodies):
        budget.check()
        if (item := id(proxy.items[body])) not in options:
            joints = [joint for joint in proxy.joints[body] if joint.lean] or proxy.joints[body]
            options[item] = np.concatenate([square_turns(proxy.prepared[body], joint) for joint in joints])
        turns, own = options[item], arrangement.poses[body, :, :3]
        changes = facings(proxy.scene, np.full(len(turns), body), turns) - facings(
            proxy.scene, np.array(body), own
        )
        if len(turns := turns[np.abs(changes).max(axis=1) < 1e-9]):
            squares[row] = turns[(turns * own).sum(axis=(1, 2)).argmax()]
            angles[row] = angle_between(squares[row], own)
    return squares, angles


def _squared(
    separator: Separator, start: Arrangement, bodies: Integers, squares: Floats, score_to_beat: float
) -> Arrangement | None:
    """If that succeeds, these bodies turn no more."""
    proxy, trial, turning = separator.proxy, start.copy(), separator.turning.copy()
    for body, turn in zip(bodies, squares, strict=True):
        proxy.move(trial, body, np.column_stack([turn, trial.poses[body, :, 3]]))
    separator.turning[bodies] = NO_TURN
    found = decompressed(separator, proxy.stretched(trial, 1.0), score_to_beat)
    if found is None:
        separator.turning[:] = turning
    return found
