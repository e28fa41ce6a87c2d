"""What belongs to each part, and how it is mounted: from the faces that touch and the holes that line up."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from snugpack.files.assemblies.regrouping import moved_mount
from snugpack.geometry.holes import hole_pattern, outermost
from snugpack.geometry.mating import FlatSided, Mating, matings
from snugpack.geometry.mesh import Mesh
from snugpack.geometry.pair_queries import surface_gap
from snugpack.geometry.triangle_tree import tree_of
from snugpack.model.layout import CONTAINER, Placement
from snugpack.model.relations import Mount

_PLAY = 0.6  # mm that a designer may leave between parts that belong together
_SMALL, _LIGHT = 0.4, 0.15  # of a host's diagonal and volume: the most that a rider has
_HOLE_WIDTHS = 0.3, 2.0  # of a fastener's width: the least and the most diameter of a hole that it lies in
_OFF_AXIS = 0.5  # of a hole's radius, at most, to the fastener's centroid
_LEAST_SPREAD = 0.15  # of a part's diagonal, between its feet; less only leans on something
_MOST_STANDOFF = 0.2  # likewise; a part that reaches further past its feet wraps round its host

# By mesh and pose. Every tick in the set-up list asks again.
_sided: WeakKeyDictionary[Mesh, dict[bytes, FlatSided]] = WeakKeyDictionary()


class ProposedMount(NamedTuple):
    mount: Mount
    is_by_holes: bool


class Fittings:
    """`housing` names some of the placements. Results are in their names."""

    def __init__(self, placements: Collection[Placement], housing: Collection[str]) -> None:
        self._placed, self._housing = {each.name: each for each in placements}, set(housing)
        self._sizes = {
            name: float(np.linalg.norm(each.part.mesh.extents)) for name, each in self._placed.items()
        }
        self._touching: defaultdict[str, list[str]] = defaultdict(list)
        for first, second in self._touching_pairs():
            self._touching[first].append(second)
            self._touching[second].append(first)

    def riders(self) -> dict[str, str]:
        """Each with its host: a fastener lies in the host's holes, and a rider touches nothing else."""
        hosts: dict[str, str] = {}
        parts = sorted(self._placed.keys() - self._housing, key=lambda name: (-self._sizes[name], name))
        for name in parts:
            larger = [
                each
                for each in self._touching[name]
                if self._is_small_on(name, each) and each not in self._housing
            ]
            if holed := [(depth, each) for each in larger if (depth := self._holes_entered(name, each))]:
                hosts[name] = max(holed, key=lambda pair: (pair[0], -self._sizes[pair[1]]))[1]
        for name in (name for name in parts if name not in hosts):
            # Small parts may touch each other too, as a screw does its washer.
            cluster, around = [name], set()
            for member in cluster:
                for other in (each for each in self._touching[member] if each not in cluster):
                    if other in hosts or other in self._housing or self._is_small_on(name, other):
                        around.add(_top(hosts, other))
                    else:
                        cluster.append(other)
            if (
                len(around) == 1
                and (host := around.pop()) not in self._housing
                and all(self._is_small_on(each, host) for each in cluster)
            ):
                hosts |= dict.fromkeys(cluster, host)
        return {name: _top(hosts, name) for name in hosts}

    def mounts(self) -> dict[str, ProposedMount]:
        """They spread from the housing, the best held first, and so never go round in a circle."""
        reached, found = set(self._housing), {}
        offers = [offer for host in sorted(reached) for offer in self._offers_on(host, reached)]
        while waiting := self._placed.keys() - reached:
            if offers:
                _, name, proposed = max(offers, key=lambda offer: offer[0])
                found[name] = proposed
            else:  # nothing shows what holds the rest, so their largest is taken to stand by itself
                name = max(sorted(waiting), key=self._sizes.__getitem__)
            reached.add(name)
            offers = [offer for offer in offers if offer[1] != name] + list(self._offers_on(name, reached))
        return found

    def _offers_on(
        self, host: str, reached: Collection[str]
    ) -> Iterator[tuple[tuple[float, ...], str, ProposedMount]]:
        for name in (each for each in self._touching[host] if each not in reached):
            for mating in matings(self._sides(name), self._sides(host), _PLAY):
                if proposed := self._mount(name, mating, CONTAINER if host in self._housing else host):
                    # Screws hold a part; else it rests on what is under it, or lies on its largest face.
                    yield (len(mating.lined_up) > 1, mating.frame[2, 2] < -0.99, mating.area), name, proposed

    def _mount(self, name: str, mating: Mating, host: str) -> ProposedMount | None:
        normal, mesh = mating.frame[2], self._sides(name).mesh
        holes = hole_pattern(mating.lined_up if len(mating.lined_up) > 1 else mating.holes, mating.frame)
        feet = holes if len(holes) else outermost(mating.outline, mating.frame)
        if np.linalg.norm(np.ptp(feet, axis=0)) < _LEAST_SPREAD * self._sizes[name]:
            return None
        # What reaches past the feet, between bosses or into holes, needs that much room on a plain face.
        standoff = max(mating.gap, float((mesh.vertices @ normal).max() - feet[0] @ normal), 0.0)
        if standoff > _MOST_STANDOFF * self._sizes[name]:
            return None
        on = host if host != CONTAINER else "floor" if normal[2] < -1 + 1e-9 else "any"
        mount = Mount(
            feet.tolist(), tuple(normal.tolist()), on, float(np.ceil(standoff * 1e4 - 1e-3) / 1e4) + 0.0
        )
        return ProposedMount(moved_mount(mount, np.linalg.inv(self._placed[name].matrix)), len(holes) > 0)

    def _holes_entered(self, name: str, host: str) -> int:
        """The mouths of the host's holes that the part reaches, along their axis."""
        mesh, count = self._sides(name).mesh, 0
        for plane, (middle, radius) in self._sides(host).holes:
            if np.linalg.norm(np.cross(mesh.centroid - middle, plane.normal)) < _OFF_AXIS * radius:
                heights = (mesh.vertices - middle) @ plane.normal
                width = 2 * np.linalg.norm(np.cross(mesh.vertices - middle, plane.normal), axis=1).max()
                count += (
                    heights.min() - _PLAY < 0 < heights.max() + _PLAY
                    and _HOLE_WIDTHS[0] < 2 * radius / width < _HOLE_WIDTHS[1]
                )
        return count

    def _is_small_on(self, name: str, host: str) -> bool:
        own, other = (self._placed[each].part.mesh.volume for each in (name, host))
        return self._sizes[name] < _SMALL * self._sizes[host] and own < _LIGHT * other

    def _sides(self, name: str) -> FlatSided:
        mesh, pose = self._placed[name].part.mesh, self._placed[name].matrix
        if (key := pose.tobytes()) not in (known := _sided.setdefault(mesh, {})):
            known[key] = FlatSided(mesh.transformed(pose))
        return known[key]

    def _touching_pairs(self) -> Iterator[tuple[str, str]]:
        placements = list(self._placed.values())
        bounds = np.reshape([each.bounds for each in placements], (-1, 2, 3))
        for row, first in enumerate(placements):
            apart = np.maximum(bounds[:row, 0] - first.bounds[1], first.bounds[0] - bounds[:row, 1]).max(
                axis=1
            )
            for second in (placements[column] for column in np.flatnonzero(apart < _PLAY)):
                if self._housing >= {first.name, second.name}:
                    continue
                own, other = tree_of(first.part.mesh), tree_of(second.part.mesh)
                if surface_gap(own, other, np.linalg.solve(second.matrix, first.matrix), 2 * _PLAY) < _PLAY:
                    yield first.name, second.name


def _top(hosts: Mapping[str, str], name: str) -> str:
    while name in hosts:
        name = hosts[name]
    return name
