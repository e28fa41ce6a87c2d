"""Test problems for the optimizers. The names listed here are public; the modules behind them are private."""

from snugpack.problems.catalogue import named_problem, problem_names
from snugpack.problems.formula import formula_problem

__all__ = ["formula_problem", "named_problem", "problem_names"]
