"""The `snugpack` command. A subcommand imports what is slow only when it runs, so that help comes at once."""

import io
import sys
from typing import Any

import click

from snugpack import InputError, __version__
from snugpack_app.cli.bench_command import bench_command
from snugpack_app.cli.check_command import check_command
from snugpack_app.cli.inspect_command import inspect_command
from snugpack_app.cli.open_command import open_command
from snugpack_app.cli.optimize_command import optimize_command
from snugpack_app.cli.pack_command import pack_command
from snugpack_app.cli.terminal import BAD_INPUT, show_notice


class _Snugpack(click.Group):
    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        """What is not a subcommand is a file to open."""
        if args[0] not in self.commands:
            return "", open_command, args
        return super().resolve_command(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        # A part's name may not exist in the terminal's code page.
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")
        try:
            return super().invoke(ctx)
        except InputError as error:
            show_notice(f"Error: {error}")
            ctx.exit(BAD_INPUT)


@click.group(
    "snugpack",
    cls=_Snugpack,
    invoke_without_command=True,
    subcommand_metavar="[FILE]... | COMMAND [ARGS]...",
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, message="snugpack %(version)s")
@click.pass_context
def main(ctx: click.Context) -> None:
    """Pack 3D parts densely.

    Without a command, opens the window with the given meshes or project.
    """
    if ctx.invoked_subcommand is None:
        ctx.invoke(open_command)


main.add_command(pack_command, "pack")
main.add_command(check_command, "check")
main.add_command(inspect_command, "inspect")
main.add_command(optimize_command, "optimize")
main.add_command(bench_command, "bench")
