"""All that a typed formula may use: each operation with its partial derivatives."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np


class Operation(NamedTuple):
    apply: Callable[..., Any]
    partials: Callable[..., tuple[Any, ...]]
    arity: int = 1


VARIABLES = ("x", "y", "z")  # other names for x1, x2 and x3
CONSTANTS = {"pi": np.pi, "π": np.pi, "e": np.e}
NEGATE = Operation(np.negative, lambda a: (-1,))
OPERATORS = {
    "+": Operation(np.add, lambda a, b: (1, 1), 2),
    "-": Operation(np.subtract, lambda a, b: (1, -1), 2),
    "*": Operation(np.multiply, lambda a, b: (b, a), 2),
    "/": Operation(np.divide, lambda a, b: (1 / b, -a / b**2), 2),
    "^": Operation(np.power, lambda a, b: (b * a ** (b - 1), a**b * np.log(a) if a else 0), 2),
}
FUNCTIONS = {
    "abs": Operation(np.abs, lambda a: (np.sign(a),)),
    "sqrt": Operation(np.sqrt, lambda a: (0.5 / np.sqrt(a),)),
    "exp": Operation(np.exp, lambda a: (np.exp(a),)),
    "log": Operation(np.log, lambda a: (1 / a,)),
    "ln": Operation(np.log, lambda a: (1 / a,)),
    "log10": Operation(np.log10, lambda a: (1 / (a * np.log(10)),)),
    "sin": Operation(np.sin, lambda a: (np.cos(a),)),
    "cos": Operation(np.cos, lambda a: (-np.sin(a),)),
    "tan": Operation(np.tan, lambda a: (1 / np.cos(a) ** 2,)),
    "asin": Operation(np.arcsin, lambda a: (1 / np.sqrt(1 - a * a),)),
    "acos": Operation(np.arccos, lambda a: (-1 / np.sqrt(1 - a * a),)),
    "atan": Operation(np.arctan, lambda a: (1 / (1 + a * a),)),
    "sinh": Operation(np.sinh, lambda a: (np.cosh(a),)),
    "cosh": Operation(np.cosh, lambda a: (np.sinh(a),)),
    "tanh": Operation(np.tanh, lambda a: (1 - np.tanh(a) ** 2,)),
    "floor": Operation(np.floor, lambda a: (0,)),
    "hypot": Operation(np.hypot, lambda a, b: (a / (np.hypot(a, b) or 1), b / (np.hypot(a, b) or 1)), 2),
    "min": Operation(np.minimum, lambda a, b: (a <= b, a > b), 2),
    "max": Operation(np.maximum, lambda a, b: (a >= b, a < b), 2),
}
