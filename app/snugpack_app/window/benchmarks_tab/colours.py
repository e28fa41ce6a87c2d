"""The colours of methods and of the landscape."""

import numpy as np
from PySide6.QtGui import QColor, QIcon, QPixmap

from snugpack.arrays import Integers
from snugpack_app.window.benchmarks_tab.landscape import BANDS
from snugpack_app.window.theme import DARK, current_theme

# Okabe and Ito's colour-blind-safe scheme, which the first methods to be ticked get, then some of Paul Tol's.
METHOD_COLOURS = (
    *("#d55e00", "#0072b2", "#009e73", "#e69f00", "#cc79a7", "#56b4e9", "#d9cb20"),
    *("#aa3377", "#999933", "#7766dd", "#44aa99", "#ee8866", "#8c6d4f", "#888888"),
)


def band_colours() -> Integers:
    """From low to high, darkest first. Nearly grey, so that every path stands out."""
    low, high = (
        ((16, 20, 28), (128, 138, 153)) if current_theme() is DARK else ((124, 138, 160), (250, 251, 253))
    )
    return np.linspace(low, high, BANDS).astype(np.uint8)


def swatch(colour: str | None) -> QIcon:
    pixmap = QPixmap(12, 12)
    pixmap.fill(QColor(colour or "transparent"))
    icon = QIcon(pixmap)
    icon.addPixmap(pixmap, QIcon.Mode.Selected)
    return icon
