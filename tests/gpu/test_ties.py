"""Both back ends, on bodies that sit on faces, carry others, keep gaps of their own and obey limits."""

from functools import cache

import numpy as np
import pytest
import torch
from scipy.spatial.transform import Rotation
from torch.utils._pytree import tree_map_only

from snugpack import Box, Connection, Item, Job, Reserved, Spacing
from snugpack.overlap.backend import Effort
from snugpack.overlap.cpu.backend import CpuBackend
from snugpack.overlap.gpu import descent
from snugpack.overlap.gpu.backend import TorchBackend
from snugpack.proxy.limits import slacks_of
from snugpack.proxy.scene import EXACT, FINE, JOINT_TURN, LIMIT_STIFFNESS, Forces
from snugpack.proxy.ties import pair_gaps
from snugpack.search.sample.seats import SeatSampler
from tests.gpu.scenes import BRICK, WEDGE, any_pose, any_weights, proxy_of
from tests.rules.test_build_rules import underside
from tests.shapes import brick

BASE, CHIP = brick(20, 14, 4, "base"), brick(5, 4, 3, "chip")
JOB = Job(
    [
        Item(BASE),
        Item(BRICK, mount=underside(BRICK, "base 1")),
        Item(
            CHIP, mount=underside(CHIP, "brick 1", 0.25), reserved=[Reserved.box("air", (0, 0, 3), (5, 4, 5))]
        ),
        Item(brick(9, 9, 3, "fan"), 3, mount=underside(brick(9, 9, 3), "any")),
        Item(WEDGE, up=[(0, 0, 1)], tilt=10),
    ],
    Box(),
    clearance=0.5,
    wall_clearance=0.4,
    spacings=[Spacing("fan 1", "fan 2", least=30), Spacing("fan 3", "chip 1", most=1)],
    connections=[Connection("hose", "container", (0, 5, 5), "chip 1", (5, 2, 1), diameter=2, bend_radius=3)],
)
BACK_ENDS = {"cpu": CpuBackend, "torch": lambda scene: TorchBackend(scene, "cpu")}


@cache
def the_proxy():
    return proxy_of(JOB)


def jumble(seed=0):
    proxy, random = the_proxy(), np.random.default_rng(seed)
    arrangement, seats = proxy.empty_arrangement(), SeatSampler(proxy, random)
    arrangement.size[:] = 24 / proxy.unit
    for body in range(proxy.part_count):
        is_mounted = proxy.is_mounted[body]
        arrangement.poses[body] = (
            seats.candidates(arrangement, body, square=False)[-1]
            if is_mounted
            else any_pose(proxy, arrangement, body, random)
        )
        arrangement.present[body] = True
    proxy.attach(arrangement)
    weights = any_weights(proxy, random)
    turning, limits = np.maximum(proxy.turning, JOINT_TURN), proxy.rule_limits.near(arrangement)
    return (
        proxy,
        arrangement,
        Forces(weights, pressure=0.05, free_sides=(1.0, 1.0, 1.0), limits=limits, turning=turning),
    )


def test_the_gaps_are_those_that_the_rules_ask_for():
    proxy = the_proxy()
    numbers = proxy.numbers | {"air": proxy.part_count}
    wanted = {
        ("base 1", "fan 1"): 0.5,
        ("base 1", "brick 1"): 0,
        ("chip 1", "brick 1"): 0.25,
        ("fan 2", "fan 1"): 30,
        ("air", "fan 1"): 0,
        ("air", "chip 1"): -np.inf,
    }
    firsts, seconds = np.array([[numbers[name] for name in pair] for pair in wanted]).T
    assert pair_gaps(proxy.scene, firsts, seconds, 0.0, EXACT) * proxy.unit == pytest.approx(
        list(wanted.values())
    )


@pytest.mark.parametrize("seed", range(3))
def test_the_back_ends_agree_with_each_other_and_with_finite_differences(seed):
    proxy, arrangement, forces = jumble(seed)
    cpu, random = CpuBackend(proxy.scene), np.random.default_rng(seed)
    energy, gradients, size_gradients = cpu.gradients(arrangement, forces, FINE)
    other = BACK_ENDS["torch"](proxy.scene).gradients(arrangement, forces, FINE)
    assert other[0] == pytest.approx(energy, rel=1e-4)
    assert other[1] == pytest.approx(gradients, abs=1e-3 * np.abs(gradients).max())
    assert other[2] == pytest.approx(size_gradients, rel=1e-3, abs=1e-5)

    def energy_after(body, move):
        moved, (turn, place) = arrangement.copy(), np.hsplit(arrangement.poses[body], [3])
        proxy.move(
            moved,
            body,
            np.hstack([Rotation.from_rotvec(move[3:]).as_matrix() @ turn, place + move[:3, None]]),
        )
        return cpu.gradients(moved, forces, FINE)[0]

    for body in range(proxy.part_count):
        move = 1e-3 * random.normal(size=6)
        rise = (energy_after(body, move) - energy_after(body, -move)) / 2
        assert rise == pytest.approx(gradients[body] @ move, abs=1e-4 * np.linalg.norm(gradients))


@pytest.mark.parametrize("back_end", BACK_ENDS)
def test_a_breached_limit_costs_its_weighted_square(back_end):
    proxy, arrangement, forces = jumble()
    limits, backend = forces.limits.copy(), BACK_ENDS[back_end](proxy.scene)
    limits["offset"] += 0.1
    weights = forces.weights.of(
        limits["body"], np.where(limits["other"] < 0, limits["body"], limits["other"])
    )
    with_them, without = (
        backend.gradients(arrangement, forces._replace(limits=each), FINE)[0] for each in (limits, limits[:0])
    )
    expected = LIMIT_STIFFNESS * weights @ np.minimum(slacks_of(limits, arrangement), 0) ** 2
    assert with_them - without == pytest.approx(expected, rel=1e-3)
    assert limits["is_direction"].any()


def test_the_descents_gradient_follows_what_is_carried_and_stretched():
    proxy, arrangement, forces = jumble()
    backend = TorchBackend(proxy.scene, "cpu")
    solver = backend.solver
    batch = solver.send(solver.planner.plan(arrangement, forces, backend.trial_of_all(arrangement, FINE))[0])
    tables, batch = tree_map_only(
        torch.Tensor,
        lambda part: part.double() if part.is_floating_point() else part,
        (solver.tables[FINE], batch),
    )
    start, *directions = torch.tensor(
        np.random.default_rng(0).normal(size=(5, 1, 1, batch.movers.scales.numel()))
    )
    gradient = descent._evaluate(tables, batch, 0.1 * start).gradient
    for direction in directions:
        up, down = (
            descent._evaluate(tables, batch, 0.1 * start + step * direction).values for step in (1e-8, -1e-8)
        )
        assert float(up - down) / 2e-8 == pytest.approx(
            float((gradient * direction).sum()), rel=1e-4, abs=1e-4
        )


@pytest.mark.parametrize("back_end", BACK_ENDS)
def test_moves_keep_each_part_on_its_face_and_each_room_on_its_part(back_end):
    proxy, arrangement, forces = jumble()
    backend, random = BACK_ENDS[back_end](proxy.scene), np.random.default_rng(0)
    before = backend.gradients(arrangement, forces, FINE)[0]
    assert backend.descend(arrangement, forces, FINE, 40).energy < before / 2
    candidates = np.array([[any_pose(proxy, arrangement, 0, random) for _ in range(8)]])
    arrangement.present[0] = False
    assert backend.relocate(arrangement, forces, np.array([0]), candidates, Effort()).all()

    attached = arrangement.copy()
    proxy.attach(attached)
    assert arrangement.poses == pytest.approx(attached.poses, abs=1e-9)
    poses = {each.name: each.matrix for each in proxy.layout(arrangement).placements}
    for rider, host, standoff in (("brick 1", "base 1", 0), ("chip 1", "brick 1", 0.25)):
        on_host = np.linalg.solve(poses[host], poses[rider])
        up, extents = on_host[:3, 2], JOB.copies[host].part.mesh.extents
        assert np.abs(up).max() == pytest.approx(1, abs=1e-9)
        assert up @ on_host[:3, 3] == pytest.approx(max(0, up @ extents) + standoff, abs=1e-6)
    size = arrangement.size * proxy.unit
    for up, place in (poses[f"fan {number}"][:3, 2:].T for number in (1, 2, 3)):
        assert up @ place == pytest.approx(min(0, up @ size), abs=1e-6)
