"""The rules' limits, as rows that the back ends read."""

from collections.abc import Iterable

import numpy as np

from snugpack.arrays import Floats, Records
from snugpack.model.layout import CONTAINER
from snugpack.proxy.bodies import Bodies
from snugpack.proxy.scene import CONTACT, Arrangement
from snugpack.proxy.ties import with_container
from snugpack.rules.catalogue import RULES
from snugpack.rules.rule import Limit


class LimitTables:
    def __init__(self, model: Bodies) -> None:
        self._model = model
        self.global_limits = self._table(limit for rule in RULES for limit in rule.global_limits(model.job))
        poses = dict.fromkeys(model.numbers, np.eye(4))
        self._rules = [rule for rule in RULES if next(iter(rule.limits(model.job, poses)), None) is not None]

    def near(self, arrangement: Arrangement) -> Records:
        """Those that hold the bodies to their rules near these poses."""
        if not self._rules:
            return self.global_limits
        model = self._model
        placed = zip(model.names, model.matrices(arrangement), arrangement.present, strict=False)
        poses = {name: matrix for name, matrix, is_present in placed if is_present} | {CONTAINER: np.eye(4)}
        return self._table(limit for rule in self._rules for limit in rule.limits(model.job, poses))

    def _table(self, limits: Iterable[Limit]) -> Records:
        model, listed = self._model, list(limits)
        ends = np.cumsum([0] + [np.size(limit.offset) for limit in listed])
        table = np.zeros(ends[-1], dtype=CONTACT)
        bodies, others, _, points, normals, offsets, are_directions = (
            table[name] for name in table.dtype.names or ()
        )
        for limit, rows in zip(listed, map(slice, ends, ends[1:]), strict=True):
            bodies[rows], others[rows] = model.numbers[limit.name], model.numbers[limit.other]
            points[rows], normals[rows], offsets[rows], are_directions[rows] = (
                limit.point,
                limit.normal,
                limit.offset,
                limit.is_direction,
            )
        shifts, nowhere = ~are_directions[:, None], np.zeros(3)
        points[:] = points / model.unit + shifts * model.point_of(bodies, nowhere)
        offsets[:] = offsets / model.unit + (normals * shifts * model.point_of(others, nowhere)).sum(axis=1)
        table["size_axis"] = -1
        return table


def slacks_of(limits: Records, arrangement: Arrangement) -> Floats:
    """Negative where one is breached."""
    poses, shifts = with_container(arrangement.poses), ~limits["is_direction"][:, None]
    own, other = poses[limits["body"]], poses[limits["other"]]
    points = np.einsum("lij,lj->li", own[..., :3], limits["point"]) + shifts * (own[..., 3] - other[..., 3])
    return np.einsum("lij,lj,li->l", other[..., :3], limits["normal"], points) - limits["offset"]
