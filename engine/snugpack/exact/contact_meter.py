"""The contacts between an arrangement's bodies, measured on the original triangles."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from snugpack.arrays import Floats, Integers, Matrix, Records
from snugpack.exact.contacts import GAP, NORMAL, POINT, find_contacts
from snugpack.exact.tuning import EXACT_STAGE
from snugpack.exact.wall_contacts import wall_contacts
from snugpack.exact.ways_out import with_one_way_out
from snugpack.geometry.triangle_tree import tree_of
from snugpack.proxy.limits import slacks_of
from snugpack.proxy.proxy import Proxy
from snugpack.proxy.scene import CONTACT, EXACT, Arrangement
from snugpack.proxy.ties import facings, pair_gaps
from snugpack.rules.tolerance import TOLERANCE


class Measured(NamedTuple):
    contacts: Records  # each is just met when its gap equals the clearance
    slacks: Floats  # per body: its least gap beyond the clearance, or less; negative if that is not valid


class _Measurement(NamedTuple):
    """Of one pair. The table's points are in the first mesh's coordinates, and `heights` place its planes."""

    to_other: Matrix
    table: Floats
    heights: Floats
    slack: float
    reach: float


class ContactMeter:
    """Measures an arrangement pass after pass, leaving out the pairs that have not moved enough to matter.

    `check` is called often, and may raise to give up.
    """

    def __init__(self, proxy: Proxy, threads: int, check: Callable[[], None]) -> None:
        self._proxy, self._threads, self._check = proxy, threads, check
        self._trees = [tree_of(body_mesh.mesh, hollow=body_mesh.hollow) for body_mesh in proxy.body_meshes]
        self._known: dict[tuple[int, int], _Measurement] = {}
        self._last_pairs: Integers = np.empty((0, 2), dtype=np.int64)
        self._last_slacks: Floats = np.empty(0)

    def measure(self, arrangement: Arrangement, trust_radii: Floats, find_ways_out: bool) -> Measured:
        """All contacts that can close while each body stays within its trust radius.

        `find_ways_out` takes the time to find one way out of each overlap.
        """
        proxy, bodies = self._proxy, np.flatnonzero(arrangement.present)
        bounds = np.zeros((len(trust_radii), 2, 3))
        bounds[bodies] = proxy.bounds_of_all(arrangement, bodies)
        contacts, slacks = self._between_bodies(arrangement, bounds, trust_radii, find_ways_out)
        limits = proxy.rule_limits.near(arrangement)
        tables = [contacts, limits]
        np.minimum.at(slacks, limits["body"], slacks_of(limits, arrangement))
        for body in bodies[proxy.scene.bodies["movable"][bodies]]:
            self._check()
            table, slack = wall_contacts(proxy, arrangement, body, bounds[body], 2 * trust_radii[body])
            tables.append(table)
            slacks[body] = min(slacks[body], slack)
        return Measured(np.concatenate(tables), slacks)

    def pairs_below(self, slack: float) -> Integers:
        """Those that had less than this much slack in the last pass."""
        return self._last_pairs[self._last_slacks < slack]

    def _between_bodies(
        self, arrangement: Arrangement, bounds: Floats, trust_radii: Floats, find_ways_out: bool
    ) -> Measured:
        proxy, slacks = self._proxy, 2 * trust_radii
        pairs, clearances = _near_pairs(proxy, arrangement, bounds, trust_radii, self._check)
        if len(pairs) == 0:
            self._last_pairs, self._last_slacks = pairs, np.empty(0)
            return Measured(np.zeros(0, dtype=CONTACT), slacks)
        matrices, seats = proxy.matrices(arrangement), _seat_directions(proxy, arrangement, pairs)
        lifted = matrices[pairs[:, 0]]
        # Faces that lie flush would show crossings by rounding.
        lifted[:, :3, 3] -= (
            0.3 * TOLERANCE * proxy.unit * proxy.radii[pairs].min(axis=1, keepdims=True) * seats
        )
        to_others, reaches = np.linalg.inv(matrices)[pairs[:, 1]] @ lifted, trust_radii[pairs].sum(axis=1)

        def measure_some(rows: Integers) -> list[tuple[_Measurement, float]]:
            return [
                self._pair(pairs[row].tolist(), to_others[row], clearances[row], reaches[row], find_ways_out)
                for row in rows
            ]

        threads = min(self._threads, 1 + len(pairs) // EXACT_STAGE.pairs_per_thread)
        with ThreadPoolExecutor(threads, "snugpack") as pool:
            chunks = (pool.map if threads > 1 else map)(
                measure_some, np.array_split(np.arange(len(pairs)), 8 * threads)
            )
            measurements, pair_slacks = zip(*(entry for chunk in chunks for entry in chunk), strict=True)
        self._last_pairs, self._last_slacks = pairs, np.array(pair_slacks)
        np.minimum.at(slacks, pairs, self._last_slacks[:, None])
        table = np.concatenate([measurement.table for measurement in measurements])
        pair = np.repeat(np.arange(len(pairs)), [len(measurement.table) for measurement in measurements])
        contacts = np.zeros(len(table), dtype=CONTACT)
        contacts["body"], contacts["other"], contacts["size_axis"] = pairs[pair, 0], pairs[pair, 1], -1
        contacts["point"] = (table[:, POINT] - proxy.centroids[contacts["body"]]) / proxy.unit
        contacts["normal"] = table[:, NORMAL]
        heights = np.concatenate([measurement.heights for measurement in measurements])
        heights -= (proxy.centroids[contacts["other"]] * table[:, NORMAL]).sum(axis=1)
        shortfalls = np.minimum(
            clearances[pair] - table[:, GAP] / proxy.unit, EXACT_STAGE.deepest_correction * reaches[pair]
        )
        contacts["offset"] = heights / proxy.unit + shortfalls
        if seats.any():  # no motion can change these, so they would only hold up the descent
            seats = np.einsum("pji,pj->pi", matrices[pairs[:, 1], :3, :3], seats)[pair]
            contacts = contacts[((contacts["normal"] * seats).sum(axis=1) > -0.999) | (shortfalls > 0)]
        return Measured(contacts, slacks)

    def _pair(
        self, pair: list[int], to_other: Matrix, clearance: float, reach: float, find_ways_out: bool
    ) -> tuple[_Measurement, float]:
        """Also gives the least slack that the pair can have now."""
        proxy, (body, other) = self._proxy, pair
        known = self._known.get((body, other))
        if known is not None and known.slack > 0:
            change = to_other[:3] - known.to_other[:3]
            shift = change[:, :3] @ proxy.centroids[body] + change[:, 3]
            travel = (shift @ shift) ** 0.5 / proxy.unit + proxy.radii[body] * (
                change[:, :3] ** 2
            ).sum() ** 0.5
            if travel < known.slack and travel < known.reach - 0.7 * reach:
                return known, known.slack - travel
        self._check()
        trees = self._trees[body], self._trees[other]
        patch_size = EXACT_STAGE.patch_share * proxy.unit * min(proxy.radii[body], proxy.radii[other])
        table, crossings = find_contacts(*trees, to_other, (clearance + reach) * proxy.unit, patch_size)
        # Sheets have no inside, and flush faces no edge within it: then only the crossings show an overlap.
        if len(crossings) and (find_ways_out or not (table[:, GAP] < 0).any()):
            table = with_one_way_out(table, crossings, *trees, to_other, patch_size)
        heights, slack = table[:, 0], reach
        if len(table):
            heights, slack = (
                (table[:, POINT] * table[:, NORMAL]).sum(axis=1),
                table[:, GAP].min() / proxy.unit - clearance,
            )
            table[:, POINT] = (table[:, POINT] - to_other[:3, 3]) @ to_other[:3, :3]
        self._known[body, other] = known = _Measurement(to_other, table, heights, slack, reach)
        return known, slack


def _near_pairs(
    proxy: Proxy, arrangement: Arrangement, bounds: Floats, trust_radii: Floats, check: Callable[[], None]
) -> tuple[Integers, Floats]:
    """The pairs whose boxes come near, with a movable body first, and the clearance that each needs."""
    records, constants, ties = proxy.scene.bodies, proxy.scene.constants, proxy.scene.ties
    widest = max(constants.wall_clearance, constants.clearance) / 2 + records["clearance"] + ties["reach"]
    paddings, is_fixed = widest + trust_radii, ~records["movable"]
    lows, highs = (bounds[:, 0].T - paddings).copy(), (bounds[:, 1].T + paddings).copy()
    listed = [np.empty((0, 2), dtype=np.int64)]
    for body in np.flatnonzero(arrangement.present & records["movable"]):
        check()
        meets = ((lows < highs[:, body, None]) & (highs > lows[:, body, None])).all(axis=0)
        others = np.flatnonzero(meets & arrangement.present)
        others = others[(others > body) | is_fixed[others]]
        listed.append(np.column_stack([np.full(len(others), body), others]))
    pairs = np.concatenate(listed)
    clearances = pair_gaps(proxy.scene, pairs[:, 0], pairs[:, 1], 0.0, EXACT)
    return pairs[clearances > -np.inf], clearances[clearances > -np.inf]


def _seat_directions(proxy: Proxy, arrangement: Arrangement, pairs: Integers) -> Floats:
    """From the first of each pair to the second, where one sits on the other; zero elsewhere."""
    parts = np.where(proxy.roles[pairs] == "room", proxy.parents[pairs], pairs)
    towards = facings(proxy.scene, parts, arrangement.poses[parts])
    hosts = proxy.parents[parts]
    sits = (hosts == pairs[:, ::-1]) | ((hosts < 0) & (proxy.roles[pairs[:, ::-1]] == "enclosure"))
    return towards[:, 0] * sits[:, :1] - towards[:, 1] * sits[:, 1:]
