"""Sets Snugpack up in .venv, if that is still to do, and starts it. Needs nothing but Python.

python packaging/launch.py [ARGUMENTS]        run `snugpack`; without arguments, open the window
python packaging/launch.py test [ARGUMENTS]   run `pytest`
python packaging/launch.py setup              install what the window and the tests need, and run nothing
"""

from __future__ import annotations  # an old Python must get as far as fetching a newer one

import os
import signal
import subprocess
import sys
from pathlib import Path

import system_packages
from environment import Environment
from setup_steps import SetupError, say

# Resolving would turn a mapped drive into its longer network path.
ROOT = Path(os.path.abspath(__file__)).parents[1]  # noqa: PTH100
WINDOWLESS = {"pack", "check", "inspect", "optimize", "bench", "--help", "-h", "--version"}


def main(arguments: list[str]) -> int:
    try:
        environment = Environment(ROOT)
        first = arguments[0] if arguments else ""
        prepare(environment, first)
    except SetupError as error:
        say(str(error))
        return 1
    except KeyboardInterrupt:
        say("Set-up was interrupted. Run the same command to go on.")
        return 130
    if first == "setup":
        return 0
    if first == "test":
        os.chdir(ROOT)
        return hand_over([str(environment.program("python")), "-m", "pytest", *arguments[1:]])
    return hand_over([str(environment.program("snugpack")), *arguments])


def prepare(environment: Environment, first_argument: str) -> None:
    testing = first_argument in ("test", "setup")
    environment.install(with_tests=testing)
    if sys.platform != "linux" or first_argument in WINDOWLESS:
        return
    # Without a display the app only says that there is none, which takes no libraries.
    has_display = bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))
    if testing or has_display:
        system_packages.install(system_packages.missing(virtual_screen=not has_display))


def hand_over(command: list[str]) -> int:
    """Runs the command so that Ctrl-C is its own to answer, and gives its exit status."""
    if sys.platform != "win32":
        os.execv(command[0], command)
    # Windows has no true exec, and sends Ctrl-C to both processes.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
