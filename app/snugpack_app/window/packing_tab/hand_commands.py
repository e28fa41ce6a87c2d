"""Actions on the selection as it is seen: hiding it, and moving it by keys."""

from collections.abc import Callable
from functools import partial

import numpy as np
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QWidget

from snugpack.frontend import SIDES, Floats
from snugpack_app.document import moves
from snugpack_app.window.packing_tab.commands import Commands
from snugpack_app.window.packing_tab.face_picks import FacePicks
from snugpack_app.window.packing_tab.view.options import ViewOptions
from snugpack_app.window.packing_tab.workbench import Workbench
from snugpack_app.window.text import side_text, subject_of
from snugpack_app.window.theme import icon


class HandCommands:
    def __init__(
        self, parent: QWidget, bench: Workbench, options: ViewOptions, commands: Commands, picks: FacePicks
    ) -> None:
        self._bench, self._options = bench, options
        add = commands.make

        def chosen() -> object:
            return bench.selection

        self.hide = add("&Hide", partial(self._toggle, "hidden"), chosen, picture="eye-off-outline", keys="H")
        tip = "Hide everything else"
        self.isolate = add("&Isolate", self._isolate, chosen, picture="eye-check-outline", keys="I", tip=tip)
        tip = "See and click through the selected parts, or make them solid again"
        self.ghost = add(
            "&Ghost", partial(self._toggle, "ghosts"), chosen, picture="ghost-outline", keys="G", tip=tip
        )
        self.show_all = add("Show &all", options.show_all, picture="eye-outline", keys="Shift+H")
        self.sight_actions = [self.hide, self.isolate, self.ghost, self.show_all]

        tip = "Slide the selection down until it touches"
        self.drop = add(
            "&Drop",
            partial(self._slide, "-z"),
            self._can_move,
            picture="arrow-collapse-down",
            keys="D",
            tip=tip,
        )
        self.slides, self.turns = QMenu("Drop a&long", parent), QMenu("&Quarter turn", parent)
        self.slides.setIcon(icon("arrow-collapse-right"))
        self.turns.setIcon(icon("rotate-right"))
        for side in SIDES:
            self.slides.addAction(add(side_text(side), partial(self._slide, side), self._can_move))
            keys = ("" if side[0] == "+" else "Shift+") + side[1].upper()
            self.turns.addAction(
                add(f"About {side_text(side)}", partial(self._turn, side), self._can_move, keys=keys)
            )
        tip = "Click a face, and its part lies down on it"
        self.lay = add(
            "Lay on &face",
            picks.lay_on_face,
            lambda: bench.movable and bench.layout,
            picture="download-box-outline",
            keys="Shift+D",
            tip=tip,
        )
        self.move_actions: list[QAction] = [
            self.drop,
            self.slides.menuAction(),
            self.lay,
            self.turns.menuAction(),
        ]
        options.nudged.connect(self._nudge)
        for signal in (bench.selected, options.changed):
            signal.connect(self._name_toggles)

    def _can_move(self) -> bool:
        return self._bench.movable and bool(self._bench.selection) and not self._options.explode

    def _toggle(self, option: str) -> None:
        names, marked = frozenset(self._bench.selection), getattr(self._options, option)
        self._options.set(option, marked - names if names <= marked else marked | names)
        if option == "hidden" and not names <= marked:
            self._bench.select(())  # a selected part is outlined even while it is hidden

    def _name_toggles(self) -> None:
        def covers(marked: frozenset[str]) -> bool:
            return bool(self._bench.selection) and marked.issuperset(self._bench.selection)

        self.hide.setText("S&how" if covers(self._options.hidden) else "&Hide")
        self.ghost.setText("Make s&olid" if covers(self._options.ghosts) else "&Ghost")

    def _isolate(self) -> None:
        self._options.set("hidden", frozenset(self._bench.job.copies).difference(self._bench.selection))

    def _nudge(self, shift: Floats) -> None:
        if self._can_move():
            self._move("Nudge", self._bench.edit, moves.nudge, shift)

    def _turn(self, side: str) -> None:
        self._move(
            "Turn", self._bench.edit, moves.turn, np.eye(3)["xyz".index(side[1])], float(f"{side[0]}90")
        )

    def _slide(self, side: str) -> None:
        self._move("Drop", self._bench.edit_slowly, moves.drop, "xyz".index(side[1]), int(f"{side[0]}1"))

    def _move(
        self, verb: str, edit: Callable[..., object], change: Callable[..., object], *how: object
    ) -> None:
        names = self._bench.selection
        edit(f"{verb} {subject_of(names)}", lambda state: change(state, names, *how))
