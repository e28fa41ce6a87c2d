"""What each optimizer achieves, one file a paper. A section takes `quick` and yields rows of a table."""

from collections.abc import Callable, Iterator

from . import agd_ngss, gd_sa, nsgsp, rpcgb, speed, spgd
from .runs import Row

SECTIONS: dict[str, Callable[[bool], Iterator[Row]]] = {
    "spgd": spgd.spgd,
    "agd-ngss": agd_ngss.agd_ngss,
    "rpcgb": rpcgb.rpcgb,
    "gd-sa": gd_sa.gd_sa,
    "nsgsp": nsgsp.nsgsp,
    "nsgsp-constrained": nsgsp.nsgsp_constrained,
    "speed": speed.speed,
}
