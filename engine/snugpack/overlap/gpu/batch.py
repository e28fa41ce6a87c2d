"""Independent descents, described on the host so that the device can run them with fixed shapes.

A batch has groups of movers: one group of all parts, or a group for each candidate pose of one body. Each
group sees the rest of the arrangement standing still. Movers stay within a trust region, so the pairs that
may touch are known ahead.

Poses lie in slots: first the movers', group by group, then every body's in the arrangement, then the
container's. Records hold arrays on the host, and tensors once they are sent.
"""

from typing import Any, NamedTuple

import numpy as np

from snugpack.arrays import Flags, Floats, Integers
from snugpack.overlap.gpu.device_scene import flat_spheres
from snugpack.overlap.gpu.ties import Limits, Ties, plan_limits, plan_ties
from snugpack.overlap.tuning import GPU
from snugpack.proxy.scene import (
    ANY_TURN,
    COARSE,
    FINE,
    JOINT_TURN,
    NO_TURN,
    WALL_STIFFNESS,
    Arrangement,
    Forces,
    Scene,
)
from snugpack.proxy.ties import depths_of, pair_gaps, with_container


class Movers(NamedTuple):
    """A group's variables are lengths: six for each mover, then six of which three stretch the sides."""

    anchors: Any  # groups × movers × 3 × 4: the poses when the variables are zero
    stretching: Any  # groups × movers × 1: whether it keeps its share of each side
    scales: Any  # groups × (movers + 1) × 6: from variables to shifts and half angles; zero where not allowed
    trust_used: (
        Any  # groups × (movers + 1) × 2: the share of its trust radius that a unit of each triple uses
    )
    shapes: Any
    wall_gaps: Any


class Background(NamedTuple):
    poses: Any  # of the bodies that stand still
    size: Any
    side_pressures: Any
    groups: Any  # of each term of the overlap: the pairs, each mover against the walls, then the limits
    weights: Any  # likewise


class Penetrations(NamedTuple):
    """A row is one body's spheres in another's field. The second half is the first, the other way round."""

    own_slots: Any
    other_slots: Any
    own_shapes: Any
    grid_offsets: Any  # with `cells`, from a pose in the other's coordinates to one in its grid's
    cells: Any
    last_cells: Any
    strides: Any
    corners: Any  # where the eight nodes of the grid's first cell are in the fields
    cells_per_step: Any
    gaps: Any


class Links(NamedTuple):
    groups: Any
    slots: Any  # links × 2
    points: (
        Any  # links × 2 × 4 × 1, homogeneous; the second is negated, so that the posed ends sum to the span
    )
    pulls: Any


class Moments(NamedTuple):
    """Masses are shares of what is present. The bodies that stand still are summed up beforehand."""

    pulls: Any
    is_second_order: Any
    targets: Any
    projections: Any
    points: Any  # groups × moments × movers × points × 4, homogeneous
    masses: Any  # groups × moments × movers × points × 1
    still_offsets: Any  # groups × moments × 3
    still_squares: Any  # groups × moments


class Switches(NamedTuple):
    """What the host decides on, so that no step has to ask the device."""

    corner_radius: float
    wall_stiffness: float
    is_pressed: bool
    has_free_sides: bool
    keep_volume: bool
    has_ties: bool
    depth: int  # of the longest chain of parents among the movers


class Batch(NamedTuple):
    switches: Switches
    movers: Movers
    background: Background
    penetrations: Penetrations
    links: Links
    moments: Moments
    ties: Ties
    limits: Limits


class Trial(NamedTuple):
    """What a batch is asked. The movers count as present."""

    bodies: Integers  # groups × movers; within a group, the parents are alike in each
    poses: Floats  # groups × movers × 3 × 4
    level: int
    trust_radius: float  # how far any point of a mover may travel, as a share of its radius


class Planner:
    def __init__(self, scene: Scene) -> None:
        self._scene, self._bodies, self._shapes = scene, scene.bodies, scene.shapes[scene.bodies["shape"]]
        self._outlines = [flat_spheres(scene, "outline_blocks", level)[:, :3] for level in (COARSE, FINE)]
        constants, joints = scene.constants, scene.joints[scene.bodies["joints"][:, 0]]
        shared = np.where(scene.bodies["is_wall"], constants.wall_clearance, constants.clearance / 2)
        self._paddings = scene.bodies["clearance"] + shared + self._shapes["skin"] + scene.ties["reach"]
        self._turns, self._shifts = (
            joints[axes].diagonal(axis1=1, axis2=2) for axes in ("turn_axes", "shift_axes")
        )
        # A parent's turn swings all that it carries.
        self._reaches = self._shapes["radius"] * scene.bodies["movable"]
        for body in np.argsort(depths_of(scene))[np.sort(depths_of(scene)) > 0]:
            self._reaches[body] += 2 * (self._reaches[scene.ties["parent"][body]] + self._reaches[body])
        self._has_ties, self._depths = bool(scene.bodies["is_tied"].any()), depths_of(scene)

    def boxes(self, bodies: Integers, poses: Floats, level: int, margin: float) -> Floats:
        """Bodies × (lowest, highest) × 3. Two bodies whose boxes are apart have no loss."""
        points = poses[:, :, :3].astype(np.float32) @ self._outlines[level][self._bodies["shape"][bodies]]
        boxes = np.stack([points.min(axis=2), points.max(axis=2)], axis=1) + poses[:, None, :, 3]
        return _widened(boxes, self._paddings[bodies, None] + margin / 2)

    def plan(self, arrangement: Arrangement, forces: Forces, trial: Trial) -> tuple[Batch, Integers]:
        """The batch, and the two bodies of each of its terms."""
        scene, (group_count, mover_count), movers = self._scene, trial.bodies.shape, trial.bodies.ravel()
        slots = np.tile(len(movers) + np.arange(len(scene.bodies) + 1), (group_count, 1))
        np.put_along_axis(slots, trial.bodies, np.arange(len(movers)).reshape(trial.bodies.shape), axis=1)
        is_moving = slots < len(movers)
        present = np.append(arrangement.present, True) | is_moving
        own_slots, others = np.nonzero(self._may_touch(arrangement, forces, trial))
        groups, owns = own_slots // mover_count, movers[own_slots]
        is_counted_once = (others > owns) | ~(is_moving[groups, others] & scene.bodies["movable"][others])
        wanted = is_counted_once & present[groups, others] & scene.bodies["movable"][owns]
        gaps = pair_gaps(scene, owns, others, forces.margin, trial.level)
        wanted &= gaps > -np.inf
        own_slots, groups, owns, others = own_slots[wanted], groups[wanted], owns[wanted], others[wanted]
        limits, limit_groups, limit_pairs = plan_limits(forces.limits, slots, present, is_moving)
        terms = np.vstack([np.column_stack([owns, others]), movers[:, None].repeat(2, axis=1), limit_pairs])
        background = Background(
            poses=with_container(arrangement.poses),
            size=arrangement.size,
            side_pressures=forces.pressure * np.array(forces.free_sides),
            groups=np.concatenate([groups, np.arange(group_count).repeat(mover_count), limit_groups]),
            weights=forces.weights.of(terms[:, 0], terms[:, 1]),
        )
        switches = Switches(
            corner_radius=scene.constants.corner_radius,
            wall_stiffness=WALL_STIFFNESS,
            is_pressed=forces.pressure > 0,
            has_free_sides=any(forces.free_sides),
            keep_volume=forces.keep_volume,
            has_ties=self._has_ties,
            depth=int(np.ptp(self._depths[trial.bodies[0]])) if mover_count else 0,
        )
        penetrations = self._penetrations(owns, others, own_slots, slots[groups, others], gaps[wanted])
        links = self._links(slots, present, forces.pressure)
        moments = self._moments(arrangement, trial, present[:, :-1], is_moving[:, :-1], forces.pressure)
        tied = trial.bodies[:, : mover_count * self._has_ties]
        ties = plan_ties(scene, arrangement.size, forces, tied, trial.poses[:, : tied.shape[1]])
        described = self._movers(forces, trial)
        return Batch(switches, described, background, penetrations, links, moments, ties, limits), terms

    def _may_touch(self, arrangement: Arrangement, forces: Forces, trial: Trial) -> Flags:
        """Movers × bodies."""
        movers, movable = trial.bodies.ravel(), self._bodies["movable"]
        stretch = np.expm1(GPU.side_trust_share * trial.trust_radius) * np.array(forces.free_sides)
        travel = self._reaches[movers, None] * (trial.trust_radius + stretch * (1 + trial.trust_radius))
        own = _widened(self.boxes(movers, trial.poses.reshape(-1, 3, 4), trial.level, forces.margin), travel)
        others = self.boxes(np.arange(len(movable)), arrangement.poses, FINE, forces.margin)
        if len(trial.bodies) == 1:
            others[movers] = own
        # A stretch carries the whole pile past what is fixed.
        others = _widened(others, np.abs(others).max(axis=1) * stretch * ~movable[:, None])
        return boxes_meet(own, others)

    def _movers(self, forces: Forces, trial: Trial) -> Movers:
        (group_count, mover_count), records = trial.bodies.shape, self._bodies[trial.bodies]
        size_arm, trust_radius = np.sqrt(max(mover_count, 1)), max(trial.trust_radius, 1e-9)
        scales, trust_used = (
            np.zeros((group_count, mover_count + 1, 6)),
            np.zeros((group_count, mover_count + 1, 2)),
        )
        turning = forces.turning[trial.bodies, None] if len(forces.turning) else JOINT_TURN
        turns = np.where(turning == ANY_TURN, 1.0, self._turns[trial.bodies] * (turning != NO_TURN))
        scales[:, :-1, :3], scales[:, -1, :3] = (
            self._shifts[trial.bodies],
            np.array(forces.free_sides) / size_arm,
        )
        scales[:, :-1, 3:] = turns / (2 * GPU.arm * self._shapes["radius"][trial.bodies, None])
        trust_used[:, :-1] = np.array([1, 1 / GPU.arm]) / (
            trust_radius * self._shapes["radius"][trial.bodies, None]
        )
        trust_used[:, -1] = 1 / (GPU.side_trust_share * trust_radius * size_arm)
        wall_gaps = records["wall_gap"].reshape(-1, 1, 1)
        return Movers(
            trial.poses,
            (records["movable"] & (self._depths[trial.bodies] == 0))[..., None],
            scales,
            trust_used,
            records["shape"].ravel(),
            wall_gaps,
        )

    def _penetrations(
        self,
        firsts: Integers,
        seconds: Integers,
        first_slots: Integers,
        second_slots: Integers,
        gaps: Floats,
    ) -> Penetrations:
        bodies, others = self._bodies, np.append(seconds, firsts)
        nodes, cells = self._shapes["nodes"][others], self._shapes["cell"][others]
        strides = np.column_stack([nodes[:, 1] * nodes[:, 2], nodes[:, 2], np.ones_like(others)])
        corners = self._shapes["field_start"][others, None] + strides @ np.indices((2, 2, 2)).reshape(3, 8)
        grid_offsets = np.zeros((len(others), 3, 4))
        grid_offsets[:, :, 3] = -self._shapes["field_origin"][others] / cells[:, None]
        return Penetrations(
            own_slots=np.append(first_slots, second_slots),
            other_slots=np.append(second_slots, first_slots),
            own_shapes=bodies["shape"][np.append(firsts, seconds)],
            grid_offsets=grid_offsets,
            cells=cells[:, None, None],
            last_cells=nodes[:, :, None] - 1.001,
            strides=strides[:, :, None].astype(float),
            corners=corners[:, :, None],
            cells_per_step=self._shapes["cells_per_step"][others, None, None],
            gaps=(np.tile(gaps, 2) + self._shapes["skin"][others])[:, None, None],
        )

    def _links(self, slots: Integers, present: Flags, pressure: float) -> Links:
        groups, chosen = np.nonzero(present[:, self._scene.links["bodies"]].all(axis=2) & (pressure > 0))
        links = self._scene.links[chosen]
        points = np.concatenate([links["points"], np.ones((len(links), 2, 1))], axis=2) * [[1], [-1]]
        return Links(
            groups, slots[groups[:, None], links["bodies"]], points[..., None], pressure * links["weight"]
        )

    def _moments(
        self, arrangement: Arrangement, trial: Trial, present: Flags, is_moving: Flags, pressure: float
    ) -> Moments:
        count = len(self._scene.moments) * (pressure > 0)
        moments, rows, poses = (
            self._scene.moments[:count],
            self._scene.point_masses[:count],
            arrangement.poses,
        )
        points = rows[..., :3] @ poses[:, :, :3].mT + poses[:, None, :, 3]
        offsets = (points - moments["target"][:, None, None]) @ moments["projection"][:, None]
        totals = present @ rows[..., 3].sum(axis=2).T + 1e-300
        is_still = present & ~is_moving
        own = rows[:, trial.bodies].swapaxes(0, 1)
        return Moments(
            pulls=pressure * moments["weight"],
            is_second_order=moments["order"] - 1.0,
            targets=moments["target"][:, None, None],
            projections=moments["projection"][:, None],
            points=np.concatenate([own[..., :3], np.ones_like(own[..., 3:])], axis=4),
            masses=own[..., 3:] / totals[:, :, None, None, None],
            still_offsets=np.einsum("gb,mbi->gmi", is_still, (offsets * rows[..., 3:]).sum(axis=2))
            / totals[..., None],
            still_squares=is_still @ (offsets**2 * rows[..., 3:]).sum(axis=(2, 3)).T / totals,
        )


def boxes_meet(first: Floats, second: Floats) -> Flags:
    """Each of the first against each of the second."""
    meet = np.ones((len(first), len(second)), dtype=bool)
    for axis in range(3):
        meet &= (first[:, None, 0, axis] < second[:, 1, axis]) & (
            second[:, 0, axis] < first[:, None, 1, axis]
        )
    return meet


def _widened(boxes: Floats, by: Floats) -> Floats:
    return boxes + by[:, None] * np.array([[-1.0], [1.0]])
