"""The runs of `snugpack optimize`, with their progress on standard error."""

import sys
from typing import Any

from tqdm import tqdm

from snugpack.frontend import Floats, require_integer
from snugpack.optimizers.frontend import LARGEST_SEED, Outcome, Problem, Step, random_start, run_seed, solve
from snugpack_app.cli.interrupts import catching_interrupts

_LOG_INTERVAL_SECONDS = 5.0


def run_all(
    problem: Problem, method: str, parameters: dict[str, Any], start: Floats | None, count: int, seed: int
) -> list[Outcome]:
    """The first run takes the problem's own start if it has one. Ctrl-C keeps what there is."""
    require_integer("--seed", seed, 0, LARGEST_SEED)
    outcomes: list[Outcome] = []
    interval = 0.2 if sys.stderr.isatty() else _LOG_INTERVAL_SECONDS
    bar = tqdm(total=count, unit="run", leave=False, delay=interval, mininterval=interval, miniters=0)

    def show(step: Step) -> None:
        bar.set_postfix_str(f"f = {step.value:.6g} after {step.evaluations:,} evaluations", refresh=False)
        bar.update(0)

    with catching_interrupts() as interrupts, bar:
        for index in range(count):
            own_seed = run_seed(seed, index)
            outcome = solve(
                problem,
                method,
                parameters,
                start=random_start(problem, own_seed) if start is None and index else start,
                seed=own_seed,
                should_stop=lambda: interrupts.requested,
                on_step=show,
            )
            outcomes.append(outcome)
            bar.update()
            if interrupts.requested:
                break
    return outcomes
