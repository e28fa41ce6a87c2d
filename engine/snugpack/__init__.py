"""Pack 3D parts densely. The names listed here are the public API; the modules behind them are private."""

from typing import TYPE_CHECKING

from snugpack.lazy import lazy_names

if TYPE_CHECKING:
    from snugpack.errors import InputError as InputError
    from snugpack.files.assembly_job import load_assembly as load_assembly
    from snugpack.files.assembly_job import with_housing as with_housing
    from snugpack.files.assembly_job import with_pins as with_pins
    from snugpack.files.export import export as export
    from snugpack.files.layout_file import load_layout as load_layout
    from snugpack.files.parts import read_part as read_part
    from snugpack.files.parts import split_parts as split_parts
    from snugpack.files.parts_list import read_parts_list as read_parts_list
    from snugpack.files.project import MissingMeshes as MissingMeshes
    from snugpack.files.project import Project as Project
    from snugpack.files.project import load_project as load_project
    from snugpack.files.project import save_project as save_project
    from snugpack.files.writers.scene import to_scene as to_scene
    from snugpack.geometry.mesh import Mesh as Mesh
    from snugpack.model.containers import Box as Box
    from snugpack.model.containers import Cylinder as Cylinder
    from snugpack.model.containers import Enclosure as Enclosure
    from snugpack.model.housing import cavity_of as cavity_of
    from snugpack.model.job import Item as Item
    from snugpack.model.job import Job as Job
    from snugpack.model.layout import KeepOut as KeepOut
    from snugpack.model.layout import Layout as Layout
    from snugpack.model.layout import Placement as Placement
    from snugpack.model.layout import Route as Route
    from snugpack.model.overflow import filling as filling
    from snugpack.model.overflow import remainder as remainder
    from snugpack.model.part import Part as Part
    from snugpack.model.relations import Balance as Balance
    from snugpack.model.relations import Connection as Connection
    from snugpack.model.relations import Mount as Mount
    from snugpack.model.relations import Reserved as Reserved
    from snugpack.model.relations import Spacing as Spacing
    from snugpack.model.report import Fault as Fault
    from snugpack.model.report import Report as Report
    from snugpack.model.result import Result as Result
    from snugpack.model.result import Snapshot as Snapshot
    from snugpack.model.settings import Settings as Settings
    from snugpack.routing.router import reroute as reroute
    from snugpack.rules.removable import Removal as Removal
    from snugpack.rules.removable import removal_order as removal_order
    from snugpack.rules.validate import check as check
    from snugpack.rules.validate import validate as validate
    from snugpack.runtime.run import Run as Run
    from snugpack.runtime.run import pack as pack
    from snugpack.runtime.settle import settle as settle

__version__ = "0.1.0"
__all__, __getattr__ = lazy_names(
    __name__,
    {
        "errors": ["InputError"],
        "files.assembly_job": ["load_assembly", "with_housing", "with_pins"],
        "files.export": ["export"],
        "files.layout_file": ["load_layout"],
        "files.parts": ["read_part", "split_parts"],
        "files.parts_list": ["read_parts_list"],
        "files.project": ["MissingMeshes", "Project", "load_project", "save_project"],
        "files.writers.scene": ["to_scene"],
        "geometry.mesh": ["Mesh"],
        "model.containers": ["Box", "Cylinder", "Enclosure"],
        "model.housing": ["cavity_of"],
        "model.job": ["Item", "Job"],
        "model.layout": ["KeepOut", "Layout", "Placement", "Route"],
        "model.overflow": ["filling", "remainder"],
        "model.part": ["Part"],
        "model.relations": ["Balance", "Connection", "Mount", "Reserved", "Spacing"],
        "model.report": ["Fault", "Report"],
        "model.result": ["Result", "Snapshot"],
        "model.settings": ["Settings"],
        "routing.router": ["reroute"],
        "rules.removable": ["Removal", "removal_order"],
        "rules.validate": ["check", "validate"],
        "runtime.run": ["Run", "pack"],
        "runtime.settle": ["settle"],
    },
)


def __dir__() -> list[str]:
    return __all__
