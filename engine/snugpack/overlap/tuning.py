"""The tuning constants of the descents. A change compiles their kernels again."""

from typing import NamedTuple


class CpuTuning(NamedTuple):
    """L-BFGS in numba. Lengths are shares of a body's radius."""

    arm: float = 0.5  # the lever that turns an angle into a length
    longest_step: float = 0.5  # a longer one could jump through a neighbour
    sufficient_decrease: float = 1e-4  # Armijo's constant, at its textbook value
    memory: int = 8  # steps that L-BFGS remembers
    trust_stiffness: float = 0.05  # of the trust region's edge, over that of a contact
    most_opened_untested: int = 3  # blocks; for more, testing all sixteen bounds first is quicker


class GpuTuning(NamedTuple):
    """L-BFGS in torch. Trust radii are shares of a body's radius."""

    first_trust: float = 0.3  # then it follows how far the bodies have gone
    shortest_trust: float = 0.1  # a shorter one makes fewer pairs
    longest_trust: float = 2.0  # a longer one would list nearly all pairs
    steps_per_visit: int = 15  # then the host lists the pairs anew
    bodies_per_chooser: int = 16  # with fewer, most choices would be spoilt by another's
    arm: float = 0.5  # share of a body's radius: the lever that turns an angle into a length
    side_trust_share: float = 0.25  # of the trust radius, for the logarithms of the sides
    memory: int = 6  # steps; each costs launches
    longest_step: float = 0.6  # share of the trust radius
    retreat: float = 0.3  # factor on the step after one that went uphill


class RoundTuning(NamedTuple):
    """Descent and perturbation on the depth tables. Lengths are in their cells."""

    table_error: float = 0.08  # overlap that is no deeper counts as none
    slightest_gain: float = 1.1  # factor a round on the weight of a pair that barely overlaps
    worst_gain: float = 1.9  # likewise, of the deepest pair
    decay: float = 0.985  # likewise, of a pair that is apart
    heaviest_weight: float = 1e9  # keeps the sums finite
    own_steps: int = 3  # Gauss-Newton steps from a body's present place
    candidate_steps: int = 8  # likewise, from a candidate, which starts further off
    scanning_share: float = 0.6  # of the bodies that their own descent does not free
    most_scans: int = 4  # of a body that may turn, each in one turn
    own_turn_share: float = 0.3  # of those scans
    negligible_energy: float = 0.01  # a body with less is not moved elsewhere
    notable_fall: float = 0.98  # share of the least loss; a round that stays above it is idle
    reach: float = 3.0  # a body moves this far before its neighbours are listed again
    longest_step: float = 2.0  # the tables' gradient holds no further
    shortest_step: float = 0.01  # ends the descent
    damping: float = 0.04  # share of the normal equations' trace
    overshoot: float = 1.2  # factor on Newton's step, so that the body ends clear
    retreat: float = 0.35  # factor on the step after one that went uphill
    least_gain: float = 0.02  # share of the energy; a step that gains less is the last
    hoped_fall: float = 3.0  # times the bound, after one step; in inverse proportion after more
    candidates: int = 3  # places that one scan keeps
    scans_per_call: int = 2000  # keeps a call short enough for Stop to feel immediate
    cells_across: tuple[int, ...] = (14, 12, 10, 8)  # a typical part; the first within the limits is taken
    nodes_per_second: float = 6e6  # of search. A core makes about 15 million a second
    fewest_nodes: float = 16e6  # allowed however short the search is; a node takes a byte
    most_nodes: float = 128e6  # however long it is
    most_bodies: int = 5_000  # a pile on the tables keeps numbers for every pair
    most_nodes_per_kind: int = 300_000  # of its field, which takes 128 bytes for each


CPU = CpuTuning()
GPU = GpuTuning()
ROUNDS = RoundTuning()
