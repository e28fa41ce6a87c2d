"""Jobs with a known answer: a layout is planted first, and its rules and container are fitted round it.

Every new rule gets a few lines here.
"""

import math
from itertools import pairwise

import numpy as np

from snugpack import (
    Balance,
    Box,
    Connection,
    Cylinder,
    Enclosure,
    Ending,
    Inertia,
    Item,
    Job,
    KeepOut,
    Layout,
    Mount,
    Placement,
    Reserved,
    Route,
    Spacing,
    validate,
)
from tests.shapes import brick, pose

PORT_HEIGHT, PORT_DEPTH = 4.0, 5.0
ROUTED_SEED = 4  # its job has mounts and a route


def planted(seed):
    """A job, and a layout that has all its parts. They are bricks in a row along x, some with a rider."""
    random = np.random.default_rng(seed)

    def chance(share):
        return random.random() < share

    clearance, wall = (float(random.choice([0, 0, 1, 2])) for _ in range(2))
    is_one_layer, kind = (
        chance(0.25),
        random.choice(["box", "box", "footprint", "smallest", "cylinder", "mesh"]),
    )
    items, poses, boxes, fixed, routes, links = [], {}, {}, {}, [], []
    x, reach, front = wall, np.zeros(3), wall + 1

    def add(item, corner):
        name = f"{item.part.name} {item.count}"
        poses[name], boxes[name] = pose(corner), np.array([corner, corner + item.part.mesh.extents])
        np.maximum(reach, boxes[name][1] + wall + item.clearance, out=reach)
        return name

    row = []
    for number in range(random.integers(2, 7)):
        size = random.integers(10, 30, 3).astype(float)
        rules = {
            "clearance": float(chance(0.2)),
            "rotation": random.choice([None, None, "quarter", "z", "none"]),
        }
        rules["rotation"] = rules["rotation"] and str(rules["rotation"])
        z = 0.0 if is_one_layer else wall + rules["clearance"]
        if chance(0.35):
            z = 0.0 if is_one_layer else float(random.choice([0, 3]))
            rules["mount"] = Mount(_feet(size), (0, 0, -1), str(random.choice(["floor", "any"])), z)
        if chance(0.25):
            rules |= {"up": [(0, 0, 1)], "tilt": float(random.choice([0, 10]))}
        has_rider = not is_one_layer and chance(0.2)
        if not has_rider and chance(0.2):
            rules["reserved"] = [Reserved.box("air", (0, 0, size[2]), (size[0], size[1], 6))]
            reach[2] = max(reach[2], z + size[2] + 6)
        has_hose = bool(row) and chance(0.25)
        x += 14.0 * has_hose + rules["clearance"]
        part = brick(*size, f"part {'abcdef'[number]}")
        name = add(item := Item(part, **rules), np.array([x, front, z]))
        if has_hose:
            before, height = row[-1], max(z, boxes[row[-1]][0, 2]) + PORT_HEIGHT
            ends = np.array(
                [[boxes[before][1, 0], front + PORT_DEPTH, height], [x, front + PORT_DEPTH, height]]
            )
            first, second = ends[0] - boxes[before][0], ends[1] - boxes[name][0]
            links.append(Connection(f"hose {number}", before, first, name, second, diameter=3, bend_radius=4))
            routes.append(Route(links[-1].name, 3, ends))
        elif chance(0.15):
            fixed[name] = poses[name]
        row.append(name)
        for count in range(2, 2 + random.integers(3) * (not has_rider and name not in fixed)):
            x += size[0] + clearance + 2 * item.clearance
            row.append(add(item := Item(part, count, **rules), np.array([x, front, z])))
        items.append(item)
        if has_rider:
            small = np.array([6.0, 5.0, 4.0])
            items.append(
                Item(brick(*small, f"rider {'abcdef'[number]}"), mount=Mount(_feet(small), (0, 0, -1), name))
            )
            add(items[-1], np.array([x + 2, front + 2, z + size[2]]))
        x += size[0] + clearance + item.clearance

    spacings = []
    for first, second in (pair for pair in pairwise(row[::2]) if chance(0.4)):
        gap = np.linalg.norm(
            np.maximum(np.maximum(boxes[first][0] - boxes[second][1], boxes[second][0] - boxes[first][1]), 0)
        )
        spacings.append(
            Spacing(first, second, 0.9 * gap) if chance(0.5) else Spacing(first, second, most=1.1 * gap)
        )
    zones = [KeepOut.box("hatch", (0, reach[1], 0), (15, 5, 15))] * chance(0.2)
    size = np.add(reach, (0, 5 * len(zones), 0)) * random.choice([1.0, 1.02, 1.2])
    shift = np.zeros(3)
    if kind == "cylinder":
        diameter = math.hypot(*size[:2])
        shift[:2], whole = (diameter - size[:2]) / 2, Cylinder(diameter, size[2])
    else:
        whole = Enclosure(brick(*size, "housing")) if kind == "mesh" else Box(*size)
    job = Job(
        items,
        {"footprint": Box(*size[:2]), "smallest": Box()}.get(kind, whole),
        clearance=clearance,
        wall_clearance=wall,
        fixed={name: pose(shift) @ matrix for name, matrix in fixed.items()},
        keep_outs=[KeepOut(zone.name, zone.part, pose(shift) @ zone.matrix) for zone in zones],
        connections=links,
        spacings=spacings,
        support="floor" if is_one_layer else None,
        removable=chance(0.2),
        opening="+z" if chance(0.3) else None,
        goals=[Balance(size / 2)] * chance(0.1) + [Inertia(size / 2, (0, 0, 1))] * chance(0.1),
    )
    placements = tuple(
        Placement(name, item.part, pose(shift) @ poses[name]) for name, item in job.copies.items()
    )
    return job, Layout(
        whole, placements, routes=tuple(Route(each.name, 3, each.points + shift) for each in routes)
    )


def assert_sound(job, last):
    result = last.best
    assert validate(job, result.layout) == []
    assert not any("does not fit" in notice or "failed" in notice for notice in last.notices)
    assert result.ending is not Ending.NO_MORE_FIT
    assert sorted(name for reason in result.reasons for name in reason.names) == sorted(
        result.layout.unplaced
    )
    for reason in (each for each in result.reasons if each.remedy):
        assert validate(reason.remedy.job, reason.remedy.layout) == []
        assert set(reason.names) <= {each.name for each in reason.remedy.layout.placements}


def _feet(size):
    return [(x, y, 0) for x in (1, size[0] - 1) for y in (1, size[1] - 1)]
