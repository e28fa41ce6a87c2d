"""The Linux packages that Qt, OpenGL and the virtual screen need, and that pip cannot bring."""

from __future__ import annotations

import os
import shlex
import shutil
from typing import NamedTuple

from computer import can_load
from setup_steps import SetupError, say, succeeds


class Need(NamedTuple):
    """A library or program, and the package that holds it under each package manager."""

    file: str
    apt: str
    dnf: str
    pacman: str


WINDOW = [
    Need("libGL.so.1", "libgl1", "mesa-libGL", "libglvnd"),
    Need("libEGL.so.1", "libegl1", "mesa-libEGL", "libglvnd"),
    Need("libglib-2.0.so.0", "libglib2.0-0", "glib2", "glib2"),
    Need("libdbus-1.so.3", "libdbus-1-3", "dbus-libs", "dbus"),
    Need("libfontconfig.so.1", "libfontconfig1", "fontconfig", "fontconfig"),
    Need("libfreetype.so.6", "libfreetype6", "freetype", "freetype2"),
    Need("libX11.so.6", "libx11-6", "libX11", "libx11"),
    Need("libX11-xcb.so.1", "libx11-xcb1", "libX11-xcb", "libx11"),
    Need("libxkbcommon.so.0", "libxkbcommon0", "libxkbcommon", "libxkbcommon"),
    Need("libxkbcommon-x11.so.0", "libxkbcommon-x11-0", "libxkbcommon-x11", "libxkbcommon-x11"),
    Need("libxcb.so.1", "libxcb1", "libxcb", "libxcb"),
    Need("libxcb-cursor.so.0", "libxcb-cursor0", "xcb-util-cursor", "xcb-util-cursor"),
    Need("libxcb-glx.so.0", "libxcb-glx0", "libxcb", "libxcb"),
    Need("libxcb-icccm.so.4", "libxcb-icccm4", "xcb-util-wm", "xcb-util-wm"),
    Need("libxcb-image.so.0", "libxcb-image0", "xcb-util-image", "xcb-util-image"),
    Need("libxcb-keysyms.so.1", "libxcb-keysyms1", "xcb-util-keysyms", "xcb-util-keysyms"),
    Need("libxcb-randr.so.0", "libxcb-randr0", "libxcb", "libxcb"),
    Need("libxcb-render.so.0", "libxcb-render0", "libxcb", "libxcb"),
    Need("libxcb-render-util.so.0", "libxcb-render-util0", "xcb-util-renderutil", "xcb-util-renderutil"),
    Need("libxcb-shape.so.0", "libxcb-shape0", "libxcb", "libxcb"),
    Need("libxcb-shm.so.0", "libxcb-shm0", "libxcb", "libxcb"),
    Need("libxcb-sync.so.1", "libxcb-sync1", "libxcb", "libxcb"),
    Need("libxcb-util.so.1", "libxcb-util1", "xcb-util", "xcb-util"),
    Need("libxcb-xfixes.so.0", "libxcb-xfixes0", "libxcb", "libxcb"),
    Need("libxcb-xkb.so.1", "libxcb-xkb1", "libxcb", "libxcb"),
    Need("libzstd.so.1", "libzstd1", "libzstd", "zstd"),
    Need("libz.so.1", "zlib1g", "zlib", "zlib"),
]
VIRTUAL_SCREEN = [
    Need("Xvfb", "xvfb", "xorg-x11-server-Xvfb", "xorg-server-xvfb"),
    # On Debian this brings the software renderer, libgl1-mesa-dri, with it.
    Need("libGLX_mesa.so.0", "libglx-mesa0", "mesa-dri-drivers", "mesa"),
]
VENV_MODULE = Need("Python's venv module", "python3-venv", "python3", "python")


def missing(*, virtual_screen: bool) -> list[Need]:
    needs = WINDOW + VIRTUAL_SCREEN if virtual_screen else WINDOW
    return [need for need in needs if not _is_present(need.file)]


def install(needs: list[Need]) -> None:
    """As root, installs them. For anyone else, raises an error that holds the command."""
    if not needs:
        return
    files = ", ".join(need.file for need in needs)
    command = install_command(needs)
    if command is None:
        raise SetupError(f"Install these with your system's package manager, then try again: {files}.")
    if os.geteuid() != 0:
        raise SetupError(
            "Some system packages are missing. Run this, then try again:\n\n"
            f"    sudo sh -c {shlex.quote(command)}\n"
        )
    say(f"Installing system packages for {files}.")
    if not succeeds(["env", "DEBIAN_FRONTEND=noninteractive", "sh", "-c", command]):
        raise SetupError(f"This command failed; its reason is above:\n\n    {command}\n")


def install_command(needs: list[Need]) -> str | None:
    """One line for the shell, or None if the package manager is not a known one."""
    # apt goes on after a failed update, as one unreachable source need not matter.
    managers = [
        ("apt-get", "apt-get update; apt-get install -y --no-install-recommends", {n.apt for n in needs}),
        ("dnf", "dnf install -y", {n.dnf for n in needs}),
        ("pacman", "pacman -S --needed --noconfirm", {n.pacman for n in needs}),
    ]
    for program, command, packages in managers:
        if shutil.which(program):
            return " ".join([command, *sorted(packages)])
    return None


def _is_present(file: str) -> bool:
    return can_load(file) if ".so" in file else shutil.which(file) is not None
