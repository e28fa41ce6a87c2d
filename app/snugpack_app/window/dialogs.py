"""Every dialog that the window opens. Their text is never read as HTML."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QInputDialog, QMessageBox, QWidget

from snugpack_app.window.preferences import recall_text, remember


def ask(
    parent: QWidget | None, text: str, answers: Sequence[str], *, escape: str = "", details: str = ""
) -> str:
    """The first answer is the default. The Escape key gives `escape`, or else the last."""
    escape = escape or answers[-1]
    box = QMessageBox(QMessageBox.Icon.NoIcon, "Snugpack", "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    box.setDetailedText(details)
    role = QMessageBox.ButtonRole
    buttons = {
        each: box.addButton(each, role.RejectRole if each == escape else role.AcceptRole) for each in answers
    }
    box.setDefaultButton(buttons[answers[0]])
    box.setEscapeButton(buttons[escape])
    box.exec()
    box.deleteLater()
    return next((answer for answer, button in buttons.items() if button is box.clickedButton()), escape)


def tell(parent: QWidget | None, text: str, *, details: str = "") -> None:
    ask(parent, text, ["OK"], details=details)


def ask_name(parent: QWidget, title: str) -> str | None:
    name, accepted = QInputDialog.getText(parent, title, "Name:")
    return name if accepted else None


def files_to_open(
    parent: QWidget, title: str, filters: Sequence[str], *, several: bool = False
) -> list[Path]:
    dialog = QFileDialog(parent, title, _last_folder())
    dialog.setNameFilters([*filters, "All files (*)"])
    dialog.setFileMode(QFileDialog.FileMode.ExistingFiles if several else QFileDialog.FileMode.ExistingFile)
    return _chosen(dialog)


def file_to_save(parent: QWidget, title: str, name: str, description: str, suffix: str) -> Path | None:
    """The dialog adds `suffix` to a bare name before it asks about replacing a file."""
    dialog = QFileDialog(parent, title, _last_folder(), f"{description} (*{suffix})")
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suffix)
    dialog.selectFile(name + suffix)
    path = next(iter(_chosen(dialog)), None)
    if path is None or path.suffix.lower() == suffix:
        return path
    # The dialog takes the ".2" of "version 1.2" for a suffix, and so has not asked about this file.
    path = path.with_name(path.name + suffix)
    return path if may_replace(parent, [path]) else None


def folder_to_use(parent: QWidget, title: str) -> Path | None:
    dialog = QFileDialog(parent, title, _last_folder())
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    return next(iter(_chosen(dialog)), None)


def may_replace(parent: QWidget, paths: Sequence[Path]) -> bool:
    names = ", ".join(path.name for path in paths if path.exists())
    return not names or ask(parent, f"Replace {names}?", ["Replace", "Cancel"]) == "Replace"


def _last_folder() -> str:
    return recall_text("folder", str(Path.cwd()))


def _chosen(dialog: QFileDialog) -> list[Path]:
    paths = [Path(name) for name in dialog.selectedFiles()] if dialog.exec() else []
    dialog.deleteLater()
    if paths:
        remember("folder", str(paths[0].parent))
    return paths
