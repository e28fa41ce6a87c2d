"""Keeping a copy that is moved by hand on its mount or on the floor."""

import numpy as np

from snugpack.arrays import Matrix
from snugpack.model.job import Job, host_of
from snugpack.model.layout import Layout, poses_of
from snugpack.rules.catalogue import hold_of, joints_of


def seated(job: Job, layout: Layout, name: str, pose: Matrix) -> dict[str, Matrix]:
    """The nearest pose that keeps the copy on its face, and the new poses of all that it carries."""
    poses, hold = poses_of(layout), hold_of(job, name)
    if hold is not None and hold.host in poses:
        seats = hold.seats(joints_of(job, name), poses[hold.host])
        hull, bounds = job.copies[name].part.mesh.vertices, layout.container.bounds
        pose = hold.nearest_pose(seats, hull, pose, poses[hold.host], bounds)
    moved, waiting = {name: pose}, [name] if name in poses else []
    while waiting:
        host = waiting.pop()
        for rider, item in job.copies.items():
            if host_of(item) == host and rider in poses:
                moved[rider] = moved[host] @ np.linalg.solve(poses[host], poses[rider])
                moved[rider][3] = 0, 0, 0, 1
                waiting.append(rider)
    return moved
