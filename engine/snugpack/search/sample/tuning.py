"""The tuning constants of the sampling kernels. They stand apart, since a change compiles those again."""

from typing import NamedTuple


class Sampling(NamedTuple):
    """Finding room on the occupancy grid. Lengths are in its cells."""

    cells_per_part: int = 700  # about nine across a part
    most_cells: int = 1_000_000  # 2 MB, to stay in the processor's cache
    window: int = 8  # shifts along x and y in one scan; along z there is one for each lane
    refining_window: int = 3  # shifts along each axis, round a place already found
    refining_angle: float = 0.35  # radians
    near_share: float = 0.25  # of the scans that are around the body's own place
    too_long: float = 1.0  # by which a body may exceed the container and still be tried
    halo: float = 0.35  # how far a body seems to reach beyond its surface
    thinnest: float = 0.8  # and at least beyond its middle, or a thin one would fall between nodes
    deepest: float = 3.0  # a greater depth counts no more
    stale: float = 0.25  # how far a body moves before it is added to the grid again
    room_to_grow: float = 1.05  # factor on the container, so that the grid outlasts small changes


SAMPLING = Sampling()
