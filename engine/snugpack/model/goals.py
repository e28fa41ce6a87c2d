"""How well a layout meets a job's soft goals."""

import numpy as np

from snugpack.geometry.mesh import transform_points
from snugpack.model.job import Job
from snugpack.model.layout import Layout, poses_of

CENTRE_OF_MASS = "centre of mass"


def measure_goals(job: Job, layout: Layout) -> dict[str, float]:
    """In mm: the length of each connection whose ends are placed, and the centre of mass from its target."""
    matrices = {
        placement.name: placement.matrix for placement in layout.placements if placement.name in job.copies
    }
    goals: dict[str, float] = {}
    poses, lengths = poses_of(layout), {route.name: route.length for route in layout.routes}
    for link in job.connections:
        if link.diameter is not None:
            goals |= {link.name: lengths[link.name]} if link.name in lengths else {}
        elif link.first in poses and link.second in poses:
            first = transform_points(poses[link.first], np.array(link.first_point))
            second = transform_points(poses[link.second], np.array(link.second_point))
            goals[link.name] = float(np.linalg.norm(first - second))
    masses = [job.copies[name].grams for name in matrices]
    if job.balance is not None and sum(masses) > 0:
        centres = [
            transform_points(matrix, job.copies[name].part.mesh.centroid) for name, matrix in matrices.items()
        ]
        goals[CENTRE_OF_MASS] = float(np.linalg.norm(np.average(centres, 0, masses) - job.balance.target))
    return goals
