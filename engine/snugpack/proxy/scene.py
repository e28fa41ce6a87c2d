"""The flat arrays that both back ends read.

A body is a copy of a part, a keep-out zone, the enclosure, or room that a rule keeps free; a shape is what
its copies share. Lengths are in units of a typical part's radius, a body's origin is its centroid, and the
container starts at the origin.
"""

from typing import NamedTuple

import numpy as np

from snugpack.arrays import Flags, Floats, Integers, Records
from snugpack.jit.lanes import WIDTH
from snugpack.proxy.pair_weights import PairWeights

PROBES = 4 * WIDTH
WALL_STIFFNESS = 4.0  # a wall meets a few outline points where a part would meet dozens of spheres
LIMIT_STIFFNESS = 4.0  # like a wall's
GOAL_ROUNDING = 0.01  # joins each soft goal's length in quadrature, which has no slope at zero otherwise

# Levels of detail. EXACT replaces the spheres by contacts measured on the triangles.
COARSE, FINE, EXACT = range(3)
# About which axes a body turns in a descent: none, its joint's, or all while limits hold it.
NO_TURN, JOINT_TURN, ANY_TURN = range(3)

SHAPE = np.dtype(
    [
        ("field_start", np.int64),
        ("nodes", np.int64, 3),
        ("field_origin", np.float64, 3),
        ("cell", np.float64),
        ("cells_per_step", np.float64),  # of the field's integers
        ("skin", np.float64),
        ("radius", np.float64),  # of the ball around the centroid that holds it
        ("half_thickness", np.float64),  # of its thickest place
        ("probes", np.float64, (PROBES, 3)),  # spread through its material; the first few are spread too
        ("sphere_blocks", np.int64, (2, 2)),  # per level: the first and the end in `Scene.blocks`
        ("bound_blocks", np.int64, (2, 2)),  # likewise, of a sphere around each of those blocks, in order
        ("bounds_per_block", np.int64, 2),
        ("outline_blocks", np.int64, (2, 2)),  # likewise, of the points that meet walls
        ("stances", np.int64, 2),  # likewise, in `Scene.stances`
    ],
    align=True,
)
BODY = np.dtype(
    [
        ("shape", np.int64),
        ("joints", np.int64, 2),  # the first and the end in `Scene.joints`; copies under one rule share them
        ("clearance", np.float64),  # its own; see `Constants`
        ("wall_gap", np.float64),  # that it keeps to the container
        ("movable", np.bool_),  # by itself, or with its parent
        ("is_wall", np.bool_),  # a keep-out zone or the enclosure
        ("is_tied", np.bool_),  # otherwise its row of `Scene.ties` says nothing, and need not be read
    ],
    align=True,
)
# How a body depends on others. One that sits on a face slides along it and spins about its normal, which is
# `normal` turned with the body, plus `down`.
TIE = np.dtype(
    [
        ("parent", np.int64),  # that carries it, or -1
        ("carried", np.int64, 2),  # the first and the end in `Scene.carried`
        ("pair_rules", np.int64, 2),  # likewise, in `Scene.pair_rules`
        ("layer", np.int64),  # bodies of one layer pass through each other, unless it is 0
        ("reach", np.float64),  # half of the widest gap in its pair rules
        ("normal", np.float64, 3),
        ("down", np.float64, 3),
        ("is_on_walls", np.bool_),  # that face is a side of the container's box
        ("is_room", np.bool_),  # which keeps no clearance; with a parent, it has no motion of its own
    ],
    align=True,
)
# The gap between two bodies is raised to `least`, then given the margin, then lowered to `most`.
PAIR_RULE = np.dtype(
    [
        ("body", np.int64),
        ("other", np.int64),
        ("least", np.float64),
        ("most", np.float64),  # minus infinity if they may pass through each other
        ("exact_most", np.float64),  # on the triangles, which need no allowance for the fields' error
    ]
)
# See `rules.joint.Joint`. Each set of axes is the matrix that projects a motion onto them.
JOINT = np.dtype(
    [
        ("turn", np.float64, (3, 3)),
        ("turn_axes", np.float64, (3, 3)),
        ("shift_axes", np.float64, (3, 3)),
        ("turn_axis_count", np.int64),
        ("axis", np.float64, 3),  # if that count is 1
    ]
)
# Pulls two points together while both bodies are present. A body of -1 is the container.
LINK = np.dtype([("bodies", np.int64, 2), ("points", np.float64, (2, 3)), ("weight", np.float64)])
# See `model.goals.goal.Moment`. Its first `count` points of each body are in use.
MOMENT = np.dtype(
    [
        ("weight", np.float64),
        ("order", np.int64),
        ("count", np.int64),
        ("target", np.float64, 3),
        ("projection", np.float64, (3, 3)),
    ]
)
# Keeps a point of `body` on the outer side of a plane of `other`. For a wall, `other` is -1, and the plane
# moves out with the container's size along `size_axis`, unless that is -1 too.
CONTACT = np.dtype(
    [
        ("body", np.int64),
        ("other", np.int64),
        ("size_axis", np.int64),
        ("point", np.float64, 3),
        ("normal", np.float64, 3),
        ("offset", np.float64),
        ("is_direction", np.bool_),  # the point is an arrow, which turns with its body but does not shift
    ],
    align=True,
)


class Constants(NamedTuple):
    """Two bodies keep both their own clearances plus `clearance`, or `wall_clearance` if one is a wall."""

    clearance: float
    wall_clearance: float
    corner_radius: float  # of the container's `Section`


class Scene(NamedTuple):
    """Never changes, so all searches share it."""

    shapes: Records
    bodies: Records
    blocks: Floats  # blocks × (x, y, z, radius) × WIDTH; an unused lane has a hugely negative radius
    fields: Integers
    stances: Floats
    joints: Records
    links: Records
    moments: Records
    point_masses: Floats  # moments × bodies × points × (x, y, z, mass); each moment's masses sum to 1
    ties: Records
    carried: Integers  # for each body, all that it carries, with parents first
    pair_rules: Records  # sorted, and each pair both ways round
    constants: Constants


class Arrangement(NamedTuple):
    """What one search changes."""

    poses: Floats  # bodies × 3 × 4
    size: Floats
    present: Flags

    def copy(self) -> "Arrangement":
        return Arrangement(self.poses.copy(), self.size.copy(), self.present.copy())


class Forces(NamedTuple):
    """What a descent minimises: weighted overlap + pressure × (log of the volume + the soft goals)."""

    weights: PairWeights
    margin: float = 0.0  # added to every clearance between bodies
    pressure: float = 0.0
    free_sides: tuple[float, float, float] = (0.0, 0.0, 0.0)  # 1 where the container's size may change
    keep_volume: bool = False
    limits: Records = np.zeros(0, dtype=CONTACT)  # a breach counts as an overlap of its two bodies
    turning: Integers = np.zeros(0, dtype=np.int8)  # for each body, or empty for JOINT_TURN throughout
    is_rigid: bool = False  # a body that is carried has no motion of its own


class Overlaps(NamedTuple):
    """The pairs that overlap. A body paired with itself crosses a wall."""

    pairs: Integers
    losses: Floats  # per pair, before its weight
    deepest: float
    energy: float  # what `Forces` describes


def turns_gradually(scene: Scene) -> Flags:
    """For each body: whether one of its joints has an axis to turn about."""
    before = np.append(0, np.cumsum(scene.joints["turn_axis_count"]))
    return np.diff(before[scene.bodies["joints"]])[:, 0] > 0
