"""The menu of a right click in the 3D view: what can be done with that face, and with the selection."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QMenu, QWidget

from snugpack_app.document.faces import Spot
from snugpack_app.window.packing_tab.face_picks import FacePicks
from snugpack_app.window.packing_tab.menus import Groups, fill
from snugpack_app.window.packing_tab.workbench import Workbench
from snugpack_app.window.text import menu_text


class ViewMenu(QMenu):
    def __init__(self, parent: QWidget, bench: Workbench, picks: FacePicks, groups: Groups) -> None:
        super().__init__(parent)
        self._bench, self._picks, self._groups = bench, picks, groups

    def offer(self, where: QPoint, name: str | None, find_spot: Callable[[], Spot | None]) -> None:
        """`name` is the copy under the pointer. Without one, the face is a wall."""
        bench, picks = self._bench, self._picks
        chosen = bench.selection[0] if len(bench.selection) == 1 else None
        choices: dict[str, Callable[[Spot], object]] = {}
        if (
            chosen
            and bench.job.copies[chosen].mount
            and bench.job.copies.get(name or "") is not bench.job.copies[chosen]
        ):
            choices[f"Mount {menu_text(chosen)} on this"] = partial(picks.mount_on, chosen)
        if name:
            if name not in bench.selection:
                bench.select([name])
            if name in bench.state.poses:
                choices["Lay on this face"] = picks.lay_on_face
            choices |= {
                "Keep this side down": partial(self._on_its_part, partial(picks.side, is_down=True)),
                "Keep this side up": partial(self._on_its_part, partial(picks.side, is_down=False)),
                "Mount by this face": partial(self._on_its_part, picks.mount_face),
                "Reserve room here": partial(self._on_its_part, picks.reserve),
            }
        choices["Start a hose here"] = partial(picks.ports, None)

        self.clear()
        for text, effect in choices.items() if bench.movable else ():
            self.addAction(text, partial(self._with_spot, find_spot, effect))
        fill(self, self._groups if bench.selection else [self._groups[0][-1:]])
        self.popup(where)

    def _with_spot(self, find_spot: Callable[[], Spot | None], effect: Callable[[Spot], object]) -> None:
        self._bench.in_background(
            "", find_spot, lambda spot: effect(spot) if spot else self._bench.tell("There is no face there.")
        )

    def _on_its_part(self, effect: Callable[[Spot], object], spot: Spot) -> None:
        self._bench.select([spot.owner])
        effect(spot)
