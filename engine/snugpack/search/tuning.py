"""The search's tuning constants. Lengths are in the scene's unit, a typical part's radius.

A score, a stride and a squeeze are logarithms of the height or volume, so 0.02 is about 2 %. A round is one
descent with its perturbations.
"""

from typing import NamedTuple


class Separation(NamedTuple):
    """Removing overlap."""

    harmless_depth: float = 3e-3  # an overlap that the exact stage removes with ease
    descent_steps: int = 30  # of a plain descent; more gain little
    least_gain: float = 0.01  # share of the energy; a descent ends when its steps gain less
    body_steps_per_call: int = 6000  # keeps a call short enough for Stop to feel immediate
    tolerated_rise: float = 0.05  # share of the energy, on average, at which a hop is still kept
    moved_share: float = 0.18  # of the bodies, perturbed in each round
    most_moved: int = 60  # bodies in a round, so that a large pile still descends often
    weight_gains: tuple[float, float] = (1.2, 2.0)  # factors a round, for the slightest and the worst overlap
    heaviest_weight: float = 1e4  # of a pair; beyond it, descent is ill-conditioned
    price_of_a_move: float = 0.03  # the usual energy of a fresh place
    most_weight_boost: float = 8.0  # factor by which weights gain faster until they are worth a move
    pressure_per_part: float = 0.003  # energy for a unit of score: firm enough to make parts slide
    usual_half_thickness: float = 0.2  # at least, so that a job of thin parts alone is stiffened too


class Pace(NamedTuple):
    """Parts that can only slide gain less from descent, and need longer chains of moves."""

    steps_per_round: int
    fewest_moved: int  # bodies in a round
    rounds_per_hop: int


class Decompression(NamedTuple):
    """Letting the container give way until the overlap is gone."""

    # Descent steps, and the pressure's firmness.
    stages: tuple[tuple[int, float], ...] = ((35, 1.0), (25, 0.15), (15, 0.0))
    patience: int = 16  # rounds in which to free parts that stay caught
    most_extra_room: float = 0.02  # in score, for those rounds


class Unlocking(NamedTuple):
    """Freeing parts that hold each other, in a job that must come apart."""

    least_clearance: float = 0.01  # a few times the harmless depth
    most_tries: int = 3  # each moves only the parts that are held


class Shrinking(NamedTuple):
    """The strategy that makes the container smaller."""

    first_stride: float = 0.12  # a loose pile takes this much with ease
    shortest_stride: float = 0.07  # below it, hopping gains more than strides
    most_at_full_stride: int = 64  # parts; with more, both shorten, so that gains come in good time
    lightest_squeeze: float = 0.025  # how much too small the container is held while hopping
    hardest_squeeze: float = 0.11  # each squeeze has its dead ends, so one is drawn up to this
    stride_patience: int = 8  # rounds without progress before a stride is given up
    worth_decompressing: float = 0.85  # share of the energy at the last decompression
    worth_pressing_anew: float = 0.002  # a gain in score that leaves the pressed pile behind
    most_idle_hops: int = 6  # before another squeeze is drawn


class Restarting(NamedTuple):
    """The strategy that begins again when shrinking stalls."""

    end_of_fresh_starts: float = 0.35  # share of the allowance; a later one would not catch up
    end_of_exploring: float = 0.85  # share of the allowance; the rest goes to the best arrangement
    notable_gain: float = 0.003  # in score; anything less counts as a stall
    far_behind: float = 0.02  # in score, from the best of all searches
    patiences: tuple[int, ...] = (15, 35, 70)  # rounds for each ten parts: far behind, near, and in the lead
    walk_squeeze: float = 0.08  # hard enough to leave the best arrangement's basin
    most_walk_rounds: int = 20  # at least half as many are taken
    worst_walk: float = 0.15  # in score behind the best; a worse start is dropped


class Inserting(NamedTuple):
    """The strategy that adds parts."""

    time_share: float = 0.85  # of the allowance; parts that are still out then stay out
    patience_for_many: int = 10  # rounds; a batch that fails is halved, so it gives up soon
    patience_for_one: int = 30  # rounds
    routing_share: float = 0.2  # of the turns that it leaves to the routes, once a part has been refused
    eviction_share: float = 0.6  # of the tries of a refused part, in which lesser ones make way
    first_choice_share: float = 0.5  # of the tries of a refused mounted part, in which all are placed anew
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
    worth_pressing: float = 0.2  # in score with routes; a move that loses more is not pressed
    far_behind: float = 0.06  # in score, from the best of all searches
    patience: int = 150  # moves without a gain, before going back to that best or starting anew
    end_of_exploring: float = 0.85  # share of the allowance; the rest goes to the best arrangement
    chain_slacks: tuple[float, float] = (0.005, 0.06)  # share of their spacing by which beads may shift
    rigid_share: float = 0.25  # of the routes in a pressing, since one at its tightest bend cannot shorten
    pulling: tuple[int, float] = (30, 3.0)  # descent steps with the routes pulling, and the firmness
    easing: tuple[tuple[int, float], ...] = (
        (15, 0.2),
        (15, 0.0),
    )  # steps and firmness, to remove the overlap
    notable_gain: float = 0.003  # in score; pressing ends when it gains less
    most_pressings: int = 12  # after one move
    most_tries_for_room: int = 3  # in each, the parts give way to the tubes that they pinch
    longest_leap: int = 24  # steps without routes
    leap_growth: int = 8  # steps by which each leap is longer, so that results come early
    least_leap_share: float = 0.04  # of the moves, once leaps no longer pay


class TableSearch(NamedTuple):
    """The strategy on depth tables."""

    tables_patience: float = 0.15  # share of the allowance without a gain, before the spheres take over
    spheres_patience: float = 0.025  # share of the allowance without a gain, before they hand back
    notable_gain: float = 0.002  # in score
    first_squeeze: float = 0.06  # halved at each failure, down to the next two
    lightest_squeeze: float = 0.004  # how much too small the container is held
    hardest_squeeze: float = 0.02  # a squeeze is drawn between these two
    patience: int = 150  # rounds on the tables without progress
    attempts_per_size: int = 8  # before another size is drawn
    reshaping: float = 2.0  # how much a smallest box's sides change by chance, over the squeeze
    most_refusals: int = 4  # by the spheres, of one pile that the tables call clear


class Proving(NamedTuple):
    """Turning an arrangement into a result, and mending it if that fails."""

    time_share: float = 0.06  # of the allowance, for proofs during the search
    least_for_polishing: float = 0.015  # share of the allowance, kept for the last narrowing of gaps
    most_for_polishing: float = 0.35  # share of the allowance, however slow a proof is
    proofs_per_polishing: int = 2  # about what that takes, in the time of one proof
    mending_patience: int = 20  # rounds at each size
    mending_growths: tuple[float, ...] = (1.0, 1.02, 1.04, 1.08, *[1.15] * 6)  # factors on the size
    repair_tries: int = 3  # without fewer bodies at fault; each moves only those
    worth_repairing: float = 0.02  # a gain in score
    worth_pressing_for: float = 0.015  # a gain in score; more than the exact stage's first gaps take
    # Added to every clearance, since the spheres have missed something.
    margin_per_failed_proof: float = 0.001
    widest_margin: float = 0.009  # more would cost density


class Tidying(NamedTuple):
    """Squaring the parts of the last result."""

    most_cost: float = 0.005  # in score, for squaring all
    error_of_spheres: float = 0.004  # in score, which the exact stage may yet take back
    fullness_power: float = 4.0  # how much more a part counts for filling its box
    least_share: float = 0.1  # of the crooked parts, so counted; fewer are not worth a proof
    most_tries: int = 15  # each with one group of parts
    trying_share: float = 0.4  # of its allowance; the rest is for the proof
    time_share: float = 0.02  # of the run's time, and in addition to it
    least_seconds: float = 0.3  # however short the run is, and after Stop
    rounds: int = 200  # in a run that counts rounds


class FirstLayout(NamedTuple):
    """The first layout."""

    longest_pitch: float = 0.6  # of a part's length; copies that go no further into each other do not nest
    nest_counts: tuple[int, ...] = (1, 2, 4, 6, 9, 16)  # into how many nests each kind of part is tried
    air: float = 1e-3  # share of a part's radius, round each part if a tight load is refused
    most_wall_boxes: int = 600  # that cover an enclosure's surface
    most_loads: int = 60  # greedy ones in ever more room, until one holds every part, if a side is open
    further_placements: int = 2_000  # to better that load: the next constructor sizes its grid by it
    share_for_tied_parts: float = 0.15  # of the allowance, at most, before loose parts go in round them
    fewest_rounds: int = 20  # for that, in a run that counts rounds


class Constructing(NamedTuple):
    """How the strategies that build layouts from nothing share the time with the others."""

    near_behind: float = 0.02  # in score or in placed volume; a constructor this near the best keeps up
    trailing_share: float = 0.01  # of the time, for one that does not
    stalled_after: float = 6.0  # times the time that its last gain took
    stalled_factor: float = 0.4  # on its share, from then on
    most_refusals: int = 5  # by the validator; the job then has a rule that the constructor cannot keep


class Patterns(NamedTuple):
    """The search for periodic patterns. Work is counted in the steps of `slide_distance`."""

    trial_share: float = 0.2  # of the allowance, for a job that is all copies of one part
    leading_share: float = 0.5  # of the time, for such a job, while it keeps up
    few_kinds: int = 2  # with more, the trial shortens by the square: a mixed pile gains less from patterns
    many_copies: int = 16  # with fewer, both shares fall in proportion
    least_promise: float = 0.25  # share of those shares, below which it is not tried
    fullest: float = 0.97  # share of its box; a fuller part is loaded as a box
    patience: int = 2_000  # recipes without a gain, which end the trial
    least_gain: float = 1e-3  # share of a block's volume
    kept: int = 4  # patterns of each kind
    most_blocks: int = 2_000  # over all patterns
    count_power: float = 0.2  # how much a block's copies count beside its density, in choosing those
    most_cuts: tuple[int, int, int] = (24, 24, 48)  # lengths along each axis at which a block may end
    same_length: float = 1e-6  # cuts that are nearer count as one
    steps_per_loading: int = 3  # every third step loads blocks; the others look for patterns
    steps_per_step: int = 500_000  # some hundredths of a second
    steps_per_call: int = 500  # what Python's share of a slide is worth
    steps_per_recipe: int = 8_000  # what rating a recipe is worth
    most_steps_per_slide: int = 500_000  # then the crates count instead of the triangles
    shrinkage: float = 0.02  # of a sliding part, as a share of the validator's tolerance
    shortest_period: float = 0.02  # of a crate; a shorter one would make too many neighbours
    share_of_changes: float = 0.55  # of the recipes; the others are drawn afresh
    share_close_packed: float = 0.25  # of those
    share_of_stances: float = 0.15  # of those, in which the part lies on any large face of its hull
    share_of_spins: float = 0.3  # in which it is spun out of square
    share_of_flips: float = 0.6  # of the doublings
    share_in_line: float = 0.35  # of the doublings, which have no shift
    share_out_of_line: float = 0.2  # of the others' shifts along an axis that has no period yet
    # Along one that has. A period holds two copies, so a quarter puts a copy between two.
    staggers: tuple[float, ...] = (0, 0, 1 / 4, 1 / 4, 1 / 4, 1 / 4, 1 / 2, 1 / 6)
    quarters_spared: tuple[int | None, ...] = (None, None, None, None, 0, 0, 1)  # see `Doubling`
    nudge_exponents: tuple[float, float] = (-2.5, -0.5)  # of ten, for a small change to a shift or an angle


class Mating(NamedTuple):
    """Putting parts together face against face."""

    trial_share: float = 0.02  # of the allowance
    leading_share: float = 0.1  # of the time, while it keeps up
    patience: int = 2  # attempts without any cluster, which end it
    loading_steps: int = 2  # for each grouping into clusters
    most_parts: int = 300  # of the job; one attempt would take too long with more
    most_triangles: int = 1_000  # of a part; a finer one is mostly curved, and slow to find the faces of
    least_share: float = 0.5  # of the job's volume, in parts that are plain enough
    most_faces: int = 20  # of each part, the largest
    least_area: float = 0.01  # of a face, over the square of the part's length
    mismatch: float = 2e-3  # share by which two faces may differ and count as equal
    most_spins: int = 6  # in which one face is laid on another
    least_area_factor: float = 0.6  # a face's area gets a random factor from this to 1
    least_box_area_factor: float = 0.1  # the same for the faces of boxes
    most_box_copies: int = 2  # of a box that is joined with others
    most_refusals: int = 12  # guests in a row that run into a member, which end a cluster
    small_counts: tuple[int, ...] = (2, 3, 4, 6)  # of a cluster's first members, tried beside the whole
    worth_joining: float = 0.8  # its crate, over those of its members
    least_fullness: float = 0.7  # of its box
    least_spread: float = 1e-6  # share of the members' distances
    spreads: tuple[float, ...] = (1, 1.5, 2, 3, 4, 6, 10, 100, 1_000)  # times the least that could do
    same_turn: float = 1e-5  # in each entry of a rotation


class BlockLoading(NamedTuple):
    """The beam search over blocks."""

    trial_share: float = 0.1  # of the allowance
    leading_share: float = 0.92  # of the time, while it keeps up
    fullness_power: float = 3.0  # both shares fall by this power of the share of their boxes that parts fill
    least_fullness: float = 0.5  # below it, boxes say too little of the parts
    most_blocks: int = 10_000  # of plain crates, over all kinds
    count_power: float = 0.8  # a block's appeal grows slower than its count: small parts fill gaps later
    density_power: float = 2.0  # it falls by this power of its density over the densest of its kind
    priority_factor: float = 1e3  # on a part's value, for each level of priority
    length_steps: int = 2_000  # in the table of the lengths that rows of crates fill
    placements_per_step: int = 20_000  # some hundredths of a second
    placements_per_call: int = 50  # what Python's share of a call is worth
    width_growths: tuple[float, float] = (1.3, 1.6)  # a factor between these leads to the next beam's width
    widest_beam: int = 1_000
    first_slack: float = 0.03  # of the crates' volume; it grows until a greedy load is complete
    widths: tuple[int, ...] = (1, 2, 4, 8, 16, 32, 64)  # of the beams that a container's size may earn
    trials_per_promotion: int = 5  # at one width, for each at the next
    most_waiting: int = 200  # sizes at each width
    least_gain: float = 1e-3  # share of the volume
    boldest_cut: float = 0.3  # share of the empty volume
    room_per_missing: float = 1.5  # a part that is left out would need this many times its volume
    spread_of_sides: float = 0.3  # of the logarithm of a smallest box's sides
    share_of_hints: float = 0.5  # of the sizes, which take the footprint of a pattern's block
    share_near_best: float = 0.3  # of the sizes, which keep a side of the best


class ShapePlacing(NamedTuple):
    """Layouts by true shape, on voxels."""

    trial_shares: tuple[float, float] = (0.01, 0.13)  # of the allowance; one layout is built in any case
    pile_sizes: tuple[int, int] = (60, 150)  # parts, for those shares: a small pile gains more by shrinking
    leading_share: float = 0.25  # of the time, while it keeps up
    cells_per_part: tuple[int, ...] = (14_000, 50_000, 120_000)  # for each layout in turn; finer is denser
    most_cells: int = 32_000_000  # 4 MB, to stay in the processor's cache
    patience: int = 3  # layouts in a row that gain nothing, after which no more are built
    yielding: float = 0.04  # in score; if pressing the first layout gains this much, no other is built
    top_weights: tuple[float, float] = (0.4, 1.0)  # drawn between these; see `Recipe`
    disorder: float = 0.1  # of all layouts but the first; see `Recipe`
    spread_of_sides: float = 0.08  # of the logarithm of a smallest box's sides
    footprint_share: float = 0.95  # of the sides of a cube as large as the best box


class Spectral(NamedTuple):
    """Candidates from a GPU."""

    turns_at_once: int = 128  # with 32, the CPU's own candidates are as good
    cells_per_part: int = 300  # about seven across a part; a finer grid finds no better places
    fewest_cells: int = 32**3  # a smaller grid would save a GPU no time
    most_cells: int = 64**3  # a batch then has five arrays of 134 MB
    points: int = 2048  # for each body: several in a cell
    voxels_across: int = 64  # a body, from which its points are taken
    slabs: int = 64  # of the container, each of which offers a body its best pose


class GpuTrial(NamedTuple):
    """Measuring whether a GPU's candidates pay in this job."""

    shortest_run: float = 10.0  # seconds; in a shorter one, importing torch costs more than it can gain
    squeeze: float = 0.2  # even a first layout is then tight
    body_share: float = 0.1  # of the bodies are taken out, and put in again
    most_bodies: int = 30  # that are taken out
    repeats: int = 4  # of that, without the GPU and with it


SEPARATION = Separation()
TURNING_PACE, SLIDING_PACE = Pace(9, 6, 8), Pace(5, 10, 20)
DECOMPRESSION = Decompression()
UNLOCK = Unlocking()
SHRINK = Shrinking()
RESTART = Restarting()
INSERT = Inserting()
GOALS = Pursuit()
ROUTES = Routing()
TABLES = TableSearch()
PROOF = Proving()
TIDY = Tidying()
FIRST_LAYOUT = FirstLayout()
CONSTRUCTORS = Constructing()
PATTERNS = Patterns()
MATES = Mating()
BLOCKS = BlockLoading()
SHAPES = ShapePlacing()
SPECTRAL = Spectral()
GPU_TRIAL = GpuTrial()
