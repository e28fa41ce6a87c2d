"""What a run is improving, which depends on its container and on how far it has come."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from snugpack import Box, Job, Result
from snugpack.frontend import has_fixed_size

Measure = Literal["volume", "height", "placed", "length"]
_LEAST_GAIN = 0.002  # of the value; the last polish of every run gains a little, and tells nothing


class Score(NamedTuple):
    """A field for each `Measure`, in mm."""

    seconds: float  # of search, when the layout was found
    volume: float  # of the container
    height: float  # of the pile
    placed: int
    length: float  # of all connections


def score_of(job: Job, result: Result) -> Score:
    layout, links = result.layout, {link.name for link in job.connections}
    length = sum(value for name, value in result.goals.items() if name in links)
    return Score(result.seconds, layout.container.volume, layout.pile_height, len(layout.placements), length)


def measures_of(job: Job, scores: list[Score]) -> list[Measure]:
    """One or two. A container of fixed size is filled first, and only then tidied."""
    lengths: list[Measure] = ["length"] if any(link.weight for link in job.connections) else []
    if not has_fixed_size(job.container):
        return ["volume" if job.container == Box() else "height", *lengths]
    if scores and scores[-1].placed < len(job.copies):
        return ["placed"]
    filling: list[Measure] = ["placed"] if scores and scores[0].placed < scores[-1].placed else []
    return [*filling, *(lengths or ["height"])]


def staircase(found: Sequence[tuple[float, float]], until: float) -> list[tuple[float, float]]:
    """The corners of a plot in which each (seconds, value) holds until the next."""
    corners = list(found[:1])
    for seconds, value in found:
        if value != corners[-1][1]:
            corners += [(seconds, corners[-1][1]), (seconds, value)]
    return [*corners, (until, corners[-1][1])] if corners else []


def last_gain(found: Sequence[tuple[float, float]], measure: Measure) -> float:
    """The seconds since which the value has been about what it is now."""
    since, final = found[-1]
    for seconds, value in reversed(found):
        if abs(value - final) > (0 if measure == "placed" else _LEAST_GAIN * final):
            break
        since = seconds
    return since
