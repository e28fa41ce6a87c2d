"""`snugpack inspect`: what a mesh file holds."""

import json
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

from snugpack.frontend import UNITS

if TYPE_CHECKING:
    from snugpack.frontend import Node


@click.command("inspect")
@click.argument("file", type=click.Path(path_type=Path, readable=False))
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object, for scripts.")
@click.option("--unit", metavar="UNIT", help=f"Read the file in this unit: {', '.join(UNITS)}.")
@click.option(
    "--tree", "show_tree", is_flag=True, help="List an assembly's instances and bodies at every depth."
)
def inspect_command(file: Path, as_json: bool, unit: str | None, show_tree: bool) -> None:
    """Show a mesh file's unit, size, bodies and faults."""
    from snugpack.frontend import one_line, open_mesh_file, unit_name, upright_turn

    content = open_mesh_file(file, unit=None if unit is None else unit_name(unit, "--unit"))
    mesh, warnings = content.whole.mesh, content.whole.warnings
    source, brep = content.source, content.whole.brep
    extents = mesh.extents @ abs(upright_turn(source.up_axis)[:3, :3])  # on the file's own axes
    top = content.top_level if content.cad and content.cad.root.parts else ()
    names, counts = {node.key: node.product for node in top}, Counter(node.key for node in top)
    components = [(names[key], count) for key, count in counts.items()]
    if as_json:
        facts = {
            "unit": source.declared_unit,
            "read_as": source.unit,
            "bodies": content.body_count,
            "triangles": len(mesh.faces),
            "extents": extents.tolist(),
            "closed": content.closed,
            "volume": mesh.volume if content.closed else None,
            "warnings": warnings,
        }
        if brep:
            listed = [{"name": name, "count": count} for name, count in components]
            facts |= {"deviation": brep.deviation, "components": listed, "tree": [*map(_branch, top)]}
        click.echo(json.dumps(facts))
        return
    declared = f"the file declares {source.declared_unit or 'none'}"
    rows = [
        ("File", click.format_filename(file.name)),
        ("Unit", f"{source.unit} ({'as declared' if source.unit == source.declared_unit else declared})"),
        ("Size", " x ".join(f"{length:.6g}" for length in extents) + " mm"),
        *([("Up", "Y, which is turned to Z for packing")] if source.up_axis == "y" else []),
        ("Bodies", f"{content.body_count:,}"),
        ("Triangles", f"{len(mesh.faces):,}"),
        ("Closed", "yes" if content.closed else "no"),
        ("Volume", _volume(mesh.volume) if content.closed else "unknown"),
        *(
            [("Deviation", f"{brep.deviation:.2g} mm at most, and allowed for")]
            if brep and brep.deviation
            else []
        ),
        *(
            ("Component", f"{one_line(name) or 'unnamed'}, quantity {count}")
            for name, count in components
            if not show_tree
        ),
        *(("Tree", line) for node in top if show_tree for line in _lines(node, "")),
        *(("Warning", warning) for warning in warnings),
    ]
    for label, value in rows:
        click.echo(f"{label:<10} {value}")


def _branch(node: "Node") -> dict[str, object]:
    return {"name": node.label, "product": node.product, "parts": [*map(_branch, node.parts)]}


def _lines(node: "Node", indent: str) -> Iterator[str]:
    from snugpack.frontend import one_line

    yield indent + one_line(node.label if node.product in node.label else f"{node.label} ({node.product})")
    for part in node.parts:
        yield from _lines(part, f"{indent}  ")


def _volume(volume: float) -> str:
    return f"{volume:,.0f} mm³" if volume >= 1e5 else f"{volume:.6g} mm³"
