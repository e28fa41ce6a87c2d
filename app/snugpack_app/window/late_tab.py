"""A tab whose modules are loaded, in the background, only when it is first opened."""

from importlib import import_module
from typing import Any

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QStackedWidget

from snugpack_app.window.lanes import Lane
from snugpack_app.window.text import label
from snugpack_app.window.widgets.frames import Page


class LateTab(QStackedWidget):
    """`content` is an instance of the named class, which must have `shutdown()`, once it has loaded."""

    def __init__(self, lane: Lane, module: str, class_name: str) -> None:
        super().__init__()
        self.content: Any = None
        self._lane, self._module, self._class_name = lane, module, class_name
        self._asked = False
        self.addWidget(Page(label("Loading…", "muted")))

    def showEvent(self, event: QShowEvent) -> None:
        if not self._asked:
            self._asked = True
            self._lane.submit(lambda: getattr(import_module(self._module), self._class_name), self._build)

    def shutdown(self) -> None:
        if self.content:
            self.content.shutdown()

    def _build(self, kind: type) -> None:
        self.content = kind()
        self.setCurrentIndex(self.addWidget(self.content))
