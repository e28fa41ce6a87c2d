"""An assembly's components as parts, where they stand."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from snugpack.arrays import Floats, Matrix
from snugpack.errors import InputError
from snugpack.files import limits
from snugpack.files.loading import read_together
from snugpack.files.mesh_file import FlatSheet, MeshFile
from snugpack.files.parts import meshes_in, open_mesh_file, read_part, refusals_naming
from snugpack.files.project import Project
from snugpack.model.assembly import Address, Assembly, Node, into_a_box
from snugpack.model.containers import Box
from snugpack.model.job import Item, Job
from snugpack.model.layout import Layout, Placement
from snugpack.model.names import name_list
from snugpack.model.part import Part
from snugpack.model.settings import MOST_COPIES

MOVED_NOTICE = "The assembly is moved"


class Instances(NamedTuple):
    part: Part
    addresses: list[Address]


def load_assembly(path: str | Path, *, unit: str | None = None) -> Project:
    """With a layout as they stand: the top level of a STEP assembly, the bodies of any other file, or the
    meshes of a folder.
    """
    path, cad, notices = Path(path), None, list[str]()
    if path.is_dir():
        parts = read_together([(each, partial(read_part, each, unit=unit)) for each in meshes_in(path)])
        found, bounds = [Instances(part, [()]) for part in parts], _bounds_of(parts)
    else:
        file = open_mesh_file(path, unit=unit)
        cad, bounds = file.cad, file.whole.mesh.bounds
        with refusals_naming(path):
            limits.require_within(len(file.top_level) or file.body_count, MOST_COPIES, "components")
            if cad:
                notices = [f"{path.name}: {text}" for text in (*file.file_warnings, *file.file_notes)]
                found = instances_among(file, file.top_level, notices)
            else:
                found = [Instances(body, [()]) for body in file.bodies()]
    items, origin = [Item(part, len(addresses)) for part, addresses in found], into_a_box(bounds)
    addresses = dict(zip(Job(items).copies, (each for own in found for each in own.addresses), strict=True))
    job = Job(items, assembly=(assembly := Assembly(addresses, cad, origin)))
    placements = (
        Placement(name, item.part, assembly.pose_at(addresses[name])) for name, item in job.copies.items()
    )
    layout = Layout(Box(*(bounds[1] + origin[:3, 3]).tolist()), tuple(placements))
    return Project(job, layout=layout, notices=(*notices, *_moved(origin)))


def instances_among(file: MeshFile, nodes: Sequence[Node], notices: list[str]) -> list[Instances]:
    """A part for each product among these nodes of the file."""
    products: defaultdict[Hashable, list[Node]] = defaultdict(list)
    for node in nodes:
        products[node.key].append(node)
    found, sheets = [], []
    for copies in products.values():
        try:
            found.append(Instances(file.node(copies[0].address).whole, [each.address for each in copies]))
        except FlatSheet:
            sheets.append(copies[0].product or copies[0].label)
    if not found:
        raise InputError("each of its components is a flat sheet with no thickness.")
    if sheets:
        notices.append(f"Flat sheets with no thickness are not packed or checked: {name_list(sheets)}.")
    return found


def _bounds_of(parts: Sequence[Part]) -> Floats:
    corners = np.concatenate([part.mesh.bounds for part in parts])
    return np.array([corners.min(axis=0), corners.max(axis=0)])


def _moved(origin: Matrix) -> list[str]:
    steps = ", ".join(f"{step:.6g}" for step in origin[:3, 3])
    text = (
        f"{MOVED_NOTICE} by ({steps}) mm, into a box at the origin. A housing or a STEP export moves it back."
    )
    return [text] if origin[:3, 3].any() else []
