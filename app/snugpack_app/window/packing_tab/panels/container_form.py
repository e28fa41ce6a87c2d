"""Choosing and sizing the container."""

from collections.abc import Callable
from dataclasses import astuple, replace
from functools import partial
from typing import Any

from PySide6.QtWidgets import QMenu

from snugpack import Box, Cylinder, Enclosure, InputError
from snugpack.frontend import Container, Source
from snugpack_app.document import edits, presets
from snugpack_app.document.state import State
from snugpack_app.window import dialogs
from snugpack_app.window.packing_tab import slow_edits
from snugpack_app.window.packing_tab.panels.form import UNIT_TIP, Form, unit_field
from snugpack_app.window.packing_tab.workbench import Workbench
from snugpack_app.window.text import menu_text
from snugpack_app.window.units import size_text
from snugpack_app.window.widgets.buttons import tool_button
from snugpack_app.window.widgets.fields import ChoiceField, LengthField
from snugpack_app.window.widgets.frames import button_row

_KINDS = {
    "smallest": "Smallest box",
    "footprint": "Lowest height",
    "box": "Fixed box",
    "cylinder": "Cylinder",
    "enclosure": "Mesh enclosure",
}
_KINDS_TIP = (
    "Smallest box: the least volume.\nLowest height: on a footprint that you give.\n"
    "Fixed box: as many parts as fit.\nMesh enclosure: the inside of any closed mesh."
)


class ContainerForm(Form):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.add("Kind", ChoiceField(_KINDS), self._kind, self._choose_kind, _KINDS_TIP)
        self._bind_length("Width X", "x", "footprint", "box")
        self._bind_length("Depth Y", "y", "footprint", "box")
        self._bind_length("Height Z", "z", "box")
        self._bind_length("Diameter", "diameter", "cylinder")
        self._bind_length("Height", "height", "cylinder", blank="lowest")
        self.add_text("Enclosure", self._describe_enclosure, "muted")
        self.add("File unit", unit_field(), self._unit, self._change_unit, UNIT_TIP, self._source)
        self.presets_menu = QMenu(self)
        self.presets_menu.aboutToShow.connect(self._list_presets)
        self.add_widget(
            button_row(
                tool_button(
                    "bookmark-outline",
                    "Common build volumes and cartons, and your own",
                    self.presets_menu,
                    "Presets",
                ),
                tool_button(
                    "folder-open-outline",
                    "Pack into a closed mesh, or a housing's cavity",
                    self._choose_mesh,
                    "Mesh…",
                ),
            )
        )

    def _kind(self) -> str:
        match self.bench.job.container:
            case Enclosure():
                return "enclosure"
            case Cylinder():
                return "cylinder"
            case Box(x=x, z=z):
                return "smallest" if x is None else "footprint" if z is None else "box"

    def _bind_length(self, title: str, name: str, *kinds: str, blank: str = "") -> None:
        def edit(state: State, length: float | None) -> State:
            assert not isinstance(state.job.container, Enclosure)
            return edits.change_job(state, container=replace(state.job.container, **{name: length}))  # type: ignore[arg-type]

        tip = "Inside" + (". Leave it empty to find the lowest." if blank else "")
        field = LengthField(title, blank=blank)
        self.bind(
            title,
            field,
            lambda: getattr(self.bench.job.container, name),
            edit,
            tip,
            lambda: self._kind() in kinds,
        )

    def _choose_kind(self, kind: str) -> None:
        if kind == "enclosure":
            self.refresh()  # until a file has been read
            self._choose_mesh()
        elif kind != self._kind():
            x, y, z = edits.suggested_size(self.bench.state)
            boxes = {"smallest": Box(), "footprint": Box(x, y), "box": Box(x, y, z)}
            self._use(boxes.get(kind) or Cylinder(max(x, y)))

    def _use(self, container: Container, **rules: Any) -> None:
        self.bench.edit(
            "Change the container", lambda state: edits.change_job(state, container=container, **rules)
        )

    def _choose_mesh(self) -> None:
        slow_edits.choose_mesh(
            self, self.bench, "Choose the enclosure", partial(slow_edits.use_enclosure, self, self.bench)
        )

    def _describe_enclosure(self) -> str:
        container = self.bench.job.container
        if not isinstance(container, Enclosure):
            return ""
        name = f"Cavity of {container.housing.name}" if container.housing else container.part.name
        return f"{name}\n{size_text(container.part.mesh.extents)}"

    def _source(self) -> Source | None:
        container = self.bench.job.container
        return (container.housing or container.part).source if isinstance(container, Enclosure) else None

    def _unit(self) -> str | None:
        source = self._source()
        return source.unit if source else None

    def _change_unit(self, unit: str) -> None:
        if (source := self._source()) and unit != source.unit:
            self.refresh()
            slow_edits.use_enclosure(self, self.bench, source, unit)

    def _list_presets(self) -> None:
        menu, own = self.presets_menu, {}
        menu.clear()
        for old in menu.findChildren(QMenu):
            old.deleteLater()
        try:
            own = presets.own_presets()
        except InputError as error:
            self.bench.complain(error)
        for group in (own, presets.BUILT_IN):
            for name, preset in group.items():
                menu.addAction(
                    f"{menu_text(name)}\t{_preset_size(preset)}",
                    partial(self._use, preset.container, **preset.rules),
                )
            menu.addSeparator()
        menu.addAction("Save as a preset…", self._save_preset).setEnabled(
            self._kind() in ("footprint", "box", "cylinder")
        )
        if own:
            deleting = menu.addMenu("Delete a preset")
            for name in own:
                deleting.addAction(
                    menu_text(name), partial(self._guarded, partial(presets.delete_preset, name))
                )

    def _save_preset(self) -> None:
        preset = presets.preset_of(self.bench.job)
        if preset and (name := dialogs.ask_name(self, "Save as a preset")) is not None:
            self._guarded(partial(presets.save_preset, name, preset))

    def _guarded(self, change: Callable[[], None]) -> None:
        try:
            change()
        except InputError as error:
            self.bench.complain(error)


def _preset_size(preset: presets.Preset) -> str:
    lengths = [length for length in astuple(preset.container) if length is not None]
    return ("Ø " if isinstance(preset.container, Cylinder) else "") + size_text(lengths)
