"""The job's rules and the search's settings, in sections that fold away."""

from typing import Any

from PySide6.QtWidgets import QVBoxLayout, QWidget

from snugpack.frontend import FEWEST_SPHERES, MOST_SPHERES
from snugpack_app.document import edits
from snugpack_app.document.state import State
from snugpack_app.window.packing_tab.face_picks import FacePicks
from snugpack_app.window.packing_tab.panels.container_form import ContainerForm
from snugpack_app.window.packing_tab.panels.form import ROTATION_NAMES, Field, Form
from snugpack_app.window.packing_tab.panels.goals_form import GoalsForm
from snugpack_app.window.packing_tab.panels.relation_forms import ConnectionsForm, SpacingsForm
from snugpack_app.window.packing_tab.panels.shape_forms import ZonesForm
from snugpack_app.window.packing_tab.workbench import Workbench
from snugpack_app.window.text import side_text
from snugpack_app.window.widgets.fields import ChoiceField, FlagField, LengthField, NumberField
from snugpack_app.window.widgets.frames import Section, scrolling

_METHODS = {"spgd": "SPGD", "gd": "GD"}
_OPENINGS = {"+z": "Top", "-y": "Front", "+y": "Back", "-x": "Left", "+x": "Right", "-z": "Bottom"}
DEVICE_NAMES = {
    "auto": "Automatic",
    "cpu": "CPU",
    "cpu+gpu": "CPU and GPU",
    "cuda": "CUDA GPU",
    "mps": "Apple GPU",
    "torch-cpu": "CPU with torch",
    "cpu+torch": "CPU and torch",
}


class JobPanel(QWidget):
    def __init__(self, bench: Workbench, picks: FacePicks) -> None:
        super().__init__()
        self._bench = bench
        self.container, self.zones = ContainerForm(bench), ZonesForm(bench)
        self.connections, self.goals = ConnectionsForm(bench, picks), GoalsForm(bench)
        self.spacings = SpacingsForm(bench)
        self.rules, self.search, self.expert = _rules_form(bench), _search_form(bench), _expert_form(bench)
        unfolded = {"Container": self.container, "Rules": self.rules, "Search": self.search}
        folded: dict[str, Form] = {
            "Keep-out zones": self.zones,
            "Connections": self.connections,
            "Spacings": self.spacings,
            "Mass": self.goals,
            "Expert": self.expert,
        }
        self.sections = {
            title: Section(title, form, unfolded=title in unfolded)
            for title, form in (unfolded | folded).items()
        }
        self.area = scrolling(*self.sections.values())
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.area)
        bench.changed.connect(self._count)

    def _count(self) -> None:
        job = self._bench.job
        self.sections["Keep-out zones"].set_count(len(job.keep_outs))
        self.sections["Connections"].set_count(len(job.connections))
        self.sections["Spacings"].set_count(len(job.spacings))
        self.sections["Mass"].set_count(len(job.all_goals))


def _bind_rule(form: Form, title: str, name: str, field: Field, tip: str) -> None:
    def edit(state: State, value: Any) -> State:
        return edits.change_job(state, **{name: value})

    form.bind(title, field, lambda: getattr(form.bench.job, name), edit, tip)


def _bind_setting(form: Form, title: str, name: str, field: Field, tip: str) -> None:
    def edit(state: State, value: Any) -> State:
        return edits.change_settings(state, **{name: value})

    form.bind(title, field, lambda: getattr(form.bench.state.settings, name), edit, tip)


def _rules_form(bench: Workbench) -> Form:
    form = Form(bench)
    tip = "The least gap between two parts"
    _bind_rule(form, "Clearance", "clearance", LengthField("Clearance"), tip)
    tip = "The least gap to a wall or a keep-out zone"
    _bind_rule(form, "Wall clearance", "wall_clearance", LengthField("Wall clearance"), tip)
    tip = "How parts may turn, unless they have a rule of their own"
    _bind_rule(form, "Rotation", "rotation", ChoiceField(ROTATION_NAMES), tip)
    tip = "On the floor: one layer, as a filament printer needs"
    _bind_rule(form, "Support", "support", ChoiceField({None: "None", "floor": "On the floor"}), tip)
    tip = "The one side through which parts go in and out. Without one, the walls are not in their way."
    sides = {side: f"{name} ({side_text(side)})" for side, name in _OPENINGS.items()}
    _bind_rule(form, "Opening", "opening", ChoiceField({None: "Any side"} | sides), tip)
    tip = "Allow only layouts that can be taken apart by straight moves"
    _bind_rule(form, "Must come apart", "removable", FlagField("Must come apart"), tip)
    return form


def _search_form(bench: Workbench) -> Form:
    form = Form(bench)
    tip = "GD only slides parts apart. SPGD also tries them in other places, which packs tighter."
    _bind_setting(form, "Method", "method", ChoiceField(_METHODS), tip)
    tip = "How long to search, in seconds. Stop ends it sooner and keeps the best layout."
    _bind_setting(form, "Time", "time", NumberField("Time", "s"), tip)
    note = "Ends after {:,} iterations instead: see Expert."
    form.add_text(
        "Bound",
        lambda: note.format(bench.state.settings.iterations),
        "muted",
        lambda: bench.state.settings.iterations,
    )
    return form


def _expert_form(bench: Workbench) -> Form:
    form = Form(bench)
    tip = "Automatic uses the CPU, and a GPU too if there is one"
    _bind_setting(form, "Device", "device", ChoiceField(DEVICE_NAMES), tip)
    tip = f"Per part, {FEWEST_SPHERES} to {MOST_SPHERES:,}. More follow its shape better, but are slower."
    _bind_setting(form, "Spheres", "spheres", NumberField("Spheres", whole=True), tip)
    tip = "Searches that run side by side"
    _bind_setting(form, "Threads", "threads", NumberField("Threads", whole=True, blank="every core"), tip)
    tip = "End after this many rounds instead of by time. With one thread, a run then repeats exactly."
    _bind_setting(
        form, "Iterations", "iterations", NumberField("Iterations", whole=True, blank="by time"), tip
    )
    _bind_setting(
        form, "Seed", "seed", NumberField("Seed", whole=True), "Another number gives another search"
    )
    return form
