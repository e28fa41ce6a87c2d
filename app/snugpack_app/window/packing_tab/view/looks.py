"""The colour and style of each copy in the view."""

from collections.abc import Callable, Collection, Mapping
from functools import cache
from typing import NamedTuple

import numpy as np

from snugpack import Job
from snugpack_app.document.scene import Scene
from snugpack_app.window.theme import FAULT_COLOUR

Colour = tuple[int, int, int]
_SHADES = (
    0.0,
    -0.13,
    0.2,
    -0.06,
    0.1,
    -0.2,
    0.28,
)  # towards black or white; rows of copies are seldom 7 long


class Looks(NamedTuple):
    colours: Mapping[str, Colour]  # of the copies that are drawn
    ghosts: Collection[str]
    outlined: Mapping[str, Colour]  # also drawn through whatever hides them
    is_fleeting: bool = False  # a frame of a running search, whose cores the drawing takes


def colours_of(
    scene: Scene,
    colour_of: Callable[[Job, str], str],
    selection: Collection[str],
    faulty: Collection[str],
    hidden: Collection[str],
) -> dict[str, Colour]:
    """Copies have their part's colour, each a shade lighter or darker than the next."""
    return {
        name: rgb(FAULT_COLOUR)
        if name in faulty
        else _tint(
            colour_of(scene.job, name),
            0.25 if name in selection else _SHADES[(int(name.rpartition(" ")[2]) - 1) % len(_SHADES)],
            is_waiting=not figure.placed and scene.layout is not None,
        )
        for name, figure in scene.figures.items()
        if name not in hidden
    }


def rgb(colour: str) -> Colour:
    red, green, blue = bytes.fromhex(colour[1:])
    return red, green, blue


@cache
def _tint(colour: str, shade: float, *, is_waiting: bool) -> Colour:
    mixed = np.array(rgb(colour), dtype=np.float64)
    if is_waiting:
        mixed += 0.45 * (160 - mixed)
    mixed += shade * (255 - mixed if shade > 0 else mixed)
    red, green, blue = mixed.round().astype(int).tolist()
    return red, green, blue
