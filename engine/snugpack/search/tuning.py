"""The search's tuning constants. Lengths are in the scene's unit, a typical part's radius.

A score, a stride and a squeeze are logarithms of the height or volume, so 0.02 is about 2 %. A round is one
descent with its perturbations.
"""

from typing import NamedTuple


class Separation(NamedTuple):
    """Removing overlap."""

    harmless_depth: float = 3e-3  # an overlap that the exact stage removes with ease
    steps_to_ease: int = 30  # of a plain descent; more gain little
    least_gain: float = 0.01  # share of the energy; a descent ends when its steps gain less
    body_steps_per_call: int = 6000  # keeps a call short enough for Stop to feel immediate
    tolerated_rise: float = 0.05  # share of the energy, on average, at which a shake is still kept
    moved_share: float = 0.18  # of the bodies, perturbed in each round
    most_moved: int = 60  # bodies in a round, so that a large pile still descends often
    weight_gains: tuple[float, float] = (1.2, 2.0)  # factors a round, for the slightest and the worst overlap
    heaviest_weight: float = 1e4  # of a pair; beyond it, descent is ill-conditioned
    price_of_a_move: float = 0.03  # the usual energy of a fresh place
    haste: float = 8.0  # factor by which weights gain faster until they are worth a move
    pressure_per_part: float = 0.003  # energy for a unit of score: firm enough to make parts slide
    usual_half_thickness: float = 0.2  # at least, so that a job of thin parts alone is stiffened too


class Pace(NamedTuple):
    """Parts that can only slide gain less from descent, and need longer chains of moves."""

    steps_per_round: int
    fewest_moved: int  # bodies in a round
    rounds_per_shake: int


class Release(NamedTuple):
    """Letting the container give way until the overlap is gone."""

    # Descent steps, and the pressure's firmness.
    stages: tuple[tuple[int, float], ...] = ((35, 1.0), (25, 0.15), (15, 0.0))
    patience: int = 16  # rounds in which to free parts that stay caught
    most_extra_room: float = 0.02  # in score, for those rounds


class Shrinking(NamedTuple):
    """The strategy that makes the container smaller."""

    first_stride: float = 0.12  # a loose pile takes this much with ease
    shortest_stride: float = 0.07  # below it, shaking gains more than strides
    lightest_squeeze: float = 0.025  # how much too small the container is held while shaking
    hardest_squeeze: float = 0.11  # likewise; each squeeze has its dead ends, so it is drawn between the two
    stride_patience: int = 8  # rounds without progress before a stride is given up
    worth_releasing: float = 0.85  # share of the energy at the last release
    worth_pressing_anew: float = 0.002  # a gain in score that leaves the pressed pile behind
    most_idle_shakes: int = 6  # before another squeeze is drawn


class Restarting(NamedTuple):
    """The strategy that begins again when shrinking stalls."""

    end_of_fresh_starts: float = 0.35  # share of the allowance; a later one would not catch up
    end_of_exploring: float = 0.85  # share of the allowance; the rest goes to the best arrangement
    notable_gain: float = 0.003  # in score; anything less counts as a stall
    far_behind: float = 0.02  # in score, from the best of all searches
    patiences: tuple[int, ...] = (15, 35, 70)  # rounds for each ten parts: far behind, near, and in the lead
    stirring_squeeze: float = 0.08  # hard enough to leave the best arrangement's basin
    most_stirring_rounds: int = 20  # at least half as many are taken
    worst_stirred: float = 0.15  # in score behind the best; a worse start is dropped


class Inserting(NamedTuple):
    """The strategy that adds parts."""

    time_share: float = 0.85  # of the allowance; parts that are still out then stay out
    patience_for_many: int = 10  # rounds; a batch that fails is halved, so it gives up soon
    patience_for_one: int = 30  # rounds
    refusals_when_square: int = 4  # of a mounted part, before it may also sit at an angle


class Pursuit(NamedTuple):
    """The strategy for soft goals."""

    attempt_share: float = 0.7  # of a search's attempts; the others shrink the container
    patience: int = 6  # rounds in which the other parts make room
    pulling_steps: int = 50  # of descent, with the goals pulling
    pulling_firmness: float = 10.0  # times the usual pressure


class Routing(NamedTuple):
    """The strategy for routed connections."""

    temperature: float = 0.015  # in score: the usual loss at which a move is still kept, at first
    worth_routing: float = 0.05  # in score without routes; a move that loses more is dropped
    worth_pressing: float = 0.2  # in score, likewise after it is routed
    far_behind: float = 0.06  # in score, from the best of all searches
    patience: int = 150  # moves without a gain, before going back to that best or starting anew
    end_of_exploring: float = 0.85  # share of the allowance; the rest goes to the best arrangement
    chain_slacks: tuple[float, float] = (0.005, 0.06)  # share of their spacing by which beads may shift
    rigid_share: float = 0.25  # of the routes in a pressing, since one at its tightest bend cannot shorten
    pulling: tuple[int, float] = (30, 3.0)  # descent steps with the routes pulling, and the firmness
    easing: tuple[tuple[int, float], ...] = ((15, 0.2), (15, 0.0))  # likewise, to remove the overlap
    notable_gain: float = 0.003  # in score; pressing ends when it gains less
    most_pressings: int = 12  # after one move
    most_tries_for_room: int = 3  # in each, the parts give way to the tubes that they pinch
    shrinking_share: float = 0.3  # of the moves in a container with an open side
    shrinking_steps: int = 8  # of such a move


class TableSearch(NamedTuple):
    """The strategy on depth tables."""

    tables_patience: float = 0.15  # share of the allowance without a gain, before the spheres take over
    spheres_patience: float = 0.025  # likewise, before they hand back
    notable_gain: float = 0.002  # in score
    first_squeeze: float = 0.06  # halved at each failure, down to the next two
    lightest_squeeze: float = 0.004  # how much too small the container is held
    hardest_squeeze: float = 0.02  # likewise
    patience: int = 150  # rounds on the tables without progress
    attempts_per_size: int = 8  # before another size is drawn
    reshaping: float = 2.0  # how much a smallest box's sides change by chance, over the squeeze
    most_refusals: int = 4  # by the spheres, of one pile that the tables call clear


class Proving(NamedTuple):
    """Turning an arrangement into a result, and mending it if that fails."""

    time_share: float = 0.06  # of the allowance, for proofs during the search
    least_for_polishing: float = 0.015  # share of the allowance, kept for the last narrowing of gaps
    most_for_polishing: float = 0.35  # likewise
    proofs_per_polishing: int = 3  # about what that takes, in the time of one proof
    mending_patience: int = 20  # rounds at each size
    mending_growths: tuple[float, ...] = (1.0, 1.02, 1.04, 1.08, *[1.15] * 6)  # factors on the size
    repair_tries: int = 3  # each moves only the bodies that cross
    worth_repairing: float = 0.02  # a gain in score
    # Added to every clearance, since the spheres have missed something.
    margin_per_failed_proof: float = 0.001
    widest_margin: float = 0.009  # more would cost density


class Stacking(NamedTuple):
    """The first layout."""

    longest_pitch: float = 0.6  # of a part's length; copies that go no further into each other do not nest
    nest_counts: tuple[int, ...] = (1, 2, 4, 6, 9, 16)  # into how many nests each kind of part is tried
    air: float = 1e-3  # share of a part's radius, round each part of a loose stack
    most_spaces: int = 600  # the smallest are dropped, to keep each placement quick
    most_wall_boxes: int = 600  # that cover an enclosure's surface
    placements_to_try: int = 1_200  # over all footprints of a smallest box: a fraction of a second
    most_crates_tried_twice: int = 300  # with more, only the flat stack is made


SEPARATION = Separation()
TURNING_PACE, SLIDING_PACE = Pace(9, 6, 8), Pace(5, 10, 20)
RELEASE = Release()
SHRINK = Shrinking()
RESTART = Restarting()
INSERT = Inserting()
GOALS = Pursuit()
ROUTES = Routing()
TABLES = TableSearch()
PROOF = Proving()
FIRST_LAYOUT = Stacking()
