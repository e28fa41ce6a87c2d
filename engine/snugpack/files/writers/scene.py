"""A layout as a trimesh scene, and through that as binary glTF."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import trimesh

from snugpack.arrays import Floats, Matrix
from snugpack.files.axes import upright_turn
from snugpack.files.writers.colours import Colour, part_colours
from snugpack.files.writers.names import distinct, one_line
from snugpack.files.writers.precision import centred_pose, centred_vertices, corners, shifted
from snugpack.files.writers.tubes import with_tubes
from snugpack.model.layout import Layout, Placement

_METRES_PER_MM = 0.001
_WORLD, _ROOT = "world", "layout"


def to_scene(layout: Layout) -> trimesh.Scene:
    """In mm, with Z up: a geometry for each part and route, and a named node for each copy."""
    placements = with_tubes(layout).placements
    scene = trimesh.Scene(base_frame=_WORLD)
    geometries = {}
    for part, colour in part_colours(placements).items():
        geometries[part] = trimesh.Trimesh(part.mesh.vertices.copy(), part.mesh.faces.copy(), process=False)
        geometries[part].visual = trimesh.visual.ColorVisuals(geometries[part], face_colors=colour)
        geometries[part].units = "mm"
    _fill(scene, _WORLD, geometries, placements, [placement.matrix for placement in placements])
    return scene


def glb_bytes(layout: Layout) -> bytes:
    """In metres, with Y up. Only the root node holds the distance from the origin, for precision."""
    origin = corners(layout)[0]
    scene = trimesh.Scene(base_frame=_WORLD)
    root = np.linalg.inv(upright_turn("y")) @ trimesh.transformations.translation_matrix(origin)
    scene.graph.update(_ROOT, _WORLD, matrix=_in_metres(root))
    geometries = {
        part: _coloured(
            centred_vertices(part.mesh) * _METRES_PER_MM, part.mesh.faces, one_line(part.name), colour
        )
        for part, colour in part_colours(layout.placements).items()
    }
    poses = [_in_metres(centred_pose(shifted(placement, -origin))) for placement in layout.placements]
    _fill(scene, _ROOT, geometries, layout.placements, poses)
    return trimesh.exchange.gltf.export_glb(scene, include_normals=False)


def _fill(
    scene: trimesh.Scene,
    parent: str,
    geometries: dict[Any, trimesh.Trimesh],
    placements: Sequence[Placement],
    poses: Sequence[Matrix],
) -> None:
    """trimesh knows geometries and nodes by their names, so equal ones are numbered."""
    keys = dict(
        zip(geometries, distinct((one_line(part.name) for part in geometries), exactly=True), strict=True)
    )
    scene.geometry.update({keys[part]: geometry for part, geometry in geometries.items()})
    nodes = distinct([_WORLD, _ROOT, *(one_line(each.name) for each in placements)], exactly=True)[2:]
    for node, placement, pose in zip(nodes, placements, poses, strict=True):
        scene.graph.update(node, parent, matrix=np.array(pose), geometry=keys[placement.part])


def _coloured(vertices: Floats, faces: Any, name: str, colour: Colour) -> trimesh.Trimesh:
    # glTF wants linear light; 2.2 is near enough to the sRGB curve.
    linear = (np.array([*colour, 255]) / 255) ** 2.2
    material = trimesh.visual.material.PBRMaterial(
        name, baseColorFactor=linear, metallicFactor=0.0, roughnessFactor=0.6, doubleSided=True
    )
    return trimesh.Trimesh(
        vertices, faces, process=False, visual=trimesh.visual.TextureVisuals(material=material)
    )


def _in_metres(pose: Matrix) -> Matrix:
    pose = pose.copy()
    pose[:3, 3] *= _METRES_PER_MM
    return pose
