"""What happens before the search: preparing the parts, refusing impossible jobs, and a first valid layout."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from snugpack.arrays import Floats, Integers
from snugpack.errors import InputError
from snugpack.geometry.check import check
from snugpack.geometry.layout import Layout
from snugpack.geometry.prepared import prepare
from snugpack.packing.board import Board
from snugpack.packing.clock import Controls
from snugpack.packing.fitting import fitting_turns
from snugpack.packing.job import Job
from snugpack.packing.model import Model, forms_of, widest_clearance
from snugpack.packing.scene import Arrangement
from snugpack.packing.stacking import stack_crates


class Opening(NamedTuple):
    board: Board  # holds a valid result
    placeable: Integers  # the movable bodies that may fit
    start: Arrangement | None  # where the searches begin, if not at that result


def build_model(job: Job, spheres: int, on_part: Callable[[str, float], None]) -> Model:
    """`on_part` hears each distinct part's name and the share that is done, and may raise to give up."""
    if not job.items:
        raise InputError("The job has no parts. Add at least one.")
    names = [item.part.name for item in job.copies.values()] + [zone.name for zone in job.keep_outs]
    distinct = {
        form.key: (form, name) for form, name in zip(forms_of(job), [*names, "the enclosure"], strict=False)
    }
    prepared = {}
    for done, (key, (form, name)) in enumerate(distinct.items()):
        on_part(name, done / len(distinct))
        prepared[key] = prepare(form.mesh, spheres, widest_clearance(job), hollow=form.hollow)
    model = Model(job, prepared)
    faults = check(model.layout(model.tightened(model.empty_arrangement()))).faults
    if faults:
        raise InputError(
            f"The fixed parts cannot stay where they are: {'; '.join(f.message for f in faults[:5])}."
        )
    return model


def open_search(model: Model, controls: Controls, start: Layout | None) -> Opening:
    board = Board(model, controls)
    if not board.submit(model.tightened(model.empty_arrangement())):
        raise InputError("The fixed parts do not come apart, so no layout can.")
    turns = _turns_that_fit(model, board)
    placeable = np.array(sorted(turns), dtype=np.int64)
    resumed = None
    if start is not None:
        resumed = model.arrangement_from(start)
        resumed.present[np.setdiff1d(np.flatnonzero(model.movable), placeable)] = False
        resumed = model.tightened(resumed)
        np.minimum(resumed.size, model.limits, out=resumed.size)
        board.submit(resumed)
    for stack in sorted(stack_crates(model, turns, lambda: controls.stopped), key=model.rank):
        board.submit(stack)
    if resumed is not None and not resumed.present[placeable].any():
        resumed = None
    return Opening(board, placeable, resumed)


def _turns_that_fit(model: Model, board: Board) -> dict[int, Floats]:
    by_item: dict[int, Floats] = {}
    turns = {}
    for body in np.flatnonzero(model.movable).tolist():
        item = model.items[body]
        if id(item) not in by_item:
            by_item[id(item)] = fitting_turns(model, body)
            if len(by_item[id(item)]) == 0:
                size = " × ".join(f"{length:.4g}" for length in item.part.mesh.extents)
                board.notify(
                    f"{item.part.name} ({size} mm) does not fit the container in any allowed orientation."
                )
        if len(by_item[id(item)]):
            turns[body] = by_item[id(item)]
    return turns
