"""Putting parts together along their equal flat faces, and loading those groups like boxes."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

from snugpack.geometry.flat_faces import flat_faces
from snugpack.proxy.scene import Arrangement
from snugpack.search.construct.blocks import Kind
from snugpack.search.construct.clusters import ClusterGrower
from snugpack.search.construct.compound_boxes import compounded
from snugpack.search.construct.load_search import LoadSearch
from snugpack.search.construct.loading_problem import LoadingProblem
from snugpack.search.construct.mates import mates_of
from snugpack.search.strategies.constructor import Constructor
from snugpack.search.strategies.strategy import SearchState
from snugpack.search.tuning import MATES, PATTERNS


class _Joining(Constructor):
    trial_share, leading_share = MATES.trial_share, MATES.leading_share

    def __init__(self, state: SearchState) -> None:
        super().__init__(state)
        kinds = self.stock.kinds
        self.numbers = [number for number, kind in enumerate(kinds) if self.suits(kind)]
        self.is_barred |= self._volume(self.numbers) < MATES.least_share * self._volume(range(len(kinds)))
        self.is_barred |= self.stock.is_one_layer or self.proxy.part_count > MATES.most_parts
        self._work = self._attempts()

    def suits(self, kind: Kind) -> bool:
        raise NotImplementedError

    def grouper(self) -> Callable[[], list[Kind]]:
        """Each call of it groups the stock in another way."""
        raise NotImplementedError

    def build(self, best: Arrangement) -> Arrangement | None:
        return next(self._work, None)

    def _volume(self, numbers: Iterable[int]) -> float:
        return sum(self.stock.kinds[each].volume * len(self.stock.kinds[each].bodies) for each in numbers)

    def _attempts(self) -> Iterator[Arrangement | None]:
        group, failures = self.grouper(), 0
        while failures < MATES.patience:
            kinds = group()
            if not any(len(kind.followers.bodies) for kind in kinds):
                failures += 1
                yield None
                continue
            hints = list(max(kinds, key=lambda kind: kind.crate_volume).crate.sizes)
            loading = LoadSearch(LoadingProblem(self.stock.with_kinds(kinds)), self.random, hints)
            for _ in range(MATES.loading_steps):
                yield loading.step()
        self.is_barred = True


class JoinFaces(_Joining):
    """For parts with few triangles, such as wedges and shards."""

    def suits(self, kind: Kind) -> bool:
        mesh = self.proxy.body_meshes[kind.bodies[0]].mesh
        return len(mesh.faces) <= MATES.most_triangles and kind.fullness < PATTERNS.fullest

    def grouper(self) -> Callable[[], list[Kind]]:
        faces, mates = {}, {}
        for number in self.numbers:
            self.budget.check()
            mesh = self.proxy.body_meshes[self.stock.kinds[number].bodies[0]].mesh
            least_area = MATES.least_area * mesh.extents.max() ** 2
            faces[number] = [face for face in flat_faces(mesh)[: MATES.most_faces] if face.area > least_area]
        for number in faces:
            self.budget.check()
            mates[number] = list(mates_of(number, faces))
        return partial(ClusterGrower(self.stock, mates, self.budget.check).regrouped, self.random)


class JoinBoxes(_Joining):
    """For box-like parts that have too few copies to make blocks of their own."""

    def suits(self, kind: Kind) -> bool:
        return len(kind.bodies) <= MATES.most_box_copies and kind.fullness >= MATES.least_fullness

    def grouper(self) -> Callable[[], list[Kind]]:
        return partial(compounded, self.stock, self.numbers, self.random)
