"""The error that bad input raises, and checks of single values."""

import math
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

LARGEST = 1e9  # of a length, a weight or a mass; beyond it, the search's single precision overflows


class InputError(ValueError):
    """A file, option or setting cannot be used. The message names it and the cause, and is fit to show."""


def cause_of(error: BaseException) -> str:
    return str(error).strip().partition("\n")[0] or type(error).__name__


def require_number(
    field: str, value: object, *, positive: bool = False, within: tuple[float, float] = (0.0, LARGEST)
) -> None:
    """Refuse anything but a number in that range, and zero too if it must be `positive`."""
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{field} must be a finite number, not {value!r}.")
    if value < 0 or (positive and value == 0):
        raise InputError(f"{field} must be {'above 0' if positive else '0 or more'}, not {value}.")
    if not within[0] <= float(value) <= within[1]:
        raise InputError(f"{field} must be from {within[0]:g} to {within[1]:g}, not {float(value):g}.")


def require_name(field: str, value: object) -> None:
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"{field} must be a name, not {value!r}.")


def require_integer(field: str, value: object, lowest: int, highest: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or not lowest <= int(value) <= highest:
        raise InputError(f"{field} must be a whole number from {lowest:,} to {highest:,}, not {value!r}.")


def require_choice(field: str, value: object, choices: Collection[str]) -> None:
    if value not in choices:
        raise InputError(f"{field} must be one of {', '.join(choices)}, not {value!r}.")


def point_of(field: str, value: Any, *, is_direction: bool = False) -> tuple[float, float, float]:
    """Three finite numbers. A direction may have any length but zero."""
    try:
        x, y, z = (math.nan if isinstance(each, str | bool) else float(each) for each in value)
    except (TypeError, ValueError):
        x = y = z = math.nan
    if not math.isfinite(x + y + z):
        raise InputError(f"{field} must be three finite numbers, not {value!r}.")
    if max(abs(x), abs(y), abs(z)) > LARGEST:
        raise InputError(f"{field} must be within ±{LARGEST:g}, not {value!r}.")
    if is_direction and math.hypot(x, y, z) < 1e-9:
        raise InputError(f"{field} is a direction, and cannot be 0, 0, 0.")
    return x, y, z
