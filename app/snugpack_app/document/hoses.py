"""Routes while their parts are moved by hand: bent along at once, until the router has found new ones."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from snugpack import Connection, Route
from snugpack.frontend import CONTAINER, Floats, Matrix, ports_of, transform_points

_SKETCH_POINTS = 25
_IDENTITY = np.eye(4)


def pose_of(poses: Mapping[str, Matrix], owner: str) -> Matrix | None:
    return _IDENTITY if owner == CONTAINER else poses.get(owner)


def followed(
    link: Connection, route: Route, before: Mapping[str, Matrix], after: Mapping[str, Matrix]
) -> Route | None:
    """Each end goes with its owner, and the middle with both. None if an owner is not placed."""
    lines = []
    for owner in (link.first, link.second):
        old, new = pose_of(before, owner), pose_of(after, owner)
        if old is None or new is None:
            return None
        is_still = old is new or np.array_equal(old, new)
        lines.append(route.points if is_still else transform_points(new @ np.linalg.inv(old), route.points))
    if lines[0] is lines[1]:
        return route
    along = np.append(0.0, np.linalg.norm(np.diff(route.points, axis=0), axis=1).cumsum())
    share = (along / max(along[-1], 1e-9))[:, None]
    return replace(route, points=lines[0] + share**2 * (3 - 2 * share) * (lines[1] - lines[0]))


def sketch(link: Connection, poses: Mapping[str, Matrix]) -> Floats | None:
    """For a connection without a route: straight, or a curve that leaves each port in its direction."""
    ends, ways = [], []
    for port in ports_of(link):
        if (pose := pose_of(poses, port.owner)) is None:
            return None
        ends.append(transform_points(pose, np.array(port.point)))
        way = pose[:3, :3] @ port.direction if port.direction and link.diameter else np.zeros(3)
        ways.append(way / (np.linalg.norm(way) or 1.0))
    reach, share = np.linalg.norm(ends[1] - ends[0]) / 3, np.linspace(0, 1, _SKETCH_POINTS)[:, None]
    bezier = np.hstack([(1 - share) ** 3, 3 * share * (1 - share) ** 2, 3 * share**2 * (1 - share), share**3])
    return bezier @ np.array([ends[0], ends[0] + reach * ways[0], ends[1] + reach * ways[1], ends[1]])
