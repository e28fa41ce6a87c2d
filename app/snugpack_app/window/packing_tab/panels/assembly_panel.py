"""The assembly order: found on request, listed, and played in the view step by step."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QElapsedTimer, QTimer
from PySide6.QtWidgets import QVBoxLayout, QWidget

from snugpack import Layout
from snugpack.frontend import Floats
from snugpack_app.document import assembly
from snugpack_app.window.packing_tab.panels.findings import Line, LineList
from snugpack_app.window.packing_tab.workbench import Preview, Workbench
from snugpack_app.window.text import counted, label, listed
from snugpack_app.window.theme import icon
from snugpack_app.window.units import length_text
from snugpack_app.window.widgets.buttons import push_button, tool_button
from snugpack_app.window.widgets.frames import row

if TYPE_CHECKING:
    from snugpack import Removal
    from snugpack.frontend import AssemblyStep

_FRAME_MS = 30
_STEP_MS, _LONGEST_FILM_MS = 900, 60_000


class AssemblyPanel(QWidget):
    """It forgets the order when the layout changes."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self._layout: Layout | None = None
        self._steps: list[AssemblyStep] = []
        self._bounds: Floats | None = None
        self._shown: Preview | None = None
        self._goes_on = False  # to the next step, when this one ends
        self._clock, self._player = QElapsedTimer(), QTimer(self, interval=_FRAME_MS)
        self._player.timeout.connect(self._draw)

        self.button = push_button(
            "Find the order", self._find, "Look for an order in which straight moves put the parts in"
        )
        self.back = tool_button(
            "skip-previous", "The step before", lambda: self._go(self.steps.currentRow() - 1)
        )
        self.play = tool_button("play", "Play the assembly", self._toggle_playing)
        self.forward = tool_button(
            "skip-next", "The next step", lambda: self._go(self.steps.currentRow() + 1)
        )
        self.summary = label(role="muted", wrap=True)
        self.steps = LineList(bench)
        self.steps.currentRowChanged.connect(self._begin_step)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        controls = (self.button, self.back, self.play, self.forward, self.summary)
        layout.addWidget(row(*controls, stretch=self.summary, margin=4, spacing=6))
        layout.addWidget(self.steps)
        for signal in (bench.judged, bench.lock_changed):
            signal.connect(self._refresh)
        bench.previewed.connect(self._on_previewed)

    @property
    def is_playing(self) -> bool:
        return self._player.isActive()

    def _refresh(self) -> None:
        bench = self._bench
        is_valid = bench.report is not None and bench.report.valid
        self.button.setEnabled(is_valid and not bench.locked)
        if bench.layout is None or bench.layout is not self._layout or bench.locked or not is_valid:
            self._layout, self._steps = None, []
            self.steps.display([])
            self.summary.setText("" if is_valid else "This needs a valid layout.")
            self._leave()
        for button in (self.back, self.play, self.forward):
            button.setEnabled(bool(self._steps))

    def _find(self) -> None:
        job = self._bench.shown_job
        if layout := self._bench.layout:

            def work() -> "Removal":
                from snugpack import removal_order
                from snugpack.frontend import under_job

                return removal_order(under_job(job, layout), job.fixed, job.opening)

            self._bench.in_background("Looking for an order", work, lambda found: self._show(layout, found))

    def _show(self, layout: Layout, removal: "Removal") -> None:
        from snugpack.frontend import assembly_steps, step_text

        if layout is not self._bench.layout:
            return
        self._layout, self._steps = layout, assembly_steps(layout, removal)
        self._bounds = assembly.reach_of(layout, self._steps)
        lines = [
            Line("step", f"{number}. {step_text(step)}", step.names)
            for number, step in enumerate(self._steps, start=1)
        ]
        lines += [
            Line("fact", f"Connect {route.name}: {length_text(route.length)}") for route in layout.routes
        ]
        lines += [Line("fault", f"No straight move frees {listed(names)}.", names) for names in removal.stuck]
        self.steps.display(lines)
        stuck = f"{counted(len(removal.stuck), 'group')} will not come apart."
        self.summary.setText(
            stuck if removal.stuck else "It goes together in this order, and comes apart in reverse."
        )
        self._refresh()

    def _toggle_playing(self) -> None:
        self._set_going_on(not self._goes_on)
        if self._goes_on and not self.is_playing:
            ahead = self.steps.currentRow() + 1
            self._go(ahead if ahead < len(self._steps) else 0)

    def _set_going_on(self, goes_on: bool) -> None:
        if goes_on != self._goes_on:
            self._goes_on = goes_on
            self.play.setIcon(icon("pause" if goes_on else "play"))

    def _go(self, index: int) -> None:
        if index == self.steps.currentRow():
            self._begin_step()
        self.steps.setCurrentRow(max(index, 0))

    def _begin_step(self) -> None:
        if 0 <= self.steps.currentRow() < len(self._steps):
            self._clock.start()
            self._player.start()
            self._draw()
        else:
            self._leave()

    def _draw(self) -> None:
        assert self._layout is not None
        index, count = self.steps.currentRow(), len(self._steps)
        progress = min(self._clock.elapsed() / min(_STEP_MS, _LONGEST_FILM_MS / count), 1.0)
        caption = f"Step {self.steps.lines[index].text}. Escape returns to the layout."
        layout = assembly.during(self._layout, self._steps[index], progress)
        self._shown = Preview(
            self._bench.shown_job,
            layout,
            caption,
            show_unplaced=False,
            bounds=self._bounds,
            show_connections=False,
        )
        self._bench.set_preview(self._shown)
        if progress == 1:
            self._player.stop()
            if self._goes_on:
                self._go(index + 1)

    def _leave(self) -> None:
        shown, self._shown = self._shown, None
        self._player.stop()
        self._set_going_on(False)
        if shown is not None and self._bench.preview is shown:
            self._bench.set_preview(None)

    def _on_previewed(self) -> None:
        if self._shown is not None and self._bench.preview is not self._shown:
            self._leave()
