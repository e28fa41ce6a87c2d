"""One search: it keeps trying to better its arrangement, and has the gains proven by the exact stage."""

import math
from collections import Counter
from contextlib import suppress

import numpy as np

from snugpack.arrays import Integers
from snugpack.packing.board import Board, Ranked
from snugpack.packing.clock import Interrupted
from snugpack.packing.exact_stage import FINE_GAP, ROUGH_GAP, separate_exactly
from snugpack.packing.model import T
from snugpack.packing.scene import Arrangement
from snugpack.packing.separation import HARMLESS_DEPTH, Separator

_LARGEST_SHRINK, _SMALLEST_SHRINK = 0.08, T("minshrink", 0.01)
_PATIENCE = T("pat", 30)
_RELAX_STEPS = T("relax", 100)
_PROVING_SHARE = 0.1  # of the allowance
_FILLING_SHARE = 0.85  # after this, parts that are still out stay out, and the pile is lowered
_FAILURES_ENDING_GD = 6


class Search:
    def __init__(self, separator: Separator, board: Board, placeable: Integers) -> None:
        self.separator, self._board, self._placeable = separator, board, placeable
        self._model, self._clock, self._random = separator.model, separator.clock, separator.random
        assert board.proven is not None
        self._best = self._last_proven = board.proven
        self._next_proof = self._proof_cost = 0.0
        self._shrink, self._batch, self._failures = _LARGEST_SHRINK, len(placeable), 0
        self._refusals: Counter[int] = Counter()
        self._has_goals = bool(self._model.scene.links["weight"].any() or self._model.scene.rules.balance_weight)

    def run(self, start: Arrangement | None) -> None:
        """`start` may overlap."""
        with suppress(Interrupted):
            if start is not None:
                self._continue_from(start.copy())
            while self.separator.perturb or self._failures < _FAILURES_ENDING_GD:
                self._attempt()
                if self._clock.now >= self._next_proof:
                    self._prove(ROUGH_GAP)
        self._clock.deadline = math.inf if self._clock.counts_rounds else self._clock.allowance
        self._last_proven = None
        self._prove(FINE_GAP)

    def _attempt(self) -> None:
        self._clock.check()
        trial = self._best.arrangement.copy()
        absent = self._placeable[~trial.present[self._placeable]]
        filling = len(absent) > 0 and (self._clock.progress < _FILLING_SHARE or np.isinf(self._model.limits[2]))
        before = self._best
        if filling:
            self._fill(trial, absent)
        elif self._has_goals and self.separator.perturb and self._random.random() < 0.7:
            self._pursue_goals(trial)
        else:
            self._squeeze(trial)
        gained = self._best.rank[:-1] < before.rank[:-1] or self._best.rank[-1] < before.rank[-1] - 1e-4
        self._failures = 0 if gained else self._failures + 1

    def _continue_from(self, trial: Arrangement) -> None:
        for _ in range(10):
            outcome = self.separator.separate(trial, _PATIENCE)
            trial = outcome.arrangement
            if outcome.is_clear:
                self._best = Ranked(self._model.rank(trial), trial)
                return
            self._stretch(trial, 1.1)

    def _stretch(self, trial: Arrangement, factor: float) -> None:
        """Change the height or the volume by this factor, within the limits. Parts keep their share of each side."""
        free_sides = np.array(self._model.free_sides)
        size = np.minimum(trial.size * factor ** (free_sides / free_sides.sum()), self._model.limits)
        trial.poses[self._model.movable, :, 3] *= size / trial.size
        trial.size[:] = size

    def _offer(self, trial: Arrangement) -> None:
        ranked = Ranked(self._model.rank(trial), trial)
        if ranked.rank < self._best.rank:
            self._best = ranked

    def _squeeze(self, trial: Arrangement) -> None:
        self._stretch(trial, 1 - self._shrink)
        patience = _PATIENCE if self.separator.perturb else 3
        outcome = self.separator.separate(trial, patience, reshape=self._model.is_smallest_box)
        if outcome.is_clear:
            self._offer(outcome.arrangement.copy())
        if self.separator.relax(outcome.arrangement, _RELAX_STEPS):
            self._offer(outcome.arrangement)
        if T("log", 0): print(f"t {self._clock.now:.1f} r {self._clock.rounds} shrink {self._shrink:.3f} clear {outcome.is_clear} loss {outcome.loss:.5f} h {outcome.arrangement.size[2] * self._model.unit:.3f} best {self._best.arrangement.size[2] * self._model.unit:.3f}")
        self._shrink = float(np.clip(self._shrink * (1.3 if outcome.is_clear else 0.7), _SMALLEST_SHRINK, _LARGEST_SHRINK))

    def _pursue_goals(self, trial: Arrangement) -> None:
        """Move a part or two to where the goals want them, and let the others make room."""
        scene = self._model.scene
        pulled = scene.bodies["mass_share"] * scene.rules.balance_weight
        np.add.at(pulled, scene.links["bodies"], scene.links["weight"][:, None])
        pulled *= self._model.movable & trial.present
        if pulled.any():
            bodies = np.unique(self._random.choice(len(pulled), 2, p=pulled / pulled.sum()))
            self._stretch(trial, 1 + 0.1 * self._random.random())
            self.separator.insert(trial, self._random.permutation(bodies), 10 ** self._random.uniform(0.5, 2.5))
            trial = self.separator.separate(trial, _PATIENCE // 3).arrangement
        self.separator.relax(trial, _RELAX_STEPS // 2, firmness=10.0)
        if self.separator.relax(trial, _RELAX_STEPS):
            self._offer(trial)

    def _fill(self, trial: Arrangement, absent: Integers) -> None:
        """Add parts, most wanted first. One that has been refused before may push out lesser ones."""
        model = self._model
        refusals = np.array([self._refusals[id(model.items[body])] for body in absent])
        absent = absent[np.lexsort((-model.volumes[absent], model.priority_levels[absent], refusals))]
        room = np.prod(model.limits) - model.volumes[trial.present[: model.part_count]].sum()
        entering = absent[: max(1, min(self._batch, np.searchsorted(model.volumes[absent].cumsum(), room / 3)))]
        if np.isinf(model.limits[2]):
            trial.size[2] += 2 * model.radii[entering].max() + model.volumes[entering].sum() * 5 / trial.size[:2].prod()
        else:
            self._stretch(trial, math.inf)
        if refusals.min() > 0 and self._random.random() < 0.6:
            self._make_way(trial, entering[0])
        self.separator.insert(trial, entering)
        outcome = self.separator.separate(trial, _PATIENCE // 3 if len(entering) > 1 else _PATIENCE)
        if outcome.is_clear:
            self._offer(outcome.arrangement)
        elif len(entering) == 1:
            self._refusals[id(model.items[entering[0]])] += 1
        self._batch = len(entering) * 2 if outcome.is_clear else max(1, len(entering) // 2)

    def _make_way(self, trial: Arrangement, body: int) -> None:
        """Take out parts that together are worth less than this one."""
        model, worth = self._model, self._model.volumes[body]
        levels = model.priority_levels - model.priority_levels[body]
        for other in self._random.permutation(np.flatnonzero((trial.present & model.movable)[: model.part_count])):
            if worth > 0 and (levels[other] > 0 or (levels[other] == 0 and model.volumes[other] < worth - 1e-6)):
                trial.present[other] = False
                worth -= model.volumes[other] * (0.5 if levels[other] > 0 else 1)

    def _prove(self, last_gap: float) -> None:
        if self._best is self._last_proven:
            return
        clock, began = self._clock, self._clock.now
        exact = separate_exactly(self._model, self._best.arrangement, clock, last_gap)
        if T("log", 0): print("proof", exact is not None and exact.size[2] * self._model.unit, clock.now - began)
        if exact is None or not self._board.submit(exact):
            if clock.now >= clock.deadline:
                return
            # The spheres have missed something: go back, and keep them further apart from now on.
            assert self._board.proven is not None
            self._best = self._board.proven
            self.separator.margin += HARMLESS_DEPTH * (exact is None)
        self._last_proven = self._best
        cost = clock.now - began
        self._next_proof = clock.now + cost * (1 / _PROVING_SHARE - 1)
        if not clock.counts_rounds and last_gap == ROUGH_GAP:
            clock.deadline = clock.allowance - min(0.3 * clock.allowance, 2.5 * cost + 0.1)
