"""A picture of a layout, from a small depth-buffer renderer that needs no display and no GPU."""

import io
from collections.abc import Iterator

import numpy as np
from PIL import Image

from snugpack.arrays import Floats, Integers
from snugpack.files.writers.colours import part_colours
from snugpack.geometry.mesh import Mesh, transform_points
from snugpack.geometry.tube import tube_mesh
from snugpack.model.containers import Container, Cylinder, Enclosure
from snugpack.model.layout import Layout, Placement

PIXELS_ACROSS, PIXELS_DOWN = 1200, 900
OVERSAMPLING = 2
BATCH = 500_000  # triangle rows or pixels in memory at once
CREASE_COSINE = np.cos(np.radians(25))
LINE_COLOUR = (70, 70, 70)
ROUTE_COLOUR = (110, 120, 138)
KEEP_OUT_COLOUR = (200, 40, 40)

_TOWARDS_EYE = np.array([0.52, -0.72, 0.46]) / np.linalg.norm([0.52, -0.72, 0.46])
_RIGHT = np.cross([0, 0, 1], _TOWARDS_EYE) / np.linalg.norm(_TOWARDS_EYE[:2])
# Rows: the picture's x (right), y (down) and depth (away).
_VIEW = np.array([_RIGHT, np.cross(_RIGHT, _TOWARDS_EYE), -_TOWARDS_EYE])
_LIGHT = np.array([-0.35, -0.55, -0.76])  # in the picture's axes


def png_bytes(layout: Layout) -> bytes:
    """Parts and routes are solid; the container and the keep-out zones are outlines."""
    canvas, colours = Canvas(layout, PIXELS_ACROSS, PIXELS_DOWN), part_colours(layout.placements)
    for number, placement in enumerate(layout.placements, start=1):
        canvas.add(placement, colours[placement.part], number)
    for number, route in enumerate(layout.routes, start=len(layout.placements) + 1):
        tube = tube_mesh(route.points, route.diameter)
        canvas.fill(tube.vertices, tube.faces, ROUTE_COLOUR, number)
    canvas.outline_parts()
    canvas.draw(container_edges(layout.container), LINE_COLOUR)
    for zone in layout.keep_outs:
        canvas.draw(transform_points(zone.matrix, _creases(zone.part.mesh)), KEEP_OUT_COLOUR)
    return encoded(canvas.image())


def encoded(image: Image.Image) -> bytes:
    stream = io.BytesIO()
    image.save(stream, "PNG")
    return stream.getvalue()


class Canvas:
    """It frames the whole layout. `colours`, `depths` and `owners` have an entry for each pixel."""

    def __init__(self, layout: Layout, across: int, down: int) -> None:
        self.width, self.height = across * OVERSAMPLING, down * OVERSAMPLING
        self.clear()
        boxes = [layout.container.bounds, *(placement.bounds for placement in layout.placements)]
        seen = np.concatenate([_box_corners(bounds) for bounds in boxes]) @ _VIEW.T
        self._middle = (seen.min(axis=0) + seen.max(axis=0)) / 2
        self._scale = 0.92 * (np.array([self.width, self.height]) / np.ptp(seen, axis=0)[:2]).min()

    def clear(self) -> None:
        self.colours = np.full((self.width * self.height, 3), 255, np.uint8)
        self.depths = np.full(self.width * self.height, np.inf)
        self.owners = np.zeros(self.width * self.height, np.int32)

    def image(self) -> Image.Image:
        return Image.fromarray(self.colours.reshape(self.height, -1, 3)).reduce(OVERSAMPLING)

    def add(self, placement: Placement, colour: tuple[int, int, int], owner: int) -> None:
        mesh = placement.part.mesh
        self.fill(transform_points(placement.matrix, mesh.vertices), mesh.faces, colour, owner)

    def fill(self, vertices: Floats, faces: Integers, colour: tuple[int, int, int], owner: int) -> None:
        """Draw triangles row by row. Both sides are lit, since a mesh may be open."""
        corners = self.project(vertices)[faces]
        corners = np.take_along_axis(corners, corners[:, :, 1:2].argsort(axis=1), axis=1)
        normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        facing = np.abs(normals[:, 2]) > 1e-9
        corners, normals = corners[facing], normals[facing]
        slopes = -normals / normals[:, 2:]  # depth per pixel in x and y; as a vector, the normal to the eye
        light = np.clip(slopes @ _LIGHT / np.linalg.norm(slopes, axis=1), 0, 1)
        shades = (np.outer(0.45 + 0.55 * light, colour)).astype(np.uint8)
        for face, y in _whole_numbers(corners[:, 0, 1], corners[:, 2, 1], self.height):
            top, middle, bottom = corners[face].transpose(1, 0, 2)
            upper = (y < middle[:, 1])[:, None]
            long_side = _x_at(y, top, bottom)
            short_side = _x_at(y, np.where(upper, top, middle), np.where(upper, middle, bottom))
            depth_at_left = top[:, 2] + slopes[face, 1] * (y - top[:, 1]) - slopes[face, 0] * top[:, 0]
            left, right = np.minimum(long_side, short_side), np.maximum(long_side, short_side)
            for row, x in _whole_numbers(left, right, self.width):
                pixels = y[row] * self.width + x
                depths = depth_at_left[row] + slopes[face[row], 0] * x
                np.minimum.at(self.depths, pixels, depths)
                nearest = depths == self.depths[pixels]
                self.colours[pixels[nearest]] = shades[face[row[nearest]]]
                self.owners[pixels[nearest]] = owner

    def outline_parts(self) -> None:
        """Darken where two parts meet, or copies side by side would look like one block."""
        owners = self.owners.reshape(self.height, self.width)
        border = np.zeros(owners.shape, bool)
        for axis in (0, 1):
            for step in (-1, 1):
                border |= owners != np.roll(owners, step, axis)
        self.colours[border.ravel() & (self.owners > 0)] //= 2

    def draw(self, edges: Floats, colour: tuple[int, int, int]) -> None:
        """Draw n×2×3 line segments where no part hides them."""
        start, end = self.project(edges).transpose(1, 0, 2)
        lengths = np.abs(end - start)[:, :2].max(axis=1) + 1
        for edge, step in _whole_numbers(np.zeros(len(edges)), lengths, 4 * self.width):
            points = start[edge] + (end - start)[edge] * (step / lengths[edge])[:, None]
            for offset in np.ndindex(OVERSAMPLING, OVERSAMPLING):
                x, y = np.floor(points[:, :2] + offset).astype(int).T
                inside = (x >= 0) & (x < self.width) & (y >= 0) & (y < self.height)
                pixels = (y * self.width + x)[inside]
                # The margin, in pixels, keeps a line in sight where a part touches the wall.
                self.colours[pixels[points[inside, 2] <= self.depths[pixels] + 4]] = colour

    def project(self, points: Floats) -> Floats:
        return (points @ _VIEW.T - self._middle) * self._scale + [self.width / 2, self.height / 2, 0]


def _x_at(y: Integers, start: Floats, end: Floats) -> Floats:
    return start[:, 0] + (y - start[:, 1]) * (end[:, 0] - start[:, 0]) / (end[:, 1] - start[:, 1])


def _whole_numbers(lows: Floats, highs: Floats, limit: int) -> Iterator[tuple[Integers, Integers]]:
    """Each whole number with low ≤ n < high and 0 ≤ n < limit, with the index of its range, in batches."""
    firsts, ends = (np.clip(np.ceil(values), 0, limit).astype(np.int64) for values in (lows, highs))
    counts = ends - firsts
    cuts = np.flatnonzero(np.diff(np.cumsum(counts) // BATCH)) + 1
    for ranges in np.split(np.arange(len(counts)), cuts):
        own = counts[ranges]
        index = np.repeat(ranges, own)
        yield index, firsts[index] + np.arange(len(index)) - np.repeat(np.cumsum(own) - own, own)


def _box_corners(bounds: Floats) -> Floats:
    return Mesh.box(*(bounds[1] - bounds[0])).vertices + bounds[0]


def container_edges(container: Container) -> Floats:
    if isinstance(container, Enclosure):
        return _creases(container.part.mesh)
    if not isinstance(container, Cylinder):
        return _creases(Mesh.box(*container.bounds[1]))
    radius, up = container.diameter / 2, container.bounds[1] * [0, 0, 1]
    angles = np.linspace(0, 2 * np.pi, 97) + np.arctan2(_RIGHT[1], _RIGHT[0])
    ring = radius * np.column_stack([1 + np.cos(angles), 1 + np.sin(angles), np.zeros_like(angles)])
    floor = np.stack([ring[:-1], ring[1:]], axis=1)
    sides = np.stack([ring[[0, 48]], ring[[0, 48]] + up], axis=1)
    return np.concatenate([floor, floor + up, sides])


def _creases(mesh: Mesh) -> Floats:
    """The edges at which the surface bends sharply or turns away from the eye, as n×2×3."""
    first, second, third = mesh.vertices[mesh.faces].transpose(1, 0, 2)
    normals = np.cross(second - first, third - first)
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
    edges = np.sort(mesh.faces[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), axis=1)
    order = np.lexsort(edges.T)
    shared = np.flatnonzero((edges[order[:-1]] == edges[order[1:]]).all(axis=1))
    one, other = normals[order[shared] // 3], normals[order[shared + 1] // 3]
    sharp = np.einsum("ij,ij->i", one, other) < CREASE_COSINE
    turns_away = (one @ _TOWARDS_EYE) * (other @ _TOWARDS_EYE) < 0
    return mesh.vertices[edges[order[shared[sharp | turns_away]]]]
