"""A move for the soft goals: a part or two go to where the goals want them, and the others make room."""

import numpy as np

from snugpack.packing.releasing import release
from snugpack.packing.scene import Arrangement
from snugpack.packing.separation import Separator

_PATIENCE = 6  # rounds
_PULLING_STEPS, _PULLING_FIRMNESS = 50, 10.0


def pursue_goals(separator: Separator, best: Arrangement) -> Arrangement | None:
    """An arrangement without overlap that has a better score, if it finds one."""
    model, scene, random = separator.model, separator.model.scene, separator.random
    trial = model.stretched(best, 1 + 0.1 * random.random())
    pulls = scene.bodies["mass_share"] * scene.rules.balance_weight
    np.add.at(pulls, scene.links["bodies"], scene.links["weight"][:, None])
    pulls *= model.movable & trial.present
    if pulls.any():
        bodies = np.unique(random.choice(len(pulls), 2, p=pulls / pulls.sum()))
        separator.insert(trial, random.permutation(bodies), 10 ** random.uniform(0.5, 2.5))
        trial = separator.separate(trial, _PATIENCE).arrangement.copy()
    separator.relax(trial, _PULLING_STEPS, _PULLING_FIRMNESS)
    return release(separator, trial, model.score(best))
