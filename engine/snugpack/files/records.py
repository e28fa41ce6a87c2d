"""What the layout file and the project file share when they are read: versions, encodings and validation."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import MISSING, fields
from functools import cache
from pathlib import Path
from types import GenericAlias, UnionType
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    ValidationError,
    create_model,
    model_validator,
)

from snugpack.arrays import Point
from snugpack.errors import InputError
from snugpack.files.paths import find_file
from snugpack.files.text import CODE_PAGES, naming, parse_json, read_narrowed

_FILE_FIELD = re.compile(r'"file"\s*:\s*("(?:[^"\\]|\\.)*")', re.IGNORECASE)

# For the annotation of a field that holds a keyword, whose letter case does not matter.
AnyCase = BeforeValidator(lambda value: value.strip().lower() if isinstance(value, str) else value)
# Some programs write every number with a decimal point.
Whole = Annotated[
    int,
    BeforeValidator(lambda value: int(value) if isinstance(value, float) and value.is_integer() else value),
]
Triple = Annotated[list[float], Field(min_length=3, max_length=3)]
Row = Annotated[list[float], Field(min_length=4, max_length=4)]
Rows = Annotated[list[Row], Field(min_length=4, max_length=4)]
Distance = Annotated[float, Field(ge=0)]


class Record(BaseModel):
    """A JSON object, with keys in any letter case. No value is converted from another type."""

    model_config = ConfigDict(strict=True, allow_inf_nan=False, extra="forbid")

    @model_validator(mode="before")
    @classmethod
    def _lower_keys(cls, value: Any) -> Any:
        if not isinstance(value, dict):
            return value
        lowered = {key.strip().lower(): entry for key, entry in value.items()}
        if len(lowered) < len(value):
            raise ValueError("has two keys that differ only in letter case or spaces")
        return lowered


def record_of(model: Any) -> PlainValidator:
    """Reads a field as a dataclass of the model, so that the dataclass alone states its fields."""
    return PlainValidator(lambda value: _built(model, value))


def one_of(models: Sequence[Any]) -> PlainValidator:
    """Likewise, as the one whose `kind` the object names."""
    kinds = {model.kind: model for model in models}

    def build(value: Any) -> Any:
        stated = {key.strip().lower(): each for key, each in value.items()} if isinstance(value, dict) else {}
        if (kind := str(stated.pop("kind", "")).strip().lower()) not in kinds:
            raise ValueError(f"needs a kind, which is one of {', '.join(kinds)}")
        return _built(kinds[kind], stated)

    return PlainValidator(build)


def _built(model: Any, value: Any) -> Any:
    return model(**dict(_schema_of(model).model_validate(value)))


@cache
def _schema_of(model: Any) -> type[Record]:
    stated: dict[str, Any] = {
        each.name: (_as_json(each.type), ... if each.default is MISSING else each.default)
        for each in fields(model)
    }
    return create_model(model.__name__, __base__=Record, **stated)


def _as_json(annotation: Any) -> Any:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is UnionType:
        return _as_json(arguments[0]) | None
    if origin is Sequence:
        return GenericAlias(list, _as_json(arguments[0]))
    if origin is Literal:
        return Annotated[annotation, AnyCase]
    return {Point: Triple, int: Whole}.get(annotation, annotation)


AnyRecord = TypeVar("AnyRecord", bound=Record)


def read_record(path: Path, model: type[AnyRecord], what: str, newest: int) -> tuple[AnyRecord, str]:
    """A versioned JSON file's fields, and its encoding. `what` names its kind in messages."""
    data = read_narrowed(path)
    encoding = _encoding(data, path.parent)
    with naming(str(path)):
        content = parse_json(data.decode(encoding, errors="replace"))
    if not isinstance(content, dict):
        raise InputError(f"{path} is not a {what}: it holds no JSON object.")
    version = next((value for key, value in content.items() if key.strip().lower() == "format"), None)
    if isinstance(version, int | float) and version > newest:
        raise InputError(
            f"{path} was saved by a newer version of Snugpack: its format is {version}, "
            f"and this version reads up to {newest}. Update Snugpack to open it."
        )
    try:
        return model.model_validate(content), encoding
    except ValidationError as error:
        problems = [_describe(problem) for problem in error.errors()]
        more = f"; and {len(problems) - 3} more" if len(problems) > 3 else ""
        raise InputError(f"{path} is not a usable {what}: {'; '.join(problems[:3])}{more}.") from None


def _encoding(data: bytes, folder: Path) -> str:
    """UTF-8 or, for a file saved in a code page, the first one that spells mesh files which exist."""
    with suppress(UnicodeDecodeError):
        data.decode()
        return "utf-8"
    for encoding in CODE_PAGES:
        with suppress(ValueError):
            text = data.decode(encoding)
            parse_json(text)
            if all(find_file(folder, json.loads(name)) for name in _FILE_FIELD.findall(text)):
                return encoding
    return CODE_PAGES[0]


def _describe(problem: Any) -> str:
    steps = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in problem["loc"])
    field = steps.removeprefix(".") or "it"
    match problem["type"]:
        case "missing":
            return f"{field} is missing"
        case "extra_forbidden":
            return f"{field} is not a known field"
        case "value_error" if isinstance(problem["ctx"]["error"], InputError):
            return f"{field}: {str(problem['ctx']['error']).removesuffix('.')}"
        case "value_error":
            return f"{field} {problem['ctx']['error']}"
        case "too_short" | "too_long":
            return f"{field}: {problem['msg'].replace(' after validation', '').lower()}"
        case "model_type":
            return f"{field} should be an object in braces, not {problem['input']!r:.40}"
    return f"{field} {problem['msg'].removeprefix('Input ')}, not {problem['input']!r:.40}"
