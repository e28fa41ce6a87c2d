"""Rules between two copies: connections, with their ports, and spacings."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from snugpack import Connection, Spacing
from snugpack.frontend import CONTAINER, direction_text
from snugpack_app.document import edits, rule_edits
from snugpack_app.document.state import State
from snugpack_app.window.packing_tab.face_picks import FacePicks
from snugpack_app.window.packing_tab.panels.entry_list import ListForm
from snugpack_app.window.packing_tab.panels.form import WEIGHT_TIP
from snugpack_app.window.packing_tab.workbench import Workbench
from snugpack_app.window.units import length_text
from snugpack_app.window.widgets.buttons import tool_button
from snugpack_app.window.widgets.fields import ChoiceField, LengthField, NumberField, TextField, TripleField

_ENDS = {"first": "From", "second": "To"}
_AXES = [(1, 0, 0), (-1, 0, 0), (0, 1, 0), (0, -1, 0), (0, 0, 1), (0, 0, -1)]


class ConnectionsForm(ListForm[Connection]):
    def __init__(self, bench: Workbench, picks: FacePicks) -> None:
        super().__init__(bench, "connection")
        self.add_button = tool_button("plus", "Add a hose or cable that should be short", self._add, "Add")
        tip = "Click its two ends in the 3D view: holes, faces or walls"
        self.pick_button = tool_button("target", tip, lambda: picks.ports(self._row), "Pick ends")
        self.add_list(self.add_button, self.pick_button)
        self.bind_named("Name", "name", TextField())
        tip = "Outside. With a diameter it is routed as a tube; without one, only its straight length counts."
        self.bind_named("Diameter", "diameter", LengthField("Diameter", blank="not routed"), tip)
        field, tip = LengthField("Bend radius", blank="any"), "The least, of its centre line"
        self.bind_named("Bend radius", "bend_radius", field, tip, self._is_routed)
        self.bind_named("Weight", "weight", NumberField("Weight"), WEIGHT_TIP)
        for end, title in _ENDS.items():
            pick = tool_button("target", "Click this end in the 3D view", partial(self._pick, picks, end))
            owner, read = ChoiceField({}), partial(self._read, end)
            self.bind(title, owner, read, partial(self._attach, end), when=self.all_entries, beside=pick)
            tip = "In the coordinates of the part's file, or of the container"
            self.bind_named(f"{title} point", f"{end}_point", TripleField("Point"), tip)
            self.bind_named(f"{title} direction", f"{end}_direction", ChoiceField({}), tip, self._is_routed)

    def all_entries(self) -> Sequence[Connection]:
        return self.bench.job.connections

    def with_entries(self, state: State, entries: Sequence[Connection]) -> State:
        return edits.change_job(state, connections=entries)

    def title_of(self, entry: Connection) -> str:
        length = self.bench.state.goals.get(entry.name)
        return entry.name if length is None else f"{entry.name} · {length_text(length)}"

    def list_entries(self) -> None:
        super().list_entries()
        owners = {name: name for name in self.bench.job.copies} | {CONTAINER: "Bulkhead"}
        for end, title in _ENDS.items() if self.all_entries() else ():
            self.fields[title].offer(owners)
            ways = filter(None, [*_AXES, self._read(f"{end}_direction")])
            self.fields[f"{title} direction"].offer(
                {None: "Any"} | {way: direction_text(way) for way in ways}
            )

    @property
    def _row(self) -> int | None:
        return self.entries.currentRow() if self.all_entries() else None

    def _is_routed(self) -> bool:
        return self.entry.diameter is not None

    def _read(self, name: str) -> Any:
        return getattr(self.entry, name)

    def _pick(self, picks: FacePicks, end: str) -> None:
        picks.port(self.entries.currentRow(), end)

    def _attach(self, end: str, state: State, name: str) -> State:
        return state if name == self._read(end) else edits.attach(state, self.entries.currentRow(), end, name)

    def _add(self) -> None:
        self.bench.edit("Add a connection", lambda state: edits.add_connection(state, self.bench.selection))


class SpacingsForm(ListForm[Spacing]):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, "spacing")
        self.add_button = tool_button("plus", "Keep the two selected parts apart, or close", self._add, "Add")
        self.add_list(self.add_button)
        self.bind_named("Between", "first", ChoiceField({}))
        self.bind_named("And", "second", ChoiceField({}))
        tip = "Between the nearest points of their surfaces"
        self.bind_named("At least", "least", LengthField("At least"), tip)
        self.bind_named("At most", "most", LengthField("At most", blank="any"), tip)

    def all_entries(self) -> Sequence[Spacing]:
        return self.bench.job.spacings

    def with_entries(self, state: State, entries: Sequence[Spacing]) -> State:
        return edits.change_job(state, spacings=entries)

    def title_of(self, entry: Spacing) -> str:
        return f"{entry.first} – {entry.second}"

    def list_entries(self) -> None:
        super().list_entries()
        for title in ("Between", "And") if self.all_entries() else ():
            self.fields[title].offer({name: name for name in self.bench.job.copies})

    def _add(self) -> None:
        self.bench.edit("Add a spacing", lambda state: rule_edits.add_spacing(state, self.bench.selection))
