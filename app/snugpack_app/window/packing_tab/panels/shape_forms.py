"""Lists of boxes, and of meshes from files: the job's keep-out zones, and a part's reserved spaces."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from PySide6.QtWidgets import QWidget

from snugpack import KeepOut, Part, Reserved
from snugpack.frontend import Point
from snugpack_app.document import edits, part_edits, poses
from snugpack_app.document.state import State
from snugpack_app.window.packing_tab import slow_edits
from snugpack_app.window.packing_tab.face_picks import FacePicks
from snugpack_app.window.packing_tab.panels.entry_list import ListForm
from snugpack_app.window.packing_tab.panels.form import UNIT_TIP, unit_field
from snugpack_app.window.packing_tab.workbench import Workbench
from snugpack_app.window.widgets.buttons import tool_button
from snugpack_app.window.widgets.fields import TextField, TripleField

_Shape = TypeVar("_Shape", bound=KeepOut | Reserved)


class _ShapesForm(ListForm[_Shape]):
    def __init__(self, bench: Workbench, kind: type[_Shape], noun: str, add_box: QWidget, frame: str) -> None:
        """`frame` says in whose coordinates the shapes stand."""
        super().__init__(bench, noun)
        self._kind: type[_Shape] = kind
        self._noun, self.add_box = noun, add_box
        self.add_mesh = tool_button("plus", f"Add a {noun} from a mesh file", self._choose_mesh, "Mesh…")
        self.add_list(self.add_box, self.add_mesh)
        self.bind_named("Name", "name", TextField())
        self.add("File unit", unit_field(), self._unit, self._change_unit, UNIT_TIP, self._unit)
        tip = f"Where a box's first corner is, or the origin of a mesh's file, in {frame} coordinates"
        self.bind_entry(
            "Position", TripleField("Position"), lambda: self.entry.matrix[:3, 3], self._moved, tip
        )
        tip = "Along its own sides. On a face that was clicked, Z is its depth."
        self.bind_entry(
            "Size",
            TripleField("Size"),
            lambda: self.entry.part.mesh.extents,
            self._resized,
            tip,
            self._is_box,
        )
        tip = "In degrees about X, then Y, then Z"
        self.bind_entry(
            "Turn",
            TripleField("Turn", angles=True),
            lambda: poses.angles_of(self.entry.matrix),
            self._turned,
            tip,
        )

    def title_of(self, entry: _Shape) -> str:
        return entry.name

    def _is_box(self) -> bool:
        return self.entry.part.source is None and len(self.entry.part.mesh.vertices) == 8

    def _moved(self, position: Point) -> _Shape:
        matrix = self.entry.matrix.copy()
        matrix[:3, 3] = position
        return replace(self.entry, matrix=matrix)

    def _turned(self, angles: Point) -> _Shape:
        matrix = self.entry.matrix.copy()
        matrix[:3, :3] = poses.turn_from(angles)
        return replace(self.entry, matrix=matrix)

    def _resized(self, size: Point) -> _Shape:
        corner = poses.shift_by(self.entry.part.mesh.bounds[0])
        box = self._kind.box(self.entry.name, (0, 0, 0), size)
        return replace(self.entry, part=box.part, matrix=self.entry.matrix @ corner)

    def _unit(self) -> str | None:
        source = self.entry.part.source if self.all_entries() else None
        return source.unit if source else None

    def _change_unit(self, unit: str) -> None:
        old = self.entry

        def swap(state: State, part: Part) -> State:
            return self.with_entries(
                state, [replace(each, part=part) if each is old else each for each in self.all_entries()]
            )

        if old.part.source and unit != old.part.source.unit:
            slow_edits.change_unit(self.bench, old.part.source, unit, swap)

    def _choose_mesh(self) -> None:
        def add(part: Part) -> None:
            shape = self._kind(
                part_edits.unused_name(part.name, {each.name for each in self.all_entries()}), part
            )
            if self.bench.edit(
                f"Add a {self._noun}", lambda state: self.with_entries(state, [*self.all_entries(), shape])
            ):
                self.bench.tell(part.caveat)

        def read(path: Path) -> None:
            self.bench.in_background(f"Reading {path.name}", lambda: slow_edits.read(path), add)

        slow_edits.choose_mesh(self, self.bench, f"Choose the {self._noun}", read)


class ZonesForm(_ShapesForm[KeepOut]):
    def __init__(self, bench: Workbench) -> None:
        tip = "Add a box that parts stay out of"
        add_box = tool_button("plus", tip, lambda: bench.edit("Add a zone", edits.add_box_zone), "Box")
        super().__init__(bench, KeepOut, "zone", add_box, "the container's")

    def all_entries(self) -> Sequence[KeepOut]:
        return self.bench.job.keep_outs

    def with_entries(self, state: State, entries: Sequence[KeepOut]) -> State:
        return edits.change_job(state, keep_outs=entries)


class ReservedForm(_ShapesForm[Reserved]):
    """Of the selected part."""

    def __init__(self, bench: Workbench, picks: FacePicks) -> None:
        tip = "Click a face that needs room for air, a plug or a tool"
        super().__init__(
            bench,
            Reserved,
            "reserved space",
            tool_button("target", tip, picks.reserve, "At a face"),
            "the part's",
        )

    def all_entries(self) -> Sequence[Reserved]:
        index = self.bench.selected_item
        return () if index is None else self.bench.job.items[index].reserved

    def with_entries(self, state: State, entries: Sequence[Reserved]) -> State:
        index = self.bench.selected_item
        return state if index is None else part_edits.change_item(state, index, reserved=entries)
