"""How the selected part stands: which side is up, and how it is mounted."""

from functools import partial
from typing import Any

from PySide6.QtWidgets import QMenu

from snugpack import Item
from snugpack.frontend import direction_text
from snugpack_app.document import rule_edits
from snugpack_app.document.state import State
from snugpack_app.window.packing_tab.face_picks import FacePicks
from snugpack_app.window.packing_tab.panels.form import Form
from snugpack_app.window.packing_tab.workbench import Workbench
from snugpack_app.window.text import counted
from snugpack_app.window.widgets.buttons import action, tool_button
from snugpack_app.window.widgets.fields import ChoiceField, LengthField, MenuField, NumberField

_SURFACES = {"any": "Any flat face", "floor": "The floor", "wall": "A wall"}


class StanceForm(Form):
    def __init__(self, bench: Workbench, picks: FacePicks) -> None:
        super().__init__(bench, lambda: bench.selected_item is not None)
        self.up_menu = self._menu(
            {
                "Any side": partial(self._set, "Change the way up", up=(), tilt=0.0),
                "As in its file": partial(self._set, "Change the way up", up=[(0, 0, 1)]),
                "Click the side that is down…": partial(picks.side, is_down=True),
                "Click the side that is up…": partial(picks.side, is_down=False),
                "Allow another side down…": partial(picks.side, is_down=True, also=True),
            }
        )
        tip = "Which of its sides may be up, as directions in its file"
        self.add_menu("Way up", MenuField(self.up_menu), self._way_up, tip)

        def tilt(state: State, degrees: float) -> State:
            return rule_edits.change_rule(state, self._index, tilt=degrees)

        tip = "How far it may lean from that"
        self.bind("Tilt", NumberField("Tilt", "°"), lambda: self._item.tilt, tilt, tip, lambda: self._item.up)

        self.mount_menu = self._menu(
            {
                "Not mounted": partial(self._set, "Remove the mount", mount=None),
                "Click the face that is mounted…": picks.mount_face,
                "Click its feet or screw holes…": picks.mount_feet,
            }
        )
        tip = "Its feet land on a flat face, where it may slide and spin"
        self.add_menu("Mount", MenuField(self.mount_menu), self._feet, tip)
        self.pick_host = tool_button(
            "target", "Click what it is mounted on", lambda: picks.mount_on(bench.selection[0])
        )
        self._bind_mount(
            "On", "on", ChoiceField({}), "A face of the container, or another part", beside=self.pick_host
        )
        self._bind_mount("Standoff", "standoff", LengthField("Standoff"), "Between its feet and that face")

    def refresh(self) -> None:
        if self.bench.selected_item is not None and self._item.mount:
            others = {name: name for name, item in self.bench.job.copies.items() if item is not self._item}
            self.fields["On"].offer(_SURFACES | others)
        super().refresh()

    @property
    def _index(self) -> int:
        return self.bench.selected_item or 0

    @property
    def _item(self) -> Item:
        return self.bench.job.items[self._index]

    def _menu(self, choices: dict[str, Any]) -> QMenu:
        menu = QMenu(self)
        menu.addActions([action(menu, text, effect) for text, effect in choices.items()])
        return menu

    def _set(self, label: str, **changes: Any) -> None:
        self.bench.edit(label, lambda state: rule_edits.change_rule(state, self._index, **changes))

    def _way_up(self) -> str:
        return " or ".join(map(direction_text, self._item.up)) or "Any side"

    def _feet(self) -> str:
        return f"By {counted(len(self._item.mount.points), 'point')}" if self._item.mount else "Not mounted"

    def _bind_mount(
        self, title: str, name: str, field: ChoiceField | LengthField, tip: str, **looks: Any
    ) -> None:
        def edit(state: State, value: Any) -> State:
            return rule_edits.change_mount(state, self._index, **{name: value})

        self.bind(
            title,
            field,
            lambda: getattr(self._item.mount, name),
            edit,
            tip,
            lambda: self._item.mount,
            **looks,
        )
