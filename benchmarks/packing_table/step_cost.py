"""What one descent step costs, in piles of different sizes and the same density."""

import time
from typing import NamedTuple

import numpy as np

from snugpack import Job, Settings, pack
from snugpack.overlap.cpu.backend import CpuBackend
from snugpack.proxy.build import build_proxy
from snugpack.proxy.pair_weights import fresh_weights
from snugpack.proxy.proxy import Proxy
from snugpack.proxy.scene import FINE, Arrangement, Forces

_STEPS, _REPEATS = 40, 40
_PILES = 3  # of each job
_PRESSED_VOLUME = 0.97  # of the densest pile's


class StepCost(NamedTuple):
    parts: int
    seconds: float
    pairs: float  # of parts that overlap after the descent


def step_costs(*jobs: Job) -> list[StepCost]:
    """Medians. The jobs take turns, so that the machine's noise falls on all alike."""
    models = [build_proxy(job, Settings().spheres, lambda name, share: None) for job in jobs]
    piles = [(proxy, _pile(proxy, seed)) for seed in range(_PILES) for proxy in models]
    density = max(_density(*pile) for pile in piles) / _PRESSED_VOLUME
    pressed = [(proxy, proxy.stretched(pile, _density(proxy, pile) / density)) for proxy, pile in piles]
    measured = [_descend(*pile) for _ in range(_REPEATS) for pile in pressed]
    medians = np.median(np.reshape(measured, (-1, len(models), 2)), axis=0)
    return [StepCost(proxy.part_count, *row) for proxy, row in zip(models, medians, strict=True)]


def _pile(proxy: Proxy, seed: int) -> Arrangement:
    result = pack(proxy.job, Settings(time=3 + proxy.part_count / 16, seed=seed))
    return proxy.tightened(proxy.arrangement_from(result.layout))


def _density(proxy: Proxy, pile: Arrangement) -> float:
    return float(proxy.volumes.sum() / pile.size.prod())


def _descend(proxy: Proxy, pile: Arrangement) -> tuple[float, int]:
    """The seconds per step, and the overlapping pairs."""
    forces = Forces(fresh_weights(np.ones(proxy.part_count)), margin=0.02)
    backend, arrangement, began = CpuBackend(proxy.scene), pile.copy(), time.perf_counter()
    first, second = backend.descend(arrangement, forces, FINE, _STEPS).pairs.T
    return (time.perf_counter() - began) / _STEPS, int((first != second).sum())
