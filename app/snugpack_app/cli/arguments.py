"""The small notations of `snugpack pack`: numbers, inputs, containers and outputs."""

import os
import re
from dataclasses import dataclass, replace
from pathlib import Path

from snugpack import Box, Cylinder, InputError
from snugpack.frontend import (
    FORMATS,
    PROJECT_SUFFIX,
    UNITS,
    format_of,
    known_unit,
    naming,
    parse_number,
    require_number,
)

PROJECT = "project"  # the one kind of output that is no export format


@dataclass(frozen=True)
class Input:
    path: Path
    count: int = 1
    fill: bool = False  # as many as fit
    unit: str | None = None
    split: bool = False
    assembly: bool = False


@dataclass(frozen=True)
class Output:
    path: Path
    kind: str

    def numbered(self, number: int) -> "Output":
        """For the second container, "packed.stl" becomes "packed-2.stl"."""
        if number == 1:
            return self
        if self.kind == "stl-parts":
            folder = self.path.resolve() if self.path.name in ("", "..") else self.path
            return replace(self, path=folder.with_name(f"{folder.name}-{number}"))
        return replace(self, path=self.path.with_stem(f"{self.path.stem}-{number}"))


def length(text: str, option: str, *, positive: bool = False) -> float:
    value = parse_number(text, option)
    require_number(option, value, positive=positive)
    return value


def whole_number(text: str, option: str) -> int:
    # Not through a float: a seed has more digits than that holds, and "1.000" may mean a thousand.
    if not re.fullmatch(r"[+-]?\d{1,30}", text.strip()):
        raise InputError(f"{option} must be a whole number in plain digits, not {text!r}.")
    return int(text)


def parse_directions(text: str, option: str) -> list[tuple[float, ...]]:
    """A list with commas between its entries. Each is an axis such as +z, or X:Y:Z."""
    words = text.lower().replace("−", "-").replace(" ", "").split(",")
    if len(words) == 3 and not re.search("[xyz:]", text.lower()):  # one direction, written 0,0,1
        words = [":".join(words)]
    directions = []
    for word in words:
        if axis := re.fullmatch(r"([+-]?)([xyz])", word):
            directions.append(tuple(float(f"{axis[1]}1") if name == axis[2] else 0.0 for name in "xyz"))
        elif word.count(":") == 2:
            directions.append(tuple(parse_number(number, option) for number in word.split(":")))
        else:
            raise InputError(
                f"{option} takes axes such as +z or -y, or X:Y:Z, with commas between; not {text!r}."
            )
    return directions


def parse_input(text: str) -> Input:
    """FILE, then any of :COUNT, :max, :UNIT, :split and :assembly. A colon in a path stays in it."""
    name, words = text, list[str]()
    while match := re.fullmatch(r"(.+\.\w+(?::[^:/\\]*)*):([^:/\\]*)", name):
        if os.path.exists(name):  # noqa: PTH110 - Path.exists raises for a name that is too long
            break
        name = match[1]
        words.insert(0, match[2].strip())
    if not words and (match := re.fullmatch(r"(.+?)((?::\w+)+)", name)) and os.path.isdir(match[1]):  # noqa: PTH112
        name, words = match[1], match[2].split(":")[1:]
    fields: dict[str, object] = {}
    for word in words:
        meaning = _meaning(word, text)
        if fields.keys() & meaning.keys():
            raise InputError(f"{text} gives its {next(iter(meaning))} twice.")
        fields |= meaning
    return Input(Path(name), **fields)  # type: ignore[arg-type]


def _meaning(word: str, text: str) -> dict[str, object]:
    if word.lower() == "max":
        return {"count": 1, "fill": True}
    if word.lower() in ("split", "assembly"):
        return {word.lower(): True}
    if unit := known_unit(word):
        return {"unit": unit}
    if re.fullmatch(r"\d{1,30}", word) and int(word) > 0:
        return {"count": int(word)}
    raise InputError(
        f"{text}: {word!r} is not a quantity of 1 or more, max, split, assembly, "
        f"or a unit ({', '.join(UNITS)})."
    )


def parse_container(text: str) -> Box | Cylinder | Input:
    """A shape with its sizes, or an enclosure's mesh file."""
    shape = text.strip().lower()
    if shape == "auto":
        return Box()
    match = re.fullmatch(r"(cylinder:)?([\d\s.,e+\-x×*]*)", shape)
    sizes = re.split("[x×*]", match[2]) if match else []
    if match and len(sizes) in ((1, 2) if match[1] else (2, 3)):
        with naming(f"--container {text}"):
            lengths = [length(size, "each size", positive=True) for size in sizes]
        return Cylinder(*lengths) if match[1] else Box(*lengths)
    if not match and not shape.startswith("cylinder:"):
        with naming("--container"):
            enclosure = parse_input(text)
        if enclosure != Input(enclosure.path, unit=enclosure.unit):
            raise InputError(f"--container {text}: only a unit may follow the enclosure's file.")
        if enclosure.path.suffix[1:].isalnum() and not enclosure.path.suffix[1:].removesuffix("mm").isdigit():
            return enclosure
    raise InputError(
        f"--container must be auto, XxY, XxYxZ, cylinder:D, cylinder:DxH or a mesh file, not {text!r}. "
        "Sizes are plain numbers, in mm."
    )


def parse_output(text: str) -> Output:
    kind, _, name = text.partition(":")
    if name and kind.lower() in FORMATS:
        # No shell expands a tilde after the colon.
        return Output(Path(os.path.expanduser(name)), kind.lower())  # noqa: PTH111
    path = Path(text)
    if text.endswith(("/", os.sep)):
        return Output(path, "stl-parts")
    if name and re.fullmatch(r"[\w-]{2,}", kind):
        raise InputError(f"-o {text}: {kind!r} is not a kind of export. Use one of {', '.join(FORMATS)}.")
    return Output(path, PROJECT if path.suffix.lower() == PROJECT_SUFFIX else format_of(path).kind)
