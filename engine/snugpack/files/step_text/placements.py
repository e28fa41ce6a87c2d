"""Units, axes and transformations, as matrices in millimetres (ISO 10303-41 and -42)."""

from typing import Any

import numpy as np

from snugpack.arrays import Floats, Matrix
from snugpack.files.step_text.exchange import Exchange, Ref, real
from snugpack.geometry.vector_arrays import unit_rows

OPERATOR = "CARTESIAN_TRANSFORMATION_OPERATOR_3D"  # unlike axes, it can mirror and scale

_PREFIXES = {".NANO.": 1e-6, ".MICRO.": 1e-3, ".MILLI.": 1.0, ".CENTI.": 10.0, ".DECI.": 100.0, ".KILO.": 1e6}
_X, _Y, _Z = np.eye(3)


def length_unit(exchange: Exchange, representation: int) -> float:
    """In mm."""
    context = exchange[exchange.arguments(representation)[2]]
    units = context.get("GLOBAL_UNIT_ASSIGNED_CONTEXT", [[]])[-1]
    unit, factor = next((exchange[each] for each in units if exchange.is_a(each, "LENGTH_UNIT")), {}), 1.0
    for _ in range(8):  # a foot may be stated in inches, and those in millimetres
        if "CONVERSION_BASED_UNIT" in unit:
            measure, base = exchange.arguments(unit["CONVERSION_BASED_UNIT"][1])[:2]
            factor *= float(next(iter(measure.values()))[0] if isinstance(measure, dict) else measure)
            unit = exchange[base]
    return factor * (_PREFIXES.get(unit["SI_UNIT"][0].upper(), 1000.0) if "SI_UNIT" in unit else 1.0)


def matrix_of(exchange: Exchange, item: int, unit: float) -> Matrix:
    """Of axes or an operator, whose lengths are in a unit of so many mm."""
    entry, scale = exchange[item], 1.0
    if OPERATOR in entry:
        *_, x, y, origin, stated, z = entry.get(OPERATOR.removesuffix("_3D"), []) + entry[OPERATOR]
        scale = 1.0 if stated == "$" else float(stated)
    else:
        (_, origin, z, x), y = exchange.arguments(item), "$"
    z = unit_rows(_vector(exchange, z, _Z))
    x = _vector(exchange, x, _Y if abs(z[0]) > 1 - 1e-12 else _X)
    x = unit_rows(x - (x @ z) * z)
    side = np.cross(z, x)
    matrix = np.eye(4)
    matrix[:3, :3] = scale * np.column_stack([x, np.copysign(1, _vector(exchange, y, side) @ side) * side, z])
    matrix[:3, 3] = unit * _vector(exchange, origin, np.zeros(3))
    return matrix


def add_axes(exchange: Exchange, representation: int, matrix: Matrix) -> Ref:
    """As a further item of a representation."""
    origin = matrix[:3, 3] / length_unit(exchange, representation)
    axes = exchange.add(
        "AXIS2_PLACEMENT_3D",
        "''",
        exchange.add("CARTESIAN_POINT", "''", [*map(real, origin)]),
        add_direction(exchange, matrix[:3, 2]),
        add_direction(exchange, matrix[:3, 0]),
    )
    add_item(exchange, representation, axes)
    return axes


def add_direction(exchange: Exchange, direction: Floats) -> Ref:
    return exchange.add("DIRECTION", "''", [*map(real, direction)])


def add_item(exchange: Exchange, representation: int, item: Ref) -> None:
    entry = exchange[representation]
    items = next(arguments for arguments in entry.values() if arguments)[1]
    if item not in items:
        items.append(item)
        exchange[representation] = entry


def _vector(exchange: Exchange, argument: Any, otherwise: Floats) -> Floats:
    return np.array(exchange.arguments(argument)[1], dtype=float) if isinstance(argument, Ref) else otherwise
