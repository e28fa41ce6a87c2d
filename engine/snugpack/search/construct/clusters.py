"""Clusters: parts that are put together face against face, and then fill a box far better than each alone."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from snugpack.arrays import Floats, Matrix
from snugpack.geometry.gaps import signed_gap
from snugpack.geometry.hull import stances_of
from snugpack.geometry.maximal_spaces import ROUNDING
from snugpack.geometry.mesh import PosedMesh
from snugpack.geometry.turns import QUARTER_TURNS
from snugpack.rules.joint import nearest_turn
from snugpack.rules.tolerance import tolerance_of
from snugpack.search.construct.blocks import Followers, Kind, Stock
from snugpack.search.construct.crates import crate_around
from snugpack.search.construct.mates import Mate
from snugpack.search.tuning import MATES


class Member(NamedTuple):
    kind: int
    body: int
    matrix: Matrix  # from its mesh to that of the cluster's first


class ClusterGrower:
    """`mates` has those of each kind. `check` is called often, and may raise to give up."""

    def __init__(self, stock: Stock, mates: Mapping[int, Sequence[Mate]], check: Callable[[], None]) -> None:
        self._stock, self._proxy, self._mates, self._check = stock, stock.proxy, mates, check

    def regrouped(self, random: np.random.Generator) -> list[Kind]:
        """The stock's kinds, with a kind for each cluster in place of its members."""
        kinds, clusters = self._stock.kinds, []
        left = {number: kind.bodies.tolist() for number, kind in enumerate(kinds)}
        for seed in random.permutation([number for number, mates in self._mates.items() if mates]).tolist():
            while left[seed] and (cluster := self._best_beginning(self._grown(seed, left, random))):
                clusters.append(cluster)
                taken = {cluster.bodies[0], *cluster.followers.bodies}
                left = {number: [body for body in left[number] if body not in taken] for number in left}
        return clusters + [
            kinds[number]._replace(bodies=np.array(left[number])) for number in left if left[number]
        ]

    def _grown(self, seed: int, left: Mapping[int, list[int]], random: np.random.Generator) -> list[Member]:
        """Each step adds the guest with about the largest face that runs into no member."""
        waiting = {number: list(bodies) for number, bodies in left.items()}
        members, new = [], Member(seed, waiting[seed].pop(), np.eye(4))
        offers: list[tuple[float, Mate, Matrix]] = []
        while True:
            members.append(new)
            offers += [
                (mate.area * random.uniform(MATES.least_area_factor, 1), mate, new.matrix)
                for mate in self._mates[new.kind]
            ]
            offers.sort(key=lambda offer: offer[0])
            refusals = 0
            while new is members[-1]:
                if not offers or refusals > MATES.most_refusals:
                    return members
                _, mate, host = offers.pop()
                if waiting[mate.kind]:
                    guest, refusals = (
                        Member(mate.kind, waiting[mate.kind][-1], host @ mate.matrix),
                        refusals + 1,
                    )
                    if self._are_apart(guest, members, 0.0, MATES.mismatch):
                        new = guest._replace(body=waiting[mate.kind].pop())

    def _are_apart(self, guest: Member, members: Sequence[Member], gap: float, laxity: float) -> bool:
        """`gap` is in mm; an overlap of `laxity` times the guest's size is let pass."""
        self._check()
        proxy, mesh = self._proxy, self._proxy.body_meshes[guest.body].mesh
        tolerance = max(laxity * mesh.extents.max(), tolerance_of(mesh, mesh.bounds, gap) / 4)
        bodies = [each.body for each in members]
        apart = np.linalg.norm(self._poses(members)[:, :, 3] - self._poses([guest])[0, :, 3], axis=1)
        for near in np.argsort(apart):
            if apart[near] < proxy.radii[bodies[near]] + proxy.radii[guest.body] + gap / proxy.unit:
                other = PosedMesh(proxy.body_meshes[bodies[near]].mesh, members[near].matrix)
                if signed_gap(PosedMesh(mesh, guest.matrix), other, gap, tolerance) < gap - tolerance:
                    return False
        return True

    def _poses(self, members: Sequence[Member]) -> Floats:
        """In the scene's unit, with the first mesh's origin."""
        poses = np.array([each.matrix[:3] for each in members]).reshape(-1, 3, 4)
        centroids = self._proxy.centroids[[each.body for each in members]]
        poses[:, :, 3] = (
            poses[:, :, 3] + np.einsum("mij,mj->mi", poses[:, :, :3], centroids)
        ) / self._proxy.unit
        return poses

    def _best_beginning(self, members: list[Member]) -> Kind | None:
        """Of the first few members, or all: those that fill their box best, if that pays."""
        counts = sorted(
            {*(count for count in MATES.small_counts if count < len(members)), len(members)} - {1}
        )
        options = [(kind, count) for count in counts if (kind := self._as_kind(members[:count]))]
        if not options:
            return None
        members = members[: max(options, key=lambda option: round(option[0].fullness, 2))[1]]
        proxy = self._proxy
        gap = proxy.job.clearance + 2 * max(proxy.items[each.body].clearance for each in members)
        # Spreading the members from their middle opens every joint, for the clearance or against rounding.
        least = max(
            gap / proxy.unit / proxy.radii[[each.body for each in members]].max() / 2, MATES.least_spread
        )
        for spread in (0.0, *least * np.array(MATES.spreads)):
            opened = [each._replace(matrix=each.matrix.copy()) for each in members]
            for each, pose in zip(opened, self._poses(members), strict=True):
                each.matrix[:3, 3] += spread * proxy.unit * pose[:, 3]
            if all(self._are_apart(opened[last], opened[:last], gap, 0.0) for last in range(1, len(opened))):
                return self._as_kind(opened)
        return None

    def _as_kind(self, members: list[Member]) -> Kind | None:
        """None if it saves too little room, or fits in no turn that every member may take."""
        proxy, poses, bodies = self._proxy, self._poses(members), [each.body for each in members]
        poses[:, :, 3] -= poses[0, :, 3]
        points = np.vstack(
            [proxy.hulls[body] @ pose[:, :3].T + pose[:, 3] for body, pose in zip(bodies, poses, strict=True)]
        )
        stance, alone = (
            stances_of(points)[0],
            sum(self._stock.kinds[each.kind].crate_volume for each in members),
        )
        padding = proxy.scene.bodies["clearance"][bodies].max() + proxy.scene.constants.clearance / 2
        box, volume = np.ptp(points @ stance.T, axis=0), float(proxy.volumes[bodies].sum())
        if (
            box + 2 * padding
        ).prod() > MATES.worth_joining * alone or volume < MATES.least_fullness * box.prod():
            return None
        turns = [nearest_turn(proxy.joints[bodies[0]], turn) for turn in QUARTER_TURNS @ stance]
        for body, pose in zip(bodies, poses, strict=True):
            owns = (turn @ pose[:, :3] for turn in turns)
            misses = [np.abs(nearest_turn(proxy.joints[body], own) - own).max() for own in owns]
            turns = [turn for turn, miss in zip(turns, misses, strict=True) if miss < MATES.same_turn]
        if not turns:
            return None
        crate = crate_around(points, np.array(turns), padding)
        if not (crate.sizes <= self._stock.room + ROUNDING).all(axis=1).any():
            return None
        followers = Followers(np.array(bodies[1:]), poses[1:])
        return Kind(np.array(bodies[:1]), crate, crate.turns, volume, volume / box.prod(), followers)
