"""A parts list in CSV, as a spreadsheet saves it."""

import re
from functools import partial
from pathlib import Path

from snugpack.errors import InputError, require_number
from snugpack.files.loading import read_together
from snugpack.files.parts import read_part
from snugpack.files.parts_table import Row, read_table, words_of
from snugpack.files.paths import find_file
from snugpack.files.text import CODE_PAGES, naming, parse_number, read_narrowed
from snugpack.files.units import unit_name
from snugpack.model.job import Item
from snugpack.model.part import Part
from snugpack.model.settings import MOST_COPIES, ROTATIONS, Rotation

_RULES: dict[str, Rotation] = {"free": "free", "any": "free", "none": "none", "no rotation": "none"}
_RULES |= {"quarter": "quarter", "quarter turns": "quarter"}
_RULES |= {"z": "z", "z only": "z", "about z": "z", "about z only": "z", "upright": "z"}
_GRAMS = {"": 1.0, "g": 1.0, "gram": 1.0, "mg": 0.001, "kg": 1000.0, "kilogram": 1000.0}
_GRAMS |= {"lb": 453.59237, "pound": 453.59237, "oz": 28.349523125, "ounce": 28.349523125}
_POINT_OR_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d{3}")


def read_parts_list(path: str | Path) -> list[Item]:
    """Paths are relative to the list. A row with quantity 0 is left out."""
    path = Path(path)
    data = read_narrowed(path)
    rules: list[tuple[tuple[Path, str | None], int, Rotation | None, float | None]] = []
    first_lines: dict[tuple[Path, str | None], int] = {}
    total = 0
    with naming(path.name):
        for row in read_table(data):
            with naming(f"line {row.line}"):
                if count := _quantity(row):
                    if (total := total + count) > MOST_COPIES:
                        raise InputError(f"this makes {total:,} parts; the limit is {MOST_COPIES:,}.")
                    unit = unit_name(row.text("unit"), "the unit") if row.text("unit") else None
                    rotation, mass = _rotation(row.text("rotation")), _grams(row)
                    if mass is not None:
                        require_number("the mass", mass, positive=True)
                    mesh = _mesh_path(row, path.parent), unit
                    first_lines.setdefault(mesh, row.line)
                    rules.append((mesh, count, rotation, mass))
        if not rules:
            raise InputError("the list has no parts.")
        tasks = [(file, partial(_part, file, unit, line)) for (file, unit), line in first_lines.items()]
        parts = dict(zip(first_lines, read_together(tasks), strict=True))
    return [Item(parts[mesh], count, rotation=rotation, mass=mass) for mesh, count, rotation, mass in rules]


def _part(path: Path, unit: str | None, line: int) -> Part:
    with naming(f"line {line}"):
        return read_part(path, unit=unit)


def _mesh_path(row: Row, folder: Path) -> Path:
    name = row.text("file")
    if not name:
        raise InputError("the file name is missing.")
    if row.is_utf8 or name.isascii():
        if found := find_file(folder, name):
            return found
        raise InputError(f"{name} does not exist in {folder.absolute()}.")
    # A file does not say which code page it is in, but only the right one spells a file that exists.
    spellings = {row.cells["file"].decode(page, errors="replace").strip() for page in CODE_PAGES}
    matches = {found for spelling in spellings if (found := find_file(folder, spelling))}
    if len(matches) != 1:
        outcome = "could mean several files" if matches else f"does not exist in {folder.absolute()}"
        raise InputError(f'{name} {outcome}. The list\'s encoding is uncertain: save it as "CSV UTF-8".')
    return matches.pop()


def _quantity(row: Row) -> int:
    if "quantity" not in row.cells:
        return 1
    text = row.text("quantity")
    if not text:
        raise InputError("the quantity is missing.")
    if _POINT_OR_THOUSANDS.fullmatch(text):
        raise _ambiguous("the quantity", text)
    count = parse_number(text, "the quantity")
    if count < 0 or not count.is_integer():
        raise InputError(f"the quantity must be a whole number, 0 or more, not {text!r}.")
    return int(count)


def _rotation(text: str) -> Rotation | None:
    if text and words_of(text) not in _RULES:
        raise InputError(f"the rotation must be one of {', '.join(ROTATIONS)}, not {text!r}.")
    return _RULES.get(words_of(text))


def _grams(row: Row) -> float | None:
    text = row.text("mass")
    if not text:
        return None
    number = text.lower().rstrip("abcdefghijklmnopqrstuvwxyz")
    unit = text[len(number) :].lower() or row.mass_unit
    if not any(map(str.isdigit, number)):
        raise InputError(f"the mass must be a number, not {text!r}.")
    if unit.removesuffix("s") not in _GRAMS:
        raise InputError(f"the mass must be in g, kg, mg, lb or oz, not in {unit!r}.")
    number = number.strip()
    # Spreadsheets part cells with semicolons where the comma is the decimal sign.
    if row.delimiter == ";":
        if _POINT_OR_THOUSANDS.fullmatch(number):
            raise _ambiguous("the mass", number)
        if re.fullmatch(r"\d+,\d+", number):
            number = number.replace(",", ".")
    return parse_number(number, "the mass") * _GRAMS[unit.removesuffix("s")]


def _ambiguous(field: str, text: str) -> InputError:
    whole, fraction = text.split(".")
    decimal = f"{whole},{fraction}".rstrip("0").rstrip(",")
    return InputError(f"{field} is ambiguous: for {text}, write {whole}{fraction} or {decimal}.")
