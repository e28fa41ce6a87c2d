"""Reading a shape's distance field at sixteen points at once. Lengths here are in the field's cells."""

from typing import Any

from snugpack.jit.decorators import inlined
from snugpack.jit.lanes import Lanes, gather, larger, root, smaller, unless, whole
from snugpack.jit.vectors import Pose, Vector, add, along, dot, scaled, subtract, vector_of
from snugpack.proxy.scene import Scene

_NEAREST_NODE_ERROR = 1.0  # half a cell's diagonal, and a little for the interpolation


@inlined
def grid_pose(shape: Any, pose: Pose) -> Pose:
    """Like `pose`, which leads to the shape's coordinates, but on to the cells of its field."""
    (x, y, z), per_length = pose[0], 1.0 / shape.cell
    turn = scaled(x, per_length), scaled(y, per_length), scaled(z, per_length)
    return turn, scaled(subtract(pose[1], vector_of(shape.field_origin)), per_length)


@inlined
def last_cell(shape: Any) -> Vector:
    return shape.nodes[0] - 1.001, shape.nodes[1] - 1.001, shape.nodes[2] - 1.001


@inlined
def _on_grid(shape: Any, points: Vector) -> Vector:
    last = last_cell(shape)
    return (
        smaller(larger(points[0], 0.0), last[0]),
        smaller(larger(points[1], 0.0), last[1]),
        smaller(larger(points[2], 0.0), last[2]),
    )


@inlined
def _nodes_below(shape: Any, points: Vector) -> Lanes:
    return (whole(points[0]) * shape.nodes[1] + whole(points[1])) * shape.nodes[2] + whole(points[2])


@inlined
def _lower_bounds(distances: Lanes, beyond: Vector) -> Lanes:
    """For points that lie `beyond` the places on the grid which have these distances."""
    clear = larger(distances, 0.0)
    return root(clear * clear + dot(beyond, beyond)) + smaller(distances, 0.0)


@inlined
def _along_z(scene: Scene, start: int, nodes: Lanes, z: Lanes) -> tuple[Lanes, Lanes]:
    """The field at `z` of the way to the node above, and its rise."""
    below, above = gather(scene.fields, start, nodes)
    return below + z * (above - below), above - below


@inlined
def least_distances(scene: Scene, shape: Any, points: Vector) -> Lanes:
    """A lower bound from the nearest node, for a quarter of the reads."""
    on_grid = _on_grid(shape, points)
    steps = gather(scene.fields, shape.field_start, _nodes_below(shape, add(on_grid, (0.5, 0.5, 0.5))))[0]
    return _lower_bounds(steps * shape.cells_per_step - _NEAREST_NODE_ERROR, subtract(points, on_grid))


@inlined
def distances_at(scene: Scene, shape: Any, points: Vector) -> tuple[Lanes, Vector, Lanes]:
    """Trilinear, with their gradients. Beyond the grid, the distance to the grid is added.

    That overstates it, so the third result is a lower bound.
    """
    x, y, z = _on_grid(shape, points)
    nodes, beyond = _nodes_below(shape, (x, y, z)), subtract(points, (x, y, z))
    start, stride_y, stride_x = shape.field_start, shape.nodes[2], shape.nodes[1] * shape.nodes[2]
    x, y, z = x - whole(x), y - whole(y), z - whole(z)
    value_00, rise_00 = _along_z(scene, start, nodes, z)
    value_01, rise_01 = _along_z(scene, start + stride_y, nodes, z)
    value_10, rise_10 = _along_z(scene, start + stride_x, nodes, z)
    value_11, rise_11 = _along_z(scene, start + stride_x + stride_y, nodes, z)
    along_y_0, along_y_1 = value_01 - value_00, value_11 - value_10
    value_0 = value_00 + y * along_y_0
    along_x = value_10 + y * along_y_1 - value_0
    rise_0, rise_1 = rise_00 + y * (rise_01 - rise_00), rise_10 + y * (rise_11 - rise_10)
    gradients = along_x, along_y_0 + x * (along_y_1 - along_y_0), rise_0 + x * (rise_1 - rise_0)
    distances, gradients = (
        (value_0 + x * along_x) * shape.cells_per_step,
        scaled(gradients, shape.cells_per_step),
    )
    outside = root(dot(beyond, beyond))
    within = unless(beyond[0], gradients[0]), unless(beyond[1], gradients[1]), unless(beyond[2], gradients[2])
    gradients = along(within, beyond, 1.0 / larger(outside, 1e-20))
    return distances + outside, gradients, _lower_bounds(distances, beyond)
