"""The order in which a layout is put together, which is its removal order backwards."""

from dataclasses import dataclass

from snugpack.arrays import Point
from snugpack.model.layout import Layout
from snugpack.model.names import direction_text, name_list
from snugpack.rules.removable import Removal


@dataclass(frozen=True)
class AssemblyStep:
    """The parts in `names` move in along a unit vector, and join those in `beside`."""

    names: tuple[str, ...]
    direction: Point
    beside: frozenset[str]
    is_outside: bool  # it builds a group on the bench, which a later step puts in as one


def assembly_steps(layout: Layout, removal: Removal) -> list[AssemblyStep]:
    """Parts that are fixed or stuck are in from the start."""
    inside = {placement.name for placement in layout.placements}
    holders = dict.fromkeys(inside, inside)  # for each copy, the group that it is still part of; shared
    steps = []
    for step in removal.steps:
        holder, (x, y, z) = holders[step.names[0]], step.direction
        holder.difference_update(step.names)
        steps.append(AssemblyStep(step.names, (0 - x, 0 - y, 0 - z), frozenset(holder), holder is not inside))
        group = set(step.names)
        holders |= dict.fromkeys(group, group)
    return steps[::-1]


def step_text(step: AssemblyStep) -> str:
    if step.is_outside and not step.beside:
        return f"Outside the container, take {name_list(step.names)}"
    verb = "Outside the container, add" if step.is_outside else "Put in"
    together = " as one" if len(step.names) > 1 else ""
    return f"{verb} {name_list(step.names)}{together}, along {direction_text(step.direction)}"
