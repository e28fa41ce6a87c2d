"""The steepest perturbation for several bodies at once, with each stage of `Effort` as one batch."""

import numpy as np

from snugpack.arrays import Flags, Floats, Integers
from snugpack.overlap.backend import Effort
from snugpack.overlap.gpu.batch import Trial, boxes_meet
from snugpack.overlap.gpu.solver import Solved, Solver
from snugpack.proxy.scene import COARSE, FINE, Arrangement, Forces
from snugpack.proxy.ties import carried_along

_TRUST_RADII = {COARSE: 0.5, FINE: 0.2}


def relocate(
    solver: Solver,
    arrangement: Arrangement,
    forces: Forces,
    families: Integers,
    candidates: Floats,
    effort: Effort,
) -> Flags:
    """Each body chooses as if the others stood still. One whose choice another has spoilt chooses again.

    Each row of `families` is a body, then all that it carries.
    """
    accepted, waiting = np.zeros(len(families), dtype=bool), np.arange(len(families))
    while len(waiting):
        choosers = families[waiting]
        poses, accepted[waiting] = _choose(solver, arrangement, forces, choosers, candidates[waiting], effort)
        done = _undisturbed(solver, arrangement, forces, choosers[:, 0], poses)
        poses = _family_poses(arrangement, choosers, poses)
        arrangement.poses[choosers[done]], arrangement.present[choosers[done]] = poses[done], True
        waiting = waiting[~done]
    return accepted


def _choose(
    solver: Solver,
    arrangement: Arrangement,
    forces: Forces,
    families: Integers,
    candidates: Floats,
    effort: Effort,
) -> tuple[Floats, Flags]:
    """The bodies' new poses, and which of those come from a candidate."""

    def solve(rows: Integers, poses: Floats, level: int, steps: int) -> Solved:
        poses = _family_poses(arrangement, families[rows], poses.reshape(-1, 3, 4))
        trial = Trial(families[rows], poses, level, _TRUST_RADII[level] * (steps > 0))
        return solver.solve(arrangement, forces, trial, steps)

    bodies = families[:, 0]
    poses, energies = arrangement.poses[bodies], np.full(len(bodies), np.inf)
    accepted, restless = np.zeros(len(bodies), dtype=bool), ~arrangement.present[bodies]
    if len(rows := np.flatnonzero(~restless)):
        own = solve(rows, poses[rows], FINE, effort.own_steps)
        poses[rows], energies[rows] = own.poses[:, 0], own.energies
        restless[rows[own.groups[own.depths > effort.harmless_depth]]] = True
    if len(rows := np.flatnonzero(restless)) == 0:
        return poses, accepted
    field, factor = candidates[rows], solver.device.limits.batch_factor
    for steps, kept in ((0, effort.shortlist * factor), (effort.coarse_steps, effort.finalists * factor)):
        solved = solve(rows.repeat(field.shape[1]), field, COARSE, steps)
        scores = solved.energies.reshape(field.shape[:2])
        best = np.arange(len(rows))[:, None], scores.argsort(axis=1, kind="stable")[:, :kept]
        field, scores = solved.poses[:, 0].reshape(field.shape)[best], scores[best]
    hopeful = scores <= energies[rows, None]
    if hopeful.any():
        rows = rows[hopeful.nonzero()[0]]
        final = solve(rows, field[hopeful], FINE, effort.fine_steps)
        for row, pose, energy in zip(rows, final.poses[:, 0], final.energies, strict=True):
            if energy <= energies[row]:
                poses[row], energies[row], accepted[row] = pose, energy, True
    return poses, accepted


def _family_poses(arrangement: Arrangement, families: Integers, poses: Floats) -> Floats:
    """With the first of each family at these poses."""
    before = arrangement.poses[families]
    return np.concatenate(
        [poses[:, None], carried_along(before[:, 1:], before[:, :1], poses[:, None])], axis=1
    )


def _undisturbed(
    solver: Solver, arrangement: Arrangement, forces: Forces, bodies: Integers, poses: Floats
) -> Flags:
    """The bodies near whose old and new places no earlier one comes or goes. The first always is."""
    count, old_poses = len(bodies), arrangement.poses[bodies]
    old_poses = np.where(arrangement.present[bodies, None, None], old_poses, poses)
    boxes = solver.planner.boxes(np.tile(bodies, 2), np.concatenate([old_poses, poses]), FINE, forces.margin)
    meet = boxes_meet(boxes, boxes).reshape(2, count, 2, count)
    done = np.zeros(count, dtype=bool)
    for row in range(count):
        done[row] = not (meet[:, row] & done).any()
    return done
