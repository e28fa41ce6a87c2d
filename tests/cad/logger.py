"""The sample product, a data logger."""

from functools import cache

from snugpack import Connection, load_assembly, with_housing
from snugpack_app.samples import sample_assembly

HOUSING = ["Case", "Lid", "Hatch"]
CABLE = Connection(
    "Power lead",
    "battery 1",
    (22, 13, 20),
    "Socket 1",
    (0, 13, 0),
    diameter=3,
    bend_radius=5,
    first_direction=(0, 0, 1),
    second_direction=(0, 1, 0),
)


@cache
def as_opened():
    return load_assembly(sample_assembly())


@cache
def housed():
    return with_housing(as_opened(), HOUSING)


def free_in(project):
    return sorted(project.job.copies.keys() - project.job.fixed.keys())
