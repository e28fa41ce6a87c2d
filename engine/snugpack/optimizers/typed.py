"""Parameters, starts and bounds as people type them."""

import re
from typing import Any

import numpy as np

from snugpack.arrays import Floats
from snugpack.errors import InputError
from snugpack.files.text import parse_number
from snugpack.optimizers.driver import checked_start
from snugpack.optimizers.method import Method
from snugpack.problems.problem import Problem


def parse_parameter(method: type[Method], name: str, text: str) -> Any:
    """Blank or "auto" gives the default."""
    parameter, field = method.parameter(name), f"{method.label}'s {name}"
    text = text.strip().lower()
    if text in ("", "auto"):
        return parameter.default
    value: Any = text if parameter.choices else parse_number(text, field)
    if parameter.kind is int and value.is_integer():
        value = int(value)
    parameter.check(field, value)
    return value


def parse_start(text: str, problem: Problem) -> Floats:
    """One number for each variable, or one for all."""
    items = _items(text.strip().strip("()[]"), r"\s*,\s*|\s+")
    numbers = [parse_number(item, "Each number of the start") for item in items]
    return checked_start(problem, np.full(problem.dimension, numbers[0]) if len(numbers) == 1 else numbers)


def parse_ranges(text: str) -> list[tuple[float, float]]:
    ranges = []
    for item in _items(text, ","):
        if item.count(":") != 1:
            raise InputError(f"Write the bounds as LO:HI,LO:HI, such as -5:5,0:2.5, not {text!r}.")
        low, high = item.split(":")
        ranges.append((parse_number(low, "A lower bound"), parse_number(high, "An upper bound")))
    return ranges


def _items(text: str, separator: str) -> list[str]:
    """Those who write decimal commas separate with semicolons."""
    return re.split(";" if ";" in text else separator, text.strip())
