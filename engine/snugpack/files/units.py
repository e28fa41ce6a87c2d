"""Units of length."""

from snugpack.errors import InputError

UNITS: dict[str, float] = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "inch": 25.4, "foot": 304.8, "micron": 0.001}

_SPELLINGS = {
    "mm": ("millimetre", "millimeter"),
    "cm": ("centimetre", "centimeter"),
    "m": ("metre", "meter"),
    "inch": ("in", "inches", '"'),
    "foot": ("ft", "feet"),
    "micron": ("um", "μm", "micrometre", "micrometer"),
}
_BY_SPELLING = {spelling: name for name, others in _SPELLINGS.items() for spelling in (name, *others)}


def known_unit(text: str) -> str | None:
    """The key of `UNITS` that `text` spells, if any."""
    spelling = text.strip().casefold().removesuffix(".")
    singular = spelling.removesuffix("s") if len(spelling) > 3 else spelling
    return _BY_SPELLING.get(spelling) or _BY_SPELLING.get(singular)


def unit_name(text: str, field: str = "The unit") -> str:
    if (name := known_unit(text)) is None:
        raise InputError(f"{field} must be one of {', '.join(UNITS)}, not {text!r}.")
    return name
