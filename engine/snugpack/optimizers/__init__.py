"""Optimizers. The names listed here are public; the modules behind them are private.

`solve` runs a method on a problem of `snugpack.problems`. The others are the methods themselves, in the form
that `scipy.optimize.minimize` takes as its `method`.
"""

from snugpack.optimizers.driver import solve
from snugpack.optimizers.scipy_adapter import scipy_method as _scipy_method

spgd = _scipy_method("spgd")
agd_ngss = _scipy_method("agd-ngss")
rpcgb = _scipy_method("rpcgb")
gd_sa = _scipy_method("gd-sa")
nsgsp = _scipy_method("nsgsp")
gd = _scipy_method("gd")
perturbed_gd = _scipy_method("perturbed-gd")
simulated_annealing = _scipy_method("simulated-annealing")
agd = _scipy_method("agd")
cgb = _scipy_method("cgb")
bfgs = _scipy_method("bfgs")
cg = _scipy_method("cg")
differential_evolution = _scipy_method("differential-evolution")
dual_annealing = _scipy_method("dual-annealing")

__all__ = [
    "agd",
    "agd_ngss",
    "bfgs",
    "cg",
    "cgb",
    "differential_evolution",
    "dual_annealing",
    "gd",
    "gd_sa",
    "nsgsp",
    "perturbed_gd",
    "rpcgb",
    "simulated_annealing",
    "solve",
    "spgd",
]
