"""Containers by name, with the rules that go with them: a few common ones, and the user's own."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

from snugpack import Box, Cylinder, Enclosure, InputError, Job
from snugpack.frontend import data_folder, read_json, write_atomically, write_errors

_FORMAT = 2  # format 1 had no rules
_KINDS = {"box": Box, "cylinder": Cylinder}
# The fields of a job that a preset sets, with the values that stand for "no such rule".
_NO_RULES: Mapping[str, Any] = {"removable": False, "support": None, "opening": None}


class Preset(NamedTuple):
    container: Box | Cylinder
    rules: Mapping[str, Any] = {}  # fields of the job; the others stay as they are


_ON_THE_BED, _COMES_APART = {**_NO_RULES, "support": "floor"}, {**_NO_RULES, "removable": True}
_OPENS_AT_THE_TOP = {**_COMES_APART, "opening": "+z"}
# Nominal sizes in mm, named for what they are rather than for a maker's model, whose figures change.
BUILT_IN: Mapping[str, Preset] = {
    "Filament printer, small": Preset(Box(180, 180, 180), _ON_THE_BED),
    "Filament printer, medium": Preset(Box(250, 210, 220), _ON_THE_BED),
    "Filament printer, large": Preset(Box(350, 350, 350), _ON_THE_BED),
    "Delta printer": Preset(Cylinder(260, 300), _ON_THE_BED),
    "Powder bed, benchtop": Preset(Box(165, 165, 300), _COMES_APART),
    "Powder bed, industrial": Preset(Box(380, 284, 380), _COMES_APART),
    "Carton, small": Preset(Box(200, 150, 100), _OPENS_AT_THE_TOP),
    "Carton, medium": Preset(Box(400, 300, 200), _OPENS_AT_THE_TOP),
    "Carton, large": Preset(Box(600, 400, 400), _OPENS_AT_THE_TOP),
    "Euro pallet, lowest height": Preset(Box(1200, 800), _NO_RULES),
}


def preset_of(job: Job) -> Preset | None:
    """None for an enclosure, which needs its mesh file."""
    if isinstance(job.container, Enclosure):
        return None
    return Preset(job.container, {field: getattr(job, field) for field in _NO_RULES})


def own_presets() -> dict[str, Preset]:
    path = _file()
    if not path.exists():
        return {}
    content = read_json(path)
    try:
        if content["format"] > _FORMAT:
            raise InputError("it was written by a newer Snugpack")
        return {name: _preset_from(entry) for name, entry in content["presets"].items()}
    except (KeyError, TypeError, AttributeError, InputError) as error:
        cause = str(error).rstrip(".") if isinstance(error, InputError) else "it is damaged"
        raise InputError(f"Your presets cannot be read from {path}: {cause}.") from error


def save_preset(name: str, preset: Preset) -> None:
    if not name.strip():
        raise InputError("A preset needs a name.")
    _write({**own_presets(), name.strip(): preset})


def delete_preset(name: str) -> None:
    _write({other: preset for other, preset in own_presets().items() if other != name})


def _preset_from(entry: Mapping[str, Any]) -> Preset:
    rules = entry.get("rules", {})
    if unknown := rules.keys() - _NO_RULES.keys():
        raise InputError(f"{min(unknown)} is no rule that a preset can carry")
    Job((), **rules)  # refuses a wrong value
    return Preset(_KINDS[entry["kind"]](**entry["size"]), rules)


def _write(presets: Mapping[str, Preset]) -> None:
    entries = {
        name: {
            "kind": "box" if isinstance(container, Box) else "cylinder",
            "size": asdict(container),
            "rules": dict(rules),
        }
        for name, (container, rules) in presets.items()
    }
    with write_errors(_file()):
        _file().parent.mkdir(parents=True, exist_ok=True)
    write_atomically(_file(), json.dumps({"format": _FORMAT, "presets": entries}, indent=2).encode())


def _file() -> Path:
    return data_folder() / "presets.json"
