"""A housing that is modelled with its walls, as a container."""

from snugpack.errors import InputError
from snugpack.geometry.cavity import find_cavity
from snugpack.model.containers import Enclosure
from snugpack.model.part import Part, as_material, as_part


def cavity_of(part: Part) -> Part | None:
    """The largest space that the housing seals or surrounds, in the housing's coordinates."""
    part = as_material(as_part(part))
    cavity = find_cavity(part.mesh)
    return None if cavity is None else Part(f"{part.name} cavity", cavity)


def cavity_enclosure(housing: Part) -> Enclosure:
    if (cavity := cavity_of(housing)) is None:
        name = housing.source.path if housing.source else housing.name
        raise InputError(f"{name} has no cavity to pack into.")
    return Enclosure(cavity, as_material(housing))
