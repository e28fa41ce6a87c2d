"""Putting parts together along their equal flat faces, and loading those clusters like boxes."""

from collections.abc import Iterator

from snugpack.geometry.flat_faces import flat_faces
from snugpack.proxy.scene import Arrangement
from snugpack.search.construct.clusters import ClusterGrower
from snugpack.search.construct.load_search import LoadSearch
from snugpack.search.construct.mates import mates_of
from snugpack.search.construct.shipment import Shipment
from snugpack.search.strategies.constructor import Constructor
from snugpack.search.strategies.strategy import SearchState
from snugpack.search.tuning import MATES, PATTERNS


class JoinFaces(Constructor):
    trial_share, leading_share = MATES.trial_share, MATES.leading_share

    def __init__(self, state: SearchState) -> None:
        super().__init__(state)
        kinds = self.stock.kinds
        meshes = [self.proxy.body_meshes[kind.bodies[0]].mesh for kind in kinds]
        self._meshes = {
            number: mesh
            for number, mesh in enumerate(meshes)
            if len(mesh.faces) <= MATES.most_triangles and kinds[number].fullness < PATTERNS.fullest
        }
        volumes = [kind.volume * len(kind.bodies) for kind in kinds]
        self.is_barred |= sum(volumes[number] for number in self._meshes) < MATES.least_share * sum(volumes)
        self.is_barred |= self.stock.is_one_layer or self.proxy.part_count > MATES.most_parts
        self._work = self._attempts()

    def build(self, best: Arrangement) -> Arrangement | None:
        return next(self._work, None)

    def _attempts(self) -> Iterator[Arrangement | None]:
        faces = {}
        for number, mesh in self._meshes.items():
            self.budget.check()
            least_area = MATES.least_area * mesh.extents.max() ** 2
            faces[number] = [face for face in flat_faces(mesh)[: MATES.most_faces] if face.area > least_area]
        mates = {}
        for number in faces:
            self.budget.check()
            mates[number] = list(mates_of(number, faces))
        grower, failures = ClusterGrower(self.stock, mates, self.budget.check), 0
        while failures < MATES.patience:
            kinds = grower.regrouped(self.random)
            if not any(len(kind.followers.bodies) for kind in kinds):
                failures += 1
                yield None
                continue
            hints = list(max(kinds, key=lambda kind: kind.crate_volume).crate.sizes)
            loading = LoadSearch(Shipment(self.stock.with_kinds(kinds)), self.random, hints)
            for _ in range(MATES.loading_steps):
                yield loading.step()
        self.is_barred = True
