"""JSON for people to read: what is short stays on one line, and so does a matrix."""

import json
from typing import Any

_LINE_LENGTH = 110


def json_bytes(content: dict[str, Any]) -> bytes:
    # A file name that is not valid Unicode becomes a JSON escape, and is read back as it was.
    return (_indented(content, "") + "\n").encode("utf-8", "backslashreplace")


def _indented(value: Any, margin: str) -> str:
    line = json.dumps(value, ensure_ascii=False, allow_nan=False, default=lambda number: number.item())
    inner = margin + "  "
    if len(inner) + len(line) <= _LINE_LENGTH:
        return line
    if isinstance(value, dict):
        entries = [f'{inner}"{key}": {_indented(entry, inner)}' for key, entry in value.items()]
        return "{\n" + ",\n".join(entries) + f"\n{margin}}}"
    if isinstance(value, list) and isinstance(value[0], dict | str):
        return "[\n" + ",\n".join(inner + _indented(entry, inner) for entry in value) + f"\n{margin}]"
    return line
