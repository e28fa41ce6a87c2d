"""The selected part: its size and unit, its own rules, and the pose of one copy."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QToolButton, QVBoxLayout, QWidget

from snugpack import Item, Mesh
from snugpack.frontend import Matrix, Point, can_open
from snugpack_app.document import edits, moves, part_edits, poses
from snugpack_app.document.state import State
from snugpack_app.window.packing_tab import slow_edits
from snugpack_app.window.packing_tab.face_picks import FacePicks
from snugpack_app.window.packing_tab.panels.form import ROTATION_NAMES, UNIT_TIP, Form, unit_field
from snugpack_app.window.packing_tab.panels.shape_forms import ReservedForm
from snugpack_app.window.packing_tab.panels.stance_form import StanceForm
from snugpack_app.window.packing_tab.view.options import ViewOptions
from snugpack_app.window.packing_tab.workbench import Workbench
from snugpack_app.window.text import counted, label
from snugpack_app.window.units import size_text
from snugpack_app.window.widgets.buttons import tool_button
from snugpack_app.window.widgets.fields import (
    ChoiceField,
    FlagField,
    LengthField,
    NumberField,
    TextField,
    TripleField,
)
from snugpack_app.window.widgets.frames import Section, button_row, column, rule


class PartEditor(QWidget):
    def __init__(
        self, bench: Workbench, options: ViewOptions, picks: FacePicks, fill_action: QAction
    ) -> None:
        super().__init__()
        self._bench = bench
        self.rules, self.pose = _Rules(bench, options, fill_action), _Pose(bench)
        self.stance, self.reserved = StanceForm(bench, picks), ReservedForm(bench, picks)
        forms = {"Part": self.rules, "Way up and mount": self.stance, "Reserved room": self.reserved}
        self.sections = {title: Section(title, column(form)) for title, form in forms.items()}
        self._hint = label(role="muted", wrap=True)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 4, 0, 0)
        layout.setSpacing(2)
        layout.setSizeConstraint(layout.SizeConstraint.SetMinimumSize)  # or a new form is squashed at first
        for widget in (self._hint, self.pose, *self.sections.values()):
            layout.addWidget(widget)
        for signal in (bench.changed, bench.selected):
            signal.connect(self._show_hint)
        for form in (self.rules, self.pose, self.stance, self.reserved):
            bench.selected.connect(form.refresh)
        bench.previewed.connect(self.pose.refresh)
        options.spheres.ready.connect(self.rules.refresh)

    def _show_hint(self) -> None:
        bench = self._bench
        if bench.selection:
            self._hint.setText(f"{counted(len(bench.selection), 'part')} selected.")
        else:
            self._hint.setText(
                "Select a part to see its size and set its rules." if bench.job.items else "No parts yet."
            )
        self._hint.setVisible(bench.selected_item is None)
        for section in self.sections.values():
            section.setVisible(bench.selected_item is not None)
        self.sections["Reserved room"].set_count(len(self.reserved.all_entries()))


class _Rules(Form):
    def __init__(self, bench: Workbench, options: ViewOptions, fill_action: QAction) -> None:
        super().__init__(bench, self._follow_selection)
        self._index, self._options = 0, options
        self.bind(
            "Name",
            TextField(),
            lambda: self._item.part.name,
            lambda state, name: part_edits.rename_part(state, self._index, name),
        )
        self.add_text("Size", lambda: size_text(self._item.part.mesh.extents), "muted")
        self.add_text("Warnings", lambda: self._item.part.caveat, "warning")
        self.add("File unit", unit_field(), self._unit, self._change_unit, UNIT_TIP, self._unit)
        self._bind_rule("Quantity", "count", NumberField("Quantity", whole=True), "How many copies to pack")
        rotations = ChoiceField({None: "As the job", **ROTATION_NAMES})
        self._bind_rule(
            "Rotation", "rotation", rotations, "How this part may turn. About Z only keeps it upright."
        )
        tip = "Added to the job's clearances, towards parts and walls"
        self._bind_rule("Extra clearance", "clearance", LengthField("Extra clearance"), tip)
        tip = "Of one copy, in grams, for the centre of mass. Left empty, the part counts as 1 g/cm³."
        self._bind_rule("Mass", "mass", NumberField("Mass", "g", blank="by volume"), tip)
        tip = "When not all parts fit, those with a higher number go in first"
        self._bind_rule("Priority", "priority", NumberField("Priority", whole=True), tip)
        self.add_text("Sphere fill", self._sphere_fill)
        self.split_button = tool_button(
            "call-split", "Pack the file's bodies as separate parts", self._split, "Split"
        )
        fill = QToolButton(toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        fill.setDefaultAction(fill_action)
        self.add_widget(button_row(self.split_button, fill), update=self._offer_split)

    @property
    def _item(self) -> Item:
        return self.bench.job.items[self._index]

    def _follow_selection(self) -> bool:
        index = self.bench.selected_item
        self._index = index or 0
        return index is not None

    def _bind_rule(self, title: str, name: str, field: NumberField | ChoiceField, tip: str) -> None:
        def edit(state: State, value: Any) -> State:
            return part_edits.change_item(state, self._index, **{name: value})

        self.bind(title, field, lambda: getattr(self._item, name), edit, tip)

    def _unit(self) -> str | None:
        source = self._item.part.source
        return source.unit if source else None

    def _change_unit(self, unit: str) -> None:
        old = self._item.part
        if old.source and unit != old.source.unit:
            slow_edits.change_unit(
                self.bench, old.source, unit, lambda state, new: part_edits.rescale_part(state, old, new)
            )

    def _sphere_fill(self) -> str:
        prepared = self._options.spheres.peek(self._item.part.mesh)
        return f"{100 * prepared.fill:.0f} %" if prepared else ""

    def _offer_split(self) -> None:
        source = self._item.part.source
        self.split_button.setEnabled(self._can_open() or (source is not None and source.body is None))

    def _can_open(self) -> bool:
        return any(can_open(self.bench.job, name) for name in self.bench.selection)

    def _split(self) -> None:
        if self._can_open():
            slow_edits.open_up(self.bench)
        elif source := self._item.part.source:
            slow_edits.split(self.bench, self._item.part, source)


class _Pose(Form):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, lambda: len(bench.selection) == 1 and bench.movable)
        self.add_text("Copy", lambda: self._name + ("" if self._placed() else " · not placed"), "heading")
        self.bind(
            "Fixed in place",
            FlagField("Fixed in place"),
            lambda: self._name in bench.job.fixed,
            lambda state, fixed: (edits.pin if fixed else edits.unpin)(state, [self._name]),
            "The search packs around this copy and never moves it",
        )
        tip = "Where the middle of the part is, in the container's coordinates"
        self._bind_pose("Position", TripleField("Position"), self._middle, self._moved_to, tip)
        tip = "In degrees about the container's X, then Y, then Z, from how the file has the part"
        self._bind_pose(
            "Turn",
            TripleField("Turn", angles=True),
            lambda: poses.angles_of(self._pose),
            self._turned_to,
            tip,
        )
        self.add_widget(rule())

    @property
    def _name(self) -> str:
        return self.bench.selection[0]

    @property
    def _mesh(self) -> Mesh:
        return self.bench.job.copies[self._name].part.mesh

    @property
    def _pose(self) -> Matrix:
        return self.bench.state.poses[self._name]

    def _placed(self) -> bool:
        return self._name in self.bench.state.poses

    def _bind_pose(
        self,
        title: str,
        field: TripleField,
        read: Callable[[], Point],
        pose_for: Callable[[Point], Matrix],
        tip: str,
    ) -> None:
        self.bind(
            title,
            field,
            read,
            lambda state, value: moves.place(state, {self._name: pose_for(value)}),
            tip,
            self._placed,
        )

    def _middle(self) -> Point:
        return poses.as_point(poses.middle_of(self._mesh, self._pose))

    def _moved_to(self, middle: Point) -> Matrix:
        return poses.pose_at(self._mesh, middle, self._pose[:3, :3])

    def _turned_to(self, angles: Point) -> Matrix:
        return poses.pose_at(self._mesh, self._middle(), poses.turn_from(angles))
