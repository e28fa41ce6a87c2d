"""STEP, meshed by Open CASCADE in a process of its own: it prints, holds the GIL and may crash."""

import re
import subprocess
import sys
import tempfile
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

from snugpack.errors import InputError
from snugpack.files import limits
from snugpack.files.readers import step_worker
from snugpack.files.readers.assembly import Assembly, Node
from snugpack.files.readers.gltf import read_gltf
from snugpack.files.readers.model import Model, cut_short
from snugpack.files.text import decoded, narrowed
from snugpack.files.units import UNITS, known_unit

_STRING = rb"(?:'[^']*')+"
_USAGE = re.compile(
    rb"NEXT_ASSEMBLY_USAGE_OCCURRENCE\s*\((?:\s*(?:%b|\$)\s*,){3}\s*#(\d+)\s*,\s*#(\d+)" % _STRING
)
_DOCUMENT = re.compile(
    rb"(?:DOCUMENT_FILE|EXTERNAL_IDENTIFICATION_ASSIGNMENT|EXTERNAL_SOURCE\s*\(\s*IDENTIFIER)\s*\(\s*'([^']*)'"
)
_ELSEWHERE = re.compile(rb"\.ste?p$|^[/\\]{2}", re.IGNORECASE)
_CONTEXT_UNITS = re.compile(rb"GLOBAL_UNIT_ASSIGNED_CONTEXT\s*\(\s*\(([^)]*)\)")
_SI_UNITS = {b"MILLI": "mm", b"CENTI": "cm", b"MICRO": "micron", b"$": "m"}


def read_step(data: bytes) -> Model:
    text = narrowed(data)
    if b"ISO-10303-21" not in text[:4096].upper():
        raise InputError('this is not a STEP file: it does not begin with "ISO-10303-21".')
    if b"END-ISO-10303-21" not in text[-65536:].upper():
        raise cut_short('it does not end with "END-ISO-10303-21"')
    for reference in _DOCUMENT.findall(text):
        if _ELSEWHERE.search(reference):
            raise InputError(
                f"its parts are in other files, such as {decoded(reference)!r}. "
                "Export the assembly as one STEP file."
            )
    _require_bounded_assembly(text)
    meshed = _meshed(text)
    if b'"POSITION"' not in meshed:
        raise InputError(
            "it holds no solid or surface that can be meshed: it is damaged, or has only curves."
        )
    unit = _declared_unit(text)
    from_metres = np.diag([*[UNITS["m"] / UNITS[unit]] * 3, 1.0])
    instances = read_gltf(meshed, Path(), by_node_names=False).instances
    return Model([replace(each, matrix=from_metres @ each.matrix) for each in instances], unit)


def _require_bounded_assembly(text: bytes) -> None:
    components: defaultdict[bytes, list[bytes]] = defaultdict(list)
    for assembly, component in _USAGE.findall(text):
        components[assembly].append(component)
    anywhere = np.eye(4)

    def node(key: bytes) -> Node:
        children = [(child, anywhere) for child in components.get(key, [])]
        return Node(children=children, triangles=0 if children else 1)  # a shape has at least one

    tree = Assembly(node)
    for assembly in components:
        tree.require_bounded(assembly)


def _meshed(text: bytes) -> bytes:
    # The frozen app has no file for the worker, and runs it by name.
    worker = ["-m", step_worker.__name__] if getattr(sys, "frozen", False) else [step_worker.__file__]
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "meshed.glb"
        try:
            ended = subprocess.run(
                [sys.executable, "-P", *worker, output],
                input=text,
                capture_output=True,
                cwd=folder,
                timeout=limits.STEP_SECONDS,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except subprocess.TimeoutExpired:
            raise InputError(f"meshing it took longer than the limit of {limits.STEP_SECONDS} s.") from None
        if ended.returncode != 0:
            cause = decoded(ended.stderr).strip().rpartition("\n")[2] or "the file is probably damaged"
            raise InputError(f"the STEP reader failed on it: {cause:.200}.")
        return limits.read_bytes(output, limits.MESH_BYTES)


def _declared_unit(text: bytes) -> str:
    """That of the first geometric context. The kernel converts each shape by its own."""
    context = _CONTEXT_UNITS.search(text)
    for number in re.findall(rb"#\d+", context[1])[:8] if context else []:
        entity = re.search(number + rb"\s*=([^;]*)", text)
        if entity is None or b"LENGTH_UNIT" not in entity[1]:
            continue
        if named := re.search(rb"CONVERSION_BASED_UNIT\s*\(\s*'([^']*)'", entity[1]):
            return known_unit(decoded(named[1])) or "mm"
        if prefix := re.search(rb"SI_UNIT\s*\(\s*\.?(\w+|\$)", entity[1]):
            return _SI_UNITS.get(prefix[1], "mm")
    return "mm"
