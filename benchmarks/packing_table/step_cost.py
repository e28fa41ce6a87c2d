"""What one descent step costs, in piles of different sizes and the same density."""

import time
from typing import NamedTuple

import numpy as np

from snugpack import Job, Settings, pack
from snugpack.packing.cpu.backend import CpuBackend
from snugpack.packing.model import Model
from snugpack.packing.opening import build_model
from snugpack.packing.scene import FINE, Arrangement, Forces

_STEPS, _REPEATS = 40, 40
_PILES = 3  # of each job
_PRESSED_VOLUME = 0.97  # of the densest pile's


class StepCost(NamedTuple):
    parts: int
    seconds: float
    pairs: float  # of parts that overlap after the descent


def step_costs(*jobs: Job) -> list[StepCost]:
    """Medians. The jobs take turns, so that the machine's noise falls on all alike."""
    models = [build_model(job, Settings().spheres, lambda name, share: None) for job in jobs]
    piles = [(model, _pile(model, seed)) for seed in range(_PILES) for model in models]
    density = max(_density(*pile) for pile in piles) / _PRESSED_VOLUME
    pressed = [(model, model.stretched(pile, _density(model, pile) / density)) for model, pile in piles]
    measured = [_descend(*pile) for _ in range(_REPEATS) for pile in pressed]
    medians = np.median(np.reshape(measured, (-1, len(models), 2)), axis=0)
    return [StepCost(model.part_count, *row) for model, row in zip(models, medians, strict=True)]


def _pile(model: Model, seed: int) -> Arrangement:
    result = pack(model.job, Settings(time=3 + model.part_count / 16, seed=seed))
    return model.tightened(model.arrangement_from(result.layout))


def _density(model: Model, pile: Arrangement) -> float:
    return float(model.volumes.sum() / pile.size.prod())


def _descend(model: Model, pile: Arrangement) -> tuple[float, int]:
    """The seconds per step, and the overlapping pairs."""
    forces = Forces(np.ones((model.part_count,) * 2, dtype=np.float32), margin=0.02)
    backend, arrangement, began = CpuBackend(model.scene), pile.copy(), time.perf_counter()
    first, second = backend.descend(arrangement, forces, FINE, _STEPS).pairs.T
    return (time.perf_counter() - began) / _STEPS, int((first != second).sum())
