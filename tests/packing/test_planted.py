"""A job that was fitted round a valid layout is never called impossible, under any mix of rules."""

import numpy as np
import pytest

from snugpack import Run, Settings, pack, validate
from tests.packing.planted import assert_sound, planted

QUICK = Settings(iterations=30, threads=1, device="cpu", spheres=100)
SEEDS = range(24)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_false_claim(seed):
    job, layout = planted(seed)
    assert validate(job, layout) == []
    assert_sound(job, list(Run(job, QUICK))[-1])


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_a_valid_layout_is_never_made_worse(seed):
    job, layout = planted(seed)
    found = pack(job, Settings(iterations=3, threads=1, device="cpu", spheres=100), start=layout).layout
    assert (validate(job, found), found.unplaced) == ([], ())
    if not job.connections and not job.all_goals:
        assert np.prod(found.size) <= np.prod(layout.size) * (1 + 1e-9)
