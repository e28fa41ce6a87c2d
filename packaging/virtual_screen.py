"""A screen for real windows on a Linux machine that has none."""

import os
import shutil
import sys

from setup_steps import SetupError

# Qt aborts if its server goes first, so the server lasts until this process ends, however that happens:
# only then does the shell's input close.
_XVFB = "Xvfb -displayfd 1 -screen 0 2880x1800x24 -nolisten tcp -noreset & exec >&-; read _; kill $!"


def ensure_display() -> None:
    if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        start()


def start() -> None:
    """Starts Xvfb, and makes it the screen of this process and its children."""
    if shutil.which("Xvfb") is None:
        raise SetupError("There is no display and no Xvfb. Run: python packaging/launch.py setup")
    lifeline, _held_open = os.pipe()
    announced, announce = os.pipe()
    actions = [
        (os.POSIX_SPAWN_DUP2, lifeline, 0),
        (os.POSIX_SPAWN_DUP2, announce, 1),
        (os.POSIX_SPAWN_OPEN, 2, os.devnull, os.O_WRONLY, 0),
    ]
    os.posix_spawnp("sh", ["sh", "-c", _XVFB], os.environ, file_actions=actions, setpgroup=0)
    os.close(lifeline)
    os.close(announce)
    with os.fdopen(announced) as lines:
        number = lines.readline().strip()
    if not number:
        raise SetupError("Xvfb did not start. Run it by hand to see why.")
    os.environ.update(DISPLAY=f":{number}", QT_QPA_PLATFORM="xcb")
