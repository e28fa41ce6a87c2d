"""The soft goals, each with the fields of its dataclass and the value that the layout reaches."""

from dataclasses import fields
from functools import partial
from typing import Any

from snugpack.frontend import GOALS, Goal, Point
from snugpack_app.document import edits
from snugpack_app.window.packing_tab.panels.form import WEIGHT_TIP, Field, Form
from snugpack_app.window.packing_tab.workbench import Workbench
from snugpack_app.window.units import length_text
from snugpack_app.window.widgets.fields import ChoiceField, FlagField, NumberField, TripleField

_AXES = {None: "None", (1.0, 0.0, 0.0): "X", (0.0, 1.0, 0.0): "Y", (0.0, 0.0, 1.0): "Z"}


class GoalsForm(Form):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        for kind in GOALS:
            self._add_goal(kind)

    def _add_goal(self, kind: Any) -> None:
        goal, tip = partial(self._goal, kind), "Each part's mass is set under the parts list"
        use = partial(edits.use_goal, kind=kind)
        self.bind(kind.title, FlagField(kind.title), lambda: goal() is not None, use, tip)
        for each in fields(kind):
            self._add_field(kind, each.name, each.type)
        self.add_text(kind.name.capitalize(), partial(self._value, kind.name), when=goal)

    def _add_field(self, kind: type[Goal], name: str, annotation: object) -> None:
        """A point that may be left out is an axis."""
        title, tip = name.capitalize(), WEIGHT_TIP if name == "weight" else "In the container's coordinates"
        field: Field = (
            NumberField(title)
            if annotation is float
            else TripleField(title)
            if annotation == Point
            else ChoiceField(_AXES)
        )
        self.bind(
            title,
            field,
            lambda: getattr(self._goal(kind), name),
            lambda state, value: edits.change_goal(state, kind, **{name: value}),
            tip,
            lambda: self._goal(kind),
        )

    def _goal(self, kind: type[Goal]) -> Goal | None:
        return next((goal for goal in self.bench.job.all_goals if isinstance(goal, kind)), None)

    def _value(self, name: str) -> str:
        value = self.bench.state.goals.get(name)
        return "" if value is None else length_text(value)
