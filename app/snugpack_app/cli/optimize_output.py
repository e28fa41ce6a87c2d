"""What `snugpack optimize` prints."""

import json
import math
from collections.abc import Sequence

import click

from snugpack.optimizers.frontend import CATALOGUE, MESSAGES, METHODS, Outcome, Problem, rank
from snugpack_app.cli.terminal import DONE, NOT_ACHIEVED, show_facts

_SHOWN_COORDINATES = 12


def exit_status(outcomes: Sequence[Outcome]) -> int:
    return DONE if any(outcome.is_valid for outcome in outcomes) else NOT_ACHIEVED


def show_json(problem: Problem, method: str, outcomes: Sequence[Outcome]) -> None:
    def finite(number: float) -> float | None:
        return number if math.isfinite(number) else None

    runs = [
        {
            "x": outcome.x.tolist(),
            "value": finite(outcome.value),
            "violation": finite(outcome.violation),
            "evaluations": outcome.evaluations,
            "reason": outcome.reason,
        }
        for outcome in outcomes
    ]
    click.echo(
        json.dumps({"problem": problem.name, "method": method, "minimum": problem.minimum, "runs": runs})
    )


def show_table(problem: Problem, method: str, outcomes: Sequence[Outcome]) -> None:
    click.echo(f"{'Run':>5} {'Value':>17} {'Violation':>10} {'Evaluations':>12} {'Seconds':>8}  Ending")
    for number, run in enumerate(outcomes, 1):
        figures = f"{run.value:>17.10g} {run.violation:>10.2g} {run.evaluations:>12,} {run.seconds:>8.3f}"
        click.echo(f"{number:>5} {figures}  {MESSAGES[run.reason]}")
    best = min(outcomes, key=lambda outcome: rank(outcome.value, outcome.violation))
    shown = ", ".join(f"{coordinate:.7g}" for coordinate in best.x[:_SHOWN_COORDINATES])
    facts = [
        ("Problem", f"{problem.name}, {problem.dimension:,} variables"),
        ("Method", METHODS[method].label),
    ]
    if best.is_valid:
        more = ", ... (--json gives all)" if len(best.x) > _SHOWN_COORDINATES else ""
        facts += [("Best value", f"{best.value:.10g}"), ("At", shown + more)]
    else:
        facts.append(("Best value", "none that is feasible and finite"))
    if problem.minimum is not None:
        reached = sum(outcome.reaches(problem.minimum, 1e-4) for outcome in outcomes)
        facts.append(("Minimum", f"{problem.minimum:.10g}; {reached} of {len(outcomes)} came within 0.0001"))
    click.echo()
    show_facts(facts)


def show_catalogue(as_json: bool) -> None:
    if as_json:
        methods = {
            name: {key: parameter.default for key, parameter in method.parameters().items()}
            for name, method in METHODS.items()
        }
        problems = {name: {"dimension": e.dimension, "scalable": e.scalable} for name, e in CATALOGUE.items()}
        click.echo(json.dumps({"methods": methods, "problems": problems}))
        return
    page = click.HelpFormatter(max_width=110)
    page.write_text("METHODS, with the parameters that --set takes")
    for name, method in METHODS.items():
        with page.section(f"{name} ({method.summary})"):
            page.write_dl(
                [
                    (f"{key}={'|'.join(p.choices) or ('auto' if p.default is None else p.default)}", p.help)
                    for key, p in method.parameters().items()
                ]
            )
    page.write_paragraph()
    page.write_text("PROBLEMS, with their number of variables; * takes --dim")
    for group in dict.fromkeys(entry.group for entry in CATALOGUE.values()):
        with page.section(group):
            for name, entry in CATALOGUE.items():
                if entry.group == group:
                    page.write_text(f"{name} ({entry.dimension}{'*' if entry.scalable else ''})")
    click.echo(page.getvalue(), nl=False)
