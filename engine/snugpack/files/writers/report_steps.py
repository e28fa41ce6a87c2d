"""The assembly order in pictures: what is in already is grey, and what goes in next is coloured."""

import copy
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from snugpack.arrays import Floats
from snugpack.files.writers.colours import part_colours
from snugpack.files.writers.picture import LINE_COLOUR, OVERSAMPLING, Canvas, container_edges, encoded
from snugpack.model.layout import Layout
from snugpack.rules.assembly import AssemblyStep

_ACROSS, _DOWN = 440, 340
_MOST_PICTURES = 60  # past this, steps share a picture
_GREY = (222, 224, 228)
_SHOWS_THROUGH = 0.35  # of a new part's colour, where earlier parts hide it
_BADGE = 10  # pixels: the radius of a step's number


class Panel(NamedTuple):
    steps: list[tuple[int, AssemblyStep]]  # each with its number
    picture: bytes


def step_panels(layout: Layout, steps: Sequence[AssemblyStep]) -> Iterator[Panel]:
    placements = {each.name: (number, each) for number, each in enumerate(layout.placements, start=1)}
    colours, walls = part_colours(layout.placements), container_edges(layout.container)
    earlier, drawn = Canvas(layout, _ACROSS, _DOWN), set[str]()
    for batch in _batches(steps):
        first = batch[0][1]
        if not drawn <= first.beside:
            earlier.clear()
            drawn.clear()
        for name in sorted(first.beside - drawn):
            earlier.add(placements[name][1], _GREY, placements[name][0])
        drawn |= first.beside

        canvas = copy.copy(earlier)
        canvas.clear()
        for number, placement in (placements[name] for _, step in batch for name in step.names):
            canvas.add(placement, colours[placement.part], number)
        _put_among(canvas, earlier)
        canvas.outline_parts()
        if not first.is_outside:
            canvas.draw(walls, LINE_COLOUR)

        image = canvas.image()
        if len(batch) > 1:
            middles = np.array([placements[step.names[0]][1].bounds.mean(axis=0) for _, step in batch])
            _number(image, [number for number, _ in batch], canvas.project(middles)[:, :2] / OVERSAMPLING)
        yield Panel(batch, encoded(image))


def _number(image: Image.Image, numbers: Sequence[int], pixels: Floats) -> None:
    """A badge that would cover another moves aside, with a line to its part."""
    pen, font = ImageDraw.Draw(image), ImageFont.load_default(_BADGE + 1)
    places = badge_places(pixels)
    for pixel, place in zip(pixels, places, strict=True):
        pen.line([tuple(pixel), tuple(place)], "black")
    for number, (x, y) in zip(numbers, places, strict=True):
        pen.ellipse((x - _BADGE, y - _BADGE, x + _BADGE, y + _BADGE), "white", "black")
        pen.text((x, y), str(number), "black", font, "mm")


def badge_places(pixels: Floats) -> Floats:
    """For each pixel in turn, the nearest place in the picture that no earlier badge reaches."""
    grid = np.mgrid[_BADGE : _ACROSS - _BADGE : 2, _BADGE : _DOWN - _BADGE : 2].reshape(2, -1).T
    places = []
    for pixel in pixels:
        places.append(grid[np.linalg.norm(grid - pixel, axis=1).argmin()])
        free = np.linalg.norm(grid - places[-1], axis=1) > 2 * _BADGE
        grid = grid[free] if free.any() else grid
    return np.array(places)


def _batches(steps: Sequence[AssemblyStep]) -> list[list[tuple[int, AssemblyStep]]]:
    """Steps share a picture only if each builds on the one before."""
    size, batches = math.ceil(len(steps) / _MOST_PICTURES), list[list[tuple[int, AssemblyStep]]]()
    for number, step in enumerate(steps, start=1):
        before = batches[-1][-1][1] if batches and len(batches[-1]) < size else None
        if before and step.beside == before.beside.union(before.names):
            batches[-1].append((number, step))
        else:
            batches.append([(number, step)])
    return batches


def _put_among(canvas: Canvas, earlier: Canvas) -> None:
    covered = np.flatnonzero(earlier.depths < canvas.depths)
    share = np.where(canvas.owners[covered] > 0, _SHOWS_THROUGH, 0.0)[:, None]
    canvas.colours[covered] = share * canvas.colours[covered] + (1 - share) * earlier.colours[covered]
    canvas.depths[covered], canvas.owners[covered] = earlier.depths[covered], earlier.owners[covered]
