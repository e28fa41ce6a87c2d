"""What this computer can run, found out before anything is downloaded."""

from __future__ import annotations

import ctypes
import platform
import re
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import NamedTuple

from setup_steps import SetupError

OLDEST_PYTHON, NEWEST_PYTHON = (3, 11), (3, 14)  # for which every pinned package has a build
FETCHED_PYTHON = (3, 13)  # the newest for which Intel Macs have every package too
# For each system and processor: the oldest release that has all packages, and that has the pinned ones.
# A release is that of macOS or of glibc.
_OLDEST_RELEASES = {
    ("windows", "x86_64"): ((), ()),
    ("macos", "aarch64"): ((13,), (14,)),
    ("macos", "x86_64"): ((13,), None),
    ("linux", "x86_64"): ((2, 28), (2, 34)),
    ("linux", "aarch64"): ((2, 39), (2, 39)),
}
_PROCESSORS = {"amd64": "x86_64", "arm64": "aarch64"}
_LONGEST_PATH = 259  # on Windows, unless long paths are enabled
_DEEPEST_FILE = 200  # characters below the checkout: a licence of torch's, in .venv


class Computer(NamedTuple):
    system: str  # in uv's words
    processor: str  # likewise; the one that the packages must be built for
    release: tuple[int, ...]

    @property
    def takes_pins(self) -> bool:
        """Otherwise it gets the newest versions that are built for it."""
        oldest = _OLDEST_RELEASES[self.system, self.processor][1]
        return oldest is not None and self.release >= oldest

    @property
    def takes_torch(self) -> bool:
        """torch is no longer built for Intel Macs, and its FFT on Apple's GPU needs macOS 14."""
        return self.system != "macos" or self.takes_pins

    @property
    def python_request(self) -> str:
        """What uv should find or fetch."""
        library = "gnu" if self.system == "linux" else "none"
        return f"cpython-{_dotted(FETCHED_PYTHON)}-{self.system}-{self.processor}-{library}"

    def suits_this_python(self) -> bool:
        newest = FETCHED_PYTHON if self[:2] == ("macos", "x86_64") else NEWEST_PYTHON
        is_plain = platform.python_implementation() == "CPython" and not sysconfig.get_config_var(
            "Py_GIL_DISABLED"
        )
        return (
            is_plain
            and _pythons_processor() == self.processor
            and OLDEST_PYTHON <= sys.version_info[:2] <= newest
        )


def this_computer() -> Computer:
    """Raises if Snugpack cannot run on it."""
    processor = _PROCESSORS.get(platform.machine().lower(), platform.machine().lower())
    if sys.platform == "win32":
        # Several packages have no build for Windows on ARM, which runs those for x86-64 instead.
        computer = Computer("windows", "x86_64" if processor == "aarch64" else processor, ())
    elif sys.platform == "darwin":
        # An Intel Python on Apple silicon takes the processor for Intel's, and may take macOS for 10.16.
        is_apple_silicon = _answer("sysctl", "-n", "hw.optional.arm64") == "1"
        release = _numbers(_answer("sw_vers", "-productVersion") or platform.mac_ver()[0])
        computer = Computer("macos", "aarch64" if is_apple_silicon else processor, release)
    else:
        library, version = platform.libc_ver()
        computer = Computer(sys.platform, processor, _numbers(version) if library == "glibc" else ())
    if computer[:2] not in _OLDEST_RELEASES:
        raise SetupError(
            f"{computer.system} on {computer.processor} is not supported: "
            "it takes Windows, macOS or Linux, on a 64-bit Intel, AMD or ARM processor."
        )
    oldest = _OLDEST_RELEASES[computer.system, computer.processor][0]
    if computer.release < oldest:
        what = "macOS" if computer.system == "macos" else "glibc"
        found = _dotted(computer.release) or "none"
        raise SetupError(f"{what} {_dotted(oldest)} or newer is needed, and this computer has {found}.")
    return computer


def check_windows(root: Path) -> None:
    """For what would otherwise fail deep in the install, or at the first import."""
    if len(str(root)) + _DEEPEST_FILE > _LONGEST_PATH and not _has_long_paths():
        raise SetupError(
            f"The path {root} is too long for Windows. Move the folder to a path of at most "
            f"{_LONGEST_PATH - _DEEPEST_FILE} characters, such as C:\\snugpack, "
            "or run this as administrator:\n\n"
            "    reg add HKLM\\SYSTEM\\CurrentControlSet\\Control\\FileSystem"
            " /v LongPathsEnabled /t REG_DWORD /d 1 /f\n"
        )
    # Python brings the C run-time, but not that of C++. Another processor's Python could not load it.
    if _pythons_processor() == "x86_64" and not can_load("msvcp140.dll"):
        raise SetupError(
            "Microsoft's Visual C++ run-time is missing. Run this, then try again:\n\n"
            "    winget install Microsoft.VCRedist.2015+.x64\n"
        )


def has_nvidia_driver() -> bool:
    return can_load("nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1")


def can_load(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def _has_long_paths() -> bool:
    key = r"HKLM\SYSTEM\CurrentControlSet\Control\FileSystem"
    return _answer("reg", "query", key, "/v", "LongPathsEnabled").endswith("0x1")


def _pythons_processor() -> str:
    """Which may be emulated. On Windows, `platform` names the real one."""
    name = (
        sysconfig.get_platform().rpartition("-")[2] if sys.platform == "win32" else platform.machine()
    ).lower()
    return _PROCESSORS.get(name, name) if sys.maxsize > 2**32 else "32 bits"


def _answer(*command: str) -> str:
    try:
        return subprocess.run(command, capture_output=True, text=True, errors="replace").stdout.strip()
    except OSError:
        return ""


def _numbers(version: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", version)))


def _dotted(numbers: tuple[int, ...]) -> str:
    return ".".join(map(str, numbers))
