"""Edits that first read a file or run the engine, on the workbench's lane.

The engine and the readers take seconds to load, so each function imports them when it runs.
"""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from snugpack import Enclosure, Item, Part, Result
from snugpack.frontend import Address, Source, addresses_of, can_open
from snugpack_app.document import edits, part_edits
from snugpack_app.document.state import State, differ_in_routes_alone
from snugpack_app.window import dialogs
from snugpack_app.window.packing_tab.file_commands import mesh_filter
from snugpack_app.window.packing_tab.workbench import Workbench
from snugpack_app.window.text import subject_of

if TYPE_CHECKING:
    from snugpack import Project


def read(source: Path | Source, unit: str | None = None) -> Part:
    from snugpack import read_part
    from snugpack.frontend import read_again

    return read_again(source, unit) if isinstance(source, Source) else read_part(source, unit=unit)


def choose_mesh(parent: QWidget, bench: Workbench, title: str, chosen: Callable[[Path], object]) -> None:
    def ask(meshes: str) -> None:
        for path in dialogs.files_to_open(parent, title, [meshes]):
            chosen(path)

    bench.in_background("", mesh_filter, ask)


def change_unit(bench: Workbench, source: Source, unit: str, change: Callable[[State, Part], State]) -> None:
    """Read a file in another unit, and make `change` with the new part."""

    def finish(part: Part) -> None:
        if bench.edit("Change the unit", lambda state: change(state, part)):
            bench.tell(part.caveat)

    bench.in_background(f"Reading {source.path.name}", lambda: read(source, unit), finish)


def split(bench: Workbench, whole: Part, source: Source) -> None:
    def read_bodies() -> list[Item]:
        from snugpack.frontend import split_again

        return split_again(source)

    bench.in_background(
        f"Splitting {whole.name}",
        read_bodies,
        lambda pieces: bench.edit(
            f"Split {whole.name}", lambda state: part_edits.split_part(state, whole, pieces)
        ),
    )


def use_enclosure(parent: QWidget, bench: Workbench, source: Path | Source, unit: str | None = None) -> None:
    """A housing that is modelled with its walls has a cavity, which is offered in place of its material."""

    def read_with_cavity() -> tuple[Part, Part | None]:
        from snugpack import cavity_of

        part = read(source, unit)
        return part, cavity_of(part)

    def finish(found: tuple[Part, Part | None]) -> None:
        part, cavity = found
        answer = "Its material"
        if cavity:
            text = f"{part.name} looks like a housing with walls. Where should the parts go?"
            answer = dialogs.ask(parent, text, ["Its cavity", "Its material", "Cancel"])
        if answer != "Cancel":
            enclosure = (
                Enclosure(cavity, housing=part) if cavity and answer == "Its cavity" else Enclosure(part)
            )
            if bench.edit("Change the container", lambda state: edits.change_job(state, container=enclosure)):
                bench.tell(part.caveat)

    path = source.path if isinstance(source, Source) else source
    bench.in_background(f"Reading {path.name}", read_with_cavity, finish)


def group(bench: Workbench) -> None:
    """The largest gives the group its name."""
    from snugpack import with_group

    names = sorted(bench.selection, key=lambda name: -bench.job.copies[name].part.mesh.volume)
    _edit_assembly(bench, f"Group {subject_of(names)}", lambda project: with_group(project, names))


def open_up(bench: Workbench) -> None:
    from snugpack.frontend import opened

    names = [name for name in bench.selection if can_open(bench.job, name)]
    _edit_assembly(bench, f"Open {subject_of(names)}", lambda project: opened(project, names))


def open_to(bench: Workbench, address: Address) -> None:
    """As far as it takes for this node to be a part of its own, which is then selected."""
    from snugpack.frontend import resolved

    _edit_assembly(
        bench,
        f"Take {address[-1]} apart from the rest",
        lambda project: resolved(project, [address])[0],
        address,
    )


def _edit_assembly(
    bench: Workbench,
    label: str,
    change: Callable[["Project"], "Project"],
    then_selected: Address | None = None,
) -> None:
    notices: list[str] = []

    def edit(state: State) -> State:
        from snugpack_app.document.storage import edited_state, project_of

        changed, said = edited_state(change(project_of(state)))
        notices.extend(said)
        return changed

    def finish() -> None:
        # The old names have passed on to other copies.
        bench.select(name for name in bench.job.copies if then_selected in addresses_of(bench.job, name))
        bench.tell("\n".join(notices))

    bench.edit_slowly(label, edit, finish)


def settle(bench: Workbench) -> None:
    state, layout = bench.state, bench.state.layout
    if layout is None:
        return

    def work() -> Result:
        from snugpack import settle

        return settle(state.job, layout)

    def finish(result: Result) -> None:
        if differ_in_routes_alone(bench.state, state):
            bench.accept_report(state.job, result.layout, result.report)
            bench.edit("Settle", lambda _: State(state.job, state.settings, result.layout))
        else:
            bench.tell("The layout was changed while it was settling, so it has been left as it is.")

    bench.in_background("Settling", work, finish)
