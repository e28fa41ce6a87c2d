"""One file a method, and the table of them all."""

from snugpack.errors import require_choice
from snugpack.optimizers.method import Method
from snugpack.optimizers.methods.agd import Agd
from snugpack.optimizers.methods.agd_ngss import AgdNgss
from snugpack.optimizers.methods.cgb import Cgb
from snugpack.optimizers.methods.gd import Gd
from snugpack.optimizers.methods.gd_sa import GdSa
from snugpack.optimizers.methods.nsgsp import Nsgsp
from snugpack.optimizers.methods.perturbed_gd import PerturbedGd
from snugpack.optimizers.methods.rpcgb import Rpcgb
from snugpack.optimizers.methods.scipy_global import DifferentialEvolution, DualAnnealing
from snugpack.optimizers.methods.scipy_local import Bfgs, Cg
from snugpack.optimizers.methods.simulated_annealing import SimulatedAnnealing
from snugpack.optimizers.methods.spgd import Spgd

_ALL: list[type[Method]] = [Spgd, AgdNgss, Rpcgb, GdSa, Nsgsp]
_ALL += [Gd, PerturbedGd, SimulatedAnnealing, Agd, Cgb]
_ALL += [Bfgs, Cg, DifferentialEvolution, DualAnnealing]
METHODS = {method.name: method for method in _ALL}


def method_named(name: str) -> type[Method]:
    require_choice("The method", name, METHODS)
    return METHODS[name]
