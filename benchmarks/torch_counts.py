"""Counting what is asked of a torch device."""

from typing import Any

from torch.utils._python_dispatch import TorchDispatchMode
from torch.utils._pytree import tree_leaves

from snugpack.overlap.gpu.backend import TorchBackend
from snugpack.overlap.gpu.descent import descend
from snugpack.overlap.gpu.device import GPU_LIMITS
from snugpack.proxy.scene import FINE, Arrangement, Forces

_STEPS_TO_FILL_MEMORY = 8


class TorchCounter(TorchDispatchMode):
    """Every torch operation but a view counts as one launch of a kernel."""

    def __init__(self) -> None:
        super().__init__()
        self.launches = 0
        self.shapes: set[tuple[int, ...]] = set()  # of all results

    @classmethod
    def _should_skip_dynamo(cls) -> bool:
        return False  # or else torch imports its whole compiler

    def __torch_dispatch__(self, operation: Any, types: Any, args: Any = (), kwargs: Any = None) -> Any:
        result = operation(*args, **(kwargs or {}))
        self.launches += not operation.is_view
        self.shapes |= {tuple(each.shape) for each in tree_leaves(result) if hasattr(each, "shape")}
        return result


def launches_per_step(backend: TorchBackend, arrangement: Arrangement, forces: Forces) -> int:
    """For one step of a descent of all parts, in chunks of the size that a GPU takes."""
    solver, counts = backend.solver, []
    batch = solver.send(solver.planner.plan(arrangement, forces, backend.trial_of_all(arrangement, FINE))[0])
    tables = solver.tables[FINE]
    tables = tables._replace(rows_at_once=GPU_LIMITS.lookups_at_once // tables.spheres.shape[2])
    for steps in (_STEPS_TO_FILL_MEMORY, _STEPS_TO_FILL_MEMORY + 1):
        with TorchCounter() as counter:
            descend(tables, batch, steps)
        counts.append(counter.launches)
    return counts[1] - counts[0]
