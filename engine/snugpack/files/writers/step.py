"""A STEP assembly: a product for each part, and a named instance for each copy."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence

import numpy as np

from snugpack.arrays import Floats, Matrix
from snugpack.files.cad.process import call_kernel
from snugpack.files.cad.records import Facets, Original, Product, Rearrangement, Rod, Written
from snugpack.files.writers.colours import ROUTE_COLOUR, part_colours
from snugpack.files.writers.names import one_line
from snugpack.files.writers.step_round_trip import Solid, left_out, poses_in
from snugpack.geometry.tube import without_repeats
from snugpack.geometry.turns import angle_of
from snugpack.geometry.vector_arrays import unit_rows
from snugpack.model.containers import Container, Cylinder, Enclosure, housing_of, walls_of
from snugpack.model.job import Job, node_of
from snugpack.model.layout import KeepOut, Layout, Placement, poses_of
from snugpack.model.names import name_list
from snugpack.model.part import Part, brep_of, members_of
from snugpack.model.relations import ports_of

_OPAQUE = 255
_SURROUNDINGS = (200, 205, 210, 80)
_FREE_SPACE = (213, 94, 0, 60)
_LEAD_IN = 0.75  # diameters for each radian: room to round the corner after it
_MOST_SQUARED = 0.1  # radians; so the tube moves by under 1 % of its diameter


def step_bytes(layout: Layout, title: str, job: Job | None, include: Collection[str]) -> Written:
    """An assembly that came from CAD is written back as it came, in its own coordinates."""
    assembly = job and job.assembly
    to_file, cad = np.linalg.inv(assembly.origin) if assembly else np.eye(4), assembly and assembly.file
    solids = [
        each._replace(pose=to_file @ each.pose) for each in _solids(layout, job, "container" in include)
    ]
    extras = [_single(name, rod, (*ROUTE_COLOUR, _OPAQUE)) for name, rod in _tubes(layout, job)]
    extras += _walls(layout.container) if "container" in include else []
    if "reserved" in include:
        extras += [
            _single(each.name, _shape(each.part), _FREE_SPACE, each.matrix) for each in _spaces(layout, job)
        ]
    extras = [each._replace(copies=[(name, to_file @ pose) for name, pose in each.copies]) for each in extras]
    notices = []
    if cad and math.isclose(cad.scale, 1):
        poses, added = poses_in(cad, solids)
        wanted = Rearrangement(poses, set(left_out(cad.root, poses)), _products(layout, added, extras))
        if poses and (written := call_kernel("rearrange", cad.text, cad.root, wanted)):
            if layout.unplaced:
                written.notices.append(
                    f"Left out of the assembly, since not placed: {name_list(layout.unplaced)}."
                )
            return written
    if cad:
        notices.append(
            f"The tree of {cad.source.path.name} could not be kept, so its parts stand side by side."
        )
    text, more = call_kernel("write", one_line(title), _products(layout, solids, extras))
    return Written(text, notices + more)


def _solids(layout: Layout, job: Job | None, with_container: bool) -> Iterator[Solid]:
    """A housing or a zone that is a component of an assembly is a real thing, and is always written."""
    for name, part, pose in ((each.name, each.part, each.matrix) for each in layout.placements):
        if len(members := members_of(part)) > 1:
            yield from (
                Solid(f"{each.part.name} of {name}", each.part, pose @ each.matrix) for each in members
            )
        else:
            node = node_of(job, name) if job and name in job.copies else None
            yield Solid((node and node.name) or name, part, pose, node.address if node else None)
    housing = housing_of(layout.container)
    for part, pose in members_of(housing) if housing else ():
        if with_container or _is_component(part):
            yield Solid(part.name, part, pose)
    yield from (
        Solid(zone.name, zone.part, zone.matrix) for zone in layout.keep_outs if _is_component(zone.part)
    )


def _is_component(part: Part) -> bool:
    return part.source is not None and (part.source.node, part.source.component) != (None, None)


def _products(layout: Layout, solids: Sequence[Solid], extras: Sequence[Product]) -> list[Product]:
    copies: defaultdict[Part, list[tuple[str, Matrix]]] = defaultdict(list)
    for name, part, pose, _ in solids:
        copies[part].append((name, pose))
    palette = part_colours(layout.placements)
    colours = {each.part: (*colour, _OPAQUE) for part, colour in palette.items() for each in members_of(part)}
    products = [
        Product(part.name, _shape(part), colours.get(part, _SURROUNDINGS), own)
        for part, own in copies.items()
    ]
    return [
        each._replace(name=one_line(each.name), copies=[(one_line(name), pose) for name, pose in each.copies])
        for each in _merged([*products, *extras])
    ]


def _merged(products: Iterable[Product]) -> Iterable[Product]:
    """Those of one name and shape as one, though the job has them apart, as with a pinned and a free copy."""
    merged: dict[tuple[object, ...], Product] = {}
    for product in products:
        shape = (each.tobytes() if isinstance(each, np.ndarray) else each for each in product.shape)
        first = merged.setdefault(key := (product.name, product.hollow, *shape), product)
        if first is not product:
            merged[key] = first._replace(copies=[*first.copies, *product.copies])
    return merged.values()


def _tubes(layout: Layout, job: Job | None) -> Iterator[tuple[str, Rod]]:
    links, poses = {link.name: link for link in job.connections} if job else {}, poses_of(layout)
    for route in layout.routes:
        points = without_repeats(route.points)
        if len(points) < 2:  # its ports meet
            continue
        for port in ports_of(links[route.name]) if route.name in links else ():
            if port.direction is not None and port.owner in poses:
                points = _squared(points, poses[port.owner][:3, :3] @ port.direction, route.diameter)
            points = points[::-1]
        yield route.name, Rod(points, route.diameter)


def _squared(points: Floats, direction: Floats, diameter: float) -> Floats:
    """With a short straight at the start. A bend's first chord is askew, and would tilt the tube's end."""
    chord, direction = points[1] - points[0], unit_rows(direction)
    angle = angle_of(direction, unit_rows(chord))
    straight = _LEAD_IN * diameter * angle
    if not 0 < straight < np.linalg.norm(chord) / 4 or angle > _MOST_SQUARED:
        return points
    return np.insert(points, 1, points[0] + straight * direction, axis=0)


def _shape(part: Part) -> Original | Facets:
    if brep := brep_of(part):
        return Original(brep.step, brep.lumps, brep.matrix)
    return Facets(part.mesh.vertices, part.mesh.faces)


def _single(
    name: str, shape: Original | Facets | Rod, colour: tuple[int, int, int, int], pose: Matrix | None = None
) -> Product:
    return Product(name, shape, colour, [(name, np.eye(4) if pose is None else pose)])


def _walls(container: Container) -> list[Product]:
    """As a surface. A housing has solids of its own."""
    if housing_of(container):
        return []
    if isinstance(container, Enclosure):
        walls = _single(container.part.name, _shape(container.part), _SURROUNDINGS)
    elif isinstance(container, Cylinder):
        radius = container.diameter / 2
        axis = np.array([[radius, radius, 0], [radius, radius, container.height]])
        walls = _single("container", Rod(axis, container.diameter), _SURROUNDINGS)
    else:
        walls = _single("container", _shape(Part("", walls_of(container))), _SURROUNDINGS)
    return [walls._replace(hollow=True)]


def _spaces(layout: Layout, job: Job | None) -> list[KeepOut | Placement]:
    from snugpack.rules.reserved import reserved_spaces
    from snugpack.rules.validate import under_job

    reserved = [] if job is None else [space for _, space in reserved_spaces(job, under_job(job, layout))]
    return [*reserved, *(zone for zone in layout.keep_outs if not _is_component(zone.part))]
