"""Moving parts by hand. A part stays on its mount, turns only as it may, and carries its riders.

The rules are slow to load, so each function imports them when it runs.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from snugpack import InputError, Job
from snugpack.frontend import Floats, Matrix, host_of, rigid_matrix
from snugpack_app.document.grip import UP
from snugpack_app.document.poses import middle_of, pose_at, shift_by, turn_around
from snugpack_app.document.state import State, with_poses

Poses = Mapping[str, Matrix]


def free_among(job: Job, names: Collection[str]) -> list[str]:
    """Those that are not pinned. It is refused if all are."""
    free = [name for name in names if name not in job.fixed]
    if not free:
        subject = f"{next(iter(names))} is" if len(names) == 1 else "These parts are"
        raise InputError(f"{subject} pinned. Press P to free {'it' if len(names) == 1 else 'them'}.")
    return free


def settled(state: State, wanted: Poses) -> dict[str, Matrix]:
    """Where the copies go if the user wants them at these poses, with all that they carry."""
    from snugpack.frontend import seated

    job, layout = state.job, state.layout or with_poses(state, state.job, wanted).layout
    assert layout is not None
    if not job.support and not any(item.mount for item in job.items):
        return dict(wanted)
    poses: dict[str, Matrix] = {}
    for name, pose in wanted.items():
        if host_of(job.copies[name]) not in wanted or name not in state.poses:
            poses |= seated(job, layout, name, pose)
    return poses


def place(state: State, wanted: Poses) -> State:
    """A copy that is pinned stays pinned, at its new pose."""
    poses = {name: rigid_matrix(f"The pose of {name}", pose) for name, pose in settled(state, wanted).items()}
    pins = {name: pose for name, pose in poses.items() if name in state.job.fixed}
    job = replace(state.job, fixed={**state.job.fixed, **pins}) if pins else state.job
    return with_poses(state, job, {**state.poses, **poses})


def allowed(job: Job, name: str, pose: Matrix) -> Matrix:
    """Turned about its middle to the nearest rotation that its rules allow."""
    from snugpack.frontend import joints_of, nearest_turn

    mesh, joints = job.copies[name].part.mesh, joints_of(job, name)
    return pose_at(mesh, middle_of(mesh, pose), nearest_turn(joints, pose[:3, :3])) if joints else pose


def moved_together(job: Job, poses: Poses, motion: Matrix) -> dict[str, Matrix]:
    if np.array_equal(motion[:3, :3], np.eye(3)):
        return {name: motion @ pose for name, pose in poses.items()}
    return {name: allowed(job, name, motion @ pose) for name, pose in poses.items()}


def pivot_of(job: Job, poses: Poses) -> Floats:
    middles = np.array([middle_of(job.copies[name].part.mesh, pose) for name, pose in poses.items()])
    return (middles.min(axis=0) + middles.max(axis=0)) / 2


def obey_rules(state: State, names: Collection[str]) -> State:
    """After a rule has changed: the copies go to the nearest poses that keep it."""
    loose = [name for name in names if name in state.poses and name not in state.job.fixed]
    return (
        place(state, {name: allowed(state.job, name, state.poses[name]) for name in loose})
        if loose
        else state
    )


def nudge(state: State, names: Collection[str], shift: Floats) -> State:
    return _changed(state, moved_together(state.job, _placed(state, names), shift_by(shift)), "move")


def turn(state: State, names: Collection[str], axis: Floats, degrees: float) -> State:
    poses = _placed(state, names)
    motion = turn_around(pivot_of(state.job, poses), axis, degrees)
    return _changed(state, moved_together(state.job, poses, motion), "turn")


def drop(state: State, names: Collection[str], axis: int, sign: int) -> State:
    """Slide along an axis until something is within the clearance. Slow: not for the GUI thread."""
    from snugpack.frontend import free_travel, under_job

    poses = _placed(state, names)
    assert state.layout is not None
    travel = free_travel(under_job(state.job, state.layout), settled(state, poses), axis, sign)
    return place(state, moved_together(state.job, poses, shift_by(sign * travel * np.eye(3)[axis])))


def lay_on_face(state: State, name: str, normal: Floats) -> State:
    """Turn the side with this normal down, and drop the part from where its underside was. Slow too."""
    from scipy.spatial.transform import Rotation

    pose, mesh = _placed(state, [name])[name], state.job.copies[name].part.mesh
    turned = Rotation.align_vectors([-UP], [pose[:3, :3] @ normal])[0].as_matrix().round(15) @ pose[:3, :3]
    laid = allowed(state.job, name, pose_at(mesh, middle_of(mesh, pose), turned))
    laid[2, 3] += (
        (mesh.vertices @ pose[2, :3]).min() + pose[2, 3] - (mesh.vertices @ laid[2, :3]).min() - laid[2, 3]
    )
    moved = place(state, {name: laid})
    if moved.poses[name][2, :3] @ normal > -0.999999:
        raise InputError(f"The rules of {name} do not let it lie on that face.")
    return drop(moved, [name], 2, -1)


def _placed(state: State, names: Collection[str]) -> dict[str, Matrix]:
    poses = {name: state.poses[name] for name in free_among(state.job, names) if name in state.poses}
    if not poses:
        raise InputError("Only placed parts can be moved so. Drag the part into the container first.")
    return poses


def _changed(state: State, wanted: Poses, verb: str) -> State:
    moved = place(state, wanted)
    if all(np.allclose(moved.poses[name], state.poses[name], rtol=0, atol=1e-9) for name in wanted):
        subject = next(iter(wanted)) if len(wanted) == 1 else "these parts"
        raise InputError(f"The rules of {subject} allow no such {verb}.")
    return moved
