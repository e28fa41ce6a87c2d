"""Pack 3D parts densely. The names listed here are the public API; the modules behind them are private."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from snugpack.errors import InputError as InputError
    from snugpack.geometry.containers import Box as Box
    from snugpack.geometry.containers import Cylinder as Cylinder
    from snugpack.geometry.containers import Enclosure as Enclosure
    from snugpack.geometry.layout import KeepOut as KeepOut
    from snugpack.geometry.layout import Layout as Layout
    from snugpack.geometry.layout import Placement as Placement
    from snugpack.geometry.mesh import Mesh as Mesh
    from snugpack.geometry.part import Part as Part
    from snugpack.geometry.report import Report as Report
    from snugpack.packing.job import Balance as Balance
    from snugpack.packing.job import Connection as Connection
    from snugpack.packing.job import Item as Item
    from snugpack.packing.job import Job as Job
    from snugpack.packing.progress import Result as Result
    from snugpack.packing.progress import Snapshot as Snapshot
    from snugpack.packing.settings import Settings as Settings

__version__ = "0.1.0"

# Loaded on first use, so that `snugpack --help` does not wait for numpy and numba.
_NAMES_BY_MODULE = {
    "errors": ["InputError"],
    "geometry.containers": ["Box", "Cylinder", "Enclosure"],
    "geometry.layout": ["KeepOut", "Layout", "Placement"],
    "geometry.mesh": ["Mesh"],
    "geometry.part": ["Part"],
    "geometry.report": ["Report"],
    "packing.job": ["Balance", "Connection", "Item", "Job"],
    "packing.progress": ["Result", "Snapshot"],
    "packing.settings": ["Settings"],
}
_MODULE_BY_NAME = {name: module for module, names in _NAMES_BY_MODULE.items() for name in names}
__all__ = sorted(_MODULE_BY_NAME)


def __getattr__(name: str) -> Any:
    if name not in _MODULE_BY_NAME:
        raise AttributeError(f"module 'snugpack' has no attribute {name!r}")
    return getattr(import_module(f"snugpack.{_MODULE_BY_NAME[name]}"), name)
