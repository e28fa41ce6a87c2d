"""Each method in the form that `scipy.optimize.minimize` takes as its `method`."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import optimize, sparse

from snugpack.arrays import Floats
from snugpack.errors import InputError
from snugpack.optimizers.driver import MESSAGES, solve
from snugpack.optimizers.methods import method_named
from snugpack.optimizers.search import Ended, Step
from snugpack.problems.problem import FEASIBLE, Bounds, Function, LinearRows, Problem

_STATUS = {"stopped": 1, "not finite": 2}
_INFEASIBLE = 3


def scipy_method(name: str) -> Callable[..., optimize.OptimizeResult]:
    method = method_named(name)

    def minimizer(
        fun: Callable[..., Any],
        x0: Floats,
        args: tuple[Any, ...] = (),
        *,
        jac: Any = None,
        hess: Any = None,
        hessp: Any = None,
        bounds: Any = None,
        constraints: Any = (),
        callback: Callable[..., Any] | None = None,
        seed: int = 0,
        maxfev: int | None = None,
        disp: bool = False,
        **options: Any,
    ) -> optimize.OptimizeResult:
        for theirs, ours in (("maxiter", "iterations"), ("tol", "tolerance")):
            if theirs in options and ours in method.parameters():
                options[ours] = options.pop(theirs)
        start = np.array(x0, dtype=float).ravel()
        limits = _bounds(bounds, len(start))
        start = limits.clip(start)
        problem = Problem(
            name="this problem",
            function=_batched(lambda x: np.asarray(fun(x, *args), dtype=float).item()),
            gradient=(lambda x: np.array(jac(x.copy(), *args), dtype=float).ravel())
            if callable(jac)
            else None,
            bounds=limits,
            window=_window(limits, start),
            **_constraints(constraints),
        )
        on_step = _reporter(callback) if callback else None
        outcome = solve(
            problem, name, options, start=start, seed=seed, max_evaluations=maxfev, on_step=on_step
        )
        status = _STATUS.get(outcome.reason, 0 if outcome.violation <= FEASIBLE else _INFEASIBLE)
        return optimize.OptimizeResult(
            x=outcome.x,
            fun=outcome.value,
            maxcv=outcome.violation,
            success=status == 0,
            status=status,
            message="No feasible point was found" if status == _INFEASIBLE else MESSAGES[outcome.reason],
            nfev=outcome.evaluations - outcome.gradients,
            njev=outcome.gradients,
            nit=max(0, outcome.steps - 1),
        )

    minimizer.__name__ = minimizer.__qualname__ = name.replace("-", "_")
    minimizer.__module__ = "snugpack.optimizers"
    minimizer.__doc__ = (
        f"{method.summary}. Pass it to scipy.optimize.minimize as `method`.\n\n"
        f"Options: seed, maxfev, {', '.join(method.parameters())}."
    )
    return minimizer


def _batched(function: Callable[[Floats], Any]) -> Function:
    def one(x: Floats) -> Any:
        return function(x.copy())  # the caller's function may write to its argument

    return lambda points: one(points) if points.ndim == 1 else np.array([one(x) for x in points])


def _bounds(bounds: Any, dimension: int) -> Bounds:
    if bounds is None:
        return Bounds.of(-np.inf, np.inf, dimension)
    if isinstance(bounds, optimize.Bounds):
        lower, upper = bounds.lb, bounds.ub
    else:
        lower = [-np.inf if low is None else low for low, _ in bounds]
        upper = [np.inf if high is None else high for _, high in bounds]
    if len(lower) not in (1, dimension):
        raise InputError(f"bounds holds {len(lower)} ranges, but x0 has {dimension} variables.")
    limits = Bounds.of(lower, upper, dimension)
    if not (limits.lower <= limits.upper).all():
        raise InputError("In bounds, each lower bound must be at most its upper bound.")
    return limits


def _window(limits: Bounds, start: Floats) -> Bounds:
    """Where a bound is missing, the methods take their scale from the start."""
    reach = np.maximum(5, 2 * abs(start))
    return Bounds(
        np.where(np.isfinite(limits.lower), limits.lower, start - reach),
        np.where(np.isfinite(limits.upper), limits.upper, start + reach),
    )


def _constraints(given: Any) -> dict[str, Any]:
    equal, at_most, nonlinear = [], [], []
    for constraint in given if isinstance(given, list | tuple) else [given] if given else []:
        if isinstance(constraint, optimize.LinearConstraint):
            matrix, low, high = sparse.csr_array(constraint.A, dtype=float), constraint.lb, constraint.ub
            same = low == high
            equal.append((matrix, high, same))
            at_most += [(matrix, high, ~same & np.isfinite(high)), (-matrix, -low, ~same & np.isfinite(low))]
        else:
            nonlinear.append(_excess(constraint))
    joined = _batched(lambda x: np.concatenate([excess(x) for excess in nonlinear]))
    return {
        "linear_equalities": _stacked(equal),
        "linear_inequalities": _stacked(at_most),
        "inequalities": joined if nonlinear else None,
    }


def _stacked(blocks: list[Any]) -> LinearRows | None:
    kept = [(matrix[np.flatnonzero(rows)], limit[rows]) for matrix, limit, rows in blocks if rows.any()]
    if not kept:
        return None
    matrices, limits = zip(*kept, strict=True)
    return LinearRows(sparse.vstack(matrices, format="csr"), np.concatenate(limits))


def _excess(constraint: Any) -> Callable[[Floats], Floats]:
    if isinstance(constraint, optimize.NonlinearConstraint):
        function, args, low, high = constraint.fun, (), constraint.lb, constraint.ub
    elif isinstance(constraint, dict) and constraint.get("type") in ("eq", "ineq") and "fun" in constraint:
        function, args = constraint["fun"], constraint.get("args", ())
        low, high = 0, 0 if constraint["type"] == "eq" else np.inf
    else:
        raise InputError(
            f"constraints holds {constraint!r}, which is not one of scipy's forms of constraint."
        )

    def excess(x: Floats) -> Floats:
        values, lower, upper = np.broadcast_arrays(np.ravel(function(x, *args)), low, high)
        return np.concatenate([(lower - values)[np.isfinite(lower)], (values - upper)[np.isfinite(upper)]])

    return excess


def _reporter(callback: Callable[..., Any]) -> Callable[[Step], None]:
    """Both of scipy's forms of callback, either of which may raise StopIteration."""
    try:
        wants_result = set(inspect.signature(callback).parameters) == {"intermediate_result"}
    except ValueError:  # some built-in functions have no signature
        wants_result = False

    def report(step: Step) -> None:
        if step.event == "start":
            return
        try:
            if wants_result:
                result = optimize.OptimizeResult(x=step.x.copy(), fun=step.value, event=step.event)
                callback(intermediate_result=result)
            else:
                callback(step.x.copy())
        except StopIteration:
            raise Ended("stopped") from None

    return report
