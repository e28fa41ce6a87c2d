"""Routing a layout's connections one after another, each round the parts and the tubes before it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from snugpack.arrays import Floats, Records
from snugpack.geometry.mesh import transform_points
from snugpack.geometry.tube import distances_along, points_at, turning_angles
from snugpack.model.containers import Enclosure, corner_radius, with_sizes
from snugpack.model.job import Job, routed
from snugpack.model.layout import CONTAINER, Layout, Route, poses_of
from snugpack.model.relations import ports_of
from snugpack.model.report import Fault
from snugpack.routing.curves import direct_curve, loops
from snugpack.routing.field import WALLS, Field, Tube, field_of, tube_rows, with_tubes
from snugpack.routing.grid_path import grid_path
from snugpack.routing.smoothing import BENDS, ITSELF, smoothed
from snugpack.routing.tuning import FINISHED, ROUGH, SMOOTHING
from snugpack.rules.routes import Routes, bend_radius_of, diameter_of, obstacles_of, way_out
from snugpack.rules.validate import under_job

_GREED = 1.3  # of A*, unless the search is thorough
_OTHER_WAYS = 3  # that a thorough search tries, since the grid misjudges lengths by up to 13 %
_NEARLY_STRAIGHT = 1.05  # a route within this of its ports' distance is not searched further
_STRAIGHT = 2e-5  # radians; a point that turns less is dropped
_PRISM = 1 - 1e-4  # the validator's cylinder is a prism within the true one


class Attempt(NamedTuple):
    """The best line that was found for one connection."""

    points: Floats  # there are none if no way crosses no surface
    failure: float  # 0 if it is a valid route
    blocker: int

    @property
    def rank(self) -> tuple[float, float]:
        return self.failure, distances_along(self.points)[-1] if len(self.points) else math.inf


class Router:
    """For one layout, whose routes are taken as hints.

    Open sides of the job's container give way, unless parts are mounted on walls: the far ones, and with
    `can_shift` the near ones too.
    `check` is called often, and may raise to give up.
    """

    def __init__(
        self, job: Job, layout: Layout, *, can_shift: bool = False, check: Callable[[], None] = lambda: None
    ) -> None:
        self._job, self._layout, self._check, poses = job, layout, check, poses_of(layout)
        self._links = {
            link.name: link for link in routed(job) if link.first in poses and link.second in poses
        }
        self._obstacles = obstacles_of(job, layout)
        numbers = {obstacle.owner: number for number, obstacle in enumerate(self._obstacles)}
        self._tubes = {}
        for name, link in self._links.items():
            ports = ports_of(link)
            self._tubes[name] = Tube(
                np.array([transform_points(poses[port.owner], np.array(port.point)) for port in ports]),
                np.array([poses[port.owner][:3, :3] @ way_out(job, port) for port in ports]),
                (numbers[link.first], numbers[link.second]),
                diameter_of(link) / 2,
                float(bend_radius_of(link)),
            )
        give = max((4 * tube.radius + 2 * tube.bend_radius for tube in self._tubes.values()), default=0.0)
        bounds, is_open = layout.container.bounds, np.isinf(job.container.bounds[1])
        is_open &= not any(item.mount and item.mount.on in ("wall", "any") for item in job.items)
        solids = {number: obstacle.solid for number, obstacle in enumerate(self._obstacles)}
        if not isinstance(layout.container, Enclosure):
            del solids[WALLS]
        room = bounds + np.outer((-give * can_shift, give), is_open)
        self._field = field_of(solids, room, bounds.copy(), _PRISM * corner_radius(layout.container))
        self.attempts: dict[str, Attempt] = {}
        self._laid = {name: self._stubs(name) for name in self._links}

    @property
    def blocked(self) -> list[str]:
        return [name for name, attempt in self.attempts.items() if attempt.failure > 0]

    def is_pinched(self, name: str) -> bool:
        """Whether it has a way, but not enough room along it."""
        return 0 < self.attempts[name].failure < math.inf and self.attempts[name].blocker >= 0

    def route_roughly(self, *, thorough: bool) -> None:
        """Fills `attempts`. One that another tube blocks gets a second try, with that tube after it.

        A `thorough` search compares several ways for each route whose hint does not serve.
        """
        hints = {route.name: route.points for route in self._layout.routes}
        spans = {name: math.dist(*tube.ports) for name, tube in self._tubes.items()}
        # Short routes have the least choice, and those that are still good should stay as they are.
        for name in sorted(self._links, key=lambda name: (name not in hints, spans[name])):
            self._check()
            self._lay(name, self._best_attempt(name, hints.get(name), thorough))
        for name in self.blocked:
            self._check()
            if (other := self._tube_name(self.attempts[name].blocker)) in self.attempts:
                before = {each: self.attempts[each] for each in (name, other)}
                self._laid[other] = self._stubs(other)
                for each in before:
                    self._lay(each, self._best_attempt(each, None, thorough))
                if sum(self.attempts[each].failure for each in before) >= sum(
                    each.failure for each in before.values()
                ):
                    for each, attempt in before.items():
                        self._lay(each, attempt)

    def finish(self) -> None:
        """Divide each line finely enough for the validator. It may then pass where it did not."""
        for stiffness in (SMOOTHING.last_stiffness / 4, SMOOTHING.first_stiffness):
            for name in self.blocked if stiffness == SMOOTHING.first_stiffness else list(self.attempts):
                self._check()
                if (attempt := self.attempts[name]).failure < math.inf:
                    found = smoothed(
                        self._field_for(name), self._tubes[name], attempt.points, FINISHED, stiffness
                    )
                    self._lay(name, Attempt(*found))

    def layout(self) -> Layout:
        """With the routes that were found, and open sides that hold them."""
        routes, size = [], self._layout.size
        for name, link in self._links.items():
            if (attempt := self.attempts[name]).failure == 0:
                points = attempt.points[np.r_[True, turning_angles(attempt.points) > _STRAIGHT, True]]
                routes.append(Route(name, diameter_of(link), points))
                size = np.maximum(size, points.max(axis=0) + diameter_of(link) / 2)
        container = with_sizes(self._job.container, np.minimum(size, self._field.room[1]).tolist())
        return replace(self._layout, routes=tuple(routes), container=container)

    def blockage(self, name: str) -> Fault:
        """What blocks this connection. It names the copies that could move to free it."""
        blocker, link, copy = self.attempts[name].blocker, self._links[name], None
        if twin := self._at_the_same_port(name):
            cause = f"it shares a port with {twin}, and two tubes cannot"
        elif blocker in (BENDS, ITSELF):
            cause = f"no room was found for its bends of {bend_radius_of(link):g} mm radius"
        elif (tube := self._tube_name(blocker)) is not None:
            cause = f"{tube} is in the way"
        else:
            obstacle = self._obstacles[max(blocker, WALLS)]
            cause, copy = f"{obstacle.name} is in the way", obstacle.copy
        copies = (each for each in (link.first, link.second, copy) if each not in (None, CONTAINER))
        return Routes().fault(dict.fromkeys(map(str, copies)), f"{name} has no route: {cause}", 1, name)

    def _at_the_same_port(self, name: str) -> str | None:
        own = self._tubes[name]
        for other, tube in self._tubes.items():
            if other != name and np.linalg.norm(own.ports[:, None] - tube.ports, axis=2).min() < own.radius:
                return other
        return None

    def _best_attempt(self, name: str, hint: Floats | None, thorough: bool) -> Attempt:
        field, tube = self._field_for(name), self._tubes[name]
        attempts: list[Attempt] = []
        for path, stiffness, is_enough in self._paths(field, tube, hint, thorough, attempts):
            attempts.append(Attempt(*smoothed(field, tube, path, ROUGH, stiffness)))
            failure, length = min(attempt.rank for attempt in attempts)
            if failure == 0 and (is_enough or length < _NEARLY_STRAIGHT * math.dist(*tube.ports)):
                break
            self._check()
        return min(attempts, key=lambda attempt: attempt.rank)

    def _paths(
        self, field: Field, tube: Tube, hint: Floats | None, thorough: bool, attempts: list[Attempt]
    ) -> Iterator[tuple[Floats, float, bool]]:
        """Cheapest first, each with the first stiffness for smoothing it, and whether it ends the search."""
        soft = SMOOTHING.first_stiffness
        if hint is not None:
            moves = tube.ports - hint[[0, -1]]
            shares = np.linspace(0, 1, len(hint))[:, None]
            is_current = np.abs(moves).max() < tube.radius
            yield hint + (1 - shares) * moves[0] + shares * moves[1], 4 * soft, is_current or not thorough
        yield direct_curve(tube), soft, not thorough
        shunned = np.empty((0, 4))
        for _ in range(_OTHER_WAYS if thorough else 1):
            path, blocker = grid_path(field, tube, 1.0 if thorough else _GREED, shunned)
            if len(path) == 0:
                attempts.insert(0, Attempt(path, math.inf, blocker))
                attempts[:] = [each for each in attempts if each.failure < math.inf] or attempts[:1]
                return
            yield path, soft, not thorough
            length = distances_along(path)[-1]
            shunned = np.vstack([shunned, np.append(points_at(path, np.array([length / 2])), length / 5)])
        if min(attempts, key=lambda attempt: attempt.rank).blocker == BENDS:
            yield from ((loop, 4 * soft, not thorough) for loop in loops(tube))

    def _lay(self, name: str, attempt: Attempt) -> None:
        self.attempts[name] = attempt
        is_line = attempt.failure < math.inf
        self._laid[name] = [self._rows(name, attempt.points)] if is_line else self._stubs(name)

    def _stubs(self, name: str) -> list[tuple[Records, Floats]]:
        """They keep the other tubes off its ports."""
        tube = self._tubes[name]
        return [
            self._rows(name, line)
            for line in np.stack([tube.ports, tube.ports + tube.bend_radius * tube.directions], axis=1)
        ]

    def _rows(self, name: str, points: Floats) -> tuple[Records, Floats]:
        number = len(self._obstacles) + list(self._links).index(name)
        return tube_rows(number, self._tubes[name].radius, points), points

    def _tube_name(self, obstacle: int) -> str | None:
        return (
            list(self._links)[obstacle - len(self._obstacles)] if obstacle >= len(self._obstacles) else None
        )

    def _field_for(self, name: str) -> Field:
        return with_tubes(
            self._field, [tube for other, laid in self._laid.items() if other != name for tube in laid]
        )


def routed_exactly(job: Job, layout: Layout, check: Callable[[], None] = lambda: None) -> Router:
    router = Router(job, layout, check=check)
    router.route_roughly(thorough=True)
    router.finish()
    return router


def reroute(job: Job, layout: Layout) -> Layout:
    """The same poses with new routes. A route that cannot be found is left out, and `validate` names it.

    Open sides of the job's container grow to hold the routes.
    """
    if not routed(job):
        return replace(layout, routes=())
    found = routed_exactly(job, under_job(job, layout)).layout()
    return replace(layout, routes=found.routes, container=found.container)
