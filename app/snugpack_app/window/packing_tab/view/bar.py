"""The controls above the 3D view."""

from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QActionGroup, QResizeEvent
from PySide6.QtWidgets import QMenu, QSlider, QToolBar, QToolButton, QVBoxLayout, QWidget

from snugpack_app.window.packing_tab.run_control import RunControl
from snugpack_app.window.packing_tab.view.options import STANDARD_VIEWS, ViewOptions
from snugpack_app.window.packing_tab.workbench import Workbench
from snugpack_app.window.text import label, tooltip
from snugpack_app.window.widgets.buttons import action, tool_button
from snugpack_app.window.widgets.fields import ChoiceField
from snugpack_app.window.widgets.frames import row

_STEPS = 200
_MOST_EXPLODED = 1.5
_TOOLS = {
    "orbit": ("&Orbit", "cursor-default-outline", "O", "Orbit and select. This tool never moves a part."),
    "move": ("&Move", "cursor-move", "M", "Drag parts"),
    "turn": ("&Turn", "rotate-3d-variant", "T", "Turn parts"),
}
_DRAWINGS = {
    "meshes": ("Meshes", "cube-outline", "", "Show the meshes"),
    "spheres": ("Spheres", "chart-bubble", "", "Show the spheres that the search works with"),
    "both": ("Meshes and spheres", "cube-scan", "", "Show the spheres inside the meshes"),
}


class ViewBar(QWidget):
    def __init__(self, bench: Workbench, runs: RunControl, options: ViewOptions) -> None:
        super().__init__()
        self._bench, self._options = bench, options
        self.tools, self.drawings = self._choices("tool", _TOOLS), self._choices("drawing", _DRAWINGS)
        self.fit = action(
            self,
            "&Fit",
            partial(options.look_requested.emit, ""),
            picture="fit-to-screen-outline",
            keys="F",
            tip="Show everything",
        )
        self.views = QMenu("Standard &views", self)
        for number, name in enumerate(STANDARD_VIEWS, start=1):
            self.views.addAction(
                action(self, name, partial(options.look_requested.emit, name), keys=str(number))
            )
        self.section = self._toggle("&Section", "box-cutter", "S", "Cut the view with a plane")
        self.explode = self._toggle(
            "&Explode", "arrow-expand-all", "E", "Pull the parts apart, in the view only"
        )
        self.live = self._toggle(
            "&Live search",
            "motion-play-outline",
            "L",
            "During a run, show the search at work rather than its best layout",
        )
        self.live.setIconText("Live")
        self.drawings["both"].setIconText("Both")
        self.live.setChecked(runs.show_search)
        self.live.toggled.connect(partial(setattr, runs, "show_search"))
        self.escape = action(
            self, "Back to the layout", self._escape, keys="Esc", tip="End a replay, a drag or a pick"
        )
        self.containers = ChoiceField({})
        self.containers.setMinimumContentsLength(12)
        self.containers.entered.connect(bench.show_container)
        self.axis = ChoiceField(dict(enumerate("XYZ")))
        self.axis.setMinimumContentsLength(1)
        self.axis.setToolTip(tooltip("The axis across which the plane cuts"))
        self.axis.display(1)
        self.section_slider, self.explode_slider = self._slider(), self._slider()
        self._section_row = row(
            label("Section", "muted"), self.axis, self.section_slider, stretch=self.section_slider
        )
        self._explode_row = row(label("Explode", "muted"), self.explode_slider, stretch=self.explode_slider)
        self._sliders = row(self._section_row, self._explode_row, margin=4, spacing=12)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        self._toolbar = self._build_toolbar()
        layout.addWidget(self._toolbar)
        layout.addWidget(self._sliders)
        self.menu_groups = [
            [*self.tools.values(), self.escape],
            [self.fit, self.views.menuAction()],
            list(self.drawings.values()),
            [self.section, self.explode, self.live],
        ]
        self.axis.entered.connect(self._apply)
        bench.changed.connect(self._list_containers)
        self._apply()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._label_buttons()

    def _label_buttons(self) -> None:
        """As many buttons show their names as there is room for."""
        bar, style = self._toolbar, Qt.ToolButtonStyle
        buttons = {each: bar.widgetForAction(each) for each in bar.actions()}
        tools = list(self.tools.values())
        for named in (bar.actions(), [*tools, self.section, self.explode, self.live], tools, []):
            for each, button in buttons.items():
                if isinstance(button, QToolButton):
                    button.setToolButtonStyle(
                        style.ToolButtonTextBesideIcon if each in named else style.ToolButtonIconOnly
                    )
            if bar.sizeHint().width() <= self.width():
                break

    def _build_toolbar(self) -> QToolBar:
        bar = QToolBar(iconSize=QSize(18, 18))
        bar.addActions(list(self.tools.values()))
        bar.addSeparator()
        bar.addAction(self.fit)
        bar.addWidget(tool_button("axis-arrow", "Standard views (1 to 7)", self.views, "Views"))
        bar.addSeparator()
        bar.addActions(list(self.drawings.values()))
        bar.addSeparator()
        bar.addActions([self.section, self.explode, self.live])
        self._containers_slot = bar.addWidget(self.containers)
        return bar

    def _choices(self, option: str, looks: dict[str, tuple[str, str, str, str]]) -> dict[str, QAction]:
        group, choices = QActionGroup(self), {}
        for value, (text, picture, keys, tip) in looks.items():
            choice = action(
                self, text, partial(self._options.set, option, value), picture=picture, keys=keys, tip=tip
            )
            choice.setCheckable(True)
            choice.setChecked(value == getattr(self._options, option))
            choices[value] = group.addAction(choice)
        return choices

    def _toggle(self, text: str, picture: str, keys: str, tip: str) -> QAction:
        toggle = action(self, text, self._apply, picture=picture, keys=keys, tip=tip)
        toggle.setCheckable(True)
        return toggle

    def _slider(self) -> QSlider:
        slider = QSlider(Qt.Orientation.Horizontal)
        slider.setMaximum(_STEPS)
        slider.setValue(_STEPS // 2)
        slider.valueChanged.connect(self._apply)
        return slider

    def _apply(self) -> None:
        cut, exploded, options = self.section.isChecked(), self.explode.isChecked(), self._options
        self._section_row.setVisible(cut)
        self._explode_row.setVisible(exploded)
        self._sliders.setVisible(cut or exploded)
        options.section_axis = self.axis.currentIndex() if cut else None
        options.section_at = self.section_slider.value() / _STEPS
        options.set("explode", _MOST_EXPLODED * self.explode_slider.value() / _STEPS if exploded else 0.0)

    def _escape(self) -> None:
        self._options.cancelled.emit()
        self._options.ask_for_point(None)
        if not self._bench.locked:
            self._bench.set_preview(None)

    def _list_containers(self) -> None:
        count = len(self._bench.state.layouts)
        self.containers.offer({index: f"Container {index + 1} of {count}" for index in range(count)})
        self.containers.display(self._bench.container_index)
        if self._containers_slot.isVisible() != (count > 1):
            self._containers_slot.setVisible(count > 1)
            self._label_buttons()
