"""Meshes as solids for Boolean operations, and back."""

from collections.abc import Sequence

import numpy as np
from manifold3d import Error, Manifold, Mesh64, OpType

from snugpack.arrays import Floats, Integers
from snugpack.geometry.mesh import Mesh
from snugpack.geometry.repair.orientation import orient
from snugpack.geometry.repair.topology import Edges, components, members, proper


def material_of(mesh: Mesh) -> Manifold:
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
    return union_of(bodies)


def union_of(solids: Sequence[Manifold]) -> Manifold:
    """Two at a time: given a hundred at once, manifold3d 4.0 may leave them unfused."""
    if len(solids) < 2:
        return solids[0] if solids else Manifold()
    union = union_of(solids[: len(solids) // 2]) + union_of(solids[len(solids) // 2 :])
    union.status()  # works it out now, or it would be gathered into one batch after all
    return union


def pieces_of(space: Manifold, smallest: float) -> list[Manifold]:
    """The connected pieces of at least this volume, largest first."""
    shells = sorted(space.decompose(), key=Manifold.volume, reverse=True)
    # Before manifold3d 4.0, a body that floats in the space is a shell of its own, with a negative volume.
    meshes = [mesh_of(shell) for shell in shells if shell.volume() < 0]
    islands = [_closed(mesh.vertices, mesh.faces[:, ::-1]) for mesh in meshes]
    return [
        shell - union_of([island for island in islands if island.volume() < shell.volume()])
        for shell in shells
        if shell.volume() > smallest
    ]


def mesh_of(solid: Manifold) -> Mesh:
    arrays = solid.to_mesh64()
    return Mesh(np.asarray(arrays.vert_properties)[:, :3], np.asarray(arrays.tri_verts))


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
