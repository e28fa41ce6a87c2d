"""A STEP assembly: a product for each part, and a named instance for each copy."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence

import numpy as np

from snugpack.arrays import Floats, Matrix
from snugpack.files.cad.process import call_kernel
from snugpack.files.cad.records import Facets, Original, Product, Rod, Written
from snugpack.files.instances import housing_of, instances_of, own_instance
from snugpack.files.writers.colours import ROUTE_COLOUR, part_colours
from snugpack.files.writers.names import one_line
from snugpack.geometry.tube import without_repeats
from snugpack.geometry.turns import angle_of
from snugpack.geometry.vector_arrays import unit_rows
from snugpack.model.containers import Container, Cylinder, Enclosure, walls_of
from snugpack.model.job import Job
from snugpack.model.layout import KeepOut, Layout, Placement, poses_of
from snugpack.model.part import Part, brep_of
from snugpack.model.relations import ports_of

_OPAQUE = 255
_SURROUNDINGS = (200, 205, 210, 80)
_FREE_SPACE = (213, 94, 0, 60)
_LEAD_IN = 0.75  # diameters for each radian: room to round the corner after it
_MOST_SQUARED = 0.1  # radians; so the tube moves by under 1 % of its diameter


def step_bytes(layout: Layout, title: str, job: Job | None, include: Collection[str]) -> Written:
    names = {} if job is None else {name: each.name for name, (_, each) in instances_of(job).items()}
    copies: defaultdict[Part, list[tuple[str, Matrix]]] = defaultdict(list)
    for placement in layout.placements:
        copies[placement.part].append((names.get(placement.name) or placement.name, placement.matrix))
    colours = part_colours(layout.placements)
    products = [
        Product(part.name, _shape(part), (*colours[part], _OPAQUE), own) for part, own in copies.items()
    ]
    products += [_single(name, rod, (*ROUTE_COLOUR, _OPAQUE)) for name, rod in _tubes(layout, job)]
    products += _container(layout.container, "container" in include)
    products += _pinned(layout.keep_outs)
    if "reserved" in include:
        products += [
            _single(each.name, _shape(each.part), _FREE_SPACE, each.matrix) for each in _spaces(layout, job)
        ]
    products = [
        each._replace(name=one_line(each.name), copies=[(one_line(name), pose) for name, pose in each.copies])
        for each in _merged(products)
    ]
    return call_kernel("write", one_line(title), products)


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


def _pinned(zones: Sequence[KeepOut]) -> Iterator[Product]:
    """A zone that is a component of an assembly is a real thing, and is always written."""
    for zone in zones:
        if instance := own_instance(zone.part):
            copy = instance.name or zone.name, zone.matrix
            yield Product(instance.product or zone.name, _shape(zone.part), _SURROUNDINGS, [copy])


def _container(container: Container, wanted: bool) -> Iterator[Product]:
    if housing := housing_of(container):
        shape, instance = _shape(housing), own_instance(housing)
        # As a component of an assembly, it is always written.
        if instance and isinstance(shape, Original) and housing.source:
            # In its own coordinates again, as CAD has it.
            pose = instance.pose if housing.source.in_place else np.eye(4)
            shape = shape._replace(matrix=np.linalg.inv(pose) @ shape.matrix)
            yield Product(housing.name, shape, _SURROUNDINGS, [(instance.name or f"{housing.name} 1", pose)])
        elif wanted:
            yield _single(housing.name, shape, _SURROUNDINGS)
        return
    if not wanted:
        return
    if isinstance(container, Enclosure):
        walls = _single(container.part.name, _shape(container.part), _SURROUNDINGS)
    elif isinstance(container, Cylinder):
        radius = container.diameter / 2
        axis = np.array([[radius, radius, 0], [radius, radius, container.height]])
        walls = _single("container", Rod(axis, container.diameter), _SURROUNDINGS)
    else:
        walls = _single("container", _shape(Part("", walls_of(container))), _SURROUNDINGS)
    yield walls._replace(hollow=True)


def _spaces(layout: Layout, job: Job | None) -> list[KeepOut | Placement]:
    from snugpack.rules.reserved import reserved_spaces
    from snugpack.rules.validate import under_job

    reserved = [] if job is None else [space for _, space in reserved_spaces(job, under_job(job, layout))]
    return [*reserved, *(zone for zone in layout.keep_outs if not own_instance(zone.part))]
