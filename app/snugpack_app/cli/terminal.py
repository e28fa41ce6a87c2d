"""What the subcommands share: exit statuses, and results printed in two columns."""

from collections.abc import Sequence

import click

DONE = 0
NOT_ACHIEVED = 1  # some parts are unplaced, or the check failed
BAD_INPUT = 2


def show_facts(facts: Sequence[tuple[str, str]]) -> None:
    for label, value in facts:
        click.echo(f"{label + ':' if label else '':<13} {value}")


def show_notice(text: str) -> None:
    click.echo(text, err=True)
