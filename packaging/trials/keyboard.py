"""Working another process's window by its keys, on an X server with no window manager."""

import subprocess
import sys
import time
from collections.abc import Callable

from trials.installed import PATIENCE_SECONDS


class Keyboard:
    def __init__(self, process: subprocess.Popen[str]) -> None:
        self._process = process

    def wait_for(self, what: str, condition: Callable[[], object]) -> None:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not condition():
            if self._process.poll() is not None or time.monotonic() > deadline:
                sys.exit(f"FAILED: waited in vain for {what}")
            time.sleep(0.5)

    def sees(self, title: str) -> bool:
        """Gives the focus to the window whose title matches this pattern, if there is one."""
        return _xdotool("search", "--onlyvisible", "--name", title, "windowfocus", "--sync")

    def press(self, *keys: str) -> None:
        for key in keys:  # xdotool's own delay holds each key down, which makes it repeat
            _xdotool("key", key)
            time.sleep(1)

    def enter(self, text: str) -> None:
        _xdotool("type", text)
        self.press("Return")


def _xdotool(*arguments: str) -> bool:
    return subprocess.run(["xdotool", *arguments], capture_output=True).returncode == 0
