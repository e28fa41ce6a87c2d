"""Containers by name: a few common ones, and the user's own."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path

from snugpack.errors import InputError
from snugpack.files.atomic import write_atomically, write_errors
from snugpack.files.text import read_json
from snugpack.folders import data_folder
from snugpack.geometry.containers import Box, Cylinder

Preset = Box | Cylinder
_FORMAT = 1
_KINDS = {"box": Box, "cylinder": Cylinder}

# Nominal sizes in mm, named for what they are rather than for a maker's model, whose figures change.
BUILT_IN: Mapping[str, Preset] = {
    "Filament printer, small": Box(180, 180, 180),
    "Filament printer, medium": Box(250, 210, 220),
    "Filament printer, large": Box(350, 350, 350),
    "Delta printer": Cylinder(260, 300),
    "Powder bed, benchtop": Box(165, 165, 300),
    "Powder bed, industrial": Box(380, 284, 380),
    "Carton, small": Box(200, 150, 100),
    "Carton, medium": Box(400, 300, 200),
    "Carton, large": Box(600, 400, 400),
    "Euro pallet, lowest height": Box(1200, 800),
}


def own_presets() -> dict[str, Preset]:
    path = _file()
    if not path.exists():
        return {}
    content = read_json(path)
    try:
        if content["format"] > _FORMAT:
            raise InputError("it was written by a newer Snugpack")
        return {name: _KINDS[entry["kind"]](**entry["size"]) for name, entry in content["presets"].items()}
    except (KeyError, TypeError, AttributeError, InputError) as error:
        cause = str(error).rstrip(".") if isinstance(error, InputError) else "it is damaged"
        raise InputError(f"Your presets cannot be read from {path}: {cause}.") from error


def save_preset(name: str, container: Preset) -> None:
    if not name.strip():
        raise InputError("A preset needs a name.")
    _write({**own_presets(), name.strip(): container})


def delete_preset(name: str) -> None:
    _write({other: container for other, container in own_presets().items() if other != name})


def _write(presets: Mapping[str, Preset]) -> None:
    entries = {
        name: {"kind": "box" if isinstance(container, Box) else "cylinder", "size": asdict(container)}
        for name, container in presets.items()
    }
    with write_errors(_file()):
        _file().parent.mkdir(parents=True, exist_ok=True)
    write_atomically(_file(), json.dumps({"format": _FORMAT, "presets": entries}, indent=2).encode())


def _file() -> Path:
    return data_folder() / "presets.json"
