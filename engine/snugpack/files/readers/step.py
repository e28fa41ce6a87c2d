"""STEP. The text is vetted here, and then meshed by Open CASCADE."""

import re
from collections import defaultdict

import numpy as np

from snugpack.arrays import Flags, Matrix
from snugpack.errors import InputError
from snugpack.files.cad.process import call_kernel
from snugpack.files.cad.records import MeshedFile, MeshedProduct
from snugpack.files.readers.assembly import Assembly, Node
from snugpack.files.readers.model import Doubt, Model, PlacedSurface, Surface, cut_short
from snugpack.files.readers.step_tree import tree_of
from snugpack.files.step_text.strings import in_ascii
from snugpack.files.text import CODE_PAGE_VARIABLE, chosen_encodings, decoded, encoding_of, narrowed
from snugpack.files.units import UNITS, known_unit

_STRING = rb"(?:'[^']*')+"
_USAGE = re.compile(
    rb"NEXT_ASSEMBLY_USAGE_OCCURRENCE\s*\((?:\s*(?:%b|\$)\s*,){3}\s*#(\d+)\s*,\s*#(\d+)" % _STRING
)
_CONTEXT_UNITS = re.compile(rb"GLOBAL_UNIT_ASSIGNED_CONTEXT\s*\(\s*\(([^)]*)\)")
_DAMAGE = Doubt(
    "Some of its entries are damaged or missing, and were passed over. Check that no body is lost.",
    InputError(
        "it is damaged: some entries are malformed or missing, and its surface is open. Export it again."
    ),
)
_NOTHING_TO_MESH = "it holds no solid or surface that can be meshed: it is damaged, or has only curves."
_SI_UNITS = {b"MILLI": "mm", b"CENTI": "cm", b"MICRO": "micron", b"$": "m"}


def read_step(data: bytes) -> Model:
    text = narrowed(data)
    if b"ISO-10303-21" not in text[:4096].upper():
        raise InputError('this is not a STEP file: it does not begin with "ISO-10303-21".')
    if b"END-ISO-10303-21" not in text[-65536:].upper():
        raise cut_short('it does not end with "END-ISO-10303-21"')
    _require_bounded_assembly(text)
    if b"FACE" not in text.upper():  # every kind of face and surface has it in its name
        raise InputError(_NOTHING_TO_MESH)
    notes = []
    if not text.isascii():  # many CAD programs write names in a code page
        if (encoding := encoding_of(text)) not in ("utf-8", *chosen_encodings()):
            notes.append(
                f"Its names are not Unicode, and were read as {encoding}. If they look wrong, set the "
                f"environment variable {CODE_PAGE_VARIABLE} to the right code page."
            )
        text = in_ascii(text.decode(encoding, errors="replace")).encode()
    return _model(call_kernel("mesh", text), _declared_unit(text), notes)


def _model(meshed: MeshedFile, unit: str, notes: list[str]) -> Model:
    products = [each for each in meshed.products if len(each.product.faces)]
    if not products:
        raise InputError(_NOTHING_TO_MESH)
    shown = [np.array([not (lump.hidden or each.hidden) for lump in each.product.lumps]) for each in products]
    warnings = []
    if not any(
        lumps[each.product.cad_faces["lump"]].any() for each, lumps in zip(products, shown, strict=True)
    ):
        shown = [np.ones_like(lumps) for lumps in shown]
        warnings.append("All of its bodies are hidden, so all were read.")
    elif hidden := sum(int((~lumps).sum()) for lumps in shown):
        warnings.append(
            f"{'A hidden body was' if hidden == 1 else f'{hidden:,} hidden bodies were'} left out."
        )
    surfaces: dict[int, Surface] = {}
    instances, unmeshed = [], 0
    for each, lumps in zip(products, shown, strict=True):
        if lumps[each.product.cad_faces["lump"]].any():
            if id(each.product) not in surfaces:
                surfaces[id(each.product)] = _surface(each.product, lumps, UNITS[unit])
            component = each.component and each.component._replace(matrix=_in(unit, each.component.matrix))
            surface = surfaces[id(each.product)]
            instances.append(
                PlacedSurface(surface, _in(unit, each.matrix), each.name, each.first_lump, component)
            )
            unmeshed += each.product.unmeshed
    if unmeshed:
        warnings.append(f"Some faces could not be meshed, and are not checked (faces: {unmeshed:,}).")
    doubt, tree = _DAMAGE if meshed.has_damaged_entries else None, tree_of(products, shown)
    return Model(instances, unit, warnings, doubt=doubt, notes=notes, step=meshed.text, tree=tree)


def _surface(product: MeshedProduct, shown: Flags, unit: float) -> Surface:
    """Of the lumps that are shown, in the file's unit."""
    chosen = shown[product.cad_faces["lump"]]
    cad_faces = product.cad_faces[chosen]
    cad_faces["bulges"] /= unit
    lumps, starts = np.unique(cad_faces["lump"], return_index=True)
    # A product's only body goes by the product's name.
    names = {int(start): product.lumps[lump].name for lump, start in zip(lumps, starts, strict=True)}
    return Surface(product.vertices / unit, product.faces[chosen], names if len(names) > 1 else {}, cad_faces)


def _in(unit: str, matrix: Matrix) -> Matrix:
    matrix = matrix.copy()
    matrix[:3, 3] /= UNITS[unit]
    return matrix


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
