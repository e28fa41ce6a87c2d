"""What the window remembers between launches: its layout, its theme and recent files."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings

from snugpack.frontend import data_folder

_MOST_RECENT = 8


def remember(key: str, value: str | list[str] | QByteArray) -> None:
    _settings().setValue(key, value)


def recall_text(key: str, default: str = "") -> str:
    value = _settings().value(key)
    return value if isinstance(value, str) else default


def recall_bytes(key: str) -> QByteArray:
    value = _settings().value(key)
    return value if isinstance(value, QByteArray) else QByteArray()


def recent_files() -> list[Path]:
    # An INI file gives a list of one back as a plain string.
    value = _settings().value("recent")
    names = value if isinstance(value, list) else [value]
    return [Path(name) for name in names if isinstance(name, str) and name]


def add_recent_file(path: Path) -> None:
    paths = dict.fromkeys([path.absolute(), *recent_files()])
    remember("recent", [str(each) for each in paths][:_MOST_RECENT])


def _settings() -> QSettings:
    return QSettings(str(data_folder() / "window.ini"), QSettings.Format.IniFormat)
