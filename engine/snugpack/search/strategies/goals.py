"""A move for the soft goals: a part or two go to where the goals want them, and the others make room."""

import numpy as np

from snugpack.proxy.scene import Arrangement
from snugpack.search.release import release
from snugpack.search.strategies.strategy import Strategy
from snugpack.search.tuning import GOALS


class PursueGoals(Strategy):
    def wants_turn(self, best: Arrangement) -> bool:
        return self.proxy.has_goals and self.random.random() < GOALS.attempt_share

    def step(self, best: Arrangement) -> Arrangement | None:
        separator, proxy, scene, random = self.separator, self.proxy, self.proxy.scene, self.random
        trial = proxy.stretched(best, 1 + 0.1 * random.random())
        pulls = scene.bodies["mass_share"] * scene.constants.balance_weight
        np.add.at(pulls, scene.links["bodies"], scene.links["weight"][:, None])
        pulls *= proxy.movable & trial.present
        if pulls.any():
            bodies = np.unique(random.choice(len(pulls), 2, p=pulls / pulls.sum()))
            separator.insert(trial, random.permutation(bodies), 10 ** random.uniform(0.5, 2.5))
            trial = separator.separate(trial, GOALS.patience).arrangement.copy()
        separator.relax(trial, GOALS.pulling_steps, GOALS.pulling_firmness)
        found = release(separator, trial, proxy.score(best))
        self.state.is_loose &= found is None
        return found
