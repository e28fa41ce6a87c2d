"""A problem from a formula in x and y that a user typed."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from snugpack.arrays import Floats
from snugpack.problems.formula_parser import Program, parse_formula
from snugpack.problems.operations import Operation
from snugpack.problems.problem import Bounds, Problem


def formula_problem(text: str, bounds: Sequence[tuple[float, float]]) -> Problem:
    """`bounds` holds the (lowest, highest) of x and of y."""
    program = parse_formula(text)
    return Problem(
        name="formula",
        function=partial(_evaluate, program),
        gradient=partial(_differentiate, program),
        bounds=Bounds.checked(bounds, 2),
    )


def _evaluate(program: Program, points: Floats) -> Any:
    x, y = points.T
    stack: list[Any] = []
    for item in program:
        if isinstance(item, Operation):
            stack[-item.arity :] = [item.apply(*stack[-item.arity :])]
        elif isinstance(item, str):
            stack.append(x if item == "x" else y)
        else:
            stack.append(item)
    return stack[0] + np.zeros_like(x)  # a constant formula also answers for each point


def _differentiate(program: Program, point: Floats) -> Floats:
    """Forward mode: each entry of the stack is a value with its derivatives by x and by y."""
    stack: list[tuple[Any, Any, Any]] = []
    for item in program:
        if isinstance(item, Operation):
            values, by_x, by_y = zip(*stack[-item.arity :], strict=True)
            partials = item.partials(*values)
            stack[-item.arity :] = [(item.apply(*values), _chain(partials, by_x), _chain(partials, by_y))]
        elif isinstance(item, str):
            stack.append((point[0], 1.0, 0.0) if item == "x" else (point[1], 0.0, 1.0))
        else:
            stack.append((item, 0.0, 0.0))
    return np.array(stack[0][1:], dtype=float)


def _chain(partials: tuple[Any, ...], slopes: tuple[Any, ...]) -> Any:
    # A constant argument adds nothing, even where its partial is not finite: the exponent of (−1)².
    return sum(outer * inner for outer, inner in zip(partials, slopes, strict=True) if inner and outer)
