"""Which parts of an assembly look like its housing."""

from collections.abc import Iterator

import numpy as np

from snugpack.arrays import Integers
from snugpack.files.assemblies.names import Name, key_of
from snugpack.files.assemblies.regrouping import copies_of
from snugpack.files.project import Project
from snugpack.geometry.mesh import Mesh
from snugpack.geometry.skin import housing_bodies
from snugpack.geometry.soups import joined, placed
from snugpack.geometry.vector_arrays import area_normals
from snugpack.model.assembly import Node
from snugpack.model.job import Job, node_of
from snugpack.model.part import brep_of

_MOSTLY = 0.75  # of a component's area is housing, so the rest of it is too


def likely_housing(project: Project) -> list[Name]:
    """From the shapes alone. It may turn out to have no inside."""
    job, soups, owners = project.job, [], []
    numbers: dict[Name, int] = {}
    for name, (item, pose, *_) in copies_of(project).items():
        if pose is not None:
            soups.append(placed(pose, item.part.mesh.vertices, item.part.mesh.faces))
            owners.append(np.zeros(len(item.part.mesh.faces), dtype=np.int64))
            for key, faces in _bodies_of(job, name):
                owners[-1][faces] = numbers.setdefault(key, len(numbers))
    if len(numbers) < 2:
        return []
    product, body_of_face = Mesh(*joined(soups)), np.concatenate(owners)
    walls = np.flatnonzero(housing_bodies(product, body_of_face)).tolist()
    chosen = [key for key, number in numbers.items() if number in walls]
    if not (chosen and job.assembly and (cad := job.assembly.file)):
        return chosen
    areas = np.bincount(body_of_face, np.linalg.norm(area_normals(product.vertices[product.faces]), axis=1))
    area_of = dict(zip(numbers, areas.tolist(), strict=False))
    # Where one copy of a panel is housing, so are the others.
    products = {cad.nodes[key].key for key in chosen if not isinstance(key, str)}

    def highest(node: Node) -> Iterator[Name]:
        below = [each for each in node.walk() if each.address in area_of]
        walled = sum(area_of[each.address] for each in below if each.key in products)
        if node.lumps != cad.root.lumps and walled > _MOSTLY * sum(area_of[each.address] for each in below):
            yield node.address
        elif walled:
            for part in node.parts:
                yield from highest(part)

    return [*(key for key in chosen if isinstance(key, str)), *highest(cad.root)]


def _bodies_of(job: Job, name: str) -> Iterator[tuple[Name, Integers | slice]]:
    """The nodes within a copy that cannot be opened, each with its faces of the copy's mesh."""
    part, node = job.copies[name].part, node_of(job, name)
    if not (node and node.parts and (brep := brep_of(part))):
        yield key_of(job, name), slice(None)
        return
    # The mesh may be that of another instance, whose lumps have other numbers in the same order.
    lumps = np.sort(node.lumps)[
        np.searchsorted(sorted(brep.lumps), brep.lump_of_face).clip(max=len(node.lumps) - 1)
    ]
    waiting = [node]
    for each in waiting:
        waiting += each.parts
        if not each.parts:
            yield each.address, np.flatnonzero(np.isin(lumps, each.lumps))
