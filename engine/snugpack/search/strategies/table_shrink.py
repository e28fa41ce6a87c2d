"""Making the container smaller and smaller by attempts on the tables. The spheres then confirm each gain."""

import numpy as np

from snugpack.overlap.tables.attempt import Attempt, room_for_parts
from snugpack.overlap.tables.pile import DepthTables
from snugpack.overlap.tuning import ROUNDS
from snugpack.proxy.scene import Arrangement
from snugpack.search.decompress import decompressed
from snugpack.search.separator import Separator
from snugpack.search.tuning import TABLES


class TableShrink:
    def __init__(self, separator: Separator, tables: DepthTables) -> None:
        self._separator, self._proxy, self._tables = separator, separator.proxy, tables
        self._random = separator.random
        self._attempt: Attempt | None = None
        self._stride = TABLES.first_squeeze
        self._pressed_from: Arrangement | None = None
        self._stuck: list[tuple[float, Arrangement]] = []  # at the present size, with their losses
        self._refusals = 0

    def step(self, best: Arrangement) -> Arrangement | None:
        """An arrangement without overlap that is better than `best`, now and then."""
        if self._attempt is None or self._is_overtaken(self._attempt.current, best):
            self._attempt = self._press(best)
        attempt, separator = self._attempt, self._separator
        separator.budget.tick()
        before = attempt.progress.perturbations
        attempt.go_on(int(self._random.integers(2**31)))
        separator.perturbations += attempt.progress.perturbations - before
        separator.show(attempt.current, float(np.square(attempt.pile.depths).sum()) * self._tables.cell**2)
        if attempt.progress.least_loss == 0:
            return self._confirm(attempt, best)
        if attempt.progress.idle_rounds >= (
            TABLES.patience if self._stride < TABLES.hardest_squeeze else TABLES.patience // 5
        ):
            self._attempt = self._try_again(attempt)
        return None

    def _is_overtaken(self, trial: Arrangement, best: Arrangement) -> bool:
        gain = self._proxy.score(best) - self._proxy.score(trial)
        is_other = best is not self._pressed_from
        return is_other and (gain < TABLES.lightest_squeeze / 2 or (trial.present != best.present).any())

    def _press(self, best: Arrangement) -> Attempt:
        proxy, random = self._proxy, self._random
        squeeze = (
            TABLES.lightest_squeeze * (TABLES.hardest_squeeze / TABLES.lightest_squeeze) ** random.random()
        )
        squeeze = max(squeeze, self._stride)
        changes = -squeeze * np.array(proxy.free_sides)
        if proxy.is_smallest_box:
            chance = random.normal(0, TABLES.reshaping * squeeze * random.random(), 3)
            changes = changes / 3 + chance - chance.mean()
        pressed = best._replace(poses=best.poses.copy(), size=best.size * np.exp(changes))
        pressed.size[:] = room_for_parts(proxy, self._tables, pressed)
        pressed.poses[proxy.movable, :, 3] *= pressed.size / best.size
        self._pressed_from, self._stuck, self._refusals = best, [], 0
        return Attempt(proxy, self._tables, pressed, np.zeros((best.present.sum(),) * 2, dtype=np.float32))

    def _try_again(self, attempt: Attempt) -> Attempt | None:
        """From one of the best that got stuck, with two large parts swapped. None to try another size."""
        proxy, random = self._proxy, self._random
        self._stuck.append((attempt.progress.least_loss, attempt.best))
        if self._stride >= TABLES.hardest_squeeze or len(self._stuck) >= TABLES.attempts_per_size:
            self._stride /= 2
            return None
        self._stuck.sort(key=lambda stuck: stuck[0])
        start = self._stuck[int(len(self._stuck) * random.random() ** 3)][1].copy()
        bodies = attempt.bodies[proxy.movable[attempt.bodies]]
        large = bodies[np.argsort(-proxy.volumes[bodies] * random.uniform(0.5, 1, len(bodies)))]
        pair = random.permutation(large[: max(2, len(large) // 2)])[:2]
        start.poses[pair, :, 3] = start.poses[pair[::-1], :, 3]
        return Attempt(proxy, self._tables, start, attempt.pile.margins)

    def _confirm(self, attempt: Attempt, best: Arrangement) -> Arrangement | None:
        """If the spheres find overlap that the tables have missed, those pairs keep further apart."""
        self._attempt, clear = None, attempt.best
        found = decompressed(self._separator, clear, self._proxy.score(best))
        self._refusals += 1
        if found is None and self._refusals < TABLES.most_refusals:
            overlaps, margins = self._separator.descend(clear).overlaps, attempt.pile.margins
            first, second = np.searchsorted(attempt.bodies, overlaps.pairs).T
            if len(first):
                margins[first, second] += ROUNDS.table_error * np.sqrt(
                    overlaps.losses / overlaps.losses.max()
                )
                np.maximum(margins, margins.T, out=margins)
                self._attempt = Attempt(self._proxy, self._tables, clear, margins)
        return found
