"""The target for the centre of mass, and how near the layout comes."""

from dataclasses import replace
from typing import Any

from snugpack.frontend import CENTRE_OF_MASS
from snugpack_app.document import edits
from snugpack_app.document.state import State
from snugpack_app.window.packing_tab.panels.form import WEIGHT_TIP, Field, Form
from snugpack_app.window.packing_tab.workbench import Workbench
from snugpack_app.window.units import length_text
from snugpack_app.window.widgets.fields import FlagField, NumberField, TripleField


class BalanceForm(Form):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        title = "Keep it near a target"
        tip = "Each part's mass is set under the parts list"
        self.bind(title, FlagField(title), lambda: bench.job.balance is not None, edits.use_balance, tip)
        self._bind("Target", "target", TripleField("Target"), "In the container's coordinates")
        self._bind("Weight", "weight", NumberField("Weight"), WEIGHT_TIP)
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
        return "" if distance is None else length_text(distance)
