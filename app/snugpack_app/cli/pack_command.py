"""`snugpack pack`: its options. `pack_request` reads what they name, and `pack_flow` does the work."""

import gc
from typing import Any

import click

from snugpack import Settings
from snugpack.frontend import DEVICES, EXTRAS, FORMATS, METHODS, ROTATIONS, SIDES

_DEFAULTS = Settings()


def _one_of(choices: tuple[str, ...]) -> click.Choice[str]:
    return click.Choice(choices, case_sensitive=False)


# No option has a default here: one that is left out keeps the value in the project.
@click.command(short_help="Pack parts, and write the layout.")
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True)
@click.option(
    "-o",
    "--output",
    "outputs",
    metavar="[KIND:]FILE",
    multiple=True,
    required=True,
    help="Where to write; may be repeated. The ending picks the format: .json (layout), .snugpack (project), "
    ".step, .3mf, .stl, .glb, .obj, .ply, .csv (poses), .png or .html. "
    f"KIND overrides it: {', '.join(FORMATS)}.",
)
@click.option(
    "--include",
    type=_one_of(tuple(EXTRAS)),
    multiple=True,
    help="Add the container, or the reserved spaces and keep-out zones, to a STEP output; may be repeated.",
)
@click.option(
    "--housing",
    "housings",
    metavar="NAME",
    multiple=True,
    help="This is the housing, or a piece of it; may be repeated.",
)
@click.option(
    "--move",
    "moves",
    metavar="NAME",
    multiple=True,
    help="Only this moves, and all else is pinned; may be repeated.",
)
@click.option(
    "--pin", "pins", metavar="NAME", multiple=True, help="This part stays where it is; may be repeated."
)
@click.option(
    "--as-mounted",
    is_flag=True,
    help="What moves takes its fasteners along, and keeps the mount that it was drawn with.",
)
@click.option(
    "--container",
    metavar="SHAPE",
    help="auto (smallest box; the default), XxY (lowest height), XxYxZ (fixed box), cylinder:D, "
    "cylinder:DxH, or an enclosure's mesh file.",
)
@click.option("--cavity", is_flag=True, help="The container is a housing with walls: pack into its cavity.")
@click.option("--clearance", metavar="MM", help="Least gap between parts.  [default: 0]")
@click.option("--wall-clearance", metavar="MM", help="Least gap to the walls.  [default: 0]")
@click.option("--rotation", type=_one_of(ROTATIONS), help="How parts may turn.  [default: free]")
@click.option(
    "--up",
    metavar="DIRECTIONS",
    help="One of these directions of each part points up: +z, or +z,-z, or 1:0:1.",
)
@click.option("--tilt", metavar="DEGREES", help="How far from straight up it may point.  [default: 0]")
@click.option(
    "--support", type=_one_of(("floor", "none")), help="floor: one layer, with every part on the floor."
)
@click.option("--opening", type=_one_of((*SIDES, "none")), help="The side through which parts leave.")
@click.option("--removable/--no-removable", default=None, help="Allow only layouts that come apart.")
@click.option("--overflow", is_flag=True, help="Pack what does not fit into further containers.")
@click.option("--unit", metavar="UNIT", help="Of the mesh files named here: mm, cm, m, inch, foot or micron.")
@click.option("--split", is_flag=True, help="Make each body of a mesh file a part of its own.")
@click.option("--restart", is_flag=True, help="Ignore the layout that a project has saved.")
@click.option("--method", type=_one_of(METHODS), help=f"[default: {_DEFAULTS.method}]")
@click.option("--time", metavar="SECONDS", help=f"For search and final check.  [default: {_DEFAULTS.time:g}]")
@click.option("--iterations", metavar="N", help="A bound on work, in place of time.")
@click.option("--seed", metavar="N", help=f"[default: {_DEFAULTS.seed}]")
@click.option("--threads", metavar="N", help="[default: every core]")
@click.option("--device", type=_one_of(DEVICES), help=f"[default: {_DEFAULTS.device}]")
@click.option("--spheres", metavar="N", help=f"For each part.  [default: {_DEFAULTS.spheres}]")
@click.option("--cluster", metavar="ADDRESS", help="Also search on this Dask cluster, which you must trust.")
@click.pass_context
def pack_command(ctx: click.Context, /, **options: Any) -> None:
    """Pack parts, and write the best layout that passes the exact check. Lengths are millimetres.

    \b
    An INPUT is one of:
      gear.stl             a mesh: STL, OBJ, PLY, OFF, GLB, glTF, 3MF or STEP
      gear.stl:4           four copies
      gear.stl:max         as many copies as fit
      gear.stl:4:inch      with the file's unit
      gearbox.step:split   each body as a part of its own
      unit.step:assembly   its components as parts, starting from where they stand
      meshes:assembly      likewise, a folder of meshes that were exported in place
      parts.csv            a parts list
      job.snugpack         a project, continued from its saved layout; options override it
      instance.json        an ESICUP strip-packing instance

    A NAME is that of a component, an instance or a body, at any depth. a/b is a path, and * a wildcard.

    Ctrl-C ends the search and writes the best layout so far. Exits with 0 if every part is placed, 1 if some
    are not, and 2 on bad input.
    """
    gc.disable()  # importing leaves no garbage, and looking for some would take a fifth of the time
    try:
        from snugpack_app.cli.pack_flow import pack_and_write
        from snugpack_app.cli.pack_options import Options
        from snugpack_app.cli.pack_request import read_request
    finally:
        gc.enable()

    ctx.exit(pack_and_write(read_request(Options(**options))))
