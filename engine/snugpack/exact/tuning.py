"""The exact stage's tuning constants. Lengths are in the scene's unit, a typical part's radius."""

from typing import NamedTuple


class ExactTuning(NamedTuple):
    """From spheres that are apart to triangles that are."""

    first_gap: float = 2.5e-3  # absorbs the error of treating each contact as a plane
    first_unpressed_gap: float = 1e-3  # nothing would close it again, and it takes room from the routes
    last_gap: float = 4e-5  # narrower gains nothing that can be measured
    trust_per_gap: float = 3.0  # a body's trust radius, in gaps
    mending_trust_per_gap: float = 1.5  # likewise, after passes have failed
    longest_trust: float = 0.03  # more would list too many contacts
    most_passes: int = 60  # a bound, which the gap's narrowing seldom reaches
    patience: int = 5  # invalid passes that make no headway
    steps_per_pass: int = 200  # of descent, which is cheap beside measuring
    pressure_per_part_and_gap: float = 0.15  # light enough to leave most of the gap open
    patch_share: float = 0.12  # of the smaller body's radius; finer triangles share one contact
    deepest_correction: float = 0.6  # of the reach, so that no body runs into what was not measured
    pairs_per_thread: int = 300  # fewer are not worth a thread
    patches_per_wall: int = 12  # across a body's radius; each keeps its nearest vertex


EXACT_STAGE = ExactTuning()
