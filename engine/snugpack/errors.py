"""The error that bad input raises, and checks of single values."""

import math
from collections.abc import Collection
from numbers import Integral, Real


class InputError(ValueError):
    """A file, option or setting cannot be used. The message names it and the cause, and is fit to show."""


def require_number(field: str, value: object, *, positive: bool = False) -> None:
    """Refuse anything but a finite number that is at least zero, or above zero if `positive`."""
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{field} must be a finite number, not {value!r}.")
    if value < 0 or (positive and value == 0):
        raise InputError(f"{field} must be {'above 0' if positive else '0 or more'}, not {value}.")


def require_integer(field: str, value: object, lowest: int, highest: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or not lowest <= int(value) <= highest:
        raise InputError(f"{field} must be a whole number from {lowest:,} to {highest:,}, not {value!r}.")


def require_choice(field: str, value: object, choices: Collection[str]) -> None:
    if value not in choices:
        raise InputError(f"{field} must be one of {', '.join(choices)}, not {value!r}.")
