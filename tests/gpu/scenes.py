"""Every kind of scene, each with an arrangement in which much overlaps."""

from functools import cache

import numpy as np
from scipy.spatial.transform import Rotation

from snugpack import Balance, Box, Connection, Cylinder, Enclosure, Inertia, Item, Job, KeepOut
from snugpack.proxy.build import build_proxy
from snugpack.proxy.pair_weights import fresh_weights
from snugpack.proxy.scene import Forces
from snugpack.rules.joint import nearest_turn
from tests import shapes

SPHERES = 300
BRICK, ELBOW, WEDGE, RING = shapes.brick(12, 8, 5), shapes.elbow(6), shapes.wedge(14), shapes.ring(6, 2)
MIXED = [Item(BRICK, 2), Item(ELBOW, 2), Item(WEDGE), Item(RING)]
HOSES = [
    Connection("hose", "brick 1", (0, 0, 0), "elbow 2", (12, 3, 3), 2.0),
    Connection("cable", "wedge 1", (1, 1, 1), "brick 1", (12, 8, 5)),
]
RULED = [
    Item(BRICK, 2, rotation="quarter"),
    Item(ELBOW, 2, rotation="z"),
    Item(WEDGE, rotation="none"),
    Item(RING),
]
PRESSED = {"pressure": 0.05, "free_sides": (0.0, 0.0, 1.0)}

# Each has a job, what its forces have besides weights, and its absent bodies.
_KINDS = {
    "box": lambda: (Job(MIXED, Box(22, 20, 18)), {}, []),
    "smallest box": lambda: (Job(MIXED), {"pressure": 0.05, "free_sides": (1.0, 1.0, 1.0)}, []),
    "kept volume": lambda: (Job(MIXED), {"free_sides": (1.0, 1.0, 1.0), "keep_volume": True}, []),
    "cylinder": lambda: (Job(MIXED, Cylinder(24), wall_clearance=0.5), PRESSED, []),
    "enclosure": lambda: (Job(MIXED, Enclosure(shapes.elbow(15)), wall_clearance=0.4), {}, []),
    "keep-out": lambda: (
        Job(MIXED, Box(22, 20), wall_clearance=0.7, keep_outs=[KeepOut.box("duct", (5, 5, -2), (12, 8, 5))]),
        PRESSED,
        [],
    ),
    "clearances": lambda: (
        Job(
            [Item(BRICK, 3, clearance=0.6), Item(WEDGE, 2)],
            Box(22, 20, 18),
            clearance=0.8,
            wall_clearance=0.3,
        ),
        {"margin": 0.02},
        [],
    ),
    "skins": lambda: (Job([Item(shapes.cup(20, 0.1), 2), Item(BRICK, 2)], Box(80, 80, 50)), {}, []),
    "rotation rules": lambda: (Job(RULED, Box(22, 20)), PRESSED, []),
    "fixed and absent": lambda: (
        Job(
            MIXED, Box(26, 20), fixed={"brick 1": shapes.pose((1, 1, 0)), "brick 2": shapes.pose((13, 9, 14))}
        ),
        PRESSED,
        [3],
    ),
    "goals": lambda: (
        Job(
            MIXED,
            Box(22, 20),
            connections=HOSES,
            goals=[Balance((3, 4, 5), 2.0), Inertia((9, 2, 4), (1, 2, 2), 3.0)],
        ),
        PRESSED,
        [4],
    ),
}
KINDS = list(_KINDS)


def proxy_of(job):
    return build_proxy(job, SPHERES, lambda name, share: None)


@cache
def _prepared(kind):
    job, forces, absent = _KINDS[kind]()
    return proxy_of(job), forces, absent


def jumble(kind, seed=0):
    """A proxy, an arrangement and forces."""
    proxy, forces, absent = _prepared(kind)
    random, arrangement = np.random.default_rng(seed), proxy.empty_arrangement()
    arrangement.size[:] = np.where(np.isinf(proxy.max_size), 18 / proxy.unit, proxy.max_size)
    for body in np.flatnonzero(proxy.movable):
        arrangement.poses[body] = any_pose(proxy, arrangement, body, random)
    arrangement.present[:] = True
    arrangement.present[absent] = False
    return proxy, arrangement, Forces(any_weights(proxy, random), **forces)


def any_weights(proxy, random):
    weights = fresh_weights(random.uniform(1, 4, len(proxy.body_meshes)))
    pairs = random.integers(len(proxy.body_meshes), size=(2, len(proxy.body_meshes) ** 2 // 2))
    weights.learn(*pairs, random.uniform(1, 4, pairs.shape[1]))
    return weights


def any_pose(proxy, arrangement, body, random):
    turn = nearest_turn(proxy.joints[body], Rotation.random(rng=random).as_matrix())
    return np.column_stack([turn, random.uniform(0.15, 0.85, 3) * arrangement.size])
