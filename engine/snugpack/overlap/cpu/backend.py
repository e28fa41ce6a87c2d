"""The numba back end's side of the interface in `overlap.backend`."""

import math

import numpy as np

from snugpack.arrays import Flags, Floats, Integers, Records
from snugpack.jit.decorators import inlined, kernel, routine
from snugpack.jit.numba_extras import by_reference, variable
from snugpack.jit.turnstile import leave_python, queue_for_python
from snugpack.jit.vectors import pose_of, store_pose
from snugpack.overlap.backend import Effort
from snugpack.overlap.cpu.context import Context
from snugpack.overlap.cpu.descent import descend
from snugpack.overlap.cpu.energy import energy_of, update_all_boxes, update_box
from snugpack.overlap.cpu.ties import place_family
from snugpack.overlap.cpu.workspace import make_workspace
from snugpack.proxy.scene import COARSE, EXACT, FINE, Arrangement, Forces, Overlaps, Scene
from snugpack.proxy.ties import parents_first


class CpuBackend:
    """For one thread at a time."""

    name = "CPU"
    batch_factor = 1
    bodies_at_once = 1
    failures: tuple[type[Exception], ...] = ()

    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._work = make_workspace(scene)
        self._movers = parents_first(scene)

    def gradients(self, arrangement: Arrangement, forces: Forces, level: int) -> tuple[float, Floats, Floats]:
        energy = self.descend(arrangement, forces, level, 0).energy
        wanted = (arrangement.present & self._scene.bodies["movable"])[:, None]
        return energy, self._work.gradients[:-1] * wanted, self._work.gradients[-1, :3].copy()

    def descend(
        self, arrangement: Arrangement, forces: Forces, level: int, steps: int, least_gain: float = 0.0
    ) -> Overlaps:
        work = self._work
        movers = self._movers[arrangement.present[self._movers]]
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
        held = forces._replace(free_sides=(0.0, 0.0, 0.0), is_rigid=True)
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


@routine
def _list_family(context: Context, body: int, family: Integers) -> int:
    """Lists and counts the body, its own rooms, and all else that it carries and that is present."""
    scene, arrangement, _, _ = context
    family[0], count = body, 1
    for member in scene.carried[scene.ties[body].carried[0] : scene.ties[body].carried[1]]:
        if arrangement.present[member] or (scene.ties[member].is_room and scene.ties[member].parent == body):
            family[count] = member
            count += 1
    return count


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
    listed = np.empty(len(poses), dtype=np.int64)
    update_all_boxes(context)
    for turn, body in enumerate(bodies):
        family = listed[: _list_family(context, body, listed)]
        best_energy = math.inf
        if given.arrangement.present[body]:
            best_energy = descend(context, family, fine, effort.own_steps, effort.least_gain)
            if work.tally[1] <= effort.harmless_depth:
                continue
        best_pose = pose_of(poses[body])
        shortlist_scores[:] = finalist_scores[:] = math.inf
        for member in family:
            given.arrangement.present[member], work.moving[member] = True, 1
        for candidate in candidates[turn]:
            place_family(poses, family, pose_of(candidate))
            score = energy_of(context, family, coarse, shortlist_scores[-1])
            _keep_if_among_best(shortlist_scores, shortlist, score, candidate)
        for place in range(min(effort.shortlist, candidates.shape[1])):
            place_family(poses, family, pose_of(shortlist[place]))
            score = descend(context, family, coarse, effort.coarse_steps, effort.least_gain)
            _keep_if_among_best(finalist_scores, finalists, score, poses[body])
        for place in range(effort.finalists):
            if finalist_scores[place] <= best_energy:
                place_family(poses, family, pose_of(finalists[place]))
                score = descend(context, family, fine, effort.fine_steps, effort.least_gain)
                if score <= best_energy:
                    best_energy, best_pose, accepted[turn] = score, pose_of(poses[body]), True
        place_family(poses, family, best_pose)
        for member in family:
            update_box(context, member, fine)
    queue_for_python()
    return accepted
