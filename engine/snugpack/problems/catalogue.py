"""Every problem by name. A problem is built only when it is asked for."""

from collections.abc import Callable
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

from snugpack.errors import InputError, require_integer
from snugpack.problems import constrained, designs, large_scale, planar, scalable, wells
from snugpack.problems.low_rank import low_rank
from snugpack.problems.problem import Problem
from snugpack.problems.softmax import softmax

MOST_DIMENSIONS = 100_000


@dataclass(frozen=True)
class Entry:
    group: str
    dimension: int  # the default, if `scalable`
    build: Callable[[int, Path | None], Problem]
    scalable: bool = False
    takes_data: bool = False


def _fixed(group: str, problems: list[Problem]) -> dict[str, Entry]:
    def entry(problem: Problem) -> Entry:
        return Entry(group, problem.dimension, lambda *_: problem)

    return {problem.name: entry(problem) for problem in problems}


def _scalable(group: str, dimensions: dict[Callable[[int], Problem], int]) -> dict[str, Entry]:
    def entry(build: Callable[[int], Problem]) -> Entry:
        return Entry(group, dimensions[build], lambda dimension, _: build(dimension), scalable=True)

    return {build.__name__.replace("_", "-"): entry(build) for build in dimensions}


def _fitzhugh_nagumo(*_: object) -> Problem:
    from snugpack.problems.fitzhugh_nagumo import fitzhugh_nagumo  # loads numba

    return fitzhugh_nagumo()


CATALOGUE = {
    **_scalable(
        "Any dimension",
        {
            scalable.ackley: 2,
            scalable.exponential: 10,
            scalable.griewank: 10,
            scalable.rastrigin: 2,
            scalable.rosenbrock: 2,
            scalable.sphere: 30,
            scalable.styblinski_tang: 2,
            scalable.zakharov: 30,
        },
    ),
    **_fixed("Two variables", planar.PROBLEMS),
    **_fixed("Sums of wells", wells.PROBLEMS),
    **_scalable(
        "Large scale",
        {
            large_scale.neumaier: 2,
            large_scale.cosine_mixture: 6,
            large_scale.inverted_cosine_wave: 2,
            large_scale.epistatic_michalewicz: 2,
            large_scale.zero_sum_rastrigin: 2,
            large_scale.cosine_chain: 2,
        },
    ),
    **_fixed("Constrained", constrained.PROBLEMS),
    **_fixed("Engineering", designs.PROBLEMS),
    **_fixed("Fitting", [low_rank(rank) for rank in (1, 2, 3)]),
    "fitzhugh-nagumo": Entry("Fitting", 2, _fitzhugh_nagumo),
    "softmax": Entry("Fitting", 650, lambda _, folder: softmax(folder), takes_data=True),
}


def problem_names() -> list[str]:
    return list(CATALOGUE)


def named_problem(name: str, dimension: int | None = None, *, data: str | Path | None = None) -> Problem:
    """`dimension` is for the problems that scale; `data` is the folder of MNIST files for `softmax`."""
    if name not in CATALOGUE:
        close = get_close_matches(name.lower(), CATALOGUE)
        hint = f"Did you mean {' or '.join(close)}?" if close else f"Choose from {', '.join(CATALOGUE)}."
        raise InputError(f"There is no problem named {name!r}. {hint}")
    entry = CATALOGUE[name]
    if data is not None and not entry.takes_data:
        raise InputError(f"{name} reads no data files.")
    if dimension is not None:
        require_integer("The dimension", dimension, 2, MOST_DIMENSIONS)
    problem = entry.build(dimension or entry.dimension, None if data is None else Path(data))
    if dimension not in (None, problem.dimension):
        raise InputError(
            f"The dimension of {name} is fixed at {problem.dimension}, so it cannot be {dimension}."
        )
    return problem
