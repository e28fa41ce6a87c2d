"""The numba back end's side of the interface in `packing.backend`."""

import math

import numpy as np

from snugpack.arrays import Flags, Floats, Integers, Records
from snugpack.jit.decorators import inlined, kernel
from snugpack.jit.numba_extras import by_reference, variable
from snugpack.jit.turnstile import leave_python, queue_for_python
from snugpack.jit.vectors import pose_of, store_pose
from snugpack.overlap.backend import Effort
from snugpack.overlap.cpu.descent import descend
from snugpack.overlap.cpu.energy import Context, energy_of, update_all_boxes, update_box
from snugpack.overlap.cpu.workspace import make_workspace
from snugpack.proxy.scene import COARSE, EXACT, FINE, Arrangement, Forces, Overlaps, Scene


class CpuBackend:
    """For one thread at a time."""

    name = "CPU"
    batch_factor = 1
    bodies_at_once = 1

    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._work = make_workspace(scene)
        self._is_part = ~scene.bodies["is_wall"]

    def gradients(self, arrangement: Arrangement, forces: Forces, level: int) -> tuple[float, Floats, Floats]:
        energy = self.descend(arrangement, forces, level, 0).energy
        wanted = (arrangement.present & self._scene.bodies["movable"])[:, None]
        return energy, self._work.gradients[:-1] * wanted, self._work.gradients[-1, :3].copy()

    def descend(
        self, arrangement: Arrangement, forces: Forces, level: int, steps: int, least_gain: float = 0.0
    ) -> Overlaps:
        work = self._work
        movers = np.flatnonzero(arrangement.present & self._is_part)
        energy = descend_all(
            Context(self._scene, arrangement, forces, work), movers, level, steps, least_gain
        )
        listed = int(work.tally[0])
        return Overlaps(work.pairs[:listed].copy(), work.losses[:listed].copy(), work.tally[1], energy)

    def hold_contacts(self, arrangement: Arrangement, contacts: Records, trust_radii: Floats) -> None:
        """Contacts measured on this arrangement, which hold while each body is within its trust radius."""
        self._work = self._work._replace(contacts=contacts)
        self._work.anchors[:], self._work.trust_radii[:] = arrangement.poses, trust_radii
        self._work.anchors[:, :, 3] /= arrangement.size
        self._work.anchor_size[:] = arrangement.size

    def descend_on_contacts(self, arrangement: Arrangement, forces: Forces, steps: int) -> float:
        """The exact stage's descent, in double precision. Returns the deepest breach that is left."""
        return self.descend(arrangement, forces, EXACT, steps).deepest

    def relocate(
        self, arrangement: Arrangement, forces: Forces, bodies: Integers, candidates: Floats, effort: Effort
    ) -> Flags:
        held = forces._replace(free_sides=(0.0, 0.0, 0.0))
        return relocate_bodies(
            Context(self._scene, arrangement, held, self._work), bodies, candidates, effort
        )


@kernel
def descend_all(given: Context, movers: Integers, level: int, steps: int, least_gain: float) -> float:
    leave_python()
    context = Context(
        by_reference(given[0]), by_reference(given[1]), by_reference(given[2]), by_reference(given[3])
    )
    update_all_boxes(context)
    energy = descend(context, movers, level, steps, least_gain)
    queue_for_python()
    return energy


@inlined
def _keep_if_among_best(scores: Floats, poses: Floats, score: float, pose: Floats) -> None:
    """`scores` stays ascending."""
    place = len(scores) - 1
    if score >= scores[place]:
        return
    while place > 0 and scores[place - 1] > score:
        scores[place] = scores[place - 1]
        store_pose(poses[place], pose_of(poses[place - 1]))
        place -= 1
    scores[place] = score
    store_pose(poses[place], pose_of(pose))


@kernel
def relocate_bodies(given: Context, bodies: Integers, candidates: Floats, effort: Effort) -> Flags:
    leave_python()
    context = Context(
        by_reference(given[0]), by_reference(given[1]), by_reference(given[2]), by_reference(given[3])
    )
    poses, work = given.arrangement.poses, given.work
    coarse, fine = variable(COARSE), variable(FINE)
    accepted = np.zeros(len(bodies), dtype=np.bool_)
    shortlist_scores, shortlist = np.empty(effort.shortlist), np.empty((effort.shortlist, 3, 4))
    finalist_scores, finalists = np.empty(effort.finalists), np.empty((effort.finalists, 3, 4))
    update_all_boxes(context)
    for turn, body in enumerate(bodies):
        alone = bodies[turn : turn + 1]
        best_energy = math.inf
        if given.arrangement.present[body]:
            best_energy = descend(context, alone, fine, effort.own_steps, effort.least_gain)
            if work.tally[1] <= effort.harmless_depth:
                continue
        given.arrangement.present[body] = True
        best_pose = pose_of(poses[body])
        shortlist_scores[:] = finalist_scores[:] = math.inf
        work.moving[body] = 1
        for candidate in candidates[turn]:
            store_pose(poses[body], pose_of(candidate))
            score = energy_of(context, alone, coarse, shortlist_scores[-1])
            _keep_if_among_best(shortlist_scores, shortlist, score, candidate)
        for place in range(min(effort.shortlist, candidates.shape[1])):
            store_pose(poses[body], pose_of(shortlist[place]))
            score = descend(context, alone, coarse, effort.coarse_steps, effort.least_gain)
            _keep_if_among_best(finalist_scores, finalists, score, poses[body])
        for place in range(effort.finalists):
            if finalist_scores[place] <= best_energy:
                store_pose(poses[body], pose_of(finalists[place]))
                score = descend(context, alone, fine, effort.fine_steps, effort.least_gain)
                if score <= best_energy:
                    best_energy, best_pose, accepted[turn] = score, pose_of(poses[body]), True
        store_pose(poses[body], best_pose)
        update_box(context, body, fine)
    queue_for_python()
    return accepted
