"""A short list from which one entry is chosen for the fields under it."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QListWidget

_MOST_ROWS = 5


class EntryList(QListWidget):
    chosen = Signal()  # by the user

    def __init__(self) -> None:
        super().__init__()
        self._texts: Sequence[str] = ()
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.currentRowChanged.connect(self.chosen)

    def display(self, texts: Sequence[str]) -> None:
        """A new last entry becomes the current one. There is always one, unless the list is empty."""
        if texts == self._texts:
            return
        grew_by_one = len(texts) == len(self._texts) + 1
        current = len(texts) - 1 if grew_by_one else min(max(self.currentRow(), 0), len(texts) - 1)
        self._texts = texts
        self.blockSignals(True)
        self.clear()
        self.addItems(texts)
        self.setCurrentRow(current)
        self.blockSignals(False)
        self.setFixedHeight(
            max(self.sizeHintForRow(0), 0) * min(len(texts), _MOST_ROWS) + 2 * self.frameWidth() + 2
        )
