"""Lists of copies and directions, in words."""

import math
from collections.abc import Iterable, Sequence


def name_list(names: Iterable[str]) -> str:
    """Every name, with a long run of copies shortened to "gear 3 to 9"."""
    runs: list[list[str]] = []
    for name in names:
        if runs and name == _next_copy(runs[-1][-1]):
            runs[-1].append(name)
        else:
            runs.append([name])
    return ", ".join(f"{run[0]} to {run[-1].split()[-1]}" if len(run) > 8 else ", ".join(run) for run in runs)


def _next_copy(name: str) -> str | None:
    stem, _, number = name.rpartition(" ")
    return f"{stem} {int(number) + 1}" if number.isdecimal() and len(number) < 10 else None


def stuck_text(group: Sequence[str]) -> str:
    return f"{name_list(group)} {'is' if len(group) == 1 else 'are'} shut in or linked"


def direction_text(direction: Sequence[float]) -> str:
    """Such as "−Z", or three numbers if it lies at a slant."""
    unit = [value / math.hypot(*direction) for value in direction]
    for axis, value in zip("XYZ", unit, strict=True):
        if abs(value) > 0.9999:
            return f"{'+' if value > 0 else '−'}{axis}"
    return f"({', '.join(f'{round(value, 2) + 0.0:.2f}' for value in unit)})"
