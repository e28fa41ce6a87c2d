"""A colour for each part, which its copies share."""

from collections.abc import Iterable
from itertools import cycle

from snugpack.files.writers.tubes import Tube
from snugpack.model.layout import Placement
from snugpack.model.part import Colour as Colour
from snugpack.model.part import Part

# From the palettes of Okabe and Ito and of Paul Tol, which colour-blind people can tell apart.
PART_COLOURS = (
    "#56b4e9",
    "#e69f00",
    "#44bb99",
    "#eedd88",
    "#3d7fc1",
    "#c9a0dc",
    "#aaaa33",
    "#99ddff",
    "#9aa5b1",
)
PALETTE: list[Colour] = [(int(code[1:3], 16), int(code[3:5], 16), int(code[5:], 16)) for code in PART_COLOURS]
ROUTE_COLOUR: Colour = (60, 64, 72)


def part_colours(placements: Iterable[Placement]) -> dict[Part, Colour]:
    parts, palette = dict.fromkeys(placement.part for placement in placements), cycle(PALETTE)
    return {part: ROUTE_COLOUR if isinstance(part, Tube) else next(palette) for part in parts}
