"""Compiling the kernels on first use. Other processes do it, so it uses two cores and can be stopped."""

import gc
import os
import subprocess
import sys
from collections.abc import Generator
from contextlib import suppress

import numpy as np

from snugpack.geometry import contacts, distance_field, pair_queries, spheres, unhooking
from snugpack.geometry.check import check
from snugpack.geometry.compiled import is_cached
from snugpack.geometry.containers import Box
from snugpack.geometry.layout import Layout, Placement
from snugpack.geometry.mesh import Mesh
from snugpack.geometry.part import Part
from snugpack.geometry.prepared import PreparedPart, build_prepared
from snugpack.geometry.triangle_tree import tree_of
from snugpack.packing import candidates
from snugpack.packing.backend import Effort
from snugpack.packing.cpu import backend
from snugpack.packing.job import Item, Job
from snugpack.packing.lookup import shuffling
from snugpack.packing.lookup.attempt import Attempt
from snugpack.packing.lookup.tables import build_tables
from snugpack.packing.model import Form, Model
from snugpack.packing.scene import FINE, Forces
from snugpack.packing.settings import FEWEST_SPHERES

_CUBE = Part("cube", Mesh.box(1, 1, 1))
_LAST_KERNELS = {
    "geometry": (
        distance_field.measure_band,
        spheres.farthest_first,
        pair_queries.surface_gap,
        contacts.find_contacts,
        unhooking.find_ways_out,
    ),
    "candidates": (candidates.find_candidates,),
    "search": (backend.relocate_bodies, backend.descend_all),
    "lookup": (shuffling.shuffle,),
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
    model = _toy_model()
    _run_draw(model)
    _run_search(model)
    if lookup:
        _run_lookup(model)


def _missing_groups(lookup: bool) -> list[str]:
    wanted = [group for group in _LAST_KERNELS if lookup or group != "lookup"]
    return [group for group in wanted if not all(map(is_cached, _LAST_KERNELS[group]))]


def _toy_model() -> Model:
    """Made without kernels, so that its process compiles only the search."""
    field = distance_field.DistanceField(np.zeros((2, 2, 2), dtype=np.int16), 1.0, np.zeros(3), 1.0, 1.0, 0.0)
    corners = _CUBE.mesh.vertices
    prepared = PreparedPart(
        field, np.empty((0, 4)), np.zeros((1, 4)), corners, corners, corners, np.eye(3)[None], 0.0
    )
    return Model(Job([Item(_CUBE)]), {Form(_CUBE.mesh).key: prepared})


def _run_check() -> None:
    beside = np.eye(4)
    beside[0, 3] = 1
    check(Layout(Box(2, 1, 1), (Placement("a", _CUBE, np.eye(4)), Placement("b", _CUBE, beside))))
    tree = tree_of(_CUBE.mesh)
    crossings = contacts.find_contacts(tree, tree, beside, 0.1, 1.0)[1]
    unhooking.find_ways_out(crossings, tree, tree, beside, 1.0)


def _run_draw(model: Model) -> None:
    candidates.Scout(model, np.random.default_rng(0), 1).candidates(model.empty_arrangement(), np.arange(1))


def _run_search(model: Model) -> None:
    cpu, arrangement = backend.CpuBackend(model.scene), model.empty_arrangement()
    forces = Forces(np.ones((1, 1), dtype=np.float32))
    cpu.relocate(arrangement, forces, np.arange(1), arrangement.poses[None].copy(), Effort())
    cpu.descend(arrangement, forces, FINE, 1)


def _run_lookup(model: Model) -> None:
    tables, arrangement = build_tables(model, 1.0, lambda share: None), model.empty_arrangement()
    assert tables is not None
    arrangement.present[:] = True
    Attempt(model, tables, arrangement, np.zeros((1, 1), dtype=np.float32)).go_on(0)


if __name__ == "__main__":
    gc.disable()  # the process is short-lived, and collecting would take a twentieth of its time
    if sys.argv[1] == "search":
        _run_search(_toy_model())
    elif sys.argv[1] == "candidates":
        _run_draw(_toy_model())
    elif sys.argv[1] == "lookup":
        _run_lookup(_toy_model())
    else:
        build_prepared(_CUBE.mesh, FEWEST_SPHERES, 0.0, hollow=False)
        _run_check()
