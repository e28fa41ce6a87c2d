"""A surface made ready for packing. Triangles keep their place and order, and only repeats are dropped."""

from dataclasses import dataclass

import numpy as np

from snugpack.arrays import Flags, Floats, Integers
from snugpack.geometry.repair.orientation import Shells, orient
from snugpack.geometry.repair.topology import Edges, components, proper, renumbered, turned_over
from snugpack.geometry.repair.twins import find_twins, repeats, turns_across_walls
from snugpack.geometry.repair.weld import close_cracks, part_closed_objects, weld_equal
from snugpack.geometry.vector_arrays import area_normals

# As shares of the diagonal. Vertices within the first are merged. Those within the second, which is what
# rounding to six digits leaves, count as joined but stay where they are.
_WELD, _CRACK = 1e-7, 3e-6
_PROBES, _FEWEST_PROBES = 2_000, 200
_PROBE_DEPTH = 1e-4


@dataclass(frozen=True, eq=False)
class Solid:
    vertices: Floats
    faces: Integers
    kept: Flags  # by face of the file
    piece: Integers  # by face; a piece is connected through its vertices
    piece_count: int  # without those that are only lines or points
    shells: Shells
    open_edges: int
    crowded_edges: int  # shared by more than two faces
    turned: Flags  # by face
    crosses_itself: bool
    was_parted: bool  # it has closed objects that touch


def solid_from(
    vertices: Floats, faces: Integers, *, one_of: int = 1, objects: Integers | None = None
) -> Solid:
    """`one_of` is the number of surfaces in the file, which share the search for self-intersections.

    `objects` says by face what the file names as one thing. Those that are closed are not joined to others.
    """
    vertices, faces = weld_equal(vertices, faces)
    welded = int(np.count_nonzero(np.bincount(faces.ravel())))
    if objects is not None and objects.min() < objects.max():
        vertices, faces = part_closed_objects(vertices, faces, objects)
    used = np.zeros(len(vertices), dtype=bool)
    used[faces] = True
    vertices, faces = vertices[used], (np.cumsum(used) - 1)[faces]
    low, high = vertices.min(axis=0), vertices.max(axis=0)
    unit_sized = (vertices - (low + high) / 2) / (np.linalg.norm(high - low) or 1.0)
    faces, edges = close_cracks(unit_sized, faces, Edges(faces), _WELD)
    joined, edges = close_cracks(unit_sized, faces, edges, _CRACK)
    kept, turned = np.ones(len(faces), dtype=bool), np.zeros(len(faces), dtype=bool)
    if (edges.uses > 2).any():
        kept = ~repeats(edges, find_twins(unit_sized, joined, edges))
        faces, joined = faces[kept], joined[kept]
        edges = Edges(joined)
        turned = turns_across_walls(unit_sized, joined, edges, find_twins(unit_sized, joined, edges))
        joined = turned_over(joined, turned)
        edges = Edges(joined)
    turned_next, shells = orient(unit_sized, joined, edges)
    turned ^= turned_next
    faces = turned_over(faces, turned)
    at_vertex = components(len(vertices), joined[:, :2].ravel(), joined[:, 1:].ravel())
    piece = renumbered(at_vertex[joined[:, 0]])
    return Solid(
        vertices,
        faces,
        kept,
        piece,
        piece_count=int(np.count_nonzero(np.bincount(piece[proper(joined)]))),
        shells=shells,
        open_edges=int(edges.open.sum()),
        crowded_edges=int((edges.uses > 2).sum()),
        turned=turned,
        crosses_itself=_crosses_itself(unit_sized, faces, max(_PROBES // one_of, _FEWEST_PROBES)),
        was_parted=len(vertices) > welded,
    )


def _crosses_itself(vertices: Floats, faces: Integers, probes: int) -> bool:
    """Whether points just off the surface are enclosed twice, or inside out. A sample, spread by area."""
    import igl

    normals = area_normals(vertices[faces])
    areas = np.linalg.norm(normals, axis=1)
    if not areas.any():
        return False
    random = np.random.default_rng(0)
    chosen = random.choice(len(faces), probes, p=areas / areas.sum())
    points = np.einsum("ij,ijk->ik", random.dirichlet([1, 1, 1], probes), vertices[faces[chosen]])
    step = _PROBE_DEPTH * normals[chosen] / areas[chosen, None]
    winding = igl.fast_winding_number(vertices, faces, np.r_[points - step, points + step])
    return bool(((winding > 1.75) | (winding < -0.75)).any())
