"""Making a job's depth tables: for each two kinds of body, how deep they overlap at each turn and shift."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from snugpack.arrays import Flags, Floats, Integers, Records
from snugpack.geometry.turns import QUARTER_TURNS, SEEN_FROM
from snugpack.jit.lanes import WIDTH
from snugpack.model.containers import Box
from snugpack.model.job import Job
from snugpack.overlap.tables.depth_sweep import FAR, PHASES, STEPS_PER_CELL, deepen, resample, sweep
from snugpack.overlap.tables.pile import BAND, LEVELS_PER_CELL, TABLE, TOUCHING, DepthTables
from snugpack.overlap.tuning import ROUNDS
from snugpack.proxy.bodies import widest_clearance
from snugpack.proxy.proxy import Proxy
from snugpack.rules.catalogue import joints_of
from snugpack.rules.term_kinds import term_kinds

_TRAITS = "shape", "clearance", "movable", "is_wall"
_WHOLE_TURNS = QUARTER_TURNS.astype(np.int64)


class _Grid(NamedTuple):
    cell: float
    rim: int  # cells around a body that the clearances and the band need
    boxes: Integers  # per kind: its lowest and its highest node
    tables: Records
    node_count: int


class _Kind(NamedTuple):
    """Lengths are in cells, around the origin of `body`, which is the first of them."""

    body: int
    spheres: Floats
    box: Integers
    field: Integers  # see `resample`; it starts a rim's width below the box


def suits_tables(job: Job) -> bool:
    """The tables honour no kind of term, and know only quarter turns, free shifts and flat walls."""
    if term_kinds(job) or not isinstance(job.container, Box):
        return False
    if len(job.copies) > ROUNDS.most_bodies:
        return False
    joints = {joint for name in job.copies for joint in joints_of(job, name) if len(joint.shift_axes)}
    return bool(joints) and all(
        len(joint.turn_axes) == 0 and len(joint.shift_axes) == 3 and np.isin(joint.turn, (-1, 0, 1)).all()
        for joint in joints
    )


def _allowed_turns(proxy: Proxy) -> Flags:
    """Bodies × quarter turns. A fixed body has the first, since its own turn is part of its kind."""
    is_that_turn = np.einsum("jab,tab->jt", proxy.scene.joints["turn"], QUARTER_TURNS) > 2.5
    allowed = np.array([is_that_turn[first:end].any(axis=0) for first, end in proxy.scene.bodies["joints"]])
    return np.where(proxy.movable[:, None], allowed, np.arange(len(QUARTER_TURNS)) == 0)


def build_tables(
    proxy: Proxy, seconds: float, on_progress: Callable[[float], None], threads: int = 1
) -> DepthTables | None:
    """For a search of so many seconds. None if the bodies are too varied or too large for that.

    `on_progress` may raise to give up.
    """
    records, own_turns = proxy.scene.bodies, proxy.empty_arrangement().poses[:, :, :3]
    traits = np.column_stack([own_turns.reshape(-1, 9), *(records[name] for name in _TRAITS)])
    _, firsts, kind_by_body = np.unique(traits, axis=0, return_index=True, return_inverse=True)
    kind_by_body = kind_by_body.reshape(-1).astype(np.int64)
    corners = [proxy.hulls[body] @ own_turns[body].T for body in firsts]
    bounds = np.array([(turned.min(axis=0), turned.max(axis=0)) for turned in corners])
    most_nodes = float(np.clip(ROUNDS.nodes_per_second * seconds, ROUNDS.fewest_nodes, ROUNDS.most_nodes))
    grid = _finest_grid(proxy, bounds, kind_by_body, most_nodes)
    if grid is None:
        return None
    kinds = [_kind(proxy, body, own_turns[body], grid, kind) for kind, body in enumerate(firsts)]
    made = DepthTables(
        np.zeros(grid.node_count, dtype=np.uint8), grid.tables, kind_by_body, _allowed_turns(proxy), grid.cell
    )
    pairs = list(combinations_with_replacement(range(len(kinds)), 2))

    def fill(number: int) -> None:
        on_progress(number / len(pairs))
        _fill_pair(proxy, made, kinds, *pairs[number])

    with ThreadPoolExecutor(threads, "snugpack") as pool:
        list(pool.map(fill, range(len(pairs))))
    return made


def _finest_grid(proxy: Proxy, bounds: Floats, kind_by_body: Integers, most_nodes: float) -> _Grid | None:
    reach = widest_clearance(proxy.job) / proxy.unit
    sides = np.ptp(bounds, axis=1)[kind_by_body[proxy.movable]] + reach
    typical = max(float(sides.prod(axis=1).mean()) ** (1 / 3), 1e-3)
    any_turns = _allowed_turns(proxy)[:, 1:].any()
    turns = _WHOLE_TURNS if any_turns else _WHOLE_TURNS[:1]
    for across in ROUNDS.cells_across:
        cell = typical / across
        boxes = np.stack([np.floor(bounds[:, 0] / cell), np.ceil(bounds[:, 1] / cell)], axis=1)
        rim = BAND + int(np.ceil(reach / cell))
        # No table is smaller than a field, so this spares listing a million of them.
        fields = (np.ptp(boxes, axis=1) + 2 * rim).prod(axis=1)
        if (
            fields.max() <= ROUNDS.most_nodes_per_kind
            and fields.sum() * len(boxes) * len(turns) <= most_nodes
        ):
            whole_boxes = boxes.astype(np.int64)
            grid = _Grid(cell, rim, whole_boxes, *_laid_out(whole_boxes, rim, turns))
            if grid.node_count <= most_nodes:
                return grid
    return None


def _laid_out(boxes: Integers, rim: int, turns: Integers) -> tuple[Records, int]:
    """Each table's extent and its place in one flat array, and that array's length."""
    turned = np.einsum("tij,kcj->ktci", turns, boxes)
    first_shifts = turned.min(axis=2) - boxes[:, None, None, 1] - rim
    tables = np.zeros(first_shifts.shape[:3], dtype=TABLE)
    tables["first_shift"] = first_shifts
    tables["nodes"] = turned.max(axis=2) - boxes[:, None, None, 0] + rim - first_shifts + 1
    tables["row"] = -(-tables["nodes"][..., 2] // WIDTH) * WIDTH
    sizes = tables["nodes"][..., :2].prod(axis=-1) * tables["row"]
    tables["start"] = sizes.cumsum().reshape(sizes.shape) - sizes
    return tables, int(sizes.sum())


def _kind(proxy: Proxy, body: int, turn: Floats, grid: _Grid, kind: int) -> _Kind:
    cell, rim, box = grid.cell, grid.rim, grid.boxes[kind]
    spheres = np.concatenate(proxy.spheres_of(body)) / cell
    spheres[:, :3] = (spheres[:, :3] @ turn.T).clip(*box)  # the sweep checks no bounds
    x, y, z = box[1] - box[0] + 2 * rim
    field = np.full((PHASES**3, x, y, z + -z % WIDTH), -FAR, dtype=np.int16)
    pose = np.ascontiguousarray(np.column_stack([turn, (rim - box[0]) * cell]))
    resample(proxy.scene, proxy.scene.bodies["shape"][body], pose, cell, field, z)
    return _Kind(body, spheres, box, field)


def _fill_pair(proxy: Proxy, made: DepthTables, kinds: list[_Kind], first: int, second: int) -> None:
    """All the tables between two kinds, both ways."""
    bodies, rules = proxy.scene.bodies[[kinds[first].body, kinds[second].body]], proxy.scene.constants
    if not bodies["movable"].any():  # the job has placed them, and they may overlap
        return
    gap = bodies["clearance"].sum() + (rules.wall_clearance if bodies["is_wall"].any() else rules.clearance)
    for index, turn in enumerate(_WHOLE_TURNS[: made.tables.shape[2]]):
        back = SEEN_FROM[index, 0]
        if first == second and back < index:
            continue
        there, reverse = made.tables[first, second, index], made.tables[second, first, back]
        into_first = _swept(kinds[first], kinds[second], turn, there["nodes"])
        into_second = _swept(kinds[second], kinds[first], turn.T, reverse["nodes"])
        depths = np.maximum(np.flip(into_first), _turned(into_second, turn), order="C")
        depths += round(STEPS_PER_CELL * gap / made.cell)
        deepen(depths)
        steps = STEPS_PER_CELL // LEVELS_PER_CELL
        levels = np.clip((depths + steps // 2) // steps + TOUCHING, 0, 255).astype(np.uint8)
        for table, values in ((reverse, _turned(np.flip(levels), turn.T)), (there, levels)):
            rows = made.levels[table["start"] :][: values[..., 0].size * table["row"]]
            rows.reshape(*values.shape[:2], -1)[..., : values.shape[2]] = values


def _swept(still: _Kind, moving: _Kind, turn: Integers, nodes: Integers) -> Integers:
    """The depth of the deepest sphere, at each shift of `moving` from `still`, on the latter's axes."""
    cells, phases = np.divmod(np.rint(moving.spheres[:, :3] @ turn.T * PHASES).astype(np.int64), PHASES)
    starts = np.ascontiguousarray((moving.box @ turn.T).max(axis=0) - cells)
    radii = np.minimum(moving.spheres[:, 3] * STEPS_PER_CELL, FAR / 4).astype(np.int64)
    deepest = np.full(nodes + np.array([0, 0, WIDTH]), -FAR, dtype=np.int16)
    sweep(still.field, starts, phases @ PHASES ** np.arange(3)[::-1], radii, deepest)
    return deepest[:, :, : nodes[2]]


def _turned(values: Integers, turn: Integers) -> Integers:
    """A block of values, with its axes turned."""
    reversed_axes = tuple(np.flatnonzero(turn.sum(axis=1) < 0).tolist())
    return np.flip(values.transpose(np.abs(turn).argmax(axis=1)), reversed_axes)
