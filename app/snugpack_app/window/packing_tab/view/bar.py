"""The controls above the 3D view."""

from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QActionGroup, QResizeEvent
from PySide6.QtWidgets import QMenu, QSlider, QToolBar, QToolButton, QVBoxLayout, QWidget

from snugpack_app.window.packing_tab.hand_commands import HandCommands
from snugpack_app.window.packing_tab.menus import fill
from snugpack_app.window.packing_tab.run_control import RunControl
from snugpack_app.window.packing_tab.view.options import STANDARD_VIEWS, ViewOptions
from snugpack_app.window.packing_tab.workbench import Workbench
from snugpack_app.window.text import label, tooltip
from snugpack_app.window.widgets.buttons import action, tool_button
from snugpack_app.window.widgets.fields import ChoiceField, LengthField, NumberField
from snugpack_app.window.widgets.frames import row

_STEPS = 200
_SPACING, _MARGINS = 2, 16  # of the toolbar, in pixels
_MOST_EXPLODED = 1.5
_TOOLS = {
    "orbit": ("&Orbit", "cursor-default-outline", "O", "Orbit and select. This tool never moves a part."),
    "move": ("&Move", "cursor-move", "M", "Drag parts"),
    "turn": ("&Turn", "rotate-3d-variant", "T", "Turn parts"),
    "measure": ("Meas&ure", "ruler", "U", "Measure the gap between two parts, or a part and a wall"),
}
_DRAWINGS = {
    "meshes": ("Meshes", "cube-outline", "", "Show the meshes"),
    "spheres": ("Spheres", "chart-bubble", "", "Show the spheres that the search works with"),
    "both": ("Meshes and spheres", "cube-scan", "", "Show the spheres inside the meshes"),
}


class ViewBar(QWidget):
    def __init__(self, bench: Workbench, runs: RunControl, options: ViewOptions, hands: HandCommands) -> None:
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
        self.rules = self._toggle(
            "&Mounts, ports and reserved room", "screw-flat-top", "R", "Draw the parts' rules"
        )
        self.rules.setChecked(options.show_rules)
        self.cad_colours = self._toggle(
            "&CAD colours", "palette-outline", "C", "Show the colours of the STEP file"
        )
        self.snap = self._toggle("S&nap", "magnet", "N", "Drag in whole steps")
        self.looks = QMenu("Show", self)
        fill(self.looks, [list(self.drawings.values()), [self.cad_colours, self.rules, hands.show_all]])
        self._steps_bar = self._build_steps_bar(hands)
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
        layout.addWidget(self._steps_bar)
        layout.addWidget(self._sliders)
        self.menu_groups = [
            [*self.tools.values(), self.snap, self.escape],
            [self.fit, self.views.menuAction()],
            [*self.drawings.values(), self.cad_colours, self.rules],
            [self.section, self.explode, self.live],
        ]
        self.axis.entered.connect(self._apply)
        bench.changed.connect(self._list_containers)
        for signal in (bench.changed, options.changed):
            signal.connect(self._show_steps)
        self._apply()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._label_buttons()

    def _label_buttons(self) -> None:
        """As many buttons show their names as there is room for."""
        bar, style = self._toolbar, Qt.ToolButtonStyle
        buttons = {each: bar.widgetForAction(each) for each in bar.actions()}
        tools = list(self.tools.values())
        toggles = [self.section, self.explode, self.live]
        for named in (bar.actions(), [*tools, *toggles], toggles, []):
            for each, button in buttons.items():
                if isinstance(button, QToolButton):
                    button.setToolButtonStyle(
                        style.ToolButtonTextBesideIcon if each in named else style.ToolButtonIconOnly
                    )
            # The bar's own hint lags behind until Qt next lays it out.
            widths = [
                button.sizeHint().width() + _SPACING for each, button in buttons.items() if each.isVisible()
            ]
            if sum(widths) + _MARGINS <= self.width():
                break

    def _build_toolbar(self) -> QToolBar:
        bar = QToolBar(iconSize=QSize(18, 18))
        bar.addActions(list(self.tools.values()))
        bar.addSeparator()
        bar.addAction(self.fit)
        bar.addWidget(tool_button("axis-arrow", "Standard views (1 to 7)", self.views, "Views"))
        bar.addWidget(tool_button("eye-settings-outline", "Meshes, spheres and rules", self.looks, "Show"))
        bar.addSeparator()
        bar.addActions([self.section, self.explode, self.live])
        self._containers_slot = bar.addWidget(self.containers)
        return bar

    def _build_steps_bar(self, hands: HandCommands) -> QToolBar:
        """In sight while a tool moves parts."""
        self.length_step, self.angle_step = LengthField("The step"), NumberField("The step", "°")
        bar = QToolBar(iconSize=QSize(18, 18), toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        bar.addAction(self.snap)
        steps = {
            "length_step": (self.length_step, "Of a snap, and of an arrow key"),
            "angle_step": (self.angle_step, "Of a snap"),
        }
        for option, (field, tip) in steps.items():
            field.setFixedWidth(self.fontMetrics().horizontalAdvance("0.0394 mm00"))
            field.setToolTip(tooltip(tip))
            field.entered.connect(partial(self._set_step, option))
            field.refused.connect(self._bench.complain)
            bar.addWidget(field)
        bar.addSeparator()
        bar.addAction(hands.drop)
        bar.addWidget(tool_button("arrow-collapse-right", "Drop along another axis", hands.slides))
        bar.addAction(hands.lay)
        bar.addWidget(tool_button("rotate-right", "Quarter turn (X, Y or Z)", hands.turns))
        return bar

    def _set_step(self, option: str, step: float) -> None:
        if step > 0:
            self._options.set(option, step)
        else:
            self._bench.complain("A step must be more than 0.")

    def _show_steps(self) -> None:
        self._steps_bar.setVisible(self._options.tool in ("move", "turn"))
        self.length_step.display(self._options.length_step)
        self.angle_step.display(self._options.angle_step)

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
        options.snap, options.show_rules = self.snap.isChecked(), self.rules.isChecked()
        options.cad_colours = self.cad_colours.isChecked()
        options.section_at = self.section_slider.value() / _STEPS
        options.set("explode", _MOST_EXPLODED * self.explode_slider.value() / _STEPS if exploded else 0.0)

    def _escape(self) -> None:
        self._options.cancelled.emit()
        self._options.ask_for_face(None)
        if not self._bench.locked:
            self._bench.set_preview(None)

    def _list_containers(self) -> None:
        count = len(self._bench.state.layouts)
        self.containers.offer({index: f"Container {index + 1} of {count}" for index in range(count)})
        self.containers.display(self._bench.container_index)
        if self._containers_slot.isVisible() != (count > 1):
            self._containers_slot.setVisible(count > 1)
            self._label_buttons()
