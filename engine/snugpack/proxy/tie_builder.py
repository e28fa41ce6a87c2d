"""What the rules tie together, as the scene's tables. See `scene.TIE` and `scene.PAIR_RULE`."""

from collections.abc import Iterator

import numpy as np

from snugpack.arrays import Integers, Records
from snugpack.geometry.mesh import transform_points
from snugpack.geometry.turns import UP
from snugpack.proxy.bodies import Bodies
from snugpack.proxy.scene import PAIR_RULE, TIE
from snugpack.rules.catalogue import RULES

_FIELD_ERROR = 0.15  # cells by which a face that only touches another may seem to sink into it


def describe_ties(model: Bodies, bodies: Records) -> tuple[Records, Integers, Records]:
    """The ties, what each body carries, and the pair rules. Also marks the bodies that are tied."""
    ties = np.zeros(len(bodies), dtype=TIE)
    ties["parent"], ties["is_room"] = -1, np.isin(model.roles, ("room", "bead"))
    layers: dict[str | None, int] = {None: 0}
    ties["layer"] = [layers.setdefault(mesh.layer, len(layers)) for mesh in model.body_meshes]
    for body in np.flatnonzero(model.roles == "room").tolist():
        ties["parent"][body] = model.numbers[str(model.body_meshes[body].owner)]
    for body, hold in enumerate(model.holds):
        if hold is not None:
            ties["parent"][body], ties["is_on_walls"][body] = model.numbers[hold.host], hold.is_on_walls
            ties["down" if hold.normal is None else "normal"][body] = (
                -UP if hold.normal is None else hold.normal
            )
    carried, rules = _carried(ties), _pair_rules(model, ties)
    ties["pair_rules"] = np.searchsorted(rules["body"], np.arange(len(ties))[:, None] + [0, 1])
    np.maximum.at(ties["reach"], rules["body"], rules["least"] / 2)
    bodies["is_tied"] = ties["is_room"] | ties["normal"].any(axis=1) | ties["down"].any(axis=1)
    bodies["is_tied"][rules["body"]] = True
    return ties, carried, rules


def _carried(ties: Records) -> Integers:
    """Also gives each body its range of them."""
    rows = []
    for body in np.flatnonzero(ties["parent"] >= 0):
        carrier, steps = body, 0
        while (carrier := ties["parent"][carrier]) >= 0:
            steps += 1
            rows.append((carrier, steps, body))
    table = np.array(sorted(rows), dtype=np.int64).reshape(-1, 3)
    ties["carried"] = np.searchsorted(table[:, 0], np.arange(len(ties))[:, None] + [0, 1])
    return table[:, 2].copy()


def _pair_rules(model: Bodies, ties: Records) -> Records:
    wanted = [
        (model.numbers[first], model.numbers[second], gap / model.unit, np.inf, np.inf)
        for rule in RULES
        for first, second, gap in rule.gaps(model.job)
    ]
    rooms = np.flatnonzero(ties["is_room"] & (ties["parent"] >= 0)).tolist()
    wanted += [(room, ties["parent"][room], 0.0, -np.inf, -np.inf) for room in rooms]
    merged: dict[tuple[int, int], tuple[float, float, float]] = {}
    for first, second, least, most, exact_most in (*wanted, *_seated_pairs(model, ties)):
        known = merged.get((first, second), (0.0, np.inf, np.inf))
        merged[first, second] = merged[second, first] = (
            max(least, known[0]),
            min(most, known[1]),
            min(exact_most, known[2]),
        )
    return np.array([(*pair, *gaps) for pair, gaps in sorted(merged.items())], dtype=PAIR_RULE)


def _seated_pairs(model: Bodies, ties: Records) -> Iterator[tuple[int, int, float, float, float]]:
    """A body and its rooms can keep no wider a gap to the mesh that it sits on than their height above it."""
    enclosure = next(iter(np.flatnonzero(model.roles == "enclosure").tolist()), -1)
    for body, hold in enumerate(model.holds):
        if hold is None or (host := enclosure if ties["parent"][body] < 0 else ties["parent"][body]) < 0:
            continue
        for member in (body, *np.flatnonzero(ties["is_room"] & (ties["parent"] == body))):
            height, fields = 0.0, (model.prepared[member].field, model.prepared[host].field)
            if hold.feet is not None and hold.normal is not None:
                hull = transform_points(model.body_meshes[member].matrix, model.prepared[member].hull)
                height = max(0.0, float(hold.feet[0] @ hold.normal - (hull @ hold.normal).max()))
            error = max(field.skin + _FIELD_ERROR * field.cell for field in fields)
            yield member, host, 0.0, (height - error) / model.unit, height / model.unit
