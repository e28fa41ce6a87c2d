"""What may go into the frozen app. PyInstaller takes all that it can reach, some of it under the GPL."""

import re
from pathlib import PurePath

COPYLEFT_MODULES = ["igl.copyleft", "igl.triangle", "readline", "_gdbm", "_dbm", "PyInstaller"]
# Libraries import these only if they are there.
UNUSED_MODULES = [
    *("Cython", "pyximport", "_pytest", "pytest", "hypothesis", "mypy", "pip", "hatchling"),
    *("dask", "distributed", "tornado", "fcl", "lib3mf", "pyvista.examples", "pyvista.ext"),
    *("tkinter", "_tkinter", "_curses", "_curses_panel", "nis", "vtk", "vtkmodules.all"),
    *("PySide6.QtQml", "PySide6.QtQuick", "PySide6.QtDesigner", "PySide6.QtUiTools", "PySide6.QtSql"),
]
# torch's compiler, exporter and multi-machine training would double the time that a build takes.
UNUSED_MODULES += [
    *("torch._dynamo", "torch._inductor", "torch.onnx", "networkx", "fsspec"),
    *(
        f"torch.distributed.{name}"
        for name in ("_shard", "checkpoint", "elastic", "fsdp", "pipelining", "tensor")
    ),
    *(f"torch.testing._internal.{name}" for name in ("common_methods_invocations", "distributed", "opinfo")),
]

# Qt offers some modules under the GPL alone, so only those known to be under the LGPL are let in.
_QT_MODULES = {
    *("Core", "Gui", "Widgets", "DBus", "Network", "OpenGL", "OpenGLWidgets", "PrintSupport", "Test"),
    *("Svg", "SvgWidgets", "XcbQpa", "WaylandClient", "WlShellIntegration"),
}
_QT_PLUGINS = re.compile(
    r"platforms/(lib)?q(xcb|wayland|offscreen|windows|cocoa)|platformthemes/libqxdgdesktopportal"
    r"|platforminputcontexts/lib(compose|ibus)|imageformats/(lib)?q(svg|ico|jpeg)|iconengines/|styles/"
    r"|xcbglintegrations/|wayland-(decoration-client/|graphics-integration-client/|shell-integration/libxdg)"
)
# Of Linux's own libraries: those that Python needs in one exact version, and small ones that desktops often
# lack. The C++ runtime, X11, OpenGL and the like must be the user's, to suit the graphics driver.
_SYSTEM_LIBRARIES = re.compile(
    r"lib(python3[\d.]*|ffi|bz2|lzma|ssl|crypto|sqlite3|xcb-(cursor|icccm|image|keysyms|render-util|util))\.so"
)
_UNUSED_FILES = re.compile(
    r"torch/(test/|include/|bin/(?!torch_shm_manager)|lib/\w+_test\.)|pyvista/examples/|PySide6/.*translations/"
    r"|sklearn/datasets/(images|tests)/|matplotlib/mpl-data/sample_data/|.*\.dist-info/direct_url\.json"
)
_COPYLEFT_FILES = re.compile(r"igl/(copyleft|triangle)/|(.*/)?(lib)?(readline|gdbm)[.\d]")


def is_wanted(name: str, *, from_linux: bool = False) -> bool:
    """`name` is the file's place in the app. `from_linux` marks a library that no Python package brought."""
    path = PurePath(name).as_posix()
    if _COPYLEFT_FILES.match(path) or _UNUSED_FILES.match(path):
        return False
    if from_linux:
        return bool(_SYSTEM_LIBRARIES.match(path))
    if plugin := re.match(r"PySide6/(?:Qt/)?plugins/(.+)", path):
        return bool(_QT_PLUGINS.match(plugin[1]))
    if module := re.match(r"PySide6/(?:Qt/lib/)?(?:lib)?Qt6?(\w+)\.", path):
        return module[1] in _QT_MODULES
    return True
