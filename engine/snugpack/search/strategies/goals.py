"""A move for the soft goals: a part or two go to where the goals want them, and the others make room."""

import numpy as np

from snugpack.arrays import Floats
from snugpack.proxy.scene import Arrangement
from snugpack.search.decompress import decompressed
from snugpack.search.strategies.strategy import Strategy
from snugpack.search.tuning import GOALS


class PursueGoals(Strategy):
    def wants_turn(self, best: Arrangement) -> bool:
        return (
            self.proxy.has_goals and super().wants_turn(best) and self.random.random() < GOALS.attempt_share
        )

    def step(self, best: Arrangement) -> Arrangement | None:
        found = self.move(best, self.pulls(best), self.proxy.score(best))
        self.state.is_loose &= found is None
        return found

    def pulls(self, arrangement: Arrangement) -> Floats:
        """How much the goals want of each body."""
        scene = self.proxy.scene
        pulls = np.append(scene.moments["weight"] @ scene.point_masses[..., 3].sum(axis=2), 0.0)
        np.add.at(pulls, scene.links["bodies"], scene.links["weight"][:, None])
        return self.proxy.passed_to_parts(pulls[:-1] * arrangement.present)

    def move(self, start: Arrangement, odds: Floats, score_to_beat: float) -> Arrangement | None:
        """Of one or two bodies, drawn with these odds."""
        separator, random = self.separator, self.random
        trial = self.proxy.stretched(start, 1 + 0.1 * random.random())
        if odds.any():
            bodies = np.unique(random.choice(len(odds), 2, p=odds / odds.sum()))
            separator.insert(trial, random.permutation(bodies), 10 ** random.uniform(0.5, 2.5))
            trial = separator.separate(trial, GOALS.patience).arrangement.copy()
        separator.compress(trial, GOALS.pulling_steps, GOALS.pulling_firmness)
        return decompressed(separator, trial, score_to_beat)
