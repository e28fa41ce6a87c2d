"""Core 3MF, in millimetres, after the 3MF Consortium's Core Specification."""

import html
import io
import zipfile
from collections.abc import Sequence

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


def instances_bytes(placements: Sequence[Placement]) -> bytes:
    """Each mesh once. A build item has no name, so each copy is a named object that refers to its mesh."""
    parts = dict.fromkeys(placement.part for placement in placements)
    numbers = {part: number for number, part in enumerate(parts, start=1)}
    objects = [
        _object(number, part.name, _mesh(centred_vertices(part.mesh), part.mesh.faces))
        for part, number in numbers.items()
    ]
    items = []
    for number, placement in enumerate(placements, start=len(parts) + 1):
        component = f'<components><component objectid="{numbers[placement.part]}"/></components>'
        objects.append(_object(number, placement.name, component))
        # 3MF multiplies row vectors, so it lists the transpose.
        transform = " ".join(map(repr, centred_pose(placement)[:3].T.ravel().tolist()))
        items.append(f'<item objectid="{number}" transform="{transform}"/>\n')
    return _package(objects, items)


def single_object_bytes(placements: Sequence[Placement], name: str) -> bytes:
    """One mesh, which a slicer can only move as a whole."""
    mesh = merged(placements)
    return _package([_object(1, name, _mesh(mesh.vertices, mesh.faces))], ['<item objectid="1"/>\n'])


def _object(number: int, name: str, body: str) -> str:
    return f'<object id="{number}" type="model" name="{html.escape(one_line(name))}">{body}</object>\n'


def _mesh(vertices: Floats, faces: Integers) -> str:
    points = "".join(f'<vertex x="{x!r}" y="{y!r}" z="{z!r}"/>\n' for x, y, z in vertices.tolist())
    # The specification forbids a triangle that uses a vertex twice; it has no area anyway.
    triangles = "".join(
        f'<triangle v1="{a}" v2="{b}" v3="{c}"/>\n' for a, b, c in faces.tolist() if a != b != c != a
    )
    return f"<mesh><vertices>\n{points}</vertices><triangles>\n{triangles}</triangles></mesh>"


def _package(objects: list[str], items: list[str]) -> bytes:
    model = (
        '<model unit="millimeter" xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02">\n'
        '<metadata name="Application">Snugpack</metadata>\n'
        f"<resources>\n{''.join(objects)}</resources>\n<build>\n{''.join(items)}</build>\n</model>"
    )
    members = {
        "[Content_Types].xml": _CONTENT_TYPES,
        "_rels/.rels": _RELATIONSHIPS,
        "3D/3dmodel.model": model,
    }
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, text in members.items():
            # ZipInfo carries a fixed date, so the same layout gives the same bytes.
            archive.writestr(zipfile.ZipInfo(name), _DECLARATION + text, zipfile.ZIP_DEFLATED)
    return stream.getvalue()
