"""AGD with n-dimensional golden section search, by Escosio and Mendoza."""

from dataclasses import dataclass

import numpy as np

from snugpack.arrays import Floats
from snugpack.errors import InputError
from snugpack.optimizers.golden_section import golden_cells, shrinks
from snugpack.optimizers.method import choice, count, number
from snugpack.optimizers.methods.agd import NEGLIGIBLE, Agd
from snugpack.optimizers.search import Search
from snugpack.problems.problem import Problem

_FINEST = 1e-9  # cells shrink to this share of the region's side
_MOST_PROBES = 1 << 16  # in one cut


@dataclass(frozen=True, kw_only=True)
class AgdNgss(Agd):
    name = "agd-ngss"
    label = "AGD-nGSS"
    summary = "AGD that leaves stationary points by a golden section search around them"
    most_dimensions = 12  # each cut costs 2ⁿ evaluations a cell

    radius: float | None = number(
        None, "Reach of the local search, ρ. Automatic: a third of each side, and at last all of it."
    )
    radii: int = count(4, "Radii tried, each a quarter of the last, before giving up.", highest=12)
    partitions: int | None = count(None, "Cells along each axis. Automatic: 5 in two dimensions, else 1.")
    patience: int = count(50, "Descent steps after which a local search runs even without a stall.")
    coordinates: str = choice(("box", "spherical"), "Search a box, or a ball by radius and angles.")

    def check(self, problem: Problem) -> None:
        super().check(problem)
        if self.coordinates == "spherical" and problem.dimension < 2:
            raise InputError(f"{self.label} needs two dimensions or more for spherical coordinates.")
        if (2 * self._partitions(problem)) ** problem.dimension > _MOST_PROBES:
            raise InputError(
                f"{self.label} with {self.partitions} partitions in {problem.dimension} dimensions needs "
                f"over {_MOST_PROBES:,} evaluations for each cut. Use fewer partitions."
            )

    def _partitions(self, problem: Problem) -> int:
        return self.partitions or (5 if problem.dimension <= 2 else 1)

    def is_crawling(self, steps: int) -> bool:
        return steps >= self.patience

    def escape(self, search: Search, x: Floats, value: float) -> tuple[Floats, float] | None:
        radius = np.full(len(x), self.radius) if self.radius else search.region.width / 3
        reaches = [radius / 4**attempt for attempt in range(self.radii)]
        for reach in reaches if self.radius else [*reaches, search.region.width]:
            found, found_value = self._local_search(search, x, reach)
            if found_value >= value:
                continue
            search.visit(found, found_value, "local search")
            if np.linalg.norm(found - x) >= NEGLIGIBLE * search.region.diagonal:
                return found, found_value
            value = found_value
        return None

    def _local_search(self, search: Search, x: Floats, radius: Floats) -> tuple[Floats, float]:
        clip, partitions = search.bounds.clip, self._partitions(search.problem)
        cuts = shrinks(_FINEST * partitions * search.region.diagonal / np.linalg.norm(2 * radius))
        if self.coordinates == "box":
            return golden_cells(search.values, clip(x - radius), clip(x + radius), partitions, cuts)

        def around(spherical: Floats) -> Floats:
            return clip(x + radius * _cartesian(spherical))

        upper = np.array([1, *[np.pi] * (len(x) - 2), 2 * np.pi])
        best, value = golden_cells(lambda at: search.values(around(at)), 0 * upper, upper, partitions, cuts)
        return around(best[None])[0], value


def _cartesian(spherical: Floats) -> Floats:
    """Rows of a radius and n − 1 angles, as points."""
    points = np.cumprod(np.hstack([spherical[:, :1], np.sin(spherical[:, 1:])]), axis=1)
    points[:, :-1] *= np.cos(spherical[:, 1:])
    return points
