"""Light and dark colours, and icons that follow them."""

from dataclasses import asdict, dataclass

import qtawesome
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QGuiApplication, QIcon, QPalette
from PySide6.QtWidgets import QApplication, QWidget

THEME_NAMES = ("system", "light", "dark")

FAULT_COLOUR = "#e0112b"  # no part is red
SELECTION_COLOUR = "#e020e0"  # nor magenta


@dataclass(frozen=True)
class Theme:
    window: str
    base: str
    button: str
    line: str
    text: str
    muted: str
    disabled: str
    accent: str
    on_accent: str
    tint: str  # the accent, faint
    good: str
    bad: str
    bad_tint: str
    warning: str
    view_top: str
    view_bottom: str


LIGHT = Theme(
    window="#f3f4f6",
    base="#ffffff",
    button="#fbfbfc",
    line="#d0d5dc",
    text="#1d2430",
    muted="#5b6675",
    disabled="#a3abb6",
    accent="#0b6bcb",
    on_accent="#ffffff",
    tint="#dcebfa",
    good="#00735a",
    bad="#c2182b",
    bad_tint="#fde5e5",
    warning="#965800",
    view_top="#fdfdfe",
    view_bottom="#dde3ea",
)
DARK = Theme(
    window="#24282f",
    base="#1a1d23",
    button="#31363f",
    line="#434a55",
    text="#e4e8ee",
    muted="#9ea9b8",
    disabled="#646d7a",
    accent="#5aa9f7",
    on_accent="#0d1520",
    tint="#263d57",
    good="#4fd1a5",
    bad="#ff7b83",
    bad_tint="#4d262b",
    warning="#f0b34e",
    view_top="#343a45",
    view_bottom="#15171c",
)

_STYLE = """
QToolBar {{ border: none; spacing: 2px; padding: 2px 4px; background: {window}; }}
QToolBar::separator {{ background: {line}; width: 1px; margin: 5px 4px; }}
QToolButton {{ border: 1px solid transparent; border-radius: 4px; padding: 3px; }}
QToolButton:hover, QToolButton:focus {{ border-color: {line}; background: {button}; }}
QToolButton:checked, QToolButton:pressed {{ background: {tint}; }}
QToolButton::menu-indicator {{ image: none; }}
QToolButton[role="heading"] {{ font-weight: 600; background: none; padding: 3px 0; }}
QToolButton[role="primary"], QPushButton[role="primary"] {{
    background: {accent}; color: {on_accent}; font-weight: 600; border: none; border-radius: 4px; }}
QToolButton[role="primary"] {{ padding: 4px 8px; }}
QPushButton[role="primary"] {{ padding: 7px 16px; }}
QToolButton[role="primary"]:disabled {{ background: {line}; color: {disabled}; }}
QLabel[role="heading"] {{ font-weight: 600; }}
QLabel[role="title"] {{ font-size: 17pt; font-weight: 600; }}
QLabel[role="muted"] {{ color: {muted}; }}
QLabel[role="prompt"] {{ background: {tint}; border-radius: 4px; }}
QLabel[role="warning"] {{ color: {warning}; }}
QLabel[role="incomplete"] {{ color: {warning}; font-weight: 600; }}
QLabel[role="good"] {{ color: {good}; font-weight: 600; }}
QLabel[role="bad"] {{ color: {bad}; font-weight: 600; }}
QFrame[role="note"] {{ background: {tint}; }}
QFrame[role="problem"] {{ background: {bad_tint}; }}
QFrame[role="strip"] {{ border-top: 1px solid {line}; }}
QFrame[role="page"] {{ background: {base}; }}
QProgressBar[role="thin"] {{ border: none; border-radius: 2px; background: {line}; }}
QProgressBar[role="thin"]::chunk {{ border-radius: 2px; background: {accent}; }}
QCheckBox::indicator:unchecked {{ border: 1px solid {muted}; border-radius: 2px; background: {base}; }}
QCheckBox::indicator:unchecked:disabled {{ border-color: {line}; background: {window}; }}
QSplitter::handle {{ background: {line}; }}
QToolTip {{ color: {text}; background: {base}; border: 1px solid {line}; padding: 3px; }}
"""

# Icons read these when they are painted, so changing them in place recolours every icon.
_INKS = {role: QColor() for role in asdict(LIGHT)}


def current_theme() -> Theme:
    return DARK if QApplication.palette().window().color().lightness() < 128 else LIGHT


def apply_theme(name: str) -> str:
    """Set the application's palette, and return the style sheet that goes with it."""
    hints = QGuiApplication.styleHints()
    hints.setColorScheme(
        {"light": Qt.ColorScheme.Light, "dark": Qt.ColorScheme.Dark}.get(name, Qt.ColorScheme.Unknown)
    )
    theme = (
        DARK if name == "dark" or (name != "light" and hints.colorScheme() == Qt.ColorScheme.Dark) else LIGHT
    )
    for role, colour in asdict(theme).items():
        _INKS[role].setRgb(QColor(colour).rgb())
    if QApplication.style().name() != "fusion":
        QApplication.setStyle("Fusion")
    QApplication.setPalette(_palette(theme))
    return _STYLE.format(**asdict(theme))


def icon(name: str, ink: str = "text") -> QIcon:
    """A Material Design icon, in the theme's colour called `ink`."""
    return qtawesome.icon(f"mdi6.{name}", color=_INKS[ink], color_disabled=_INKS["disabled"])


def set_role(widget: QWidget, role: str) -> None:
    """Give a widget that is already shown another of the style sheet's roles."""
    if widget.property("role") != role:
        widget.setProperty("role", role)
        widget.style().polish(widget)


def _palette(theme: Theme) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(theme.button), QColor(theme.window))
    inks = (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)
    for colour, roles in (
        (theme.text, (*inks, role.HighlightedText)),
        (theme.base, (role.Base, role.ToolTipBase)),
        (theme.window, (role.Window, role.AlternateBase)),
        (theme.tint, (role.Highlight,)),
        (theme.accent, (role.Accent, role.Link)),
        (theme.muted, (role.PlaceholderText,)),
        (theme.line, (role.Mid,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (*inks, role.PlaceholderText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(theme.disabled))
    palette.setColor(QPalette.ColorGroup.Disabled, role.Base, QColor(theme.window))
    return palette
