"""The goals' terms, as the scene's tables. See `scene.LINK` and `scene.MOMENT`."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from snugpack.arrays import Floats, Records
from snugpack.model.goals.catalogue import goal_terms
from snugpack.model.goals.goal import Moment, Span
from snugpack.model.job import routed
from snugpack.model.relations import ports_of
from snugpack.proxy.bodies import Bodies
from snugpack.proxy.chains import chain_of
from snugpack.proxy.scene import LINK, MOMENT
from snugpack.rules.routes import bend_radius_of


def describe_goals(model: Bodies) -> tuple[Records, Records, Floats]:
    """The links, the moments, and their point masses."""
    terms = goal_terms(model.job)
    links = _describe_links(model, (term for term in terms if isinstance(term, Span)))
    return links, *_describe_moments(
        model, [term for term in terms if isinstance(term, Moment) and term.weight]
    )


def _describe_links(model: Bodies, spans: Iterable[Span]) -> Records:
    """A routed connection pulls along its beads or, until it has those, between the tips of its stubs."""
    links = []
    for (connection,) in spans:
        weight = connection.weight / model.goal_length
        ends = [
            (model.numbers[port.owner], model.point_of(model.numbers[port.owner], np.array(port.point)))
            for port in ports_of(connection)
        ]
        pairs = [(ends[0], ends[1])]
        if connection.diameter is not None:
            # Routes count by their mean, or a job with many would hardly be packed at all.
            weight /= len(routed(model.job))
            chain, tip = chain_of(model, connection), np.array([0, 0, bend_radius_of(connection)])
            first, second = ((stub, model.point_of(stub, tip)) for stub in chain.stubs)
            pairs = [
                (first, second),
                *pairwise([ends[0], *((bead, np.zeros(3)) for bead in chain.beads), ends[1]]),
            ]
        links += [((one[0], other[0]), (one[1], other[1]), weight) for one, other in pairs]
    return np.array(links, dtype=LINK)


def _describe_moments(model: Bodies, terms: Sequence[Moment]) -> tuple[Records, Floats]:
    counts = [max(map(len, term.point_masses.values()), default=0) for term in terms]
    point_masses = np.zeros((len(terms), len(model.body_meshes), max(counts, default=0), 4))
    moments = np.zeros(len(terms), dtype=MOMENT)
    for number, (term, own) in enumerate(zip(terms, point_masses, strict=True)):
        target = model.point_of(-1, np.array(term.target))
        moments[number] = term.weight / model.goal_length, term.order, counts[number], target, term.projection
        for name, rows in term.point_masses.items():
            body = model.numbers[name]
            own[body, : len(rows)] = np.column_stack([model.point_of(body, rows[:, :3]), rows[:, 3]])
        own[..., 3] /= max(own[..., 3].sum(), 1e-300)
    return moments, point_masses
