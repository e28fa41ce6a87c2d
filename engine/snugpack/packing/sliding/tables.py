"""Making a job's depth tables: for each two kinds of body, how deep they overlap at each shift."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from snugpack.arrays import Floats, Integers
from snugpack.geometry.containers import Box
from snugpack.packing.job import Job
from snugpack.packing.model import Model, widest_clearance
from snugpack.packing.scene import WIDTH
from snugpack.packing.sliding.pile import BAND, LEVELS_PER_CELL, TABLE, TOUCHING, DepthTables
from snugpack.packing.sliding.sweeping import FAR, PHASES, STEPS_PER_CELL, deepen, resample, sweep

_CELLS_ACROSS = (14, 12, 10, 8)  # a typical part; the first that keeps within the limits is taken
_MOST_NODES, _MOST_NODES_PER_KIND = 48_000_000, 300_000  # they bound the time and the memory


class _Kind(NamedTuple):
    body: int  # the first of them
    turn: Floats
    bounds: Floats  # of the turned body, around its origin


def only_slides(job: Job) -> bool:
    """Whether this is a job for the tables, which know nothing of turns, curved walls and soft goals."""
    rules = {item.rotation or job.rotation for name, item in job.copies.items() if name not in job.fixed}
    return rules == {"none"} and isinstance(job.container, Box) and not (job.connections or job.balance)


def build_tables(model: Model, on_progress: Callable[[float], None]) -> DepthTables | None:
    """None if the bodies are too varied or too large. `on_progress` may raise to give up."""
    kinds, kind_by_body = _kinds_of(model)
    bounds, reach = np.array([kind.bounds for kind in kinds]), widest_clearance(model.job) / model.unit
    sides = bounds[:, 1] - bounds[:, 0]
    typical = float((sides[kind_by_body[model.movable]] + reach).prod(axis=1).mean()) ** (1 / 3)
    for across in _CELLS_ACROSS:
        cell = max(typical, 1e-6) / across
        spans = (sides + reach) / cell + BAND + 1
        nodes = (spans[:, None] + spans).prod(axis=2).sum()
        if nodes <= _MOST_NODES and (spans + BAND).prod(axis=1).max() <= _MOST_NODES_PER_KIND:
            return DepthTables(*_tabulate(model, kinds, cell, reach, on_progress), kind_by_body, cell)
    return None


def _kinds_of(model: Model) -> tuple[list[_Kind], Integers]:
    turns, bodies = model.empty_arrangement().poses[:, :, :3], model.scene.bodies
    traits = np.column_stack([turns.reshape(-1, 9), bodies["shape"], bodies["clearance"], bodies["movable"]])
    traits = np.column_stack([traits, bodies["is_wall"]])
    _, firsts, kind_by_body = np.unique(traits, axis=0, return_index=True, return_inverse=True)
    corners = [model.hulls[body] @ turns[body].T for body in firsts]
    kinds = [
        _Kind(body, turns[body], np.array([turned.min(axis=0), turned.max(axis=0)]))
        for body, turned in zip(firsts, corners, strict=True)
    ]
    return kinds, kind_by_body.reshape(-1).astype(np.int64)


def _tabulate(
    model: Model, kinds: list[_Kind], cell: float, reach: float, on_progress: Callable[[float], None]
) -> tuple[Integers, Any]:
    lows = [np.floor(kind.bounds[0] / cell).astype(np.int64) for kind in kinds]
    highs = [np.ceil(kind.bounds[1] / cell).astype(np.int64) for kind in kinds]
    spheres = [_spheres_in_cells(model, kind, cell) for kind in kinds]
    rim = BAND + int(np.ceil(reach / cell))
    tables, chunks, start = np.zeros((len(kinds),) * 2, dtype=TABLE), [], 0
    waiting: dict[tuple[int, int], Integers] = {}  # swept one way so far
    for still, kind in enumerate(kinds):
        field_low = lows[still] - rim
        field = _field(model, kind, cell, field_low, highs[still] + rim - field_low)
        for moving in range(len(kinds)):
            on_progress((still + moving / len(kinds)) / len(kinds))
            first_shift = field_low - highs[moving]
            nodes = highs[still] + rim - lows[moving] - first_shift + 1
            waiting[moving, still] = _swept(field, spheres[moving], highs[moving], nodes)
            if moving > still:
                continue
            depths = np.maximum(waiting[moving, still], np.flip(waiting.pop((still, moving))))
            waiting.pop((moving, still), None)
            levels = _levels(model, depths, cell, kinds[moving].body, kind.body)
            ways = {(still, moving): (1 - first_shift - nodes, np.flip(levels))}
            for pair, (first, table) in (ways | {(moving, still): (first_shift, levels)}).items():
                padded = np.pad(table, ((0, 0), (0, 0), (0, -nodes[2] % WIDTH)))
                tables[pair] = start, first, nodes, padded.shape[2]
                chunks.append(padded.ravel())
                start += padded.size
    return np.concatenate(chunks), tables


def _spheres_in_cells(model: Model, kind: _Kind, cell: float) -> Floats:
    spheres = np.concatenate(model.spheres_of(kind.body)) / cell
    spheres[:, :3] = spheres[:, :3] @ kind.turn.T
    # Spheres in a sheet may lie just off it.
    spheres[:, :3] = spheres[:, :3].clip(*kind.bounds / cell)
    return spheres


def _field(model: Model, kind: _Kind, cell: float, low: Integers, nodes: Integers) -> Integers:
    depths = np.full((PHASES**3, nodes[0], nodes[1], nodes[2] + -nodes[2] % WIDTH), -FAR, dtype=np.int16)
    pose = np.ascontiguousarray(np.column_stack([kind.turn, -low * cell]))
    resample(model.scene, model.scene.bodies["shape"][kind.body], pose, cell, depths, nodes[2])
    return depths


def _swept(field: Integers, spheres: Floats, high: Integers, nodes: Integers) -> Integers:
    """The deepest sphere's depth at each shift. `high` is the cell that no sphere lies beyond."""
    cells, phases = np.divmod(np.rint(spheres[:, :3] * PHASES).astype(np.int64), PHASES)
    radii = np.minimum(spheres[:, 3] * STEPS_PER_CELL, FAR / 2).astype(np.int64)
    deepest = np.full(nodes + np.array([0, 0, WIDTH]), -FAR, dtype=np.int16)
    sweep(field, np.ascontiguousarray(high - cells), phases @ PHASES ** np.arange(3)[::-1], radii, deepest)
    return deepest[:, :, : nodes[2]]


def _levels(model: Model, depths: Integers, cell: float, *pair: int) -> Integers:
    bodies, rules = model.scene.bodies[list(pair)], model.scene.rules
    if not bodies["movable"].any():  # the job has placed them, and they may overlap
        return np.zeros(depths.shape, dtype=np.uint8)
    gap = bodies["clearance"].sum() + (rules.wall_clearance if bodies["is_wall"].any() else rules.clearance)
    depths = np.ascontiguousarray(depths + np.int16(round(STEPS_PER_CELL * gap / cell)))
    deepen(depths)
    steps = STEPS_PER_CELL // LEVELS_PER_CELL
    return np.clip((depths + steps // 2) // steps + TOUCHING, 0, 255).astype(np.uint8)
