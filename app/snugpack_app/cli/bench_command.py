"""`snugpack bench`"""

from collections.abc import Sequence
from typing import Any

import click

from snugpack import InputError, Settings
from snugpack.frontend import DEVICES
from snugpack_app.cli.terminal import DONE, NOT_ACHIEVED, show_notice

_EACH_DEVICE = [device for device in DEVICES if device != "auto"]
_GPU_DEVICES = ("cpu+gpu", "cuda", "mps")
_HEADINGS = ("Device", "Hardware", "Density", "Over cpu", "Rounds/s", "Agrees with cpu")


@click.command(short_help="Measure how densely each device packs in equal time.")
@click.option(
    "--device",
    "devices",
    type=click.Choice(_EACH_DEVICE, case_sensitive=False),
    multiple=True,
    help="To compare with cpu. May be repeated.  [default: each GPU that is there]",
)
@click.option(
    "--parts", type=click.IntRange(5, 1000), default=120, show_default=True, metavar="N", help="In the job."
)
@click.option(
    "--time", "duration", default="30", show_default=True, metavar="SECONDS", help="For each device."
)
@click.pass_context
def bench_command(ctx: click.Context, devices: tuple[str, ...], parts: int, duration: str) -> None:
    """Pack one generated job on each device for the same time, and print a Markdown table of the densities.

    Exits with 0 if the devices agree, 1 if one disagrees or fails, and 2 if a named one is missing.
    """
    from snugpack.frontend import describe_computer
    from snugpack_app.cli.arguments import length

    seconds = length(duration, "--time", positive=True)
    rows, passed = _rows(_present(devices), parts, seconds)
    click.echo(f"{describe_computer()}. {parts} parts in the smallest box, {seconds:g} s each.\n")
    _show_table([_HEADINGS, ["---"] * len(_HEADINGS), *rows])
    ctx.exit(DONE if passed else NOT_ACHIEVED)


def _present(asked: tuple[str, ...]) -> list[Any]:
    from snugpack.frontend import required_device

    present = []
    for device in dict.fromkeys(("cpu", *(asked or _GPU_DEVICES))):
        try:
            required_device(Settings(device=device))  # type: ignore[arg-type]
            present.append(device)
        except InputError:
            if asked:
                raise
    if len(present) == 1 and not asked:
        show_notice("No GPU was found. For the reason, add --device cpu+gpu.")
    return present


def _rows(devices: list[Any], parts: int, seconds: float) -> tuple[list[Sequence[str]], bool]:
    """And whether all went well. The first device is the CPU."""
    from snugpack.frontend import DEVICE_FAILURES, cause_of, measure_device, needs_compiling

    if needs_compiling():
        show_notice("Compiling the packing kernels for this computer first.")
    rows: list[Sequence[str]] = []
    passed, cpu_density = True, 0.0
    for device in devices:
        show_notice(f"Packing on {device} for {seconds:g} s.")
        try:
            measured = measure_device(Settings(device=device, time=seconds), parts)
            failure = " ".join(measured.notices)
        except DEVICE_FAILURES as error:
            failure = cause_of(error)
        if failure:
            rows.append((device, "", "", "", "", f"FAILED: {failure}"))
            passed = False
            continue
        cpu_density, passed = cpu_density or measured.density, passed and measured.agrees
        verdict = "yes" if measured.agrees else "NO"
        rows.append(
            (
                device,
                measured.hardware,
                f"{100 * measured.density:.1f} %",
                f"{measured.density / cpu_density:.3f}",
                f"{measured.rounds_per_second:,.1f}",
                "" if measured.error is None else f"{verdict}, within {measured.error:.0e}",
            )
        )
    return rows, passed


def _show_table(rows: list[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        click.echo("| " + " | ".join(map(str.ljust, row, widths)) + " |")
