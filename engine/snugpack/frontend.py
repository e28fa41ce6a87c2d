"""What our own command line and window need beyond the public API. Any release may change it.

They import the library through `snugpack` itself, this module and `optimizers.frontend` alone.
"""

from typing import TYPE_CHECKING

from snugpack.lazy import lazy_names

if TYPE_CHECKING:
    from snugpack.arrays import Floats as Floats
    from snugpack.arrays import Integers as Integers
    from snugpack.arrays import Matrix as Matrix
    from snugpack.arrays import Point as Point
    from snugpack.arrays import Records as Records
    from snugpack.errors import require_integer as require_integer
    from snugpack.errors import require_number as require_number
    from snugpack.files.atomic import write_atomically as write_atomically
    from snugpack.files.atomic import write_errors as write_errors
    from snugpack.files.axes import upright_turn as upright_turn
    from snugpack.files.esicup import read_esicup as read_esicup
    from snugpack.files.export import check_output as check_output
    from snugpack.files.formats import EXTRAS as EXTRAS
    from snugpack.files.formats import FORMATS as FORMATS
    from snugpack.files.formats import PROJECT_SUFFIX as PROJECT_SUFFIX
    from snugpack.files.formats import format_of as format_of
    from snugpack.files.layout_file import NotRigidError as NotRigidError
    from snugpack.files.loading import Cancelled as Cancelled
    from snugpack.files.loading import Loading as Loading
    from snugpack.files.loading import read_together as read_together
    from snugpack.files.parts import open_mesh_file as open_mesh_file
    from snugpack.files.parts import read_again as read_again
    from snugpack.files.parts import split_again as split_again
    from snugpack.files.readers.formats import MESH_SUFFIXES as MESH_SUFFIXES
    from snugpack.files.readers.formats import STEP_SUFFIXES as STEP_SUFFIXES
    from snugpack.files.sources import job_files as job_files
    from snugpack.files.summary import layout_facts as layout_facts
    from snugpack.files.summary import millimetres as millimetres
    from snugpack.files.summary import warnings_of as warnings_of
    from snugpack.files.text import naming as naming
    from snugpack.files.text import parse_number as parse_number
    from snugpack.files.text import read_json as read_json
    from snugpack.files.units import UNITS as UNITS
    from snugpack.files.units import known_unit as known_unit
    from snugpack.files.units import unit_name as unit_name
    from snugpack.files.writers.colours import PART_COLOURS as PART_COLOURS
    from snugpack.files.writers.names import one_line as one_line
    from snugpack.folders import data_folder as data_folder
    from snugpack.geometry.edges import faces_across as faces_across
    from snugpack.geometry.edges import rim_edges as rim_edges
    from snugpack.geometry.flat_faces import flat_faces as flat_faces
    from snugpack.geometry.mesh import PosedMesh as PosedMesh
    from snugpack.geometry.mesh import rigid_matrix as rigid_matrix
    from snugpack.geometry.mesh import transform_points as transform_points
    from snugpack.geometry.nearest import nearest_points as nearest_points
    from snugpack.geometry.tube import tube_mesh as tube_mesh
    from snugpack.geometry.turns import square_frame as square_frame
    from snugpack.geometry.turns import turn_about as turn_about
    from snugpack.geometry.vector_arrays import area_normals as area_normals
    from snugpack.geometry.vector_arrays import unit_rows as unit_rows
    from snugpack.model.containers import Container as Container
    from snugpack.model.containers import has_fixed_size as has_fixed_size
    from snugpack.model.containers import walls_of as walls_of
    from snugpack.model.containers import with_sizes as with_sizes
    from snugpack.model.goals import CENTRE_OF_MASS as CENTRE_OF_MASS
    from snugpack.model.goals import measure_goals as measure_goals
    from snugpack.model.housing import cavity_enclosure as cavity_enclosure
    from snugpack.model.job import host_of as host_of
    from snugpack.model.job import renamed_copies as renamed_copies
    from snugpack.model.job import routed as routed
    from snugpack.model.layout import CONTAINER as CONTAINER
    from snugpack.model.names import direction_text as direction_text
    from snugpack.model.overflow import jobs_of as jobs_of
    from snugpack.model.part import Source as Source
    from snugpack.model.relations import SURFACES as SURFACES
    from snugpack.model.relations import ports_of as ports_of
    from snugpack.model.settings import DEVICES as DEVICES
    from snugpack.model.settings import FEWEST_SPHERES as FEWEST_SPHERES
    from snugpack.model.settings import METHODS as METHODS
    from snugpack.model.settings import MOST_COPIES as MOST_COPIES
    from snugpack.model.settings import MOST_SPHERES as MOST_SPHERES
    from snugpack.model.settings import ROTATIONS as ROTATIONS
    from snugpack.model.settings import SIDES as SIDES
    from snugpack.proxy.bodies import widest_clearance as widest_clearance
    from snugpack.proxy.prepared import prepare as prepare
    from snugpack.routing.router import routed_exactly as routed_exactly
    from snugpack.rules.assembly import AssemblyStep as AssemblyStep
    from snugpack.rules.assembly import assembly_steps as assembly_steps
    from snugpack.rules.assembly import step_text as step_text
    from snugpack.rules.catalogue import hold_of as hold_of
    from snugpack.rules.catalogue import joints_of as joints_of
    from snugpack.rules.joint import nearest_turn as nearest_turn
    from snugpack.rules.removable import with_stuck_parts as with_stuck_parts
    from snugpack.rules.reserved import reserved_spaces as reserved_spaces
    from snugpack.rules.seating import seated as seated
    from snugpack.rules.travel import free_travel as free_travel
    from snugpack.rules.validate import report_on as report_on
    from snugpack.rules.validate import under_job as under_job
    from snugpack.runtime.bench import describe_computer as describe_computer
    from snugpack.runtime.bench import measure_device as measure_device
    from snugpack.runtime.child_process import start_module as start_module
    from snugpack.runtime.devices import DEVICE_FAILURES as DEVICE_FAILURES
    from snugpack.runtime.devices import cause_of as cause_of
    from snugpack.runtime.devices import required_device as required_device
    from snugpack.runtime.warm_up import compile_in_background as compile_in_background
    from snugpack.runtime.warm_up import load_kernels as load_kernels
    from snugpack.runtime.warm_up import needs_compiling as needs_compiling

__all__, __getattr__ = lazy_names(
    __name__,
    {
        "arrays": ["Floats", "Integers", "Matrix", "Point", "Records"],
        "errors": ["require_integer", "require_number"],
        "files.atomic": ["write_atomically", "write_errors"],
        "files.axes": ["upright_turn"],
        "files.esicup": ["read_esicup"],
        "files.export": ["check_output"],
        "files.formats": ["EXTRAS", "FORMATS", "PROJECT_SUFFIX", "format_of"],
        "files.layout_file": ["NotRigidError"],
        "files.loading": ["Cancelled", "Loading", "read_together"],
        "files.parts": ["open_mesh_file", "read_again", "split_again"],
        "files.readers.formats": ["MESH_SUFFIXES", "STEP_SUFFIXES"],
        "files.sources": ["job_files"],
        "files.summary": ["layout_facts", "millimetres", "warnings_of"],
        "files.text": ["naming", "parse_number", "read_json"],
        "files.units": ["UNITS", "known_unit", "unit_name"],
        "files.writers.colours": ["PART_COLOURS"],
        "files.writers.names": ["one_line"],
        "folders": ["data_folder"],
        "geometry.edges": ["faces_across", "rim_edges"],
        "geometry.flat_faces": ["flat_faces"],
        "geometry.mesh": ["PosedMesh", "rigid_matrix", "transform_points"],
        "geometry.nearest": ["nearest_points"],
        "geometry.tube": ["tube_mesh"],
        "geometry.turns": ["square_frame", "turn_about"],
        "geometry.vector_arrays": ["area_normals", "unit_rows"],
        "model.containers": ["Container", "has_fixed_size", "walls_of", "with_sizes"],
        "model.goals": ["CENTRE_OF_MASS", "measure_goals"],
        "model.housing": ["cavity_enclosure"],
        "model.job": ["host_of", "renamed_copies", "routed"],
        "model.layout": ["CONTAINER"],
        "model.names": ["direction_text"],
        "model.overflow": ["jobs_of"],
        "model.part": ["Source"],
        "model.relations": ["SURFACES", "ports_of"],
        "model.settings": [
            "DEVICES",
            "FEWEST_SPHERES",
            "METHODS",
            "MOST_COPIES",
            "MOST_SPHERES",
            "ROTATIONS",
            "SIDES",
        ],
        "proxy.prepared": ["prepare"],
        "proxy.bodies": ["widest_clearance"],
        "routing.router": ["routed_exactly"],
        "rules.assembly": ["AssemblyStep", "assembly_steps", "step_text"],
        "rules.catalogue": ["hold_of", "joints_of"],
        "rules.joint": ["nearest_turn"],
        "rules.removable": ["with_stuck_parts"],
        "rules.reserved": ["reserved_spaces"],
        "rules.seating": ["seated"],
        "rules.travel": ["free_travel"],
        "rules.validate": ["report_on", "under_job"],
        "runtime.bench": ["describe_computer", "measure_device"],
        "runtime.child_process": ["start_module"],
        "runtime.devices": ["DEVICE_FAILURES", "cause_of", "required_device"],
        "runtime.warm_up": ["compile_in_background", "load_kernels", "needs_compiling"],
    },
)
