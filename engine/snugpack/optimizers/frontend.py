"""What our own command line and window need of the optimizers and problems. Any release may change it."""

from snugpack.optimizers.driver import (
    LARGEST_SEED,
    MESSAGES,
    Outcome,
    default_start,
    grid_starts,
    random_start,
    run_seed,
    solve,
)
from snugpack.optimizers.methods import METHODS, method_named
from snugpack.optimizers.search import Event, Step, rank
from snugpack.optimizers.typed import parse_parameter, parse_ranges, parse_start
from snugpack.problems import formula_problem, named_problem
from snugpack.problems.catalogue import CATALOGUE
from snugpack.problems.formula_parser import FormulaError
from snugpack.problems.operations import FUNCTIONS
from snugpack.problems.problem import FEASIBLE, Problem

__all__ = [
    "CATALOGUE",
    "FEASIBLE",
    "FUNCTIONS",
    "LARGEST_SEED",
    "MESSAGES",
    "METHODS",
    "Event",
    "FormulaError",
    "Outcome",
    "Problem",
    "Step",
    "default_start",
    "formula_problem",
    "grid_starts",
    "method_named",
    "named_problem",
    "parse_parameter",
    "parse_ranges",
    "parse_start",
    "random_start",
    "rank",
    "run_seed",
    "solve",
]
