"""A body has no pose of its own, so it moves by new numbers in its points and directions."""

import numpy as np

from snugpack.arrays import Floats, Matrix
from snugpack.files.step_text.exchange import Exchange, real
from snugpack.files.step_text.placements import add_direction, length_unit, matrix_of
from snugpack.geometry.mesh import transform_points

BODY = r"\w*BREP(?:_WITH_VOIDS)?|(?:SHELL|FACE)_BASED_SURFACE_MODEL|TESSELLATED_(?:SOLID|SHELL)"


def move_body(exchange: Exchange, representation: int, body: int, motion: Matrix) -> None:
    """`motion` is in the representation's coordinates, in mm. Whatever the body shares is copied first."""
    motion = motion.copy()
    motion[:3, 3] /= length_unit(exchange, representation)
    made_of = exchange.closure([body])
    contexts = exchange.closure(each for each in made_of if exchange.is_a(each, r"\w*REPRESENTATION_CONTEXT"))
    shared = exchange.shared(made_of, [representation]) - contexts
    if body not in exchange.shared({body}, [representation]):
        shared |= exchange.closure(set(exchange.references(representation)) & made_of - {body}) - contexts
    copies = exchange.copy(shared)
    for number in (made_of - shared - contexts) if copies else ():
        exchange.redirect(number, copies)
    if body in copies:
        exchange.redirect(representation, {body: copies[body]})
    own = [copies.get(number, number) for number in sorted(made_of - contexts)]
    for number in [*own, *(direction for each in own for direction in _stated_directions(exchange, each))]:
        _move(exchange, number, motion)


def remove_body(exchange: Exchange, representation: int, body: int) -> None:
    entry = exchange[representation]
    next(arguments for arguments in entry.values() if arguments)[1].remove(body)
    exchange[representation] = entry
    made_of = exchange.closure([body])
    exchange.delete(made_of - exchange.shared(made_of))


def _stated_directions(exchange: Exchange, number: int) -> list[int]:
    """Axes may leave out directions that are the usual ones, which they no longer are after a turn."""
    if (
        not exchange.is_a(number, "AXIS(1_PLACEMENT|2_PLACEMENT_3D)")
        or "$" not in exchange.arguments(number)[2:]
    ):
        return []
    ((kind, arguments),) = exchange[number].items()
    frame = matrix_of(exchange, number, 1.0) if len(arguments) == 4 else np.eye(4)
    arguments[2:] = [add_direction(exchange, frame[:3, axis]) for axis in (2, 0)[: len(arguments) - 2]]
    exchange[number] = {kind: arguments}
    return arguments[2:]


def _move(exchange: Exchange, number: int, motion: Matrix) -> None:
    def points(values: Floats) -> Floats:
        return transform_points(motion, values)

    def directions(values: Floats) -> Floats:
        return values @ motion[:3, :3].T

    match exchange.kinds(number):
        case ["CARTESIAN_POINT" | "COORDINATES_LIST" as kind]:
            place, moved = -1, points
        case ["DIRECTION" as kind]:
            place, moved = -1, directions
        case ["TRIANGULATED_FACE" | "COMPLEX_TRIANGULATED_FACE" as kind]:
            place, moved = 3, directions  # its normals
        case _:
            return
    arguments = exchange.arguments(number)
    values = np.array(arguments[place], dtype=float)
    if values.shape[-1] == 3:  # those with two are in a surface's own parameters
        arguments[place] = np.vectorize(real, otypes=[object])(moved(values)).tolist()
        exchange[number] = {kind: arguments}
