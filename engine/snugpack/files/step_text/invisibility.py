"""The bodies that a STEP file hides wherever they are placed: the invisibility of ISO 10303-46.

The kernel follows only an invisible style or layer that names a body directly, and drops other references.
"""

import re
from collections.abc import Collection, Mapping

from snugpack.files.step_text.bodies import BODY

_ENTRY = re.compile(rb"#(\d+)\s*=\s*(\w*)((?:[^;']++|'[^']*')*+)")
_REFERENCE = re.compile(rb"'[^']*'|#(\d+)")
_BODY = re.compile(BODY.encode())
_LAYER = b"PRESENTATION_LAYER_ASSIGNMENT"

_Entries = Mapping[bytes, tuple[bytes, bytes]]  # kind and arguments, by number


def invisible_bodies(text: bytes) -> list[int]:
    """Their entries' numbers. What is also on a visible layer is not hidden by an invisible one."""
    if b"INVISIBILITY" not in text:
        return []
    entries = {number: (kind, arguments) for number, kind, arguments in _ENTRY.findall(text)}
    marks = (arguments for kind, arguments in entries.values() if kind == b"INVISIBILITY")
    invisible = {number for arguments in marks for number in _references(arguments)}
    layers = {number for number, (kind, _) in entries.items() if kind == _LAYER}
    on_hidden_layers = _bodies(invisible & layers, entries) - _bodies(layers - invisible, entries)
    return sorted(map(int, _bodies(invisible - layers, entries) | on_hidden_layers))


def _bodies(numbers: Collection[bytes], entries: _Entries) -> set[bytes]:
    """Those that these layers, styles and representations stand for."""
    bodies, seen, waiting = set(), set(), list(numbers)
    while waiting:
        if (number := waiting.pop()) in seen or number not in entries:
            continue
        seen.add(number)
        kind, arguments = entries[number]
        references = _references(arguments)
        if _BODY.fullmatch(kind):
            bodies.add(number)
        elif kind == _LAYER or kind.endswith(b"SHAPE_REPRESENTATION"):
            waiting += references
        elif kind == b"STYLED_ITEM":
            # A style by context concerns one instance of an assembly, and the kernel follows that.
            styles = [entries[each][0] for each in references[:-1] if each in entries]
            if b"PRESENTATION_STYLE_BY_CONTEXT" not in styles:
                waiting += references[-1:]
    return bodies


def _references(arguments: bytes) -> list[bytes]:
    return list(filter(None, _REFERENCE.findall(arguments)))
