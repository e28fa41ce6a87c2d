"""What is always in sight: the verdict, the layout's figures, and what is going on."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QFrame, QHBoxLayout, QLabel, QProgressBar, QSizePolicy

from snugpack import Cylinder, Layout
from snugpack_app.window.packing_tab.panels.job_panel import DEVICE_NAMES
from snugpack_app.window.packing_tab.run_control import RunControl
from snugpack_app.window.packing_tab.workbench import Workbench
from snugpack_app.window.text import counted, duration, label, tooltip
from snugpack_app.window.theme import set_role
from snugpack_app.window.units import length_text, size_text
from snugpack_app.window.widgets.buttons import push_button
from snugpack_app.window.widgets.frames import column

_NOTHING = "–"
_STEPS = 100
_HALFWAY_SECONDS = 20  # for work of unknown length, whose bar nears its end ever more slowly
_TIPS = {
    "Layout": "Valid means that an exact check of the original triangles found every rule of the job kept",
    "Container": "The container's size",
    "Density": "The volume of the placed parts over that of the container",
    "Smallest gap": "The least distance between two parts, measured on the original triangles",
    "Placed": "Parts in a container, of all parts",
    "Device": "What the search runs on",
    "Time left": "Until the search ends by itself",
}


class StatusStrip(QFrame):
    def __init__(self, bench: Workbench, runs: RunControl) -> None:
        super().__init__()
        self._bench, self._runs = bench, runs
        self._activities = {"work": "", "kernels": ""}  # the first that has a text is shown
        self.setProperty("role", "strip")
        self.values: dict[str, QLabel] = {title: label(_NOTHING, "heading") for title in _TIPS}
        self.message = label(role="muted")
        self.message.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._bar = QProgressBar(textVisible=False, maximum=_STEPS)
        self._bar.setFixedHeight(5)
        self._bar.setProperty("role", "thin")
        # Qt's own busy bar is animated, and each of its frames composes the whole window with the 3D view.
        self._busy_seconds, self._busy_clock = 0, QTimer(self, interval=1000)
        self._busy_clock.timeout.connect(self._on_busy_second)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(10, 4, 10, 4)
        layout.setSpacing(20)
        for title, value in self.values.items():
            cell = column(label(title, "muted"), value)
            cell.setToolTip(tooltip(_TIPS[title]))
            layout.addWidget(cell)
        layout.addWidget(column(self.message, self._bar, spacing=2), 1)
        self.cancel = push_button("Cancel", bench.cancel_loading, "Stop reading, and leave the job as it is")
        layout.addWidget(self.cancel)
        for signal in (bench.changed, bench.judged, bench.previewed):
            signal.connect(self._show_layout)
        for signal in (bench.changed, runs.changed, runs.progressed):
            signal.connect(self._show_run)
        bench.work.activity_changed.connect(self._on_work)
        runs.kernels.activity_changed.connect(self._on_kernels)

    def _show_layout(self) -> None:
        bench, layout, report = self._bench, self._bench.layout, self._bench.report
        verdict, role = _verdict(bench)
        if bench.preview and bench.preview.is_proposal:
            layout, report, verdict, role = bench.preview.layout, None, "Setting up", "heading"
        gap = report.smallest_gap if report else None
        further = f" in {len(bench.state.layouts)} containers" if bench.state.overflow else ""
        self._show(
            {
                "Layout": verdict,
                "Container": _container_text(layout) if layout else None,
                "Density": f"{100 * layout.density:.1f} %" if layout else None,
                "Smallest gap": None if gap is None else length_text(gap),
                "Placed": f"{bench.state.placed_count:,} of {len(bench.job.copies):,}{further}",
            }
        )
        set_role(self.values["Layout"], role)
        some_are_out = layout is not None and bench.state.placed_count < len(bench.job.copies)
        set_role(self.values["Placed"], "incomplete" if some_are_out else "heading")

    def _show_run(self) -> None:
        runs = self._runs
        snapshot = runs.active.latest if runs.active else None
        used = runs.records[-1].latest.device if runs.records else ""
        left = snapshot.seconds_left if snapshot else None
        self._show(
            {
                "Device": used or DEVICE_NAMES[self._bench.state.settings.device],
                "Time left": None if left is None else duration(left),
            }
        )
        running = "Paused" if runs.paused else snapshot.message if snapshot else ""
        activity = next((f"{text}…" for text in self._activities.values() if text), "")
        self.message.setText(activity or running)
        self.message.setToolTip(tooltip(self.message.text()))
        self.cancel.setVisible(bool(self._bench.loadings))
        self._bar.setVisible(bool(activity or snapshot))
        if not activity:
            self._busy_clock.stop()
        elif not self._busy_clock.isActive():
            self._busy_seconds = 1
            self._busy_clock.start()
        waited = self._busy_seconds / (self._busy_seconds + _HALFWAY_SECONDS)
        self._bar.setValue(round(_STEPS * (snapshot.progress if snapshot and not activity else waited)))

    def _on_busy_second(self) -> None:
        self._busy_seconds += 1
        self._show_run()

    def _on_work(self, activity: str) -> None:
        self._activities["work"] = activity
        self._show_run()

    def _on_kernels(self, activity: str) -> None:
        self._activities["kernels"] = activity
        self._show_run()

    def _show(self, texts: dict[str, str | None]) -> None:
        for title, text in texts.items():
            self.values[title].setText(text or _NOTHING)


def _verdict(bench: Workbench) -> tuple[str, str]:
    """Its text and its style."""
    layout, report = bench.layout, bench.report
    if layout is None or not (layout.placements or bench.state.reasons):
        return "Not packed", "heading"
    if report is None:
        return "Routing…" if bench.state.needs_routing else "Checking…", "heading"
    if not report.valid:
        return f"✕ Not valid: {counted(len(report.faults), 'fault')}", "bad"
    if bench.state.placed_count == len(bench.job.fixed) < len(bench.job.copies) and not bench.state.reasons:
        return "Not packed", "heading"  # only the fixed parts are in
    if bench.state.placed_count < len(bench.job.copies):
        return f"{bench.state.placed_count:,} of {len(bench.job.copies):,} placed", "incomplete"
    if report.stuck:
        return f"✓ Valid, but {counted(sum(map(len, report.stuck)), 'part')} stuck", "incomplete"
    return "✓ Valid", "good"


def _container_text(layout: Layout) -> str:
    is_round = isinstance(layout.container, Cylinder)
    return f"Ø {size_text(layout.size[1:])}" if is_round else size_text(layout.size)
