"""Things that hold other widgets: folding sections, scrolling columns, and remembered splitters."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QLabel,
    QScrollArea,
    QSizePolicy,
    QSplitter,
    QToolButton,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from snugpack_app.window.preferences import recall_bytes, recall_text, remember
from snugpack_app.window.theme import icon


def column(*widgets: QWidget, margin: int = 0, spacing: int = 0) -> QWidget:
    holder = QWidget()
    layout = QVBoxLayout(holder)
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    for widget in widgets:
        layout.addWidget(widget)
    return holder


def row(*widgets: QWidget, stretch: QWidget | None = None, margin: int = 0, spacing: int = 4) -> QWidget:
    """`stretch` is the one of the widgets that takes the spare width."""
    holder = QWidget()
    layout = QHBoxLayout(holder)
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    for widget in widgets:
        layout.addWidget(widget, int(widget is stretch))
    return holder


def button_row(*left: QWidget, right: QWidget | None = None) -> QWidget:
    """Buttons at their own widths, from the left."""
    spare = QWidget()
    return row(*left, spare, *([right] if right else []), stretch=spare)


def children_of(line: QTreeWidgetItem) -> list[QTreeWidgetItem]:
    return [child for index in range(line.childCount()) if (child := line.child(index)) is not None]


def rule() -> QFrame:
    """A thin line across."""
    line = QFrame()
    line.setProperty("role", "strip")
    line.setFixedHeight(1)
    return line


def scrolling(*widgets: QWidget) -> QScrollArea:
    """A column that keeps to the top, and scrolls when it is too long."""
    content = QWidget()
    layout = QVBoxLayout(content)
    layout.setContentsMargins(8, 4, 8, 8)
    layout.setSpacing(2)
    for widget in widgets:
        layout.addWidget(widget)
    layout.addStretch(1)
    area = QScrollArea()
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setWidgetResizable(True)
    area.setWidget(content)
    area.setMinimumWidth(area.fontMetrics().averageCharWidth() * 35)
    return area


class Page(QFrame):
    """Widgets one under another, in the middle."""

    def __init__(self, *widgets: QWidget) -> None:
        super().__init__()
        self.setProperty("role", "page")
        layout = QVBoxLayout(self)
        layout.setSpacing(10)
        layout.addStretch(1)
        for widget in widgets:
            if isinstance(widget, QLabel):
                widget.setAlignment(Qt.AlignmentFlag.AlignCenter)
                layout.addWidget(widget)
            else:
                layout.addWidget(widget, alignment=Qt.AlignmentFlag.AlignHCenter)
        layout.addStretch(1)


class Section(QWidget):
    """A heading that folds its body away, and remembers that."""

    def __init__(self, title: str, body: QWidget, *, unfolded: bool = True) -> None:
        super().__init__()
        self._title, self._body = title, body
        self.heading = QToolButton()
        self.heading.setText(title)
        self.heading.setProperty("role", "heading")
        self.heading.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.heading.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.heading.clicked.connect(lambda: self.unfold(body.isHidden()))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 2)
        layout.setSpacing(2)
        layout.addWidget(self.heading)
        layout.addWidget(body)
        self._show(recall_text(f"unfolded/{title}", str(unfolded)) == "True")

    def unfold(self, unfolded: bool = True) -> None:
        remember(f"unfolded/{self._title}", str(unfolded))
        self._show(unfolded)

    def set_count(self, count: int) -> None:
        """So that a folded section still tells that it holds something."""
        self.heading.setText(f"{self._title} ({count})" if count else self._title)

    def _show(self, unfolded: bool) -> None:
        self._body.setVisible(unfolded)
        self.heading.setIcon(icon("chevron-down" if unfolded else "chevron-right", "muted"))


class Splitter(QSplitter):
    """`panes` maps each widget to its first size; the largest takes what a resize gives or takes."""

    def __init__(self, name: str, orientation: Qt.Orientation, panes: dict[QWidget, int]) -> None:
        super().__init__(orientation)
        self._key, self._first_sizes = f"splitter/{name}", list(panes.values())
        self.setHandleWidth(1)
        self.setChildrenCollapsible(False)
        for index, (pane, size) in enumerate(panes.items()):
            self.addWidget(pane)
            self.setStretchFactor(index, int(size == max(self._first_sizes)))
        if not self.restoreState(recall_bytes(self._key)):
            self.reset()

    def reset(self) -> None:
        self.setSizes(self._first_sizes)

    def remember(self) -> None:
        remember(self._key, self.saveState())
