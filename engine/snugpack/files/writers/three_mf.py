"""Core 3MF, in millimetres, after the 3MF Consortium's Core Specification."""

import html
import io
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from snugpack.arrays import Floats, Integers
from snugpack.files.writers.names import one_line
from snugpack.files.writers.plain_meshes import merged
from snugpack.files.writers.precision import centred_pose, centred_vertices
from snugpack.model.layout import Placement

_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
_CONTENT_TYPES = """<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/>
</Types>"""
_RELATIONSHIPS = """<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
<Relationship Id="model" Target="/3D/3dmodel.model"
 Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/>
</Relationships>"""
_MODEL_START = """<model unit="millimeter" xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02">
<metadata name="Application">Snugpack</metadata>
<resources>
"""
_MOST_REPEATED = 2_000_000  # triangles
_PIECE = 20_000  # rows; one string of a whole model would hold Python's lock, and so the window, for a second


def instances_bytes(placements: Sequence[Placement]) -> bytes:
    """A named object for each copy. PrusaSlicer shows the name of the object that holds the mesh, so each has
    its own, unless that makes the file huge: copies then refer to one mesh.
    """
    parts = dict.fromkeys(placement.part for placement in placements)
    meshes = {part: [*_mesh(centred_vertices(part.mesh), part.mesh.faces)] for part in parts}
    repeated = sum(len(each.part.mesh.faces) for each in placements) - sum(
        len(part.mesh.faces) for part in parts
    )
    numbers = {part: number for number, part in enumerate(parts, start=1) if repeated > _MOST_REPEATED}
    objects = [_object(number, part.name, meshes[part]) for part, number in numbers.items()]
    items = []
    for number, placement in enumerate(placements, start=len(numbers) + 1):
        component = f'<components><component objectid="{numbers.get(placement.part)}"/></components>'
        objects.append(_object(number, placement.name, [component] if numbers else meshes[placement.part]))
        # 3MF multiplies row vectors, so it lists the transpose.
        transform = " ".join(map(repr, centred_pose(placement)[:3].T.ravel().tolist()))
        items.append(f'<item objectid="{number}" transform="{transform}"/>\n')
    return _package(objects, items)


def single_object_bytes(placements: Sequence[Placement], name: str) -> bytes:
    """One mesh, which a slicer can only move as a whole."""
    mesh = merged(placements)
    return _package([_object(1, name, _mesh(mesh.vertices, mesh.faces))], ['<item objectid="1"/>\n'])


def _object(number: int, name: str, body: Iterable[str]) -> Iterator[str]:
    yield f'<object id="{number}" type="model" name="{html.escape(one_line(name))}">'
    yield from body
    yield "</object>\n"


def _mesh(vertices: Floats, faces: Integers) -> Iterator[str]:
    yield "<mesh><vertices>\n"
    for rows in _in_pieces(vertices):
        yield "".join(f'<vertex x="{x!r}" y="{y!r}" z="{z!r}"/>\n' for x, y, z in rows)
    yield "</vertices><triangles>\n"
    for rows in _in_pieces(faces):
        # The specification forbids a triangle that uses a vertex twice; it has no area anyway.
        yield "".join(f'<triangle v1="{a}" v2="{b}" v3="{c}"/>\n' for a, b, c in rows if a != b != c != a)
    yield "</triangles></mesh>"


def _in_pieces(table: Floats | Integers) -> Iterator[list[list[float]]]:
    return (table[start : start + _PIECE].tolist() for start in range(0, len(table), _PIECE))


def _package(objects: list[Iterator[str]], items: list[str]) -> bytes:
    model = chain([_MODEL_START], *objects, ["</resources>\n<build>\n", *items, "</build>\n</model>"])
    members: dict[str, Iterable[str]] = {
        "[Content_Types].xml": [_CONTENT_TYPES],
        "_rels/.rels": [_RELATIONSHIPS],
        "3D/3dmodel.model": model,
    }
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, texts in members.items():
            pieces = [text.encode() for text in chain([_DECLARATION], texts)]
            # ZipInfo carries a fixed date, so the same layout gives the same bytes.
            entry = zipfile.ZipInfo(name)
            entry.compress_type = zipfile.ZIP_DEFLATED
            entry.file_size = sum(map(len, pieces))  # so that ZIP64 is used only where it is needed
            with archive.open(entry, "w") as member:
                member.writelines(pieces)
    return stream.getvalue()
