"""Meshes of other libraries as parts. Neither library is imported: its user has done that."""

import re
import sys
import warnings
from pathlib import PurePath
from typing import Any

import numpy as np

from snugpack.arrays import Floats, Integers
from snugpack.errors import InputError
from snugpack.geometry.mesh import Mesh
from snugpack.geometry.soups import joined, placed

Triangles = tuple[Floats, Integers]


def mesh_from(value: Any) -> Mesh:
    """Of a trimesh or PyVista object, welded and turned outward as a file is."""
    from snugpack.geometry.repair.solid import solid_from

    if _is_a(value, "trimesh", "Trimesh") or _is_a(value, "trimesh", "Scene"):
        pieces = _from_trimesh(value)
    elif _is_a(value, "pyvista", "DataSet") or _is_a(value, "pyvista", "MultiBlock"):
        pieces = _from_pyvista(value)
    else:
        hint = " Read a file with read_part." if isinstance(value, str | PurePath) else ""
        raise InputError(
            f"A part must be a Part, a Mesh, a trimesh.Trimesh, a trimesh.Scene or a PyVista mesh, "
            f"not {type(value).__name__}.{hint}"
        )
    if not (pieces := [piece for piece in pieces if len(piece[1])]):
        raise InputError(f"The {type(value).__name__} holds no triangles.")
    raw = Mesh(*joined(pieces))
    objects = np.repeat(np.arange(len(pieces)), [len(faces) for _, faces in pieces])
    solid = solid_from(raw.vertices, raw.faces, objects=objects)
    return Mesh(solid.vertices, solid.faces)


def name_of(value: Any) -> str:
    """What trimesh knows of it, or "part"."""
    facts = getattr(value, "metadata", None)
    facts = facts if isinstance(facts, dict) else {}
    name = str(facts.get("name") or facts.get("file_name") or "")
    return " ".join(re.sub(r"(?i)\.(stl|obj|ply|off|glb|gltf|3mf)$", "", name).split()) or "part"


def _is_a(value: object, library: str, kind: str) -> bool:
    return library in sys.modules and isinstance(value, getattr(sys.modules[library], kind))


def _from_trimesh(value: Any) -> list[Triangles]:
    if _is_a(value, "trimesh", "Trimesh"):
        posed = [(np.eye(4), value)]
    else:
        nodes = (value.graph[node] for node in value.graph.nodes_geometry)
        posed = [(matrix, value.geometry[key]) for matrix, key in nodes]
    pieces = []
    for matrix, mesh in posed:
        if _is_a(mesh, "trimesh", "Trimesh") and len(mesh.faces):
            unit = mesh.units or value.metadata.get("units") or "mm"
            try:
                scale = sys.modules["trimesh"].units.unit_conversion(unit, "mm")
            except (KeyError, ValueError):
                raise InputError(
                    f"The mesh's units are {unit!r}, which trimesh cannot convert to mm."
                ) from None
            pieces.append(placed(np.diag([*[scale] * 3, 1]) @ matrix, np.asarray(mesh.vertices), mesh.faces))
    return pieces


def _from_pyvista(value: Any) -> list[Triangles]:
    if _is_a(value, "pyvista", "MultiBlock"):
        return [piece for block in value if block is not None for piece in _from_pyvista(block)]
    surface = value if _is_a(value, "pyvista", "PolyData") else _surface_of(value)
    if surface.n_cells == 0:
        return []
    surface = surface.triangulate()
    return [(np.asarray(surface.points), np.asarray(surface.faces).reshape(-1, 4)[:, 1:])]


def _surface_of(grid: Any) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter(
            "ignore"
        )  # of a default that changes between PyVista's versions; either will do
        return grid.extract_surface()
