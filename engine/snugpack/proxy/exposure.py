"""Which of a mesh's faces lie open, and which are buried in its other bodies, as is common on boards."""

import numpy as np

from snugpack.arrays import Flags, Floats, Integers
from snugpack.geometry.edges import rim_edges
from snugpack.geometry.mesh import Mesh, is_sheet
from snugpack.geometry.point_queries import are_in_solid
from snugpack.geometry.repair.topology import components
from snugpack.geometry.surface import spread_over
from snugpack.geometry.triangle_tree import outward_faces, tree_of
from snugpack.geometry.vector_arrays import area_normals, unit_rows
from snugpack.proxy.tuning import EXPOSURE

_NEAR_CORNERS = 0.94 * np.eye(3) + 0.02


def with_lids(mesh: Mesh) -> Mesh:
    """Closed by a fan of triangles over each hole. Those come after its own faces, which face outward."""
    if len(tree_of(mesh).rim) == 0:
        return mesh
    faces = outward_faces(mesh)
    rim = rim_edges(faces)
    hole = np.unique(components(len(mesh.vertices), *rim.T)[rim[:, 0]], return_inverse=True)[1]
    sums = np.column_stack([np.bincount(hole, column) for column in mesh.vertices[rim[:, 0]].T])
    lids = np.column_stack([rim[:, ::-1], len(mesh.vertices) + hole])
    return Mesh(np.vstack([mesh.vertices, sums / np.bincount(hole)[:, None]]), np.vstack([faces, lids]))


def exposed_faces(mesh: Mesh) -> Flags:
    """False where there is material just outside a face, at several points. Nothing can touch those."""
    corners, exposed = tree_of(mesh).corners, np.ones(len(mesh.faces), dtype=bool)
    if is_sheet(mesh):
        return exposed
    tree = tree_of(with_lids(mesh))  # asking a closed mesh is far quicker
    normals = area_normals(corners)
    areas, lifts = np.linalg.norm(normals, axis=1), EXPOSURE.lift * mesh.extents.max() * unit_rows(normals)

    def are_covered(faces: Integers, shares: Floats) -> Flags:
        return are_in_solid(tree, (shares[..., None] * corners[faces]).sum(axis=1) + lifts[faces])

    middle = np.full(3, 1 / 3)
    if not are_covered(spread_over(areas, EXPOSURE.first_look), middle).any():
        return exposed
    buried = np.arange(len(corners))
    for shares in (middle, *_NEAR_CORNERS):
        buried = buried[are_covered(buried, shares)]
    if len(buried):
        probed = buried[spread_over(areas[buried], EXPOSURE.probes)]
        shares = np.random.default_rng(0).dirichlet(np.ones(3), len(probed))
        exposed[np.setdiff1d(buried, probed[~are_covered(probed, shares)])] = False
    return exposed if areas[exposed].any() else np.ones_like(exposed)
