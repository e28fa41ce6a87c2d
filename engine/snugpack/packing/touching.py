"""The contacts between an arrangement's bodies, measured on the original triangles."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from snugpack.arrays import Floats, Integers, Matrix, Records
from snugpack.geometry.contacts import GAP, NORMAL, POINT, find_contacts
from snugpack.geometry.triangle_tree import tree_of
from snugpack.geometry.unhooking import with_one_way_out
from snugpack.packing.model import Model
from snugpack.packing.scene import CONTACT, Arrangement
from snugpack.packing.wall_contacts import wall_contacts

_PATCH_SHARE = 0.12  # of the smaller body's radius
_DEEPEST_CORRECTION = 0.6  # of the reach, so that bodies do not run into what has not been measured
_PAIRS_PER_THREAD = 300  # fewer are not worth a thread


class Touching(NamedTuple):
    contacts: Records  # each is just met when its gap equals the clearance
    spares: Floats  # per body: its least gap beyond the clearance, or less; negative if that is not valid


class _Measurement(NamedTuple):
    """Of one pair. The table's points are in the first mesh's coordinates, and `heights` place its planes."""

    to_other: Matrix
    table: Floats
    heights: Floats
    spare: float
    reach: float


class Gauge:
    """Measures an arrangement pass after pass, leaving out the pairs that have not moved enough to matter.

    `check` is called often, and may raise to give up.
    """

    def __init__(self, model: Model, threads: int, check: Callable[[], None]) -> None:
        self._model, self._threads, self._check = model, threads, check
        self._trees = [tree_of(form.mesh, hollow=form.hollow) for form in model.forms]
        self._known: dict[tuple[int, int], _Measurement] = {}
        self._last_pairs: Integers = np.empty((0, 2), dtype=np.int64)
        self._last_spares: Floats = np.empty(0)

    def measure(self, arrangement: Arrangement, leashes: Floats, unhook: bool) -> Touching:
        """All contacts that can close while each body stays within its leash.

        `unhook` takes the time to find one way out of each overlap.
        """
        model, bodies = self._model, np.flatnonzero(arrangement.present)
        bounds = np.zeros((len(leashes), 2, 3))
        for body in bodies:
            bounds[body] = model.bounds(arrangement, body)
        contacts, spares = self._between_bodies(arrangement, bounds, leashes, unhook)
        tables = [contacts]
        for body in bodies[model.movable[bodies]]:
            table, spare = wall_contacts(model, arrangement, body, bounds[body], 2 * leashes[body])
            tables.append(table)
            spares[body] = min(spares[body], spare)
        return Touching(np.concatenate(tables), spares)

    def pairs_below(self, spare: float) -> Integers:
        """Those that had less than this to spare in the last pass."""
        return self._last_pairs[self._last_spares < spare]

    def _between_bodies(
        self, arrangement: Arrangement, bounds: Floats, leashes: Floats, unhook: bool
    ) -> Touching:
        model, spares = self._model, 2 * leashes
        pairs, clearances = _near_pairs(model, arrangement, bounds, leashes)
        if len(pairs) == 0:
            self._last_pairs, self._last_spares = pairs, np.empty(0)
            return Touching(np.zeros(0, dtype=CONTACT), spares)
        matrices = model.matrices(arrangement)
        to_others, reaches = (
            np.linalg.inv(matrices)[pairs[:, 1]] @ matrices[pairs[:, 0]],
            leashes[pairs].sum(axis=1),
        )

        def measure_some(rows: Integers) -> list[tuple[_Measurement, float]]:
            return [
                self._pair(pairs[row].tolist(), to_others[row], clearances[row], reaches[row], unhook)
                for row in rows
            ]

        threads = min(self._threads, 1 + len(pairs) // _PAIRS_PER_THREAD)
        with ThreadPoolExecutor(threads, "snugpack") as pool:
            chunks = (pool.map if threads > 1 else map)(
                measure_some, np.array_split(np.arange(len(pairs)), 8 * threads)
            )
            measurements, pair_spares = zip(*(entry for chunk in chunks for entry in chunk), strict=True)
        self._last_pairs, self._last_spares = pairs, np.array(pair_spares)
        np.minimum.at(spares, pairs, self._last_spares[:, None])
        table = np.concatenate([measurement.table for measurement in measurements])
        pair = np.repeat(np.arange(len(pairs)), [len(measurement.table) for measurement in measurements])
        contacts = np.zeros(len(table), dtype=CONTACT)
        contacts["body"], contacts["other"], contacts["size_axis"] = pairs[pair, 0], pairs[pair, 1], -1
        contacts["point"] = (table[:, POINT] - model.centroids[contacts["body"]]) / model.unit
        contacts["normal"] = table[:, NORMAL]
        heights = np.concatenate([measurement.heights for measurement in measurements])
        heights -= (model.centroids[contacts["other"]] * table[:, NORMAL]).sum(axis=1)
        shortfalls = np.minimum(
            clearances[pair] - table[:, GAP] / model.unit, _DEEPEST_CORRECTION * reaches[pair]
        )
        contacts["offset"] = heights / model.unit + shortfalls
        return Touching(contacts, spares)

    def _pair(
        self, pair: list[int], to_other: Matrix, clearance: float, reach: float, unhook: bool
    ) -> tuple[_Measurement, float]:
        """Also gives what the pair has to spare now, at least."""
        model, (body, other) = self._model, pair
        known = self._known.get((body, other))
        if known is not None and known.spare > 0:
            change = to_other[:3] - known.to_other[:3]
            shift = change[:, :3] @ model.centroids[body] + change[:, 3]
            travel = (shift @ shift) ** 0.5 / model.unit + model.radii[body] * (
                change[:, :3] ** 2
            ).sum() ** 0.5
            if travel < known.spare and travel < known.reach - 0.7 * reach:
                return known, known.spare - travel
        self._check()
        trees = self._trees[body], self._trees[other]
        patch_size = _PATCH_SHARE * model.unit * min(model.radii[body], model.radii[other])
        table, crossings = find_contacts(*trees, to_other, (clearance + reach) * model.unit, patch_size)
        if unhook and len(crossings):
            table = with_one_way_out(table, crossings, *trees, to_other, patch_size)
        heights, spare = table[:, 0], reach
        if len(table):
            heights, spare = (
                (table[:, POINT] * table[:, NORMAL]).sum(axis=1),
                table[:, GAP].min() / model.unit - clearance,
            )
            table[:, POINT] = (table[:, POINT] - to_other[:3, 3]) @ to_other[:3, :3]
        self._known[body, other] = known = _Measurement(to_other, table, heights, spare, reach)
        return known, spare


def _near_pairs(
    model: Model, arrangement: Arrangement, bounds: Floats, leashes: Floats
) -> tuple[Integers, Floats]:
    """The pairs whose boxes come near, with a movable body first, and the clearance that each needs."""
    records, rules = model.scene.bodies, model.scene.rules
    shared = np.where(records["is_wall"], rules.wall_clearance, rules.clearance) + records["clearance"]
    numbers = np.arange(len(records))
    pairs, clearances = [np.empty((0, 2), dtype=np.int64)], [np.empty(0)]
    for body in np.flatnonzero(arrangement.present & model.movable):
        needed = shared + records["clearance"][body]
        apart = np.maximum(bounds[:, 0] - bounds[body, 1], bounds[body, 0] - bounds[:, 1]).max(axis=1)
        near = arrangement.present & (apart < needed + leashes + leashes[body])
        others = np.flatnonzero(near & ((numbers > body) | ~model.movable))
        pairs.append(np.column_stack([np.full(len(others), body), others]))
        clearances.append(needed[others])
    return np.concatenate(pairs), np.concatenate(clearances)
