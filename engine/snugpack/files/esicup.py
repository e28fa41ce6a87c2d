"""Strip-packing instances in the JSON of the ESICUP collection. Their units count as millimetres."""

from pathlib import Path
from typing import Any

from snugpack.errors import InputError, require_number
from snugpack.files.parts import read_part
from snugpack.files.paths import find_file
from snugpack.files.text import naming, read_json
from snugpack.model.containers import Box
from snugpack.model.job import Item, Job


def read_esicup(path: str | Path) -> Job:
    path = Path(path)
    instance = read_json(path)
    with naming(path.name):
        container, entries = _field(instance, "container"), _field(instance, "item-types")
        sizes = {key: _field(container, key) for key in ("size-x", "size-y")}
        for key, size in sizes.items():
            require_number(key, size, positive=True)
        if not isinstance(entries, list) or not entries:
            raise InputError('"item-types" must list at least one part.')
        items = [
            Item(read_part(_mesh_path(path, _field(entry, "path")), unit="mm"), _field(entry, "demand"))
            for entry in entries
        ]
        return Job(items, Box(*map(float, sizes.values())))


def _field(record: object, key: str) -> Any:
    if not isinstance(record, dict) or key not in record:
        raise InputError(f'this is not an ESICUP strip-packing instance: "{key}" is missing.')
    return record[key]


def _mesh_path(instance: Path, reference: object) -> Path:
    if not isinstance(reference, str):
        raise InputError(f'"path" must be text, not {reference!r}.')
    for folder in instance.resolve().parents:
        if found := find_file(folder, reference):
            return found
    raise InputError(f"{reference} is neither in the instance's folder nor in any folder above it.")
