"""A housing that is modelled with its walls, as a container."""

from collections.abc import Sequence

from snugpack import disk_cache
from snugpack.arrays import Point
from snugpack.errors import InputError
from snugpack.geometry.cavity import find_cavity
from snugpack.geometry.mesh import Mesh
from snugpack.model.containers import Enclosure
from snugpack.model.part import Part, as_material, as_part

_RECIPE = 1  # raise this whenever the same housing gives another cavity


def cavity_of(part: Part) -> Part | None:
    """The largest space that the housing seals or surrounds, in the housing's coordinates."""
    return _cavity(as_material(as_part(part)), ())


def cavity_enclosure(housing: Part, seeds: Sequence[Point] = ()) -> Enclosure:
    """See `find_cavity` for the seeds."""
    housing = as_material(housing)
    if (cavity := _cavity(housing, seeds)) is None:
        name = housing.source.path if housing.source else housing.name
        raise InputError(f"{name} has no cavity to pack into.")
    return Enclosure(cavity, housing, tuple(seeds))


def _cavity(housing: Part, seeds: Sequence[Point]) -> Part | None:
    entry = disk_cache.cache_path("cavities", _RECIPE, housing.mesh.digest, [*map(tuple, seeds)])
    if not isinstance(cavity := disk_cache.load(entry), Mesh) and (
        cavity := find_cavity(housing.mesh, seeds)
    ):
        disk_cache.store(entry, cavity)
    return cavity and Part(
        f"cavity of {housing.name}" if housing.members else f"{housing.name} cavity",
        Mesh(cavity.vertices, cavity.faces),
    )
