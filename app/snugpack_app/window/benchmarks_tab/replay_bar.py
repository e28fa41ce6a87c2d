"""A slider that winds the paths back, by evaluations spent."""

import math
import time

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QHBoxLayout, QSlider, QWidget

from snugpack_app.window.text import label
from snugpack_app.window.theme import icon
from snugpack_app.window.widgets.buttons import tool_button

_END, _SECONDS = 1000, 2.5


class ReplayBar(QWidget):
    moved = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._total, self._began = 0, 0.0
        self._button = tool_button("play", "Replay the paths", self._toggle)
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setMaximum(_END)
        self.slider.setValue(_END)
        self.slider.setSingleStep(10)
        self.slider.setPageStep(100)
        self.slider.setAccessibleName("Replay")
        self._count = label("", "muted")
        self._count.setMinimumWidth(self.fontMetrics().horizontalAdvance("0,000,000 evaluations"))
        self._timer = QTimer(self, interval=40)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(4, 2, 4, 2)
        for widget in (self._button, self.slider, self._count):
            layout.addWidget(widget, int(widget is self.slider))
        self._timer.timeout.connect(self._advance)
        self.slider.actionTriggered.connect(self.pause)
        self.slider.valueChanged.connect(self._on_moved)
        self.set_total(0)

    @property
    def until(self) -> float:
        """On a log scale like the convergence plot, as most of a path is made early."""
        position = self.slider.value()
        return math.inf if position == _END else max(self._total, 1) ** (position / _END)

    def set_total(self, evaluations: int) -> None:
        self._total = evaluations
        self.setEnabled(evaluations > 0)
        self._count.setText(f"{min(self.until, evaluations):,.0f} evaluations" if evaluations else "")

    def play(self) -> None:
        self._began = time.monotonic() - _SECONDS * (self.slider.value() % _END) / _END
        self._button.setIcon(icon("pause"))
        self._timer.start()
        self._advance()

    def pause(self) -> None:
        self._timer.stop()
        self._button.setIcon(icon("play"))

    def skip_to_end(self) -> None:
        self.pause()
        self.slider.setValue(_END)

    def _toggle(self) -> None:
        (self.pause if self._timer.isActive() else self.play)()

    def _advance(self) -> None:
        self.slider.setValue(int(min(1, (time.monotonic() - self._began) / _SECONDS) * _END))
        if self.slider.value() == _END:
            self.pause()

    def _on_moved(self) -> None:
        self.set_total(self._total)
        self.moved.emit()
