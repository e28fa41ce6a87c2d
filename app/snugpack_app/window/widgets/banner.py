"""A message that stays in sight until it is dismissed or replaced, and blocks nothing."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QSizePolicy

from snugpack_app.window import dialogs
from snugpack_app.window.text import first_lines, label
from snugpack_app.window.theme import set_role
from snugpack_app.window.widgets.buttons import push_button, tool_button

_MOST_LINES = 3


class Banner(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.text = ""
        self._label = label(wrap=True)
        self._label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._label.setMinimumWidth(1)  # a long path must not widen the window
        self._more = push_button("Show all", self._show_all)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(10, 4, 4, 4)
        layout.addWidget(self._label, 1)
        layout.addWidget(self._more)
        layout.addWidget(
            tool_button("close", "Dismiss", lambda: self.say("")), alignment=Qt.AlignmentFlag.AlignTop
        )
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self.hide()

    def say(self, text: str, is_problem: bool = False) -> None:
        self.text = text
        lines = text.splitlines()
        self._label.setText(first_lines(lines, _MOST_LINES))
        self._more.setVisible(len(lines) > _MOST_LINES)
        set_role(self, "problem" if is_problem else "note")
        self.setVisible(bool(text))

    def _show_all(self) -> None:
        dialogs.tell(self, first_lines(self.text.splitlines(), 12), details=self.text)
