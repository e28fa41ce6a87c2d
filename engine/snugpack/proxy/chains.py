"""Routes within an arrangement: each is a chain of beads, so that parts make room for it as they move.

A connection that has no beads in the arrangement has a stub before each port instead.
"""

from typing import NamedTuple

import numpy as np

from snugpack.arrays import Flags, Floats, Integers, Records
from snugpack.geometry.tube import distances_along, points_at
from snugpack.model.job import routed
from snugpack.model.layout import Route
from snugpack.model.relations import Connection, ports_of
from snugpack.proxy.beads import BEADS_PER_ROUTE
from snugpack.proxy.bodies import Bodies
from snugpack.proxy.scene import CONTACT, Arrangement
from snugpack.proxy.ties import with_container
from snugpack.rules.routes import diameter_of

_SIX_WAYS = np.vstack([np.eye(3), -np.eye(3)])


class Chain(NamedTuple):
    owners: Integers  # of its two ports; -1 is the container
    ports: Floats  # in their owners' coordinates
    stubs: Integers
    beads: Integers


def chain_of(model: Bodies, link: Connection) -> Chain:
    owners = np.array([model.numbers[port.owner] for port in ports_of(link)])
    is_own = np.array([mesh.layer == link.name for mesh in model.body_meshes])
    stubs, beads = (np.flatnonzero(is_own & (model.roles == role)) for role in ("room", "bead"))
    return Chain(
        owners, model.point_of(owners, np.array([port.point for port in ports_of(link)])), stubs, beads
    )


class Chains:
    """Methods that return nothing change the arrangement."""

    def __init__(self, model: Bodies) -> None:
        self._model, self.links = model, routed(model.job)
        chains = [chain_of(model, link) for link in self.links]
        self.owners: Integers = np.array([chain.owners for chain in chains], dtype=int).reshape(-1, 2)
        self._ports: Floats = np.reshape([chain.ports for chain in chains], (-1, 2, 3))
        self._stubs: Integers = np.array([chain.stubs for chain in chains], dtype=int).reshape(-1, 2)
        self._beads: Integers = np.array([chain.beads for chain in chains], dtype=int).reshape(
            -1, BEADS_PER_ROUTE
        )

    def are_due(self, arrangement: Arrangement) -> Flags:
        """For each connection: whether both of its ends are placed."""
        return np.append(arrangement.present, True)[self.owners].sum(axis=1) == 2

    def are_threaded(self, arrangement: Arrangement) -> Flags:
        return arrangement.present[self._beads[:, 0]] & self.are_due(arrangement)

    def count_missing(self, arrangement: Arrangement) -> int:
        return int((self.are_due(arrangement) & ~self.are_threaded(arrangement)).sum()) if self.links else 0

    def follow_owners(self, arrangement: Arrangement) -> None:
        self._set_threaded(arrangement, self.are_threaded(arrangement))

    def unthread(self, arrangement: Arrangement) -> None:
        self._set_threaded(arrangement, np.zeros(len(self.links), dtype=bool))

    def thread(self, arrangement: Arrangement, lines: dict[str, Floats]) -> None:
        """With these centre lines, in mm, and no others. Beads keep out of the ports' owners."""
        for link, beads in zip(self.links, self._beads, strict=True):
            if (line := lines.get(link.name)) is not None:
                length = distances_along(line)[-1]
                lead = min(diameter_of(link), 0.45 * length)
                places = points_at(line, np.linspace(lead, length - lead, BEADS_PER_ROUTE))
                arrangement.poses[beads, :, 3] = self._model.point_of(-1, places)
        self._set_threaded(arrangement, np.array([link.name in lines for link in self.links], dtype=bool))

    def routes(self, arrangement: Arrangement) -> tuple[Route, ...]:
        """Rough ones, through the beads."""
        if not self.links:
            return ()
        lines = self._lines(arrangement) * self._model.unit + self._model.origin
        return tuple(
            Route(self.links[row].name, diameter_of(self.links[row]), lines[row])
            for row in np.flatnonzero(self.are_threaded(arrangement))
        )

    def limits(self, arrangement: Arrangement, slacks: Floats) -> Records:
        """Each bead keeps its offset from its neighbour or port, to within its route's share of the spacing.

        So a chain neither tears nor kinks.
        """
        rows = self.are_threaded(arrangement)
        beads, owners = self._beads[rows], self.owners[rows]
        bodies, others = (
            np.hstack([beads, beads[:, -1:]]),
            np.hstack([owners[:, :1], beads[:, :-1], owners[:, 1:]]),
        )
        poses = with_container(arrangement.poses)
        offsets = np.einsum(
            "...ji,...j->...i", poses[others, :, :3], poses[bodies, :, 3] - poses[others, :, 3]
        )
        spacings = np.linalg.norm(offsets[:, 1:-1], axis=2).mean(axis=1) * slacks[rows]
        limits = np.zeros((*bodies.shape, len(_SIX_WAYS)), dtype=CONTACT)
        limits["body"], limits["other"], limits["size_axis"] = bodies[..., None], others[..., None], -1
        limits["normal"], limits["offset"] = (
            _SIX_WAYS,
            offsets @ _SIX_WAYS.T - spacings[:, None, None],
        )
        return limits.ravel()

    def _lines(self, arrangement: Arrangement) -> Floats:
        poses = with_container(arrangement.poses)[self.owners]
        ports = np.einsum("leij,lej->lei", poses[..., :3], self._ports) + poses[..., 3]
        return np.hstack([ports[:, :1], arrangement.poses[self._beads, :, 3], ports[:, 1:]])

    def _set_threaded(self, arrangement: Arrangement, are_threaded: Flags) -> None:
        arrangement.present[self._stubs] = (
            np.append(arrangement.present, True)[self.owners] & ~are_threaded[:, None]
        )
        arrangement.present[self._beads] = are_threaded[:, None]
