"""The signed gap between two solids, on their original triangles. Sheets and open meshes are allowed."""

from weakref import WeakKeyDictionary

import numpy as np
from scipy.sparse import coo_array, csgraph

from snugpack.arrays import Floats, Integers
from snugpack.geometry.crossings import crossing_depth
from snugpack.geometry.edges import directed_edges, faces_across
from snugpack.geometry.mesh import Mesh, PosedMesh, transform_points
from snugpack.geometry.pair_queries import surface_gap
from snugpack.geometry.point_queries import are_in_solid, distances_to_mesh
from snugpack.geometry.surface import sample_surface, wall_thicknesses
from snugpack.geometry.triangle_tree import TriangleTree, outward_faces, tree_of

_MOST_VERTICES = 2_000  # that are tried inside a solid which they touch

_probes: WeakKeyDictionary[Mesh, Floats] = WeakKeyDictionary()
_across: WeakKeyDictionary[Mesh, Integers] = WeakKeyDictionary()


def signed_gap(first: PosedMesh, second: PosedMesh, bound: float, tolerance: float) -> float:
    """The distance up to about `bound`, or minus the depth of an overlap that is deeper than `tolerance`.

    Only the second may be hollow.
    """
    trees = tree_of(first.mesh), tree_of(second.mesh, hollow=second.hollow)
    to_second = np.linalg.solve(second.matrix, first.matrix)
    gap = surface_gap(*trees, to_second, bound + 3 * tolerance)
    meets, depth = gap <= 2 * tolerance, 0.0
    for own, other, to_other in ((first, trees[1], to_second), (second, trees[0], np.linalg.inv(to_second))):
        points = own.mesh.vertices if own.hollow else _material_probes(own.mesh)
        depth = max(depth, deepest_in(transform_points(to_other, points), other))
        if meets:  # finely meshed faces can cross at so flat an angle that no two triangles show it
            depth = max(
                depth, deepest_in(transform_points(to_other, own.mesh.vertices), other, _MOST_VERTICES)
            )
    if meets and depth <= tolerance:
        sides = _faces_across(first.mesh), _faces_across(second.mesh)
        depth = crossing_depth(trees[0], sides[0], trees[1], sides[1], to_second, tolerance)
    return -float(depth) if depth > tolerance else float(gap)


def get_ready_for_gaps(mesh: Mesh) -> None:
    """Build now what `signed_gap` would build for this mesh at its first call."""
    _material_probes(mesh)


def deepest_in(points: Floats, tree: TriangleTree, most: int | None = None) -> float:
    """How deep the deepest of the points lies in the solid."""
    if not tree.hollow:
        points = points[(np.abs(points - tree.boxes[0, :3]) <= tree.boxes[0, 3:]).all(axis=1)]
    if most is not None:
        points = np.ascontiguousarray(points[:: 1 + len(points) // most])
    inside = points[are_in_solid(tree, points)]
    return float(distances_to_mesh(tree, inside).max()) if len(inside) else 0.0


def _faces_across(mesh: Mesh) -> Integers:
    if mesh not in _across:
        _across[mesh] = faces_across(outward_faces(mesh))
    return _across[mesh]


def _material_probes(mesh: Mesh) -> Floats:
    """Points that reveal an overlap in which no triangles cross, as when one part lies inside another.

    They are one vertex of each connected piece, and points within the material at three depths.
    """
    if mesh not in _probes:
        points, normals = sample_surface(mesh, 128)
        depths = wall_thicknesses(mesh, points, normals) * np.resize([0.5, 0.05, 0.003], len(points))
        beneath = (points - normals * depths[:, None])[depths > 0]
        # What lies between the two sides of a folded sheet is no material.
        beneath = beneath[are_in_solid(tree_of(mesh), beneath)]
        _probes[mesh] = np.concatenate([mesh.vertices[_one_vertex_per_piece(mesh)], beneath])
    return _probes[mesh]


def _one_vertex_per_piece(mesh: Mesh) -> Integers:
    edges = directed_edges(mesh.faces)
    graph = coo_array((np.ones(len(edges), dtype=bool), edges.T), shape=(len(mesh.vertices),) * 2)
    return np.unique(csgraph.connected_components(graph, directed=False)[1], return_index=True)[1]
