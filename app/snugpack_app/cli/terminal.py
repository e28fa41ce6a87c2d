"""What the subcommands share: exit statuses, and results printed in two columns."""

from collections.abc import Sequence
from contextlib import suppress

import click

from snugpack.frontend import one_line

DONE = 0
NOT_ACHIEVED = 1  # some parts are unplaced, or the check failed
BAD_INPUT = 2


def show_facts(facts: Sequence[tuple[str, str]]) -> None:
    for label, value in facts:
        click.echo(f"{label + ':' if label else '':<13} {one_line(value)}")


def show_notice(text: str) -> None:
    # A log on a full disk, or a pipe that was closed, must not cost the layout.
    with suppress(OSError):
        click.echo(one_line(text), err=True)
