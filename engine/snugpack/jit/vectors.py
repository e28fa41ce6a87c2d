"""Vectors and rigid poses as tuples, which numba keeps in registers."""

import math
from typing import Any

from snugpack.arrays import Floats
from snugpack.jit.decorators import inlined

Vector = tuple[Any, Any, Any]  # of numbers, or of lanes of numbers
Turn = tuple[Vector, Vector, Vector]  # the rows of a rotation matrix
Pose = tuple[Turn, Vector]
ZERO = (0.0, 0.0, 0.0)


@inlined
def vector_of(row: Floats) -> Vector:
    return row[0], row[1], row[2]


@inlined
def turn_of(matrix: Floats) -> Turn:
    return vector_of(matrix[0]), vector_of(matrix[1]), vector_of(matrix[2])


@inlined
def store_vector(row: Floats, vector: Vector) -> None:
    row[0], row[1], row[2] = vector


@inlined
def add(a: Vector, b: Vector) -> Vector:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


@inlined
def subtract(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@inlined
def scaled(a: Vector, factor: Any) -> Vector:
    return a[0] * factor, a[1] * factor, a[2] * factor


@inlined
def along(start: Vector, direction: Vector, amount: Any) -> Vector:
    return (
        start[0] + direction[0] * amount,
        start[1] + direction[1] * amount,
        start[2] + direction[2] * amount,
    )


@inlined
def absolute(a: Vector) -> Vector:
    return abs(a[0]), abs(a[1]), abs(a[2])


@inlined
def dot(a: Vector, b: Vector) -> Any:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inlined
def length(a: Vector) -> float:
    return math.sqrt(dot(a, a))


@inlined
def unit(a: Vector) -> Vector:
    """The zero vector stays zero."""
    return scaled(a, 1.0 / max(length(a), 1e-300))


@inlined
def turned(turn: Turn, a: Vector) -> Vector:
    return dot(turn[0], a), dot(turn[1], a), dot(turn[2], a)


@inlined
def turned_back(turn: Turn, a: Vector) -> Vector:
    return along(along(scaled(turn[0], a[0]), turn[1], a[1]), turn[2], a[2])


@inlined
def chained(outer: Turn, inner: Turn) -> Turn:
    """First `inner`, then `outer`."""
    return turned_back(inner, outer[0]), turned_back(inner, outer[1]), turned_back(inner, outer[2])


@inlined
def turn_by(angles: Vector) -> Turn:
    """The Cayley map: exactly a rotation, and for small angles the one about `angles` by its length."""
    x, y, z = scaled(angles, 0.5)
    s = 2.0 / (1.0 + x * x + y * y + z * z)
    return (
        (1.0 - s * (y * y + z * z), s * (x * y - z), s * (x * z + y)),
        (s * (x * y + z), 1.0 - s * (x * x + z * z), s * (y * z - x)),
        (s * (x * z - y), s * (y * z + x), 1.0 - s * (x * x + y * y)),
    )


@inlined
def pose_of(matrix: Floats) -> Pose:
    """From the first three rows of a 3×4 or 4×4 matrix."""
    turn = (
        (matrix[0, 0], matrix[0, 1], matrix[0, 2]),
        (matrix[1, 0], matrix[1, 1], matrix[1, 2]),
        (matrix[2, 0], matrix[2, 1], matrix[2, 2]),
    )
    return turn, (matrix[0, 3], matrix[1, 3], matrix[2, 3])


@inlined
def store_pose(matrix: Floats, pose: Pose) -> None:
    turn, shift = pose
    matrix[0, 0], matrix[0, 1], matrix[0, 2] = turn[0]
    matrix[1, 0], matrix[1, 1], matrix[1, 2] = turn[1]
    matrix[2, 0], matrix[2, 1], matrix[2, 2] = turn[2]
    matrix[0, 3], matrix[1, 3], matrix[2, 3] = shift


@inlined
def posed(pose: Pose, point: Vector) -> Vector:
    return add(turned(pose[0], point), pose[1])


@inlined
def posed_back(pose: Pose, point: Vector) -> Vector:
    return turned_back(pose[0], subtract(point, pose[1]))


@inlined
def inverse(pose: Pose) -> Pose:
    x, y, z = pose[0]
    return ((x[0], y[0], z[0]), (x[1], y[1], z[1]), (x[2], y[2], z[2])), posed_back(pose, ZERO)


@inlined
def composed(outer: Pose, inner: Pose) -> Pose:
    """First `inner`, then `outer`."""
    return chained(outer[0], inner[0]), posed(outer, inner[1])


@inlined
def relative(own: Pose, other: Pose) -> Pose:
    """Takes coordinates of the body at `own` to those of the body at `other`."""
    return composed(inverse(other), own)
