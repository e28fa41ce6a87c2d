"""Candidates for a mounted body: poses with every foot on a face that it may sit on."""

from dataclasses import replace

import numpy as np

from snugpack.arrays import Floats
from snugpack.proxy.proxy import Proxy
from snugpack.proxy.scene import Arrangement
from snugpack.rules.hold import Hold, Seat, draw_spins

_SEATS_PER_DRAW = 3
_POSES_PER_SEAT = 32
_SPINS_IN_POCKETS = 3
_MOST_DRAWS = 40  # a face that only just holds the feet takes many
_STOCKED_SETS = 60  # of candidates for one body, which are then used again
_FRESH_SHARE = 0.1  # of the sets from then on, which replace an old one
_MOST_STOCKS = 200  # a host that turns freely would make ever more
_NEAR_SHARE = 0.25  # of the poses, which keep the body's place and only spin it


class SeatSampler:
    def __init__(self, proxy: Proxy, random: np.random.Generator) -> None:
        self._proxy, self._random = proxy, random
        self._on_container: dict[int, list[Seat]] = {}
        self._stocks: dict[tuple[int, bool, bytes], list[Floats]] = {}

    def candidates(self, arrangement: Arrangement, body: int, *, square: bool) -> Floats:
        """Count × 3 × 4; there may be none. With `square`, each is square to its face's outline."""
        proxy, hold, host = self._proxy, self._proxy.holds[body], self._proxy.parents[body]
        assert hold is not None
        if hold.is_on_walls:
            seats = (self._any_seat(body, hold, np.eye(4)) for _ in range(_SEATS_PER_DRAW))
            return np.reshape(
                [self._on_wall(arrangement, body, seat, square) for seat in seats if seat], (-1, 3, 4)
            )
        host_pose = np.eye(4) if host < 0 else proxy.matrix_from(host, arrangement.poses[host])
        host_turn = host_pose.copy()
        host_turn[:3, 3] = 0
        poses = self._from_stock(body, hold, host_turn, square).copy()
        poses[..., 3] = proxy.point_of(
            -1, poses[..., :3] @ proxy.centroids[body] + poses[..., 3] + host_pose[:3, 3]
        )
        return poses

    def _from_stock(self, body: int, hold: Hold, host_turn: Floats, square: bool) -> Floats:
        """Drawing is slow, and depends on nothing but the way in which the host is turned."""
        if len(self._stocks) > _MOST_STOCKS:
            self._stocks.clear()
        stock = self._stocks.setdefault((body, square, (host_turn.round(12) + 0.0).tobytes()), [])
        if len(stock) < _STOCKED_SETS:
            stock.append(self._on_faces(body, hold, host_turn, square))
            return stock[-1]
        chosen = self._random.integers(len(stock))
        if self._random.random() < _FRESH_SHARE:
            stock[chosen] = self._on_faces(body, hold, host_turn, square)
        return stock[chosen]

    def _on_faces(self, body: int, hold: Hold, host_pose: Floats, square: bool) -> Floats:
        """Poses of the part's own coordinates, in mm."""
        found: list[Floats] = []
        for draw in range(_MOST_DRAWS):
            if (draw >= _SEATS_PER_DRAW and found) or (seat := self._any_seat(body, hold, host_pose)) is None:
                break
            found += list(hold.draw_poses(seat, host_pose, self._random, _POSES_PER_SEAT, square)[:, :3])
            found[:0] = list(self._in_pockets(body, hold, seat, host_pose))
        return np.reshape(found, (-1, 3, 4))

    def _in_pockets(self, body: int, hold: Hold, seat: Seat, host_pose: Floats) -> Floats:
        """With its whole outline between the face's ribs. The tightest fits come first, and so win ties."""
        assert hold.feet is not None
        proxy, face, random = self._proxy, seat.face, self._random
        if len(face.pockets) < 2:
            return np.empty((0, 3, 4))
        to_face, turns = (
            face.frame @ host_pose[:3, :3].T,
            draw_spins(seat.joint, random, _SPINS_IN_POCKETS, True),
        )
        outlines = (to_face @ turns @ np.vstack([proxy.prepared[body].outline, hold.feet]).T).mT
        slacks = np.ptp(face.pockets, axis=1) - np.ptp(outlines[:, None, :, :2], axis=2)
        spins, pockets = np.nonzero((slacks >= 0).all(axis=2))
        chosen = random.permutation(len(spins))[:_POSES_PER_SEAT]
        chosen = chosen[np.argsort(np.ptp(face.pockets[pockets[chosen]], axis=1).prod(axis=1))]
        spins, pockets = spins[chosen], pockets[chosen]
        shares = random.uniform(-0.3, 1.3, (len(chosen), 2)).clip(0.1, 0.9)
        places = (
            face.pockets[pockets, 0] - outlines[spins, :, :2].min(axis=1) + shares * slacks[spins, pockets]
        )
        places = np.column_stack([places, face.offset - outlines[spins, -1, 2]]) @ to_face + host_pose[:3, 3]
        poses = np.concatenate([turns[spins], places[..., None]], axis=2)
        feet = outlines[spins, -len(hold.feet) :, :2] + ((places - host_pose[:3, 3]) @ to_face.T)[:, None, :2]
        return poses[face.depths(feet).min(axis=1) >= 0]

    def _any_seat(self, body: int, hold: Hold, host_pose: Floats) -> Seat | None:
        """A large face is likelier, but a small shelf is not forgotten."""
        joints, random = self._proxy.joints[body], self._random
        if self._proxy.parents[body] < 0:
            if body not in self._on_container:
                self._on_container[body] = hold.seats(joints, host_pose)
            seats = self._on_container[body]
            odds = np.array([1.0 if hold.is_on_walls else seat.face.area**0.5 for seat in seats])
            return seats[random.choice(len(seats), p=odds / odds.sum())] if seats else None
        for face in sorted(hold.faces, key=lambda face: random.exponential() / face.area**0.5):
            if seats := replace(hold, faces=[face]).seats(joints, host_pose):
                return seats[random.integers(len(seats))]
        return None

    def _on_wall(self, arrangement: Arrangement, body: int, seat: Seat, square: bool) -> Floats:
        """Within the other walls, and often against one."""
        proxy, random = self._proxy, self._random
        turns = draw_spins(seat.joint, random, _POSES_PER_SEAT, square)
        outline = turns @ proxy.point_of(body, proxy.prepared[body].outline).T
        gap = proxy.scene.bodies["wall_gap"][body]
        first, last = gap - outline.min(axis=2), arrangement.size - gap - outline.max(axis=2)
        places = first + (last - first) * random.uniform(-0.15, 1.15, first.shape).clip(0, 1)
        is_near = random.random((len(turns), 1)) < _NEAR_SHARE * arrangement.poses[body, :, 3].any()
        places = np.where(is_near, arrangement.poses[body, :, 3], places)
        return proxy.seated(body, np.concatenate([turns, places[..., None]], axis=2), arrangement.size)
