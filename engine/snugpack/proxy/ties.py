"""What follows from a scene's ties, for many bodies at once. The CPU's kernels have twins for one body."""

import numpy as np

from snugpack.arrays import Floats, Integers
from snugpack.proxy.scene import EXACT, Scene


def pair_gaps(scene: Scene, firsts: Integers, seconds: Integers, margin: float, level: int) -> Floats:
    """That these pairs must keep; minus infinity for those that may pass through each other."""
    bodies, ties, rules, constants = scene.bodies, scene.ties, scene.pair_rules, scene.constants
    gaps = np.where(bodies["is_wall"][seconds], constants.wall_clearance, constants.clearance)
    gaps += bodies["clearance"][firsts] + bodies["clearance"][seconds]
    gaps[ties["is_room"][firsts] | ties["is_room"][seconds]] = 0.0
    gaps += margin
    if len(rules):
        keys, wanted = rules["body"] * len(bodies) + rules["other"], firsts * len(bodies) + seconds
        rows = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        most = rules["exact_most" if level == EXACT else "most"][rows]
        ruled = np.minimum(np.maximum(gaps, rules["least"][rows] + margin), most)
        gaps = np.where(keys[rows] == wanted, ruled, gaps)
    layers = ties["layer"][firsts]
    return np.where((layers > 0) & (layers == ties["layer"][seconds]), -np.inf, gaps)


def facings(scene: Scene, bodies: Integers, poses: Floats) -> Floats:
    """The direction from each body to the face that it sits on; zero if there is none."""
    ties = scene.ties
    return np.einsum("...ij,...j->...i", poses[..., :3], ties["normal"][bodies]) + ties["down"][bodies]


def stretch_pivots(scene: Scene, bodies: Integers, poses: Floats, size: Floats) -> Floats:
    """From each body to the point that keeps its share of each side: on the wall, for one that sits there."""
    walls = facings(scene, bodies, poses).round() * scene.ties["is_on_walls"][bodies, None]
    return np.abs(walls) * ((walls > 0) * size - poses[..., 3])


def depths_of(scene: Scene) -> Integers:
    """For each body: how many others carry it."""
    return np.bincount(scene.carried, minlength=len(scene.bodies))


def parents_first(scene: Scene) -> Integers:
    """The bodies that a descent of all moves, or holds within the walls."""
    order = np.argsort(depths_of(scene), kind="stable")
    return order[~scene.bodies["is_wall"][order]]


def carried_along(poses: Floats, before: Floats, after: Floats) -> Floats:
    """Where these poses go when the body that carries them moves from `before` to `after`."""
    moved = (
        after[..., :3]
        @ before[..., :3].mT
        @ np.concatenate([poses[..., :3], poses[..., 3:] - before[..., 3:]], axis=-1)
    )
    moved[..., 3] += after[..., 3]
    return moved


def with_container(poses: Floats) -> Floats:
    """With one more, so that a body of -1 is the container."""
    return np.concatenate([poses, np.eye(3, 4)[None]])
