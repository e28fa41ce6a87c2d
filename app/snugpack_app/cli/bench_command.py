"""`snugpack bench`"""

from typing import TYPE_CHECKING

import click

from snugpack import InputError
from snugpack.frontend import DEVICES
from snugpack_app.cli.terminal import DONE, NOT_ACHIEVED, show_facts, show_notice

if TYPE_CHECKING:
    from snugpack.frontend import Measurement

_EACH_DEVICE = [device for device in DEVICES if device != "auto"]


@click.command(short_help="Measure each device, and check that they agree.")
@click.option(
    "--device",
    "devices",
    type=click.Choice(_EACH_DEVICE, case_sensitive=False),
    multiple=True,
    help="May be repeated.  [default: all that are there]",
)
@click.option(
    "--parts", type=click.IntRange(5, 1000), default=40, show_default=True, metavar="N", help="In the job."
)
@click.option(
    "--time", "duration", default="4", show_default=True, metavar="SECONDS", help="For each device."
)
@click.pass_context
def bench_command(ctx: click.Context, devices: tuple[str, ...], parts: int, duration: str) -> None:
    """Measure one search's throughput on each device, and compare its loss and gradients with the CPU's.

    Exits with 0 if the devices agree, 1 if one disagrees or fails, and 2 if a named one is missing.
    """
    from snugpack.frontend import (
        ROUND_RELOCATIONS,
        ROUND_STEPS,
        Bench,
        compile_in_background,
        needs_compiling,
    )
    from snugpack_app.cli.arguments import length

    seconds = length(duration, "--time", positive=True)
    present = _present(devices)
    if needs_compiling():
        show_notice("Compiling the packing kernels for this computer first. This happens once.")
        for _ in compile_in_background():
            pass
    bench, passed = Bench(parts), True
    show_facts(
        [
            (
                "Job",
                f"{parts} parts; a round relocates {ROUND_RELOCATIONS} and descends {ROUND_STEPS} steps",
            )
        ]
    )
    for device in present:
        click.echo()
        try:
            measurement = bench.measure(device, seconds)
        except (RuntimeError, MemoryError, OSError) as error:  # how torch reports a failing device
            show_facts(
                [("Device", device), ("Failed", str(error).partition("\n")[0] or type(error).__name__)]
            )
            passed = False
        else:
            show_facts(_facts(device, measurement))
            passed &= measurement.agrees
    click.echo()
    show_facts([("Result", "the devices agree" if passed else "a device disagrees or failed")])
    ctx.exit(DONE if passed else NOT_ACHIEVED)


def _present(asked: tuple[str, ...]) -> list[str]:
    from snugpack import Settings
    from snugpack.frontend import backend_makers

    present = []
    for device in dict.fromkeys(asked or _EACH_DEVICE):
        try:
            backend_makers(Settings(device=device))  # type: ignore[arg-type]
            present.append(device)
        except InputError:
            if asked:
                raise
            show_notice(f"No {device} device was found.")
    return present


def _facts(device: str, measured: "Measurement") -> list[tuple[str, str]]:
    facts = [
        ("Device", f"{device}: {measured.name}"),
        ("Descent", f"{measured.evaluations_per_second:,.1f} steps/s"),
        ("Search", f"{measured.rounds_per_second:,.1f} rounds/s"),
    ]
    if measured.launches_per_step is not None:
        errors = (
            f"loss within {measured.loss_error:.0e} of the CPU's,"
            f" gradient within {measured.gradient_error:.0e}"
        )
        facts += [
            ("Agreement", f"{'yes' if measured.agrees else 'NO'}: {errors}"),
            ("Launches", f"{measured.launches_per_step} per step"),
            ("Host waits", f"{measured.synchronisations_per_round} synchronisations per round"),
        ]
    return facts
