"""Laying a job's bodies out in the scene's arrays."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from snugpack.jit.lanes import WIDTH
from snugpack.model.containers import corner_radius
from snugpack.model.layout import CONTAINER
from snugpack.proxy.bodies import Bodies
from snugpack.proxy.goal_builder import describe_goals
from snugpack.proxy.scene import BODY, JOINT, PROBES, SHAPE, Constants, Scene
from snugpack.proxy.sphere_blocks import BlockStore
from snugpack.proxy.tie_builder import describe_ties
from snugpack.proxy.tuning import SPHERES
from snugpack.rules.joint import NO_AXES, Joint

_THROUGH_WALLS = -1e3  # as a gap


def build_scene(model: Bodies) -> Scene:
    first_bodies: dict[tuple[str, bool], int] = {}
    for body, body_mesh in enumerate(model.body_meshes):
        first_bodies.setdefault(body_mesh.key, body)
    shapes, store = np.zeros(len(first_bodies), dtype=SHAPE), BlockStore()
    distinct = [model.prepared[body] for body in first_bodies.values()]
    for shape, body in zip(shapes, first_bodies.values(), strict=True):
        _describe_shape(model, shape, body, store)
    shapes["field_start"] = np.cumsum([0] + [part.field.steps.size for part in distinct])[:-1]
    stance_ends = np.cumsum([0] + [len(part.stances) for part in distinct])
    shapes["stances"] = np.column_stack([stance_ends[:-1], stance_ends[1:]])
    # The spare entry lets the last node be read together with its neighbour.
    fields = np.concatenate([*(part.field.steps.ravel() for part in distinct), np.zeros(1, np.int16)])
    stances = np.concatenate([part.stances for part in distinct])
    bodies = _describe_bodies(model, {key: shape for shape, key in enumerate(first_bodies)})
    joints, ties = _describe_joints(model, bodies), describe_ties(model, bodies)
    job, unit = model.job, model.unit
    constants = Constants(
        job.clearance / unit, job.wall_clearance / unit, corner_radius(job.container) / unit
    )
    return Scene(
        shapes, bodies, store.array(), fields, stances, joints, *describe_goals(model), *ties, constants
    )


def _describe_shape(model: Bodies, shape: Any, body: int, store: BlockStore) -> None:
    part, centroid, field = model.prepared[body], model.centroids[body], model.prepared[body].field
    inner, surface = model.spheres_of(body)
    core = inner[:WIDTH]
    shape["sphere_blocks"], shape["bound_blocks"], shape["bounds_per_block"] = zip(
        store.add_bounded(core, surface[: SPHERES.coarse_points]),
        store.add_bounded(core, np.concatenate([inner[WIDTH:], surface])),
        strict=True,
    )
    first, end = store.add_list(np.pad(part.outline - centroid, ((0, 0), (0, 1))) / model.unit)
    shape["outline_blocks"] = [(first, min(end, first + SPHERES.coarse_outline_blocks)), (first, end)]
    shape["probes"] = (np.resize(part.probes, (PROBES, 3)) - centroid) / model.unit
    shape["half_thickness"] = max(0.0, -field.step * field.steps.min()) / model.unit
    shape["nodes"], shape["field_origin"] = field.steps.shape, (field.origin - centroid) / model.unit
    shape["cell"], shape["cells_per_step"] = field.cell / model.unit, field.step / field.cell
    shape["skin"] = max(0.0, field.skin - model.job.clearance) / model.unit
    shape["radius"] = np.linalg.norm(model.hulls[body], axis=1).max()


def _describe_bodies(model: Bodies, shapes_by_key: Mapping[tuple[str, bool], int]) -> Any:
    bodies = np.zeros(len(model.body_meshes), dtype=BODY)
    bodies["shape"] = [shapes_by_key[body_mesh.key] for body_mesh in model.body_meshes]
    parts, bodies["is_wall"] = bodies[: model.part_count], np.isin(model.roles, ("zone", "enclosure"))
    parts["clearance"] = [item.clearance / model.unit for item in model.items]
    parts["wall_gap"] = parts["clearance"] + model.job.wall_clearance / model.unit
    # One that sits on a wall keeps its clearance to the others.
    parts["wall_gap"] *= [
        CONTAINER not in touches or (hold is not None and hold.is_on_walls)
        for touches, hold in zip(model.touches, model.holds, strict=True)
    ]
    bodies["movable"] = [
        mesh.owner != CONTAINER and mesh.owner not in model.job.fixed for mesh in model.body_meshes
    ]
    bodies["wall_gap"][model.is_guide & ~bodies["movable"]] = _THROUGH_WALLS
    parts["wall_gap"][[CONTAINER in overlaps for overlaps in model.overlaps]] = _THROUGH_WALLS
    return bodies


def _describe_joints(model: Bodies, bodies: Any) -> Any:
    """Also gives each body its range of them."""
    listed: list[Joint] = []
    starts: dict[tuple[Joint, ...], int] = {}
    bound, sliding = [Joint(turn_axes=NO_AXES, shift_axes=NO_AXES)], [Joint(turn_axes=NO_AXES)]
    others = [sliding if role == "bead" else bound for role in model.roles[model.part_count :]]
    for body, joints in zip(bodies, model.joints + others, strict=True):
        start = starts.setdefault(tuple(joints), len(listed))
        listed += joints if start == len(listed) else []
        body["joints"] = start, start + len(joints)
    table = np.zeros(len(listed), dtype=JOINT)
    for row, joint in zip(table, listed, strict=True):
        row["turn"], row["turn_axis_count"] = joint.turn, len(joint.turn_axes)
        row["turn_axes"] = joint.turn_axes.T @ joint.turn_axes
        row["shift_axes"] = joint.shift_axes.T @ joint.shift_axes
        row["axis"] = joint.turn_axes.sum(axis=0)
    return table
