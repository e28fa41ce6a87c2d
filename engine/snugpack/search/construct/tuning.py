"""The tuning constants that the constructors' kernels read. A change here compiles those again."""

from typing import NamedTuple


class Loading(NamedTuple):
    """Putting blocks into empty spaces."""

    most_spaces: int = 1_000  # further ones are dropped, to keep each placement quick
    rounding: float = 1e-9  # by which a block may exceed a space, in the scene's unit
    nearness: float = 0.04  # of a block's side: a neighbour this near covers its face, as published for VCS


LOADING = Loading()
