"""The separate bodies of a file, and the meshes that some or all of them make."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from snugpack.arrays import Floats, Integers, Matrix, Records
from snugpack.files.content import Occurrence
from snugpack.files.readers.model import require_sound
from snugpack.geometry.mesh import Mesh
from snugpack.geometry.repair.pieces import body_of_face
from snugpack.geometry.repair.topology import components, members, renumbered
from snugpack.geometry.soups import joined, placed
from snugpack.geometry.vector_arrays import area_normals
from snugpack.model.part import Brep, Colour


@dataclass(frozen=True, eq=False)
class Body:
    """Faces of an occurrence: those that are `chosen`, or all of them."""

    occurrence: Occurrence
    chosen: Integers | None = None

    @property
    def name(self) -> str:
        """Empty if the file gives none."""
        repaired = self.occurrence.repaired
        starts = sorted(repaired.names)
        first = 0 if self.chosen is None else self.chosen[0]
        named = bisect_right(starts, int(np.flatnonzero(repaired.solid.kept)[first])) if starts else 0
        return (repaired.names[starts[named - 1]] if named else "") or self.occurrence.name

    def triangles(self, matrix: Matrix, *, on_surface: bool = False) -> tuple[Floats, Integers]:
        repaired = self.occurrence.repaired
        faces = repaired.solid.faces if self.chosen is None else repaired.solid.faces[self.chosen]
        vertices = repaired.solid.vertices if on_surface else repaired.outer
        used = np.zeros(len(vertices), dtype=bool)
        used[faces] = True
        return placed(matrix @ self.occurrence.matrix, vertices[used], (np.cumsum(used) - 1)[faces])

    def cad_faces(self) -> Records:
        repaired = self.occurrence.repaired
        assert repaired.cad_faces is not None
        kept = repaired.cad_faces[repaired.solid.kept]
        return kept if self.chosen is None else kept[self.chosen]


def bodies_of(whole: Body) -> list[Body]:
    occurrence = whole.occurrence
    body = body_of_face(occurrence.repaired.solid)
    if occurrence.repaired.cad_faces is not None:  # a true solid cannot be written in parts
        lump = body.max() + 1 + occurrence.repaired.lumps
        body = renumbered(components(int(lump.max()) + 1, body, lump)[body])
    own = (
        chosen if whole.chosen is None else np.intersect1d(chosen, whole.chosen) for chosen in members(body)
    )
    return [Body(occurrence, chosen) for chosen in own if len(chosen)]


def bodies_among(occurrences: Sequence[Occurrence], lumps: Sequence[int]) -> list[Body]:
    """What each occurrence of a STEP file has of these lumps."""
    bodies = []
    for occurrence in occurrences:
        is_chosen = np.isin(occurrence.first_lump + occurrence.repaired.lumps, lumps)
        if is_chosen.any():
            bodies.append(Body(occurrence, None if is_chosen.all() else np.flatnonzero(is_chosen)))
    return bodies


def mesh_of(bodies: Sequence[Body], matrix: Matrix) -> Mesh:
    """`matrix` takes the file's coordinates to the mesh's."""
    vertices, faces = joined([body.triangles(matrix) for body in bodies])
    require_sound(vertices, faces)
    return Mesh(vertices, faces)


def brep_for(mesh: Mesh, bodies: Sequence[Body], matrix: Matrix, step: bytes, step_unit: float) -> Brep:
    """For the `mesh_of` these bodies of a STEP file, whose unit is `step_unit` mm."""
    cad_faces = [body.cad_faces() for body in bodies]
    # A whole product has its lumps that repeat another too, though their triangles were dropped.
    stored = [body.occurrence.repaired.cad_faces if body.chosen is None else None for body in bodies]
    lumps = [
        body.occurrence.first_lump + np.unique((own if whole is None else whole)["lump"])
        for body, own, whole in zip(bodies, cad_faces, stored, strict=True)
    ]
    faces, scale = np.concatenate(cad_faces), float(np.linalg.norm(matrix[:3, 0]))
    return Brep(
        step,
        tuple(np.concatenate(lumps).tolist()),
        matrix @ np.diag([*[1 / step_unit] * 3, 1.0]),
        mesh,
        np.concatenate([body.triangles(matrix, on_surface=True)[0] for body in bodies]),
        scale * faces["bulges"],
        faces["flat"].copy(),
        faces["lump"] + np.repeat([body.occurrence.first_lump for body in bodies], [*map(len, cad_faces)]),
        scale * float(faces["bulges"][:, :2].max()),
        _main_colour(mesh, faces),
    )


def _main_colour(mesh: Mesh, cad_faces: Records) -> Colour | None:
    if not (is_coloured := cad_faces["has_colour"]).any():
        return None
    codes, group = np.unique(cad_faces["colour"][is_coloured] @ [1 << 16, 1 << 8, 1], return_inverse=True)
    areas = np.linalg.norm(area_normals(mesh.vertices[mesh.faces[is_coloured]]), axis=1)
    red, green, blue = int(codes[np.bincount(group, areas).argmax()]).to_bytes(3)
    return red, green, blue
