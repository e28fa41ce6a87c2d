"""A problem from a formula and constraints that a user typed."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from snugpack.arrays import Floats
from snugpack.errors import InputError
from snugpack.problems.formula_parser import Program, parse_constraints, parse_formula
from snugpack.problems.operations import NEGATE, OPERATORS, Operation
from snugpack.problems.problem import Bounds, LinearRows, Problem


def formula_problem(
    text: str, bounds: Sequence[tuple[float, float]], *, constraints: str | Sequence[str] = ()
) -> Problem:
    """The variables are x, y and z, or x1, x2, x3 and so on; there are at least two.

    `bounds` holds the (lowest, highest) of each, or one range for all. A constraint reads "x + y <= 1".
    """
    ranges = len(bounds) if len(bounds) > 1 else None
    program = parse_formula(text, ranges)
    texts = [constraints] if isinstance(constraints, str) else constraints
    parsed = [each for line in texts for each in parse_constraints(line, ranges)]
    items = [*program, *(item for each in parsed for item in each.excess)]
    dimension = max([2, *(item + 1 for item in items if isinstance(item, int))])

    curved: list[Program] = []
    straight: dict[bool, list[Program]] = {False: [], True: []}
    for excess, is_equality in parsed:
        if _degree(excess) <= 1:
            straight[is_equality].append(excess)
        else:
            curved += [excess, [*excess, NEGATE]] if is_equality else [excess]
    return Problem(
        name="formula",
        function=partial(_evaluate, program),
        gradient=partial(_differentiate, program),
        bounds=Bounds.checked(bounds, dimension),
        inequalities=partial(_evaluate_each, curved) if curved else None,
        linear_inequalities=_rows(straight[False], dimension),
        linear_equalities=_rows(straight[True], dimension),
    )


def _evaluate(program: Program, points: Floats) -> Any:
    stack: list[Any] = []
    for item in program:
        if isinstance(item, Operation):
            stack[-item.arity :] = [item.apply(*stack[-item.arity :])]
        else:
            stack.append(points.T[item] if isinstance(item, int) else item)
    return stack[0] + np.zeros(points.shape[:-1])  # a constant formula also answers for each point


def _evaluate_each(programs: Sequence[Program], points: Floats) -> Floats:
    return np.stack([_evaluate(program, points) for program in programs], axis=-1)


def _differentiate(program: Program, point: Floats) -> Floats:
    """Forward mode: each entry of the stack is a value, with its derivatives by the variables in it."""
    stack: list[tuple[Any, dict[int, Any]]] = []
    for item in program:
        if isinstance(item, Operation):
            values, slopes = zip(*stack[-item.arity :], strict=True)
            stack[-item.arity :] = [(item.apply(*values), _chain(item.partials(*values), slopes))]
        else:
            stack.append((point[item], {item: 1.0}) if isinstance(item, int) else (item, {}))
    return np.array([stack[0][1].get(index, 0.0) for index in range(len(point))], dtype=float)


def _chain(partials: tuple[Any, ...], slopes: tuple[dict[int, Any], ...]) -> dict[int, Any]:
    # A constant argument adds nothing, even where its partial is not finite: the exponent of (−1)².
    total: dict[int, Any] = {}
    for outer, inner in zip(partials, slopes, strict=True):
        for index, slope in inner.items() if outer else ():
            if slope:
                total[index] = total.get(index, 0.0) + outer * slope
    return total


def _degree(program: Program) -> float:
    """0 for a constant, 1 for a linear formula, and more for any other."""
    stack: list[float] = []
    for item in program:
        if not isinstance(item, Operation):
            stack.append(isinstance(item, int))
            continue
        degrees = stack[-item.arity :]
        keeps_degree = item in (NEGATE, OPERATORS["+"], OPERATORS["-"]) or (
            item is OPERATORS["/"] and not degrees[1]
        )
        if item is OPERATORS["*"]:
            stack[-2:] = [sum(degrees)]
        else:
            stack[-item.arity :] = [max(degrees) if keeps_degree or not any(degrees) else math.inf]
    return stack[0]


def _rows(programs: Sequence[Program], dimension: int) -> LinearRows | None:
    if not programs:
        return None
    origin = np.zeros(dimension)
    with np.errstate(all="ignore"):
        rows = LinearRows(
            np.array([_differentiate(each, origin) for each in programs]), -_evaluate_each(programs, origin)
        )
    if not (np.isfinite(rows.matrix).all() and np.isfinite(rows.limit).all()):
        raise InputError("A constraint is undefined everywhere. Look for a division by zero or the like.")
    return rows
