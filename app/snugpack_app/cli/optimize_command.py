"""`snugpack optimize`"""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from snugpack import InputError

if TYPE_CHECKING:
    from snugpack.optimizers.frontend import Problem


@click.command(short_help="Run an optimizer on a test problem or a formula.")
@click.argument("problem", required=False)
@click.option("--formula", metavar="TEXT", help="Minimise this, in x, y, z or x1, x2, x3..., not a PROBLEM.")
@click.option(
    "--constraint", "constraints", metavar="TEXT", multiple=True, help="Of the formula, such as x+y<=1."
)
@click.option("--bounds", metavar="LO:HI,LO:HI", help="Needed with --formula; replaces a PROBLEM's own.")
@click.option("--method", metavar="M", default="spgd", show_default=True, help="See --list.")
@click.option("--set", "settings", metavar="NAME=VALUE", multiple=True, help="A parameter of the method.")
@click.option("--dim", type=int, metavar="N", help="Number of variables, for a problem that scales.")
@click.option("--starts", type=click.IntRange(1, 10**6), default=1, metavar="N", help="Runs to make.")
@click.option("--start", metavar="X,Y,...", help="Start here, not at random. One number serves for all.")
@click.option("--seed", type=int, default=0, metavar="N", help="The same seed repeats the results.")
@click.option("--data", type=click.Path(path_type=Path), metavar="FOLDER", help="MNIST files, for softmax.")
@click.option("--json", "as_json", is_flag=True, help="Print the results as JSON.")
@click.option("--list", "listing", is_flag=True, help="List the methods, their parameters and the problems.")
def optimize_command(
    problem: str | None,
    formula: str | None,
    constraints: tuple[str, ...],
    bounds: str | None,
    method: str,
    settings: tuple[str, ...],
    dim: int | None,
    starts: int,
    start: str | None,
    seed: int,
    data: Path | None,
    as_json: bool,
    listing: bool,
) -> None:
    """Minimise a test PROBLEM or a formula.

    \b
      snugpack optimize ackley --method spgd --starts 30
      snugpack optimize --formula "x^2 + sin(3*y)" --bounds=-2:2,-2:2
      snugpack optimize --formula "x*y*z" --bounds=-2:2 --constraint "x+y+z=1" --method rpcgb

    Ctrl-C ends the search and prints what it has. Exits with 1 if no run found a feasible, finite value.
    """
    from snugpack.optimizers.frontend import method_named, parse_parameter, parse_start
    from snugpack_app.cli import optimize_output as output
    from snugpack_app.cli.optimize_runs import run_all

    if listing:
        output.show_catalogue(as_json)
        return
    chosen = method_named(method.strip().lower())
    parameters = {}
    for setting in settings:
        name, equals, text = setting.partition("=")
        if not equals:
            raise InputError(f"Write --set as NAME=VALUE, not {setting!r}.")
        parameters[name.strip()] = parse_parameter(chosen, name.strip(), text)
    built = _problem(problem, formula, constraints, bounds, dim, data)
    point = None if start is None else parse_start(start, built)
    outcomes = run_all(built, chosen.name, parameters, point, starts, seed)
    (output.show_json if as_json else output.show_table)(built, chosen.name, outcomes)
    click.get_current_context().exit(output.exit_status(outcomes))


def _problem(
    name: str | None,
    formula: str | None,
    constraints: tuple[str, ...],
    bounds: str | None,
    dim: int | None,
    data: Path | None,
) -> "Problem":
    from snugpack.optimizers.frontend import formula_problem, named_problem, parse_ranges

    if name is not None and formula is None:
        if constraints:
            raise InputError("--constraint goes with --formula, and not with a PROBLEM.")
        problem = named_problem(name.strip().lower(), dim, data=data)
        return problem if bounds is None else problem.within(parse_ranges(bounds))
    if name is not None or formula is None:
        raise InputError("Give either a PROBLEM or --formula. --list shows the problems.")
    if bounds is None:
        raise InputError("--formula needs --bounds, such as --bounds=-5:5,-5:5.")
    problem = formula_problem(formula, parse_ranges(bounds), constraints=constraints)
    if dim not in (None, problem.dimension) or data is not None:
        raise InputError(
            f"This formula has {problem.dimension} variables, and takes neither --dim nor --data."
        )
    return problem
