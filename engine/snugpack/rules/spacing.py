"""Two copies are at least, or at most, so far apart."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np

from snugpack.arrays import Matrix
from snugpack.geometry.gaps import signed_gap
from snugpack.geometry.mesh import transform_points
from snugpack.geometry.point_queries import nearest_points
from snugpack.geometry.triangle_tree import tree_of
from snugpack.geometry.vector_arrays import unit_rows
from snugpack.model.job import Job, host_of
from snugpack.model.layout import posed_mesh
from snugpack.model.report import Fault
from snugpack.rules.rule import Audit, Limit, Relaxation, Rule, digits_against
from snugpack.rules.tolerance import LANDING, tolerance_of

_PROJECTIONS = 3  # from one surface to the other and back, towards their nearest points


class Spacings(Rule):
    name = "spacing"

    def job_faults(self, job: Job, audit: Audit) -> Iterator[Fault]:
        for spacing in job.spacings:
            names = spacing.first, spacing.second
            if not (audit.concerns(*names) and all(name in audit.placed for name in names)):
                continue
            first, second = (audit.placed[name] for name in names)
            tolerance = min(tolerance_of(each.part.mesh, each.bounds) for each in (first, second))
            bound = spacing.least if spacing.most is None else math.inf
            gap = max(0.0, signed_gap(posed_mesh(first), posed_mesh(second), bound, tolerance))
            if gap < spacing.least - tolerance:
                yield self.gap_fault(names, second.name, gap, spacing.least)
            elif spacing.most is not None and gap > spacing.most + max(tolerance, LANDING):
                message = (
                    f"{first.name} is {digits_against(gap, spacing.most)} mm from {second.name}, "
                    f"but may be {spacing.most:g} mm at most"
                )
                yield self.fault(names, message, gap - spacing.most)

    def gaps(self, job: Job) -> Iterator[tuple[str, str, float]]:
        return ((spacing.first, spacing.second, spacing.least) for spacing in job.spacings if spacing.least)

    def limits(self, job: Job, poses: Mapping[str, Matrix]) -> Iterator[Limit]:
        """Any two points that are near enough keep the rule, so a good guess at the nearest will do."""
        for first, second, most in ((each.first, each.second, each.most) for each in job.spacings):
            if most is None or first not in poses or second not in poses:
                continue
            own, other = job.copies[first].part.mesh, job.copies[second].part.mesh
            there = np.linalg.solve(poses[second], poses[first])
            back, on_own = np.linalg.inv(there), own.centroid[None]
            for _ in range(_PROJECTIONS):
                on_other = nearest_points(tree_of(other), transform_points(there, on_own))
                on_own = nearest_points(tree_of(own), transform_points(back, on_other))
            towards = unit_rows(on_other - transform_points(there, on_own))[0]
            yield Limit(first, on_own[0], second, towards, float(towards @ on_other[0]) - most)

    def global_limits(self, job: Job) -> Iterator[Limit]:
        """Each one's centroid stays in a box round the other."""
        for spacing in (each for each in job.spacings if each.most is not None):
            for name, other in permutations((spacing.first, spacing.second)):
                own, bounds = job.copies[name].part.mesh, job.copies[other].part.mesh.bounds
                reach = np.linalg.norm(own.vertices - own.centroid, axis=1).max() + spacing.most
                normals, offsets = np.vstack([np.eye(3), -np.eye(3)]), np.append(bounds[0], -bounds[1])
                yield Limit(name, own.centroid, other, normals, offsets - reach)

    def conflicts(self, job: Job) -> Iterator[str]:
        for spacing in job.spacings:
            first, second = job.copies[spacing.first], job.copies[spacing.second]
            pair = f"{spacing.first} and {spacing.second}"
            is_mounted = host_of(first) == spacing.second or host_of(second) == spacing.first
            clearance = 0.0 if is_mounted else job.clearance + first.clearance + second.clearance
            if spacing.most is not None and spacing.most < clearance:
                yield (
                    f"{pair} may be {spacing.most:g} mm apart at most, but their clearance is "
                    f"{clearance:g} mm"
                )
            if spacing.least > math.dist(*job.container.bounds):
                yield f"{pair} cannot be {spacing.least:g} mm apart in this container"

    def relaxations(self, job: Job, name: str, faults: Sequence[Fault]) -> Iterator[Relaxation]:
        for spacing in (each for each in job.spacings if name in (each.first, each.second)):
            other = spacing.first if name == spacing.second else spacing.second
            others = [each for each in job.spacings if each is not spacing]
            yield Relaxation.to(f"without the spacing to {other}", replace(job, spacings=others))
