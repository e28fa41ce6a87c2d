"""Where the Packing tab's actions stand: in the menus, and on the toolbar."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QMenuBar, QToolBar, QToolButton

from snugpack_app.samples import sample_assembly, sample_jobs
from snugpack_app.window.packing_tab.commands import Commands
from snugpack_app.window.packing_tab.file_commands import FileCommands
from snugpack_app.window.preferences import recent_files
from snugpack_app.window.text import menu_text
from snugpack_app.window.widgets.buttons import action

Groups = Sequence[Sequence[QAction]]  # with a separator between them


def sample_title(path: Path) -> str:
    return path.stem.replace("-", " ").capitalize()


def build_menus(
    bar: QMenuBar, commands: Commands, files: FileCommands, moving: Sequence[QAction], view: Groups
) -> dict[str, QMenu]:
    """The menus by their names: "file", "edit", "pack" and "view"."""
    recent, samples = QMenu("Open &recent", bar), QMenu("Open a sa&mple", bar)
    recent.aboutToShow.connect(partial(_list_recent_files, recent, files))
    for path in sample_jobs():
        samples.addAction(action(samples, sample_title(path), partial(files.open_paths, [path])))
    samples.addAction(
        action(samples, "Data logger, from CAD", partial(files.open_assembly, sample_assembly()))
    )
    contents: dict[str, Groups] = {
        "&File": [
            [
                commands.new,
                commands.open,
                commands.open_assembly,
                commands.open_folder,
                recent.menuAction(),
                samples.menuAction(),
            ],
            [commands.add, commands.add_folder],
            [commands.save, commands.save_as, commands.export],
        ],
        "&Edit": [[commands.undo, commands.redo], [commands.select_all], commands.selection_actions, moving],
        "&Pack": [commands.run_actions, [commands.set_up, commands.settle, commands.fill, commands.overflow]],
        "&View": view,
    }
    menus = {}
    for title, groups in contents.items():
        menu = menus[title[1:].lower()] = bar.addMenu(title)
        menu.setToolTipsVisible(True)
        fill(menu, groups)
        for each in menu.actions():
            commands.adopt(each)
    return menus


def build_toolbar(commands: Commands) -> QToolBar:
    bar = QToolBar(iconSize=QSize(20, 20), toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    files, history = [commands.add, commands.open, commands.save], [commands.undo, commands.redo]
    fill(bar, [files, history, commands.run_actions, [commands.settle, commands.export]])
    buttons = {each.defaultAction(): each for each in bar.findChildren(QToolButton)}
    for each in history:
        buttons[each].setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonIconOnly)
    buttons[commands.run].setProperty("role", "primary")
    buttons[commands.export].setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    return bar


def fill(holder: QMenu | QToolBar, groups: Groups) -> None:
    for group in groups:
        if holder.actions():
            holder.addSeparator()
        holder.addActions(group)


def _list_recent_files(menu: QMenu, files: FileCommands) -> None:
    menu.clear()
    for path in recent_files():
        menu.addAction(action(menu, menu_text(str(path)), partial(files.open_paths, [path]), tip=str(path)))
    if menu.isEmpty():
        menu.addAction("None yet").setEnabled(False)
