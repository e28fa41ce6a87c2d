"""Saving the plots and the results of the page in view."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QMenu, QWidget

from snugpack.frontend import write_atomically
from snugpack_app.window import dialogs
from snugpack_app.window.benchmarks_tab.comparison_page import ComparisonPage
from snugpack_app.window.benchmarks_tab.study_page import StudyPage
from snugpack_app.window.lanes import Lane

_KINDS = {".png": "PNG image", ".svg": "SVG drawing", ".csv": "CSV table"}
Page = ComparisonPage | StudyPage


class ExportMenu(QMenu):
    said = Signal(str, bool)  # a message, and whether it tells of a problem

    def __init__(self, parent: QWidget, page: Callable[[], Page]) -> None:
        super().__init__(parent)
        self._window, self._page = parent, page
        self.lane = Lane(self)
        self.aboutToShow.connect(self._fill)

    def _fill(self) -> None:
        self.clear()
        page = self._page()
        ran = page.experiment is not None
        if isinstance(page, StudyPage):
            self._offer("Map of starts", page.maps.picture, ran and not page.maps.isHidden())
            self._offer("Box plots", page.boxes.picture, ran)
        else:
            if page.landscape.surface and page.landscape.in_3d:
                self._offer("3D surface", page.landscape.surface.picture, True, (".png",))
            self._offer("Contours", page.landscape.contour_picture, True)
            self._offer("Convergence", page.convergence.picture, ran)
        self.addAction("Results as CSV…", self._save_results).setEnabled(ran)

    def _offer(
        self,
        name: str,
        picture: Callable[[str], bytes],
        ready: bool,
        suffixes: tuple[str, ...] = (".png", ".svg"),
    ) -> None:
        for suffix in suffixes:
            save = partial(self._save_picture, name, picture, suffix)
            self.addAction(f"{name} as {suffix[1:].upper()}…", save).setEnabled(ready)
        self.addSeparator()

    def _save_picture(self, name: str, picture: Callable[[str], bytes], suffix: str) -> None:
        if path := self._ask(name, suffix):
            data = picture(suffix)
            self._write(path, lambda: data)

    def _save_results(self) -> None:
        if (experiment := self._page().experiment) and (path := self._ask("Results", ".csv")):
            self._write(path, experiment.csv)

    def _ask(self, name: str, suffix: str) -> Path | None:
        return dialogs.file_to_save(
            self._window, "Export", name.lower().replace(" ", "-"), _KINDS[suffix], suffix
        )

    def _write(self, path: Path, data: Callable[[], bytes]) -> None:
        self.lane.submit(
            lambda: write_atomically(path, data()),
            lambda _: self.said.emit(f"Saved {path}.", False),
            lambda error: self.said.emit(str(error), True),
        )
