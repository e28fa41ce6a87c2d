"""Pack 3D parts densely. The names listed here are the public API; the modules behind them are private."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from snugpack.errors import InputError as InputError
    from snugpack.files.cavity import cavity_of as cavity_of
    from snugpack.files.export import export as export
    from snugpack.files.layout_file import load_layout as load_layout
    from snugpack.files.parts_list import read_parts_list as read_parts_list
    from snugpack.files.project import MissingMeshes as MissingMeshes
    from snugpack.files.project import Project as Project
    from snugpack.files.project import load_project as load_project
    from snugpack.files.project import save_project as save_project
    from snugpack.files.reading import read_part as read_part
    from snugpack.files.reading import split_parts as split_parts
    from snugpack.geometry.check import check as check
    from snugpack.geometry.containers import Box as Box
    from snugpack.geometry.containers import Cylinder as Cylinder
    from snugpack.geometry.containers import Enclosure as Enclosure
    from snugpack.geometry.layout import KeepOut as KeepOut
    from snugpack.geometry.layout import Layout as Layout
    from snugpack.geometry.layout import Placement as Placement
    from snugpack.geometry.mesh import Mesh as Mesh
    from snugpack.geometry.part import Part as Part
    from snugpack.geometry.removal import Removal as Removal
    from snugpack.geometry.removal import removal_order as removal_order
    from snugpack.geometry.report import Report as Report
    from snugpack.packing.job import Balance as Balance
    from snugpack.packing.job import Connection as Connection
    from snugpack.packing.job import Item as Item
    from snugpack.packing.job import Job as Job
    from snugpack.packing.overflow import filling as filling
    from snugpack.packing.overflow import remainder as remainder
    from snugpack.packing.progress import Result as Result
    from snugpack.packing.progress import Snapshot as Snapshot
    from snugpack.packing.run import Run as Run
    from snugpack.packing.run import pack as pack
    from snugpack.packing.settings import Settings as Settings
    from snugpack.packing.settle import settle as settle

__version__ = "0.1.0"

# Loaded on first use, so that `snugpack --help` does not wait for numpy and numba.
_NAMES_BY_MODULE = {
    "errors": ["InputError"],
    "files.cavity": ["cavity_of"],
    "files.export": ["export"],
    "files.layout_file": ["load_layout"],
    "files.parts_list": ["read_parts_list"],
    "files.project": ["MissingMeshes", "Project", "load_project", "save_project"],
    "files.reading": ["read_part", "split_parts"],
    "geometry.check": ["check"],
    "geometry.containers": ["Box", "Cylinder", "Enclosure"],
    "geometry.layout": ["KeepOut", "Layout", "Placement"],
    "geometry.mesh": ["Mesh"],
    "geometry.part": ["Part"],
    "geometry.removal": ["Removal", "removal_order"],
    "geometry.report": ["Report"],
    "packing.job": ["Balance", "Connection", "Item", "Job"],
    "packing.overflow": ["filling", "remainder"],
    "packing.progress": ["Result", "Snapshot"],
    "packing.run": ["Run", "pack"],
    "packing.settings": ["Settings"],
    "packing.settle": ["settle"],
}
_MODULE_BY_NAME = {name: module for module, names in _NAMES_BY_MODULE.items() for name in names}
__all__ = sorted(_MODULE_BY_NAME)


def __getattr__(name: str) -> Any:
    if name not in _MODULE_BY_NAME:
        raise AttributeError(f"module 'snugpack' has no attribute {name!r}")
    return getattr(import_module(f"snugpack.{_MODULE_BY_NAME[name]}"), name)


def __dir__() -> list[str]:
    return __all__
