"""The colours of methods and of the landscape."""

import numpy as np
from PySide6.QtGui import QColor, QIcon, QPixmap

from snugpack.frontend import Integers
from snugpack_app.window.benchmarks_tab.landscape import BANDS, TINTS
from snugpack_app.window.theme import DARK, current_theme

# After Okabe and Ito's colour-blind-safe scheme, for the first methods to be ticked, then Paul Tol's.
METHOD_COLOURS = (
    *("#d55e00", "#1180d0", "#009e73", "#e69f00", "#cc79a7", "#56b4e9", "#d9cb20"),
    *("#aa3377", "#999933", "#7766dd", "#44aa99", "#ee8866", "#8c6d4f", "#888888"),
)


def band_colours() -> Integers:
    """From low to high, darkest first. Nearly grey, so that every path stands out."""
    low, high = (
        ((12, 16, 26), (108, 120, 140)) if current_theme() is DARK else ((100, 117, 146), (238, 242, 248))
    )
    return np.linspace(low, high, BANDS).astype(np.uint8)


def fill_colours() -> Integers:
    """For each number in a landscape's `fill`."""
    theme = current_theme()
    base, red = (np.array([c.red(), c.green(), c.blue()]) for c in map(QColor, (theme.base, theme.bad)))
    plain = np.vstack([band_colours(), base])
    return np.vstack([plain * (1 - tint) + red * tint for tint in TINTS]).astype(np.uint8)


def surface_colours() -> Integers:
    """The bands of the 3D surface, in middle tones that leave room for light and shade in either theme."""
    return np.linspace((74, 92, 124), (196, 206, 222), BANDS).astype(np.uint8)


def swatch(colour: str | None) -> QIcon:
    pixmap = QPixmap(12, 12)
    pixmap.fill(QColor(colour or "transparent"))
    icon = QIcon(pixmap)
    icon.addPixmap(pixmap, QIcon.Mode.Selected)
    return icon
