"""Giving an arrangement its routes, with the parts making room where they pinch one."""

import math
from dataclasses import replace
from typing import NamedTuple

from snugpack.model.layout import Route
from snugpack.proxy.scene import Arrangement
from snugpack.routing.router import Router
from snugpack.search.separator import Separator
from snugpack.search.tuning import ROUTES, SEPARATION


class Routed(NamedTuple):
    """It has beads for the routes that were found, and no overlap between its parts."""

    rank: tuple[float, ...]
    arrangement: Arrangement
    culprits: list[int]  # the bodies that could free the other routes


def with_routes(
    separator: Separator, start: Arrangement, hints: tuple[Route, ...], *, thorough: bool = False
) -> Routed | None:
    """None if the parts overlap."""
    proxy, trial, best = separator.proxy, start.copy(), None
    for tries_left in reversed(range(ROUTES.most_tries_for_room)):
        if not separator.is_clear(trial._replace(present=trial.present & ~proxy.is_guide)):
            break
        layout = replace(proxy.layout(trial), routes=hints)
        router = Router(proxy.job, layout, can_shift=proxy.can_shift, check=separator.budget.check)
        router.route_roughly(thorough=thorough)
        lines = {name: each.points for name, each in router.attempts.items() if each.failure < math.inf}
        proxy.chains.thread(trial, {name: line for name, line in lines.items() if name not in router.blocked})
        found = proxy.tightened(trial)
        culprits = [proxy.numbers[copy] for name in router.blocked for copy in router.blockage(name).names]
        if best is None or proxy.rank(found) < best.rank:
            best = Routed(proxy.rank(found), found, culprits)
        if not tries_left or not any(map(router.is_pinched, router.blocked)):
            break
        proxy.chains.thread(trial, lines)
        trial, separator.chain_slacks[:] = proxy.tightened(trial), ROUTES.chain_slacks[1]
        separator.compress(trial, SEPARATION.descent_steps, 0.0)
        trial, hints, thorough = proxy.stretched(trial, 1.0), proxy.chains.routes(trial), False
    return best
