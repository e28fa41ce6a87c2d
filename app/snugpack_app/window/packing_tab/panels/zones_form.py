"""Keep-out zones: boxes, and meshes from files."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from snugpack import KeepOut, Part
from snugpack.frontend import Point
from snugpack_app.document import edits, poses
from snugpack_app.document.state import State
from snugpack_app.window.packing_tab import slow_edits
from snugpack_app.window.packing_tab.panels.entry_list import EntryList
from snugpack_app.window.packing_tab.panels.form import Condition, Field, Form
from snugpack_app.window.packing_tab.panels.part_editor import UNIT_TIP, unit_field
from snugpack_app.window.packing_tab.workbench import Workbench
from snugpack_app.window.widgets.buttons import tool_button
from snugpack_app.window.widgets.fields import TextField, TripleField
from snugpack_app.window.widgets.frames import button_row


class ZonesForm(Form):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.entries = EntryList()
        self.entries.chosen.connect(self.refresh)
        self.add_box = tool_button(
            "plus",
            "Add a box that parts stay out of",
            lambda: bench.edit("Add a zone", edits.add_box_zone),
            "Box",
        )
        self.add_mesh = tool_button("plus", "Add a mesh that parts stay out of", self._choose_mesh, "Mesh…")
        self.remove = tool_button("trash-can-outline", "Remove this zone", self._remove)
        self.add_widget(button_row(self.add_box, self.add_mesh, right=self.remove), update=self._list)
        self.add_widget(self.entries, self._any)
        self._bind("Name", TextField(), lambda: self._zone.name, lambda name: replace(self._zone, name=name))
        self.add("File unit", unit_field(), self._unit, self._change_unit, UNIT_TIP, self._unit)
        tip = "Where a box's first corner is, or the origin of a mesh's file"
        self._bind(
            "Position (mm)", TripleField("Position", "mm"), lambda: self._zone.matrix[:3, 3], self._moved, tip
        )
        self._bind(
            "Size (mm)",
            TripleField("Size", "mm"),
            lambda: self._zone.part.mesh.extents,
            self._resized,
            when=self._is_box,
        )
        tip = "In degrees about X, then Y, then Z"
        self._bind(
            "Turn (°)",
            TripleField("Turn", "degrees"),
            lambda: poses.angles_of(self._zone.matrix),
            self._turned,
            tip,
        )

    @property
    def _zone(self) -> KeepOut:
        return self.bench.job.keep_outs[self.entries.currentRow()]

    def _any(self) -> bool:
        return bool(self.bench.job.keep_outs)

    def _is_box(self) -> bool:
        return self._any() and self._zone.part.source is None and len(self._zone.part.mesh.vertices) == 8

    def _list(self) -> None:
        self.entries.display([zone.name for zone in self.bench.job.keep_outs])
        self.remove.setEnabled(self._any())

    def _bind(
        self,
        title: str,
        field: Field,
        read: Callable[[], Any],
        changed: Callable[[Any], KeepOut],
        tip: str = "",
        when: Condition | None = None,
    ) -> None:
        def edit(state: State, value: Any) -> State:
            return edits.change_zone(state, self.entries.currentRow(), changed(value))

        self.bind(title, field, read, edit, tip, when or self._any)

    def _moved(self, position: Point) -> KeepOut:
        matrix = self._zone.matrix.copy()
        matrix[:3, 3] = position
        return replace(self._zone, matrix=matrix)

    def _turned(self, angles: Point) -> KeepOut:
        matrix = self._zone.matrix.copy()
        matrix[:3, :3] = poses.turn_from(angles)
        return replace(self._zone, matrix=matrix)

    def _resized(self, size: Point) -> KeepOut:
        return replace(KeepOut.box(self._zone.name, (0, 0, 0), size), matrix=self._zone.matrix)

    def _unit(self) -> str | None:
        source = self._zone.part.source if self._any() else None
        return source.unit if source else None

    def _change_unit(self, unit: str) -> None:
        old = self._zone

        def swap(state: State, part: Part) -> State:
            zones = [replace(zone, part=part) if zone is old else zone for zone in state.job.keep_outs]
            return edits.change_job(state, keep_outs=zones)

        if old.part.source and unit != old.part.source.unit:
            slow_edits.read_again(self.bench, old.part.source, unit, swap)

    def _choose_mesh(self) -> None:
        def add(part: Part) -> None:
            self.bench.edit("Add a zone", lambda state: edits.add_mesh_zone(state, part))
            self.bench.tell("\n".join(part.warnings))

        def read(path: Path) -> None:
            self.bench.in_background(f"Reading {path.name}", lambda: slow_edits.read(path), add)

        slow_edits.choose_mesh(self, self.bench, "Choose the keep-out zone", read)

    def _remove(self) -> None:
        self.bench.edit(
            "Remove a zone", lambda state: edits.change_zone(state, self.entries.currentRow(), None)
        )
