"""Compiling the kernels on first use. Other processes do it, so it uses two cores and can be stopped."""

import gc
import os
import subprocess
import sys
from collections.abc import Generator
from contextlib import suppress

import numpy as np

from snugpack.exact import contacts, ways_out
from snugpack.geometry import crossings, pair_queries, sweep
from snugpack.geometry.mesh import Mesh, PosedMesh
from snugpack.geometry.triangle_tree import tree_of
from snugpack.jit.decorators import is_cached
from snugpack.model.containers import Box
from snugpack.model.job import Item, Job
from snugpack.model.layout import Layout, Placement
from snugpack.model.part import Part
from snugpack.model.settings import FEWEST_SPHERES
from snugpack.overlap.backend import Effort
from snugpack.overlap.cpu import backend
from snugpack.overlap.tables import rounds
from snugpack.overlap.tables.attempt import Attempt
from snugpack.overlap.tables.builder import build_tables
from snugpack.proxy import distance_field, solid_nodes, spheres
from snugpack.proxy.bodies import BodyMesh
from snugpack.proxy.prepared import PreparedPart, build_prepared
from snugpack.proxy.proxy import Proxy
from snugpack.proxy.scene import FINE, Forces
from snugpack.rules.validate import check
from snugpack.search.construct import cell_slide, loader
from snugpack.search.construct.beam import beam_search
from snugpack.search.construct.blocks import Stock
from snugpack.search.construct.cell import CellBuilder, Doubling
from snugpack.search.construct.shipment import Shipment
from snugpack.search.sample import candidates

_CUBE = Part("cube", Mesh.box(1, 1, 1))
_LAST_KERNELS = {
    "geometry": (
        distance_field.measure_band,
        solid_nodes.winding_numbers,
        spheres.farthest_first,
        pair_queries.surface_gap,
        crossings.crossing_depth,
        contacts.find_contacts,
        ways_out.find_ways_out,
    ),
    "removal": (sweep.first_way_out, sweep.pushed_along),
    "candidates": (candidates.find_candidates,),
    "search": (backend.relocate_bodies, backend.descend_all),
    "construct": (loader.finish_load, loader.rate_branches, cell_slide.slide_cells),
    "lookup": (rounds.run_rounds,),
}


def needs_compiling(*, lookup: bool = False) -> bool:
    """Here and below, `lookup` includes the kernels that only the search on tables needs."""
    return bool(_missing_groups(lookup))


def compile_in_background(*, lookup: bool = False) -> Generator[None, None, None]:
    """Yields ten times a second until the cache is filled. Closing it ends the work.

    If that fails, `load_kernels` compiles instead.
    """
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    quiet = subprocess.DEVNULL
    compilers = [
        subprocess.Popen(
            # -P keeps the user's folder off the import path. The frozen app answers to this form too.
            [sys.executable, "-P", "-m", __name__, group],
            env=environment,
            stdin=quiet,
            stdout=quiet,
            stderr=quiet,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        for group in _missing_groups(lookup)
    ]
    try:
        for compiler in compilers:
            while compiler.poll() is None:
                yield
                with suppress(subprocess.TimeoutExpired):
                    compiler.wait(0.1)
    finally:
        for compiler in compilers:
            compiler.kill()
            compiler.wait()


def load_kernels(*, lookup: bool = False) -> None:
    """Call every kernel of a search once, so that none is loaded on the search's clock."""
    _run_check()
    _run_removal()
    proxy = _toy_proxy()
    _run_draw(proxy)
    _run_search(proxy)
    _run_constructors(proxy)
    if lookup:
        _run_lookup(proxy)


def _missing_groups(lookup: bool) -> list[str]:
    wanted = [group for group in _LAST_KERNELS if lookup or group != "lookup"]
    return [group for group in wanted if not all(map(is_cached, _LAST_KERNELS[group]))]


def _toy_proxy() -> Proxy:
    """Made without kernels, so that its process compiles only the search."""
    field = distance_field.DistanceField(np.zeros((2, 2, 2), dtype=np.int16), 1.0, np.zeros(3), 1.0, 1.0, 0.0)
    corners = _CUBE.mesh.vertices
    prepared = PreparedPart(
        field, np.empty((0, 4)), np.zeros((1, 4)), corners, corners, corners, np.eye(3)[None], 0.0
    )
    return Proxy(Job([Item(_CUBE)]), {BodyMesh(_CUBE.mesh).key: prepared})


def _run_check() -> None:
    beside = np.eye(4)
    beside[0, 3] = 1
    check(Layout(Box(2, 1, 1), (Placement("a", _CUBE, np.eye(4)), Placement("b", _CUBE, beside))))
    tree = tree_of(_CUBE.mesh)
    crossed = contacts.find_contacts(tree, tree, beside, 0.1, 1.0)[1]
    ways_out.find_ways_out(crossed, tree, tree, beside, 1.0)


def _run_removal() -> None:
    assembly, present = sweep.assembly_of([PosedMesh(_CUBE.mesh, np.eye(4))], 0.0), np.ones(1, dtype=bool)
    sweep.first_way_out(assembly, 0, present, np.eye(3), np.full(3, -1))
    sweep.pushed_along(assembly, present, present, np.ones(3))


def _run_draw(proxy: Proxy) -> None:
    candidates.CandidateSampler(proxy, np.random.default_rng(0), 1).candidates(
        proxy.empty_arrangement(), np.arange(1)
    )


def _run_search(proxy: Proxy) -> None:
    cpu, arrangement = backend.CpuBackend(proxy.scene), proxy.empty_arrangement()
    forces = Forces(np.ones((1, 1), dtype=np.float32))
    cpu.relocate(arrangement, forces, np.arange(1), arrangement.poses[None].copy(), Effort())
    cpu.descend(arrangement, forces, FINE, 1)


def _run_constructors(proxy: Proxy) -> None:
    stock, too_small = Stock(proxy, {0: np.eye(3)[None]}), np.full(3, 0.5)
    list(beam_search(Shipment(stock).cargo(too_small), 2, np.random.default_rng(0)))
    builder = CellBuilder(proxy, 0, stock.room)
    builder.doubled(builder.single(np.eye(3)), Doubling(0, 0, (0.0, 0.0, 0.0), None))


def _run_lookup(proxy: Proxy) -> None:
    tables, arrangement = build_tables(proxy, 1.0, lambda share: None), proxy.empty_arrangement()
    assert tables is not None
    arrangement.present[:] = True
    Attempt(proxy, tables, arrangement, np.zeros((1, 1), dtype=np.float32)).go_on(0)


if __name__ == "__main__":
    gc.disable()  # the process is short-lived, and collecting would take a twentieth of its time
    if sys.argv[1] == "search":
        _run_search(_toy_proxy())
    elif sys.argv[1] == "candidates":
        _run_draw(_toy_proxy())
    elif sys.argv[1] == "removal":
        _run_removal()
    elif sys.argv[1] == "construct":
        _run_constructors(_toy_proxy())
    elif sys.argv[1] == "lookup":
        _run_lookup(_toy_proxy())
    else:
        build_prepared(Mesh(_CUBE.mesh.vertices, _CUBE.mesh.faces[2:]), FEWEST_SPHERES, 0.0, hollow=False)
        _run_check()
