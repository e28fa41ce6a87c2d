"""The manual, read from the pages that come with the app. It needs no network and no browser."""

import re
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices, QImage, QTextCursor, QTextDocument, QTextTable
from PySide6.QtWidgets import QHBoxLayout, QListWidget, QTextBrowser, QWidget

_FIRST_PAGES = (
    "first-packing",
    "window",
    "constraints",
    "building",
    "importing",
    "cad",
    "exporting",
    "optimizers",
    "optimizer-results",
)
_PICTURE_WIDTH = 720  # pixels
_CELL_PADDING = 4


def manual_folder() -> Path:
    # A wheel and a frozen app keep the folder beside this package; a checkout keeps it at its root.
    source_root = Path(__file__).resolve().parents[2]
    installed = source_root / "snugpack_manual"
    return installed if installed.is_dir() else source_root.parent / "docs"


class Manual(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("Snugpack manual")
        rank = {stem: number for number, stem in enumerate(_FIRST_PAGES)}
        self._pages = sorted(
            manual_folder().glob("*.md"), key=lambda page: (rank.get(page.stem, len(rank)), page.stem)
        )
        self.contents, self.text = QListWidget(), _Page()
        self.contents.addItems([_title(page) for page in self._pages])
        self.contents.setFixedWidth(self.contents.sizeHintForColumn(0) + 24)
        self.contents.currentRowChanged.connect(lambda row: self.text.display(self._pages[row]))
        self.text.anchorClicked.connect(self.follow)
        layout = QHBoxLayout(self)
        layout.addWidget(self.contents)
        layout.addWidget(self.text)
        self.resize(self.contents.width() + _PICTURE_WIDTH + 140, 660)

    def follow(self, link: QUrl) -> None:
        """Such as "window.md#running"."""
        if link.scheme() in ("http", "https"):
            QDesktopServices.openUrl(link)
            return
        names = [page.name for page in self._pages]
        if link.fileName() in names:
            self.contents.setCurrentRow(names.index(link.fileName()))
        self.text.scroll_to_heading(link.fragment())


class _Page(QTextBrowser):
    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self.document().setDocumentMargin(16)

    def display(self, page: Path) -> None:
        self.setMarkdown(page.read_text(encoding="utf-8"))
        for frame in self.document().rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                looks = frame.format()
                looks.setCellPadding(_CELL_PADDING)
                frame.setFormat(looks)

    def scroll_to_heading(self, anchor: str) -> None:
        block = self.document().begin()
        while block.isValid():
            words = re.sub(r"[^\w -]", "", block.text().lower())
            if block.blockFormat().headingLevel() and words.replace(" ", "-") == anchor:
                self.moveCursor(QTextCursor.MoveOperation.End)  # so that the heading comes to the top
                self.setTextCursor(QTextCursor(block))
                return
            block = block.next()

    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        if kind != QTextDocument.ResourceType.ImageResource.value:
            return None
        picture, ratio = QImage(manual_folder() / QUrl(name).path()), self.devicePixelRatioF()
        if picture.width() > _PICTURE_WIDTH:
            picture = picture.scaledToWidth(
                round(_PICTURE_WIDTH * ratio), Qt.TransformationMode.SmoothTransformation
            )
            picture.setDevicePixelRatio(ratio)
        return picture


def _title(page: Path) -> str:
    return page.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")
