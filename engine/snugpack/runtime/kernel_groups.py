"""The kernels, in groups that compile side by side, and which of them a job needs."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from snugpack.exact import contacts, ways_out
from snugpack.geometry import crossings, outline, pair_queries, point_queries, segment_queries, sweep
from snugpack.geometry.mesh import Mesh, PosedMesh
from snugpack.geometry.triangle_tree import tree_of
from snugpack.model.containers import Box
from snugpack.model.job import Item, Job, routed
from snugpack.model.layout import Layout, Placement
from snugpack.model.part import Part
from snugpack.model.relations import Connection
from snugpack.model.settings import FEWEST_SPHERES, Settings
from snugpack.overlap.backend import Effort
from snugpack.overlap.cpu import backend
from snugpack.overlap.tables import rounds
from snugpack.overlap.tables.attempt import Attempt
from snugpack.overlap.tables.builder import build_tables, suits_tables
from snugpack.proxy import distance_field, solid_nodes, spheres
from snugpack.proxy.bodies import BodyMesh
from snugpack.proxy.pair_weights import fresh_weights
from snugpack.proxy.prepared import PreparedPart, build_prepared
from snugpack.proxy.proxy import Proxy
from snugpack.proxy.scene import FINE, Forces
from snugpack.routing import grid_path, smoothing
from snugpack.routing.router import reroute
from snugpack.rules.validate import check, validate
from snugpack.search.construct import bit_grid, cell_slide, loader
from snugpack.search.construct.beam import beam_search
from snugpack.search.construct.blocks import Stock
from snugpack.search.construct.cell import CellBuilder, Doubling
from snugpack.search.construct.loading_problem import LoadingProblem
from snugpack.search.construct.shape_placement import Recipe, place_by_shape
from snugpack.search.portfolio import PORTFOLIOS
from snugpack.search.sample import candidates, turn_draws, voxels
from snugpack.search.strategies.tables import Tables

_CUBE = Part("cube", Mesh.box(1, 1, 1))


class Group(NamedTuple):
    exercise: Callable[[], None]  # calls each of its kernels, on a toy job
    kernels: tuple[Callable[..., Any], ...]  # if these are in the cache, all are


def groups_for(job: Job, settings: Settings) -> list[str]:
    wanted = {
        "tables": Tables in PORTFOLIOS[settings.method].strategies and suits_tables(job),
        "routes": bool(routed(job)),
        "spacings": bool(job.spacings),
        "mounts": any(item.mount for item in job.items),
    }
    return [group for group in GROUPS if wanted.get(group, True)]


def _toy_proxy() -> Proxy:
    """Made without kernels, so that a process compiles only its own group."""
    field = distance_field.DistanceField(np.zeros((2, 2, 2), dtype=np.int16), 1.0, np.zeros(3), 1.0, 1.0, 0.0)
    corners = _CUBE.mesh.vertices
    prepared = PreparedPart(
        field, np.empty((0, 4)), np.zeros((1, 4)), corners, corners, corners, np.eye(3)[None], 0.0
    )
    return Proxy(Job([Item(_CUBE)]), {BodyMesh(_CUBE.mesh).key: prepared})


def _shifted(x: float, y: float, z: float) -> np.ndarray:
    matrix = np.eye(4)
    matrix[:3, 3] = x, y, z
    return matrix


def _prepare() -> None:
    open_box = Mesh(_CUBE.mesh.vertices, _CUBE.mesh.faces[2:])
    build_prepared(open_box, FEWEST_SPHERES, 0.0, hollow=False)


def _check() -> None:
    beside = _shifted(1, 0, 0)
    check(Layout(Box(2, 1, 1), (Placement("a", _CUBE, np.eye(4)), Placement("b", _CUBE, beside))))
    tree = tree_of(_CUBE.mesh)
    crossed = contacts.find_contacts(tree, tree, beside, 0.1, 1.0)[1]
    ways_out.find_ways_out(crossed, tree, tree, beside, 1.0)


def _remove() -> None:
    assembly, present = sweep.assembly_of([PosedMesh(_CUBE.mesh, np.eye(4))], 0.0), np.ones(1, dtype=bool)
    sweep.first_way_out(assembly, 0, present, np.eye(3), np.full(3, -1))
    sweep.pushed_along(assembly, present, present, np.ones(3))


def _draw() -> None:
    proxy = _toy_proxy()
    arrangement, bodies = proxy.empty_arrangement(), np.arange(1)
    candidates.CandidateSampler(proxy, np.random.default_rng(0), 1).candidates(arrangement, bodies)
    turn_draws.draw_turns(proxy.scene, arrangement, bodies, 0)


def _search() -> None:
    proxy = _toy_proxy()
    cpu, arrangement = backend.CpuBackend(proxy.scene), proxy.empty_arrangement()
    forces = Forces(fresh_weights(np.ones(1)))
    cpu.relocate(arrangement, forces, np.arange(1), arrangement.poses[None].copy(), Effort())
    cpu.descend(arrangement, forces, FINE, 1)


def _construct() -> None:
    proxy, turns, random = _toy_proxy(), {0: np.eye(3)[None]}, np.random.default_rng(0)
    stock, too_small = Stock(proxy, turns), np.full(3, 0.5)
    list(beam_search(LoadingProblem(stock).arrays(too_small), 2, random))
    builder = CellBuilder(proxy, 0, stock.room)
    builder.doubled(builder.single(np.eye(3)), Doubling(0, 0, (0.0, 0.0, 0.0), None))
    place_by_shape(stock, Recipe(too_small, 0.5), random, lambda _: None)


def _tabulate() -> None:
    proxy = _toy_proxy()
    tables, arrangement = build_tables(proxy, 1.0, lambda share: None), proxy.empty_arrangement()
    assert tables is not None
    arrangement.present[:] = True
    Attempt(proxy, tables, arrangement, np.zeros((1, 1), dtype=np.float32)).go_on(0)


def _route() -> None:
    """Two hoses, each of which must go round the cube."""
    hoses = [
        Connection(name, "cube 1", (0, 0.5, height), "cube 1", (1, 0.5, height), diameter=0.1)
        for name, height in (("lower", 0.3), ("upper", 0.7))
    ]
    job = Job([Item(_CUBE)], Box(3, 3, 3), connections=hoses)
    validate(job, reroute(job, Layout(Box(3, 3, 3), (Placement("cube 1", _CUBE, _shifted(1, 1, 1)),))))


def _space() -> None:
    point_queries.nearest_points(tree_of(_CUBE.mesh), np.zeros((1, 3)))


def _mount() -> None:
    outline.bounding_lines(np.eye(2)[None], np.zeros((1, 2)), 1)


GROUPS = {
    "search": Group(_search, (backend.relocate_bodies, backend.descend_all)),
    "candidates": Group(_draw, (candidates.find_candidates, turn_draws.draw_turns)),
    "preparing": Group(
        _prepare, (distance_field.measure_band, solid_nodes.winding_numbers, spheres.farthest_first)
    ),
    "checking": Group(
        _check,
        (pair_queries.surface_gap, crossings.crossing_depth, contacts.find_contacts, ways_out.find_ways_out),
    ),
    "removal": Group(_remove, (sweep.first_way_out, sweep.pushed_along)),
    "constructors": Group(
        _construct,
        (
            loader.finish_load,
            loader.rate_branches,
            cell_slide.slide_cells,
            voxels.mark_surface,
            bit_grid.take_lowest,
        ),
    ),
    "tables": Group(_tabulate, (rounds.run_rounds,)),
    "routes": Group(
        _route,
        (
            grid_path.grid_path,
            smoothing.smoothed,
            segment_queries.line_gap,
            segment_queries.gap_between_lines,
        ),
    ),
    "spacings": Group(_space, (point_queries.nearest_points,)),
    "mounts": Group(_mount, (outline.bounding_lines,)),
}
USUAL_GROUPS = tuple(groups_for(Job([Item(_CUBE)]), Settings()))
