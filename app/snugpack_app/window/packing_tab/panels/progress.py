"""The plots, under a bar to choose an earlier run, replay it, compare it and restore it."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QSlider, QVBoxLayout, QWidget

from snugpack_app.document.runs import RunRecord
from snugpack_app.window.packing_tab.panels.plots import Plots
from snugpack_app.window.packing_tab.run_control import RunControl
from snugpack_app.window.packing_tab.workbench import Preview, Workbench
from snugpack_app.window.text import label, tooltip
from snugpack_app.window.theme import icon
from snugpack_app.window.widgets.buttons import tool_button
from snugpack_app.window.widgets.fields import ChoiceField, FlagField
from snugpack_app.window.widgets.frames import Page, row

_FRAME_MS = 60


class ProgressPanel(QWidget):
    def __init__(self, bench: Workbench, runs: RunControl) -> None:
        super().__init__()
        self._bench, self._runs = bench, runs
        self._chosen: RunRecord | None = None
        self.plots = Plots()
        self.run_choice = ChoiceField({})
        self.run_choice.setPlaceholderText("No runs yet")
        self.run_choice.setToolTip(tooltip("Runs so far, each with its best density"))
        self.run_choice.setMinimumWidth(self.fontMetrics().horizontalAdvance("00 · SPGD · 00.0 % 000"))
        self.run_choice.entered.connect(self._choose)
        self.play_button = tool_button("play", "Replay this run", self._toggle_playing)
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setToolTip(tooltip("Drag to replay this run"))
        self.slider.valueChanged.connect(self._show_frame)
        self.compare = FlagField("Compare")
        self.compare.setToolTip(tooltip("Draw every run on the same plots"))
        self.compare.entered.connect(self._plot)
        self.restore_button = tool_button(
            "history", "Bring back this run's job and best layout", self._restore, "Restore"
        )
        self._player = QTimer(self, interval=_FRAME_MS)
        self._player.timeout.connect(self._advance)
        self._controls = row(
            self.run_choice,
            self.play_button,
            self.slider,
            self.compare,
            self.restore_button,
            stretch=self.slider,
            margin=2,
            spacing=6,
        )
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self._controls)
        self._hint = Page(label("During a run, what it is improving is plotted here.", "muted"))
        layout.addWidget(self._hint, 1)
        layout.addWidget(self.plots, 1)
        runs.changed.connect(self._on_runs_changed)
        runs.progressed.connect(self._plot)
        bench.previewed.connect(self._on_previewed)
        self._on_runs_changed()

    def restyle(self) -> None:
        self.plots.restyle()
        self._plot()

    def showEvent(self, event: QShowEvent) -> None:
        self._plot()

    def _on_runs_changed(self) -> None:
        records = self._runs.records
        self.run_choice.offer({record: _summary(record) for record in records})
        self._chosen = records[-1] if records else None
        self.run_choice.display(self._chosen)
        for control in (self.run_choice, self.play_button, self.slider, self.restore_button):
            control.setEnabled(bool(records) and not self._bench.locked)
        self._hint.setVisible(not records)
        self.plots.setVisible(bool(records))
        self.compare.setEnabled(len(records) > 1)
        self._rewind_to_end()
        self._plot()

    def _choose(self, record: RunRecord) -> None:
        self._chosen = record
        self._rewind_to_end()
        self._show_frame(self.slider.value())
        self._plot()

    def _plot(self) -> None:
        if self.isVisible():
            alone = [self._chosen] if self._chosen else []
            self.plots.display(self._runs.records if self.compare.isChecked() else alone, self._chosen)

    def _rewind_to_end(self) -> None:
        self._set_playing(False)
        self.slider.blockSignals(True)
        self.slider.setMaximum(max(len(self._chosen.frames.kept) - 1, 0) if self._chosen else 0)
        self.slider.setValue(self.slider.maximum())
        self.slider.blockSignals(False)

    def _show_frame(self, index: int) -> None:
        record = self._chosen
        if record is None or not record.frames.kept:
            return
        if index == self.slider.maximum() and record is self._runs.records[-1]:
            self._bench.set_preview(None)
            return
        frame = record.frames.kept[min(index, len(record.frames.kept) - 1)]
        caption = f"Replay of run {record.name}, at {frame.seconds:.1f} s. Escape returns to the layout."
        self._bench.set_preview(
            Preview(record.plan.job, frame.layout, caption, record.plan.filled_item is None)
        )

    def _on_previewed(self) -> None:
        if self._bench.preview is None:
            self._rewind_to_end()

    def _toggle_playing(self) -> None:
        playing = not self._player.isActive()
        if playing and self.slider.value() == self.slider.maximum():
            self.slider.setValue(0)
        self._set_playing(playing)

    def _set_playing(self, playing: bool) -> None:
        if playing != self._player.isActive():
            self.play_button.setIcon(icon("pause" if playing else "play"))
            if playing:
                self._player.start()
            else:
                self._player.stop()

    def _advance(self) -> None:
        self.slider.setValue(self.slider.value() + 1)
        if self.slider.value() == self.slider.maximum():
            self._set_playing(False)

    def _restore(self) -> None:
        if self._chosen:
            self._runs.restore(self._chosen)


def _summary(record: RunRecord) -> str:
    return record.name + (f" · {100 * record.best.layout.density:.1f} %" if record.best else "")
