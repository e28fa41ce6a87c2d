"""Lengths as the user reads and types them, in the preferred unit. Documents and files hold millimetres."""

import math
import re
from collections.abc import Iterable

from snugpack import InputError
from snugpack.frontend import UNITS, known_unit, parse_number
from snugpack_app.window.preferences import recall_text, remember

UNIT_NAMES = {"mm": "Millimetres", "in": "Inches"}
_WITH_UNIT = re.compile(r"(.*[\d.,])\s*([^\d\s.,/]+\.?)")
_FRACTION = re.compile(r"([-−]?)(?:(\d{1,9})[ -]+)?(\d{1,9})/(\d{1,9})")

_preferred = {"unit": "mm"}  # read for every figure shown, which the preferences file is too slow for


def load_unit() -> None:
    unit = recall_text("unit")
    _preferred["unit"] = unit if unit in UNIT_NAMES else "mm"


def prefer_unit(unit: str) -> None:
    remember("unit", unit)
    _preferred["unit"] = unit


def length_unit() -> str:
    return _preferred["unit"]


def in_unit(millimetres: float) -> float:
    return millimetres / _millimetres_per(length_unit())


def volume_unit() -> str:
    return "in³" if length_unit() == "in" else "cm³"


def in_volume_unit(cubic_millimetres: float) -> float:
    return cubic_millimetres / _millimetres_per(volume_unit()[:-1]) ** 3


def length_text(millimetres: float) -> str:
    return size_text([millimetres])


def size_text(millimetres: Iterable[float], between: str = " × ") -> str:
    return between.join(_digits(in_unit(length)) for length in millimetres) + f" {length_unit()}"


def parse_length(text: str, field: str) -> float:
    """In mm, from such as "12,5", "2 in" or '1 1/2"'. A bare number is in the preferred unit."""
    number, unit = text.strip().replace("″", '"').replace("”", '"'), length_unit()
    if match := _WITH_UNIT.fullmatch(number):
        number, unit = match.groups()
        if known_unit(unit) is None:
            raise InputError(f"{field} must be a length, such as 12 mm or 2 in, not {text.strip()!r}.")
    if (fraction := _FRACTION.fullmatch(number)) and int(fraction[4]):
        value = (int(fraction[2] or 0) + int(fraction[3]) / int(fraction[4])) * (-1 if fraction[1] else 1)
    else:
        value = parse_number(number, field)
    length = float(f"{value * _millimetres_per(unit):.15g}")  # so that 3 in is 76.2, not 76.19999999999999
    if not math.isfinite(length):
        raise InputError(f"{field} is too large.")
    return length


def _millimetres_per(unit: str) -> float:
    return UNITS[known_unit(unit) or "mm"]


def _digits(length: float) -> str:
    """About four of them. An inch gets a decimal more."""
    size = abs(length)
    decimals = 0 if size >= 1000 else 1 if size >= 10 else 2 if size >= 0.1 else 3
    decimals += length_unit() == "in"
    text = f"{round(length, decimals) + 0.0:.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text
