"""`snugpack [FILE...]`"""

import os
import sys
from pathlib import Path

import click

from snugpack import InputError


@click.command()
@click.argument("files", nargs=-1, type=click.Path(path_type=Path))
@click.pass_context
def open_command(ctx: click.Context, files: tuple[Path, ...]) -> None:
    """Open the window, with these meshes or this project."""
    # A missing file is the window's to report, so that the others still load. A bare word is a slip.
    if files and not files[0].suffix and not os.path.exists(files[0]):  # noqa: PTH110
        raise InputError(f"{files[0]} is neither a command nor a file. See snugpack --help.")
    if not _has_display():
        raise InputError(
            "There is no display to open the window on. To pack without one, use snugpack pack, "
            "as in: snugpack pack part.stl:4 -o packed.3mf"
        )
    from snugpack_app.window.start import open_window

    ctx.exit(open_window(list(files)))


def _has_display() -> bool:
    return sys.platform in ("win32", "darwin") or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))
