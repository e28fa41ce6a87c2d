"""The soft goals, each with its weight and what the layout achieves: connections and the centre of mass."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from snugpack import Connection
from snugpack.frontend import CENTRE_OF_MASS, Point
from snugpack_app.document import edits
from snugpack_app.document.state import State
from snugpack_app.window.packing_tab.panels.entry_list import EntryList
from snugpack_app.window.packing_tab.panels.form import Field, Form
from snugpack_app.window.packing_tab.view.options import PointRequest, ViewOptions
from snugpack_app.window.packing_tab.workbench import Workbench
from snugpack_app.window.text import millimetres
from snugpack_app.window.widgets.buttons import tool_button
from snugpack_app.window.widgets.fields import ChoiceField, FlagField, NumberField, TextField, TripleField
from snugpack_app.window.widgets.frames import button_row

_WEIGHT_TIP = "How much this counts against a tight packing. At 0 it is only measured."
_ENDS = {"first": "From", "second": "To"}


class ConnectionsForm(Form):
    def __init__(self, bench: Workbench, options: ViewOptions) -> None:
        super().__init__(bench)
        self._options = options
        self.entries = EntryList()
        self.entries.chosen.connect(self.refresh)
        self.add_button = tool_button("plus", "Add a hose or cable that should be short", self._add, "Add")
        self.pick_button = tool_button(
            "target", "Click its two ends in the 3D view", partial(self._pick, "first"), "Pick ends"
        )
        self.remove = tool_button("trash-can-outline", "Remove this connection", self._remove)
        self.add_widget(button_row(self.add_button, self.pick_button, right=self.remove), update=self._list)
        self.add_widget(self.entries, self._any)
        self._bind("Name", "name", TextField())
        self._bind("Weight", "weight", NumberField("Weight"), _WEIGHT_TIP)
        for end, title in _ENDS.items():
            self.bind(
                title, ChoiceField({}), partial(self._read, end), partial(self._attach, end), when=self._any
            )
            tip = "On the part, in its file's own coordinates, in mm"
            self._bind(f"{title} point (mm)", f"{end}_point", TripleField("Point", "mm"), tip)

    @property
    def _link(self) -> Connection:
        return self.bench.job.connections[self.entries.currentRow()]

    def _any(self) -> bool:
        return bool(self.bench.job.connections)

    def _read(self, name: str) -> Any:
        return getattr(self._link, name)

    def _list(self) -> None:
        job, lengths = self.bench.job, self.bench.state.goals
        self.entries.display(
            [
                link.name + (f" · {millimetres(lengths[link.name])} mm" if link.name in lengths else "")
                for link in job.connections
            ]
        )
        for button in (self.pick_button, self.remove):
            button.setEnabled(self._any())
        for title in _ENDS.values() if self._any() else ():
            self.fields[title].offer({name: name for name in job.copies})

    def _bind(self, title: str, name: str, field: Field, tip: str = "") -> None:
        def edit(state: State, value: Any) -> State:
            return edits.change_connection(
                state, self.entries.currentRow(), replace(self._link, **{name: value})
            )

        self.bind(title, field, partial(self._read, name), edit, tip, self._any)

    def _attach(self, end: str, state: State, name: str) -> State:
        return (
            state
            if name == self._read(end)
            else edits.attach(state, self.entries.currentRow(), {end: (name, None)})
        )

    def _add(self) -> None:
        self.bench.edit("Add a connection", lambda state: edits.add_connection(state, self.bench.selection))

    def _remove(self) -> None:
        index = self.entries.currentRow()
        self.bench.edit("Remove a connection", lambda state: edits.change_connection(state, index, None))

    def _pick(self, end: str, earlier: Mapping[str, tuple[str, Point]] | None = None) -> None:
        index = self.entries.currentRow()

        def picked(name: str, point: Point) -> None:
            ends = {**(earlier or {}), end: (name, point)}
            if end == "first":
                self._pick("second", ends)
            else:
                self.bench.edit("Pick a connection's ends", lambda state: edits.attach(state, index, ends))

        verb = "starts" if end == "first" else "ends"
        self._options.ask_for_point(
            PointRequest(f"Click where {self._link.name} {verb}. Escape cancels.", picked)
        )


class BalanceForm(Form):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        title = "Keep it near a target"
        tip = "Each part's mass is set under the parts list"
        self.bind(title, FlagField(title), lambda: bench.job.balance is not None, edits.use_balance, tip)
        self._bind("Target (mm)", "target", TripleField("Target", "mm"), "In the container's coordinates")
        self._bind("Weight", "weight", NumberField("Weight"), _WEIGHT_TIP)
        self.add_text("Off target by", self._distance, when=lambda: bench.job.balance)

    def _bind(self, title: str, name: str, field: Field, tip: str) -> None:
        def edit(state: State, value: Any) -> State:
            return edits.change_job(
                state, balance=state.job.balance and replace(state.job.balance, **{name: value})
            )

        self.bind(
            title,
            field,
            lambda: getattr(self.bench.job.balance, name),
            edit,
            tip,
            lambda: self.bench.job.balance,
        )

    def _distance(self) -> str:
        distance = self.bench.state.goals.get(CENTRE_OF_MASS)
        return "" if distance is None else f"{millimetres(distance)} mm"
