"""Finding the table in a CSV parts list: its delimiter, its header and its rows."""

import csv
import difflib
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from snugpack.errors import InputError
from snugpack.files.readers.formats import MESH_SUFFIXES
from snugpack.files.text import decoded

# In the order that a list without a header must have.
_TITLES = {
    "file": ("file", "files", "filename", "file name", "path", "file path", "mesh", "mesh file", "part file"),
    "quantity": ("quantity", "qty", "count", "copies", "amount"),
    "rotation": ("rotation", "rotations", "rotation rule"),
    "unit": ("unit", "units", "file unit", "length unit"),
    "mass": ("mass", "weight"),
}
_COLUMN_BY_TITLE = {title: column for column, titles in _TITLES.items() for title in titles}
_OTHER_FILE_TITLES = ("part", "model", "name")  # only where no column has a surer title
_MASS_TITLE = re.compile(r"(?:unit |part )?(?:mass|weight)(?: each| per part| per copy)?(?: in)?(?: (\w+))?")
_TOTALS = ("total", "totals", "subtotal", "grand total", "sum")
_DELIMITERS = (",", ";", "\t", "|")
_SWALLOWED_ROW = re.compile(r"\n.*(" + "|".join(map(re.escape, MESH_SUFFIXES)) + r") *[,;\t|]", re.IGNORECASE)
_MOST_ROWS_ABOVE = 100

_Record = tuple[int, list[bytes]]  # a line number and cells


@dataclass(frozen=True)
class Row:
    """Cells are bytes, since the right code page for a file name is the one under which the file exists."""

    line: int
    cells: dict[str, bytes]
    is_utf8: bool
    delimiter: str
    mass_unit: str  # from the header; empty if it names none

    def text(self, column: str) -> str:
        return _text(self.cells.get(column, b""))


def read_table(data: bytes) -> Iterator[Row]:
    is_utf8 = decoded(data).encode() == data
    delimiter, header_line, titles = _find_header(data)
    columns, mass_unit = _columns(titles)
    width = max(index for index, title in enumerate(titles) if title) + 1
    for line, cells in _records(data, delimiter):
        texts = [_text(cell) for cell in cells]
        is_comment = texts[0].startswith("#") and not any(map(_is_mesh_name, texts))
        if line <= header_line or is_comment or list(map(words_of, texts)) == titles:
            continue
        if any(map(_SWALLOWED_ROW.search, texts)):
            raise InputError(f"line {line} opens a quote that it does not close.")
        # A remark beside the table does no harm, but a number there was probably cut off at its comma.
        if any(text[:1].isdigit() for text in texts[width:]):
            raise InputError(
                f"line {line} has more cells than there are columns. "
                f"Put quotes around a name or number that contains {delimiter!r}."
            )
        named = {column: cells[index] if index < len(cells) else b"" for column, index in columns.items()}
        if words_of(next(filter(None, texts))) in _TOTALS and not any(map(_is_mesh_name, texts)):
            continue
        yield Row(line, named, is_utf8, delimiter, mass_unit)


def words_of(text: str) -> str:
    """Without case or punctuation: "Mass_(KG)" is "mass kg"."""
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))


def _find_header(data: bytes) -> tuple[str, int, list[str]]:
    """The delimiter, the line after which the parts begin, and the titles of the columns."""
    starts = [
        (delimiter, line, [_text(cell) for cell in cells])
        for delimiter in _DELIMITERS
        for line, cells in islice(_records(data, delimiter), _MOST_ROWS_ABOVE)
    ]
    headers = []
    for delimiter, line, texts in starts:
        titles = list(map(words_of, texts))
        known = {_COLUMN_BY_TITLE.get(title) for title in titles} - {None}
        names_files = "file" in known or (known and set(titles) & set(_OTHER_FILE_TITLES))
        if names_files and not any(map(_is_mesh_name, texts)):
            headers.append((-len(known | {"file"}), line, delimiter, titles))
    if headers:
        _, line, delimiter, titles = min(headers, key=lambda header: header[:2])
        return delimiter, line, titles
    rows = [(line, -len(texts), delimiter) for delimiter, line, texts in starts if _is_mesh_name(texts[0])]
    if rows:
        line, minus_width, delimiter = min(rows, key=lambda row: row[:2])
        above = (texts for used, number, texts in starts if used == delimiter and number < line)
        # A row of several cells above the parts is a header in other words, whose order is unknown.
        if not any(sum(map(bool, texts)) > 1 for texts in above):
            return delimiter, line - 1, list(_TITLES)[: 1 if minus_width == -1 else None]
    raise InputError('no header was found. A parts list needs the columns "file" and "quantity".')


def _columns(titles: list[str]) -> tuple[dict[str, int], str]:
    columns: dict[str, int] = {}
    mass_unit = ""
    unknown = []
    for index, title in enumerate(titles):
        column = _COLUMN_BY_TITLE.get(title)
        if (mass := _MASS_TITLE.fullmatch(title)) and mass[1] != "total":
            column, mass_unit = "mass", mass[1] or ""
        elif column is None and title.startswith(("quantity ", "qty ")):
            column = "quantity"
        if column in columns:
            raise InputError(
                f"it is ambiguous: columns {columns[column] + 1} and {index + 1} both give the {column}."
            )
        if column:
            columns[column] = index
        elif title:
            unknown.append(title)
    if "file" not in columns:
        columns["file"] = next(titles.index(title) for title in _OTHER_FILE_TITLES if title in titles)
    absent = [column for column in _TITLES if column not in columns]
    for title in unknown:
        if near := difflib.get_close_matches(title, absent, cutoff=0.9):
            raise InputError(f'the column "{title}" is unknown. Should it be "{near[0]}"?')
    if unknown and "quantity" not in columns:
        raise InputError(f'it has no column "quantity", only: {", ".join(filter(None, titles))}.')
    return columns, mass_unit


def _records(data: bytes, delimiter: str) -> Iterator[_Record]:
    """Rows that are not empty. Latin-1 maps bytes to letters one to one, so the cells keep their bytes."""
    reader = csv.reader(io.StringIO(data.decode("latin-1")), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            raw = [cell.encode("latin-1") for cell in cells]
            if any(map(_text, raw)):
                yield line, raw
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line} is not valid CSV: {error}.") from None


def _text(cell: bytes) -> str:
    return decoded(cell).replace("\ufeff", "").replace("\u200b", "").strip()


def _is_mesh_name(text: str) -> bool:
    return text.lower().endswith(MESH_SUFFIXES)
