"""The free space of a housing that is modelled with wall thickness."""

import numpy as np
from manifold3d import Error, Manifold, Mesh64, OpType

from snugpack.arrays import Floats, Integers
from snugpack.geometry.interior import Interior
from snugpack.geometry.mesh import Mesh
from snugpack.geometry.repair.orientation import orient
from snugpack.geometry.repair.topology import Edges, components, members, proper

_SMALLEST = 0.01  # of the material's volume; anything less is a screw hole or a pore
# Of the size. The hull is drawn in by this much, or rounding would leave films on the outer walls.
_HULL_INSET = 2e-6


def find_cavity(housing: Mesh) -> Mesh | None:
    """The largest space that the housing seals or surrounds, in the housing's coordinates.

    An opening is closed by the housing's convex hull. The result is made by subtracting the material,
    so it never includes any.
    """
    material = _material(housing)
    if material.is_empty():
        return None
    free = _inset_hull(material, housing) - material
    smallest = _SMALLEST * material.volume()
    if free.volume() <= smallest:
        return None
    interior = Interior(material, housing)
    clipped = _pieces(free ^ interior.cells(), smallest)
    if not clipped:
        return None
    # The grid only chooses among the exact pieces, unless the chosen one leaks to the outside of a wall.
    exact = _mesh(max(_pieces(free, smallest), key=lambda piece: (piece ^ clipped[0]).volume()))
    leaks = interior.share_of_surface(exact) < 0.99
    return _mesh(clipped[0]) if leaks else exact


def _material(mesh: Mesh) -> Manifold:
    """The union of all bodies, each without its sealed cavities."""
    _, shells = orient(
        (mesh.vertices - mesh.bounds.mean(axis=0)) / mesh.extents.max(), mesh.faces, Edges(mesh.faces)
    )
    faces_of = [mesh.faces[chosen] for chosen in members(shells.of_face)]
    bodies = []
    for shell in np.flatnonzero(~shells.cavity):
        body = _closed(mesh.vertices, faces_of[shell])
        if body.status() != Error.NoError:  # beyond repair, but all of its material is within its hull
            body = Manifold.hull_points(mesh.vertices[np.unique(faces_of[shell])])
        hollows = [
            _closed(mesh.vertices, faces_of[inner][:, ::-1])
            for inner in np.flatnonzero(shells.cavity & (shells.parent == shell))
        ]
        sound = [hollow for hollow in hollows if hollow.status() == Error.NoError]
        bodies.append(Manifold.batch_boolean([body, *sound], OpType.Subtract))
    return Manifold.batch_boolean(bodies, OpType.Add)


def _closed(vertices: Floats, faces: Integers) -> Manifold:
    """The solid within these faces, with a lid fanned over each hole."""
    faces = faces[proper(faces)]
    if len(faces) == 0:
        return Manifold()
    edges = Edges(faces)
    rim = edges.ends(edges.open)
    if len(rim):
        rim = np.where(edges.rising[edges.first_side[edges.open], None], rim[:, ::-1], rim)
        _, hole = np.unique(components(len(vertices), *rim.T)[rim[:, 0]], return_inverse=True)
        hubs = [vertices[rim[chosen, 0]].mean(axis=0) for chosen in members(hole)]
        faces = np.concatenate([faces, np.column_stack([rim, len(vertices) + hole])])
        vertices = np.concatenate([vertices, hubs])
    used, faces = np.unique(faces, return_inverse=True)
    return Manifold(Mesh64(vertices[used], faces.reshape(-1, 3).astype(np.uint64)))


def _inset_hull(material: Manifold, mesh: Mesh) -> Manifold:
    corners = _mesh(material.hull()).vertices
    middle = corners.mean(axis=0)
    # Far from the origin, coordinates that were stored as float32 are coarser.
    inset = _HULL_INSET * min(max(1.0, np.abs(mesh.bounds).max() / mesh.extents.max()), 100.0)
    return Manifold.hull_points(middle + (corners - middle) * (1 - inset))


def _pieces(space: Manifold, smallest: float) -> list[Manifold]:
    """The connected pieces of at least this volume, largest first."""
    shells = sorted(space.decompose(), key=Manifold.volume, reverse=True)
    # A body that floats in the space comes as a shell of its own, with a negative volume.
    meshes = [_mesh(shell) for shell in shells if shell.volume() < 0]
    islands = [_closed(mesh.vertices, mesh.faces[:, ::-1]) for mesh in meshes]
    return [
        Manifold.batch_boolean(
            [shell, *(island for island in islands if island.volume() < shell.volume())], OpType.Subtract
        )
        for shell in shells
        if shell.volume() > smallest
    ]


def _mesh(solid: Manifold) -> Mesh:
    arrays = solid.to_mesh64()
    return Mesh(np.asarray(arrays.vert_properties)[:, :3], np.asarray(arrays.tri_verts))
