"""Edits that need a face. Each asks for a click in the view, unless it is given the `Spot`."""

from collections.abc import Callable, Collection
from functools import partial

from snugpack.frontend import CONTAINER
from snugpack_app.document import moves, rule_edits
from snugpack_app.document.faces import Spot
from snugpack_app.document.part_edits import copy_names
from snugpack_app.document.state import State
from snugpack_app.window.packing_tab.view.options import FaceRequest, ViewOptions
from snugpack_app.window.packing_tab.workbench import Workbench


class FacePicks:
    def __init__(self, bench: Workbench, options: ViewOptions) -> None:
        self._bench, self._options = bench, options

    def lay_on_face(self, spot: Spot | None = None) -> None:
        def lay(state: State, face: Spot) -> State:
            return moves.lay_on_face(state, face.owner, face.normal)

        self._edit("Lay on a face", "Click the face to lay it on.", self._bench.state.poses, lay, spot)

    def side(self, spot: Spot | None = None, *, is_down: bool, also: bool = False) -> None:
        change = partial(rule_edits.set_up, is_down=is_down, also=also)
        prompt = (
            f"Click the side of {{}} that {'may also' if also else 'must'} be {'down' if is_down else 'up'}."
        )
        self._edit_part("Change the way up", prompt, change, spot)

    def mount_face(self, spot: Spot | None = None) -> None:
        self._edit_part(
            "Mount by a face", "Click the face by which {} is mounted.", rule_edits.mount_by_face, spot
        )

    def mount_feet(self, *, is_first: bool = True) -> None:
        prompt = (
            f"Click {'a' if is_first else 'another'} foot or screw hole of {{}}, on the side that is mounted."
        )
        change = partial(rule_edits.mount_by_foot, is_first=is_first)
        self._edit_part("Add a foot", prompt, change, None, partial(self.mount_feet, is_first=False))

    def mount_on(self, name: str, spot: Spot | None = None) -> None:
        copies = self._bench.job.copies
        hosts = [CONTAINER, *(other for other, item in copies.items() if item is not copies[name])]
        prompt = f"Click the part, wall or floor on which {name} is mounted."
        self._edit(
            f"Mount {name}", prompt, hosts, lambda state, face: rule_edits.mount_on(state, name, face), spot
        )

    def reserve(self, spot: Spot | None = None) -> None:
        self._edit_part(
            "Reserve room", "Click the face of {} that needs room before it.", rule_edits.reserve_before, spot
        )

    def port(self, index: int, end: str) -> None:
        self._ask_for_port(index, end, lambda spot: self._set_ports(index, {end: spot}))

    def ports(self, index: int | None, first: Spot | None = None) -> None:
        """Both ends of a connection, or for None of a new one."""
        if first is None:
            self._ask_for_port(index, "first", partial(self.ports, index))
        else:
            self._ask_for_port(
                index, "second", lambda spot: self._set_ports(index, {"first": first, "second": spot})
            )

    def _ask_for_port(self, index: int | None, end: str, picked: Callable[[Spot], object]) -> None:
        job = self._bench.job
        name = "the hose" if index is None else job.connections[index].name
        prompt = f"Click the hole, face or wall where {name} {'starts' if end == 'first' else 'ends'}."
        self._options.ask_for_face(FaceRequest(prompt, picked, [CONTAINER, *job.copies]))

    def _set_ports(self, index: int | None, spots: dict[str, Spot]) -> None:
        label = "Add a hose" if index is None else "Move a port"
        self._bench.edit_slowly(label, lambda state: rule_edits.set_ports(state, index, spots))

    def _edit_part(
        self,
        label: str,
        prompt: str,
        change: Callable[[State, Spot], State],
        spot: Spot | None,
        then: Callable[[], object] = lambda: None,
    ) -> None:
        """By a face of the selected part, whose name takes the place of {} in the prompt."""
        job, index = self._bench.job, self._bench.selected_item
        if index is not None:
            prompt = prompt.format(job.items[index].part.name)
            self._edit(label, prompt, copy_names(job)[index], change, spot, then)

    def _edit(
        self,
        label: str,
        prompt: str,
        owners: Collection[str],
        change: Callable[[State, Spot], State],
        spot: Spot | None,
        then: Callable[[], object] = lambda: None,
    ) -> None:
        def picked(face: Spot) -> None:
            self._bench.edit_slowly(label, lambda state: change(state, face), then)

        if spot:
            picked(spot)
        else:
            self._options.ask_for_face(FaceRequest(prompt, picked, owners))
