# The PyInstaller recipe. Run it through packaging/build_app.py, which adds the icon and the notices.
import gc
import json
import os
import re
import sys
import sysconfig
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

ROOT = Path(SPECPATH).parents[1]
SOURCE_ROOTS = [ROOT / "engine", ROOT / "app"]
SITE = [Path(sysconfig.get_path(name)) for name in ("purelib", "platlib")]
sys.path.insert(0, str(ROOT / "packaging"))

from frozen import contents

# All of them, since many are imported by name.
own_modules = [
    ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__")
    for root in SOURCE_ROOTS
    for path in root.rglob("*.py")
]
own_data = [
    (str(path), str(path.parent.relative_to(root)))
    for root in SOURCE_ROOTS
    for path in root.rglob("*")
    if path.is_file() and path.suffix not in (".py", ".pyc")
]
samples = [
    (str(ROOT / "meshes" / "*.snugpack"), "snugpack_meshes"),
    (str(ROOT / "meshes" / "*.step"), "snugpack_meshes"),
    (str(ROOT / "meshes" / "parts"), "snugpack_meshes/parts"),
]
manual = [
    (str(ROOT / "docs" / "*.md"), "snugpack_manual"),
    (str(ROOT / "docs" / "pictures"), "snugpack_manual/pictures"),
]
# pyvista imports VTK's modules, and some of its own, by name when they are first used.
view_modules = [
    *collect_submodules("vtkmodules", lambda name: re.match(r"vtkmodules($|\.(vtk|util|numpy_interface))", name)),
    *collect_submodules("pyvista", lambda name: re.match(r"pyvista($|\.(core|plotting))", name)),
]
library_data = copy_metadata("torch")
for package in ("sklearn.datasets", "qtawesome", "pyvista"):
    library_data += collect_data_files(package)

gc.disable()  # it would search the growing graph of modules over and over, and find next to nothing
found = Analysis(
    [str(ROOT / "packaging" / "frozen" / "entry.py")],
    pathex=[str(root) for root in SOURCE_ROOTS],
    hiddenimports=sorted(own_modules) + view_modules,
    datas=sorted(own_data) + samples + manual + library_data,
    excludes=contents.COPYLEFT_MODULES + contents.UNUSED_MODULES,
    hooksconfig={"matplotlib": {"backends": "Agg"}},
    # As source, by whose content the compiled kernels are filed.
    module_collection_mode={"snugpack": "py"},
)


def is_wanted(name, source, kind):
    in_a_package = any(Path(source).is_relative_to(folder) for folder in SITE)
    from_linux = sys.platform == "linux" and kind == "BINARY" and not in_a_package
    return contents.is_wanted(name, from_linux=from_linux)


entries = [*found.binaries, *found.datas]
files = [entry for entry in entries if entry[2] != "SYMLINK" and is_wanted(*entry)]
dropped = {name for name, _, kind in entries if kind != "SYMLINK"} - {name for name, _, _ in files}
links = [
    (name, target, kind)
    for name, target, kind in entries
    if kind == "SYMLINK" and os.path.normpath(Path(name).parent / target) not in dropped
]

program = EXE(
    PYZ(found.pure),
    found.scripts,
    exclude_binaries=True,
    name="snugpack",
    icon=str(Path(DISTPATH) / "snugpack.png") if sys.platform != "linux" else None,
    # One program is both the command and the window; Windows hides a console that it opened just for us.
    console=True,
    hide_console="hide-early" if sys.platform == "win32" else None,
    upx=False,
)
COLLECT(program, files, links, name="snugpack", upx=False)

sources = [source for _, source, _ in (*found.pure, *files) if source and os.path.isfile(source)]
(Path(DISTPATH) / "sources.json").write_text(json.dumps(sorted(sources)), encoding="utf-8")
