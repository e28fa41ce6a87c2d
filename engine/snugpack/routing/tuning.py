"""The router's tuning constants. A change compiles its kernels again."""

from typing import NamedTuple


class PathTuning(NamedTuple):
    """A* on a grid."""

    nodes: int = 60_000  # at most, so that a search of all takes a tenth of a second
    finest_cell: float = 0.6  # of the diameter
    squeeze_cost: float = (
        12.0  # factor on a step whose centre line touches a surface; 1 where the tube is free
    )
    thinnest_passage: float = 0.1  # of the radius; a step that comes nearer a surface could cross it
    tight_turn_cost: float = 3.0  # added factor on a step beside a port, which no gentle bend reaches
    outside_cost: float = 1.0  # likewise, beyond the container's present size
    shunned_cost: float = 0.6  # likewise, near the middle of a way that has been tried


class SmoothingTuning(NamedTuple):
    """Gauss-Newton on the centre line. Its tension is the unit of force."""

    first_stiffness: float = 1.0  # factor on the penalties; soft ones let the line find its shape
    last_stiffness: float = 64.0  # leaves about 0.5 % of the bend radius and of the diameter
    utmost_stiffness: float = 1024.0  # for a line that then still fails, but narrowly
    narrow_failure: float = 0.1  # of the diameter or bend radius
    bending: float = 3.0  # stiffness against too tight a bend, in bend radii
    pressing: float = 8.0  # against an obstacle, per diameter
    confining: float = 2.0  # the most force back into the container's present size, for a bend radius of line
    stretching: float = 6.0  # against uneven spacing; one step changes the length by its inverse at most
    damping: float = 0.15  # against kinks in one step, in squared bend radii
    most_passes: int = 40  # each measures the obstacles again
    steps_per_pass: int = 8
    width_margin: float = 1.012  # factor on the tube's radius, for what the penalty leaves
    deepest_allowed: float = 0.006  # of the diameter; the validator allows 0.015
    tightest_allowed: float = 0.02  # share by which a bend may be tighter, counted from `Detail.bend_margin`


class Detail(NamedTuple):
    """How finely a centre line is divided."""

    spacing: float  # of the bend radius
    most_turn: float  # radians at one point
    most_points: int
    room: float  # added to the tube's radius, as a share of the bend radius, for the corners that it cuts
    bend_margin: float  # factor on the bend radius, for what the penalty leaves and a finer line needs


PATH = PathTuning()
SMOOTHING = SmoothingTuning()
ROUGH, FINISHED = Detail(0.45, 0.7, 160, 0.02, 1.04), Detail(0.125, 0.165, 1200, 0.0, 1.012)
