"""A GPU beside the CPU's searches. It finds room for the parts that they perturb or insert."""

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from snugpack.arrays import Floats, Integers
from snugpack.model.settings import Settings
from snugpack.overlap.backend import DEVICE_FAILURES
from snugpack.overlap.cpu.backend import CpuBackend
from snugpack.proxy.scene import Arrangement
from snugpack.rules.term_kinds import TermKind
from snugpack.runtime import devices
from snugpack.runtime.clock import Clock
from snugpack.search.budget import Budget, Interrupted
from snugpack.search.incumbent import Incumbent
from snugpack.search.portfolio import PORTFOLIOS
from snugpack.search.search import Setup
from snugpack.search.separator import Offers, Separator
from snugpack.search.tuning import GPU_TRIAL

if TYPE_CHECKING:
    from snugpack.search.sample.spectral import SpectralSampler


class Assistant:
    """One for a run. Until it has a device, and after that fails, it offers nothing."""

    def __init__(self, setup: Setup, incumbent: Incumbent, clock: Clock, settings: Settings) -> None:
        self._setup, self._incumbent, self._clock, self._settings = setup, incumbent, clock, settings
        self._sampler: SpectralSampler | None = None
        proxy = setup.proxy
        # Others have a seat, or room that moves with them, of which the FFT knows nothing.
        self._is_free = np.isin(np.arange(len(proxy.movable)), setup.placeable) & proxy.bound_only_by(
            TermKind.NONE
        )
        self._has_work = PORTFOLIOS[settings.method].perturbs and bool(self._is_free.any())
        self.remark = ""  # what it chose, to follow the name of the run's other devices

    @property
    def wants_trial(self) -> bool:
        """A run that is bounded by iterations has none, since it must repeat exactly on any machine."""
        settings = self._settings
        has_time = settings.iterations is None and settings.time >= GPU_TRIAL.shortest_run
        return settings.device == "auto" and has_time and self._has_work and devices.may_have_gpu()

    def join_if_required(self) -> None:
        if devices.is_assisted(self._settings) and (device := devices.required_device(self._settings)):
            if not self._has_work:
                self.remark = " (the GPU has no work in this job)"
                return
            try:
                self._join(self._sampler_on(device))
            except DEVICE_FAILURES as error:
                self._give_up(error)

    def join_if_it_pays(self) -> None:
        """Runs beside the searches, so that they do not wait for torch's import."""
        problem = devices.torch_problem()
        try:
            if problem is not None or not (gpus := devices.gpus()):
                self.remark = f" (no GPU: {problem or 'this build of torch finds none'})"
                return
            sampler = self._sampler_on(gpus[0])
            with suppress(Interrupted):
                if self._gain_of(sampler.candidates) > 1:
                    self._join(sampler)
                else:
                    self.remark = f" ({sampler.device.name} gave no gain)"
        except Exception as error:  # nobody asked for the GPU, so nothing about it may end the run
            self._give_up(error)

    def offers(
        self, arrangement: Arrangement, bodies: Integers, random: np.random.Generator
    ) -> Mapping[int, Floats]:
        """A search that finds the device busy goes on without it, unless the run must repeat."""
        sampler = self._sampler
        if sampler is None or len(bodies := bodies[self._is_free[bodies]]) == 0:
            return {}
        if not sampler.device.lock.acquire(blocking=self._settings.iterations is not None):
            return {}
        try:
            return sampler.candidates(arrangement, bodies, random) if self._sampler else {}
        except DEVICE_FAILURES as error:
            self._give_up(error)
            return {}
        finally:
            sampler.device.lock.release()

    def _sampler_on(self, device: str) -> "SpectralSampler":
        from snugpack.overlap.gpu.device import Device
        from snugpack.search.sample.spectral import SpectralSampler

        return SpectralSampler(self._setup.proxy, self._best().size, Device(device))

    def _best(self) -> Arrangement:
        assert self._incumbent.proven is not None
        return self._incumbent.proven.arrangement

    def _join(self, sampler: "SpectralSampler") -> None:
        self._sampler, self.remark = sampler, f" + {sampler.device.name}"

    def _give_up(self, error: BaseException) -> None:
        self._sampler, self.remark = None, ""
        self._incumbent.notify(failure_notice(error))

    def _gain_of(self, offers: Offers) -> float:
        """Overlap × time for putting parts into a pressed pile: without the offers, over with them."""
        proxy, random = self._setup.proxy, np.random.default_rng(self._settings.seed)
        budget = Budget(self._clock, self._settings)
        separator = Separator(proxy, CpuBackend(proxy.scene), budget, random, perturb=True)
        pile = proxy.stretched(self._best(), math.exp(-GPU_TRIAL.squeeze))
        count = max(1, min(GPU_TRIAL.most_bodies, round(GPU_TRIAL.body_share * self._is_free.sum())))
        bodies = random.permutation(np.flatnonzero(self._is_free))[:count]
        pile.present[bodies] = False
        before = separator.descend(pile)
        offers(before.arrangement, bodies, random)  # a device's first batch loads its code
        costs = []
        for separator.offers in (None, offers):
            began, added = self._clock.seconds, 1e-9
            for _ in range(GPU_TRIAL.repeats):
                trial = before.arrangement.copy()
                separator.insert(trial, bodies)
                added += max(0.0, separator.descend(trial).loss - before.loss)
            costs.append(added * max(self._clock.seconds - began, 1e-9))
        return costs[0] / costs[1]


def failure_notice(error: BaseException) -> str:
    return f"The GPU search failed ({devices.cause_of(error)}). The run goes on with the CPU."
