"""A colour for each part, which its copies share."""

from collections.abc import Iterable
from itertools import cycle

from snugpack.geometry.layout import Placement
from snugpack.geometry.part import Part

Colour = tuple[int, int, int]  # sRGB

# Okabe and Ito's palette for colour-blind readers, with grey in place of black.
PALETTE: list[Colour] = [
    (86, 180, 233),
    (230, 159, 0),
    (0, 158, 115),
    (204, 121, 167),
    (240, 228, 66),
    (0, 114, 178),
    (213, 94, 0),
    (153, 153, 153),
]


def part_colours(placements: Iterable[Placement]) -> dict[Part, Colour]:
    return dict(zip(dict.fromkeys(placement.part for placement in placements), cycle(PALETTE), strict=False))
