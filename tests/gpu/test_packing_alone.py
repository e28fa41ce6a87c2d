"""torch alone packs small jobs, under every kind of constraint."""

from dataclasses import replace

import numpy as np
import pytest

from snugpack import Balance, Box, Connection, Cylinder, Enclosure, Item, Job, KeepOut, Run, Settings, check
from tests import shapes
from tests.gpu.scenes import BRICK, ELBOW, MIXED, SPHERES, WEDGE


def packed(job, iterations=40):
    """The result before the search, and after it."""
    snapshots = list(Run(job, Settings(device="torch-cpu", iterations=iterations, spheres=SPHERES)))
    last = snapshots[-1]
    assert (last.device, last.notices) == ("CPU (torch)", ())
    assert check(last.best.layout).valid
    assert not last.best.layout.unplaced
    return next(snapshot.best for snapshot in snapshots if snapshot.best), last.best


@pytest.mark.parametrize("container", [Box(), Cylinder(26)], ids=str)
def test_it_packs_denser_than_the_first_stack(container):
    first, last = packed(Job(MIXED, container, clearance=0.2))
    assert last.layout.density > 1.1 * first.layout.density


def test_it_packs_a_housing_with_a_fixed_part_an_upright_part_and_a_keep_out():
    bolted = shapes.pose((1, 1, 1))
    job = Job(
        [Item(BRICK, 2, clearance=0.3), Item(ELBOW, 2, rotation="z"), Item(WEDGE, rotation="quarter")],
        Enclosure(shapes.elbow(20)),
        wall_clearance=0.2,
        fixed={"brick 1": bolted},
        keep_outs=[KeepOut.box("duct", (30, 0, 0), (10, 10, 20))],
    )
    matrices = {placement.name: placement.matrix for placement in packed(job)[1].layout.placements}
    assert np.array_equal(matrices["brick 1"], bolted)
    assert matrices["elbow 1"][2, :3] == pytest.approx([0, 0, 1], abs=1e-12)
    assert np.isin(matrices["wedge 1"][:3, :3].round(12), (-1, 0, 1)).all()


def test_soft_goals_end_shorter_with_their_weight_than_without():
    hose, balance = (
        Connection("hose", "brick 1", (12, 8, 5), "elbow 1", (12, 0, 0), 5.0),
        Balance((45, 45, 3), 5.0),
    )
    job = Job([Item(BRICK, 2), Item(ELBOW)], Box(60, 60), connections=[hose], balance=balance)
    idle = replace(job, connections=[replace(hose, weight=0.0)], balance=replace(balance, weight=0.0))
    pulled, unpulled = packed(job, 80)[1].goals, packed(idle, 10)[1].goals
    assert pulled["hose"] < unpulled["hose"] / 2
    assert pulled["centre of mass"] < unpulled["centre of mass"] / 2
