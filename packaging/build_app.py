"""Builds the app for people without Python, from the packages of the running environment.

.venv/bin/python packaging/build_app.py [--into FOLDER] [--licence-texts FOLDER]
"""

import argparse
import json
import shutil
import subprocess
import sys
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

from frozen import notices
from setup_steps import SetupError

ROOT = Path(__file__).resolve().parents[1]
RECIPE = ROOT / "packaging" / "frozen"
LINUX_FILES = ("snugpack.desktop", "snugpack.svg", "add-to-menu.sh")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--into", type=Path, default=ROOT / "dist", help="gets a folder called snugpack")
    parser.add_argument(
        "--licence-texts",
        type=Path,
        default=Path("/usr/share/common-licenses"),
        help=f"a folder with the files {', '.join(notices.COMMON_TEXTS)}",
    )
    options = parser.parse_args()
    try:
        common_texts = notices.common_texts(options.licence_texts)
        app = freeze(options.into.resolve())
        finish(app, common_texts)
    except SetupError as error:
        sys.exit(str(error))
    megabytes = sum(path.lstat().st_size for path in app.rglob("*")) / 1e6
    print(f"Built {app} ({megabytes:,.0f} MB).")


def freeze(folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    draw_icon(folder / "snugpack.png")
    places = ["--distpath", str(folder), "--workpath", str(folder / "work")]
    if subprocess.call(
        [sys.executable, "-m", "PyInstaller", "--noconfirm", *places, RECIPE / "snugpack.spec"]
    ):
        raise SetupError("PyInstaller failed; its reason is above.")
    return folder / "snugpack"


def draw_icon(path: Path) -> None:
    image = QImage(256, 256, QImage.Format.Format_ARGB32)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        QSvgRenderer(str(RECIPE / "snugpack.svg")).render(painter)
    image.save(str(path))


def finish(app: Path, common_texts: dict[str, str]) -> None:
    sources = [Path(name) for name in json.loads((app.parent / "sources.json").read_bytes())]
    text = notices.notices([path for path in sources if not _is_ours(path)], common_texts)
    (app / "THIRD-PARTY-NOTICES.txt").write_text(text, encoding="utf-8")
    shutil.copy(ROOT / "LICENSE", app)
    for name in LINUX_FILES if sys.platform == "linux" else ():
        shutil.copy(RECIPE / name, app)


def _is_ours(path: Path) -> bool:
    return any(path.is_relative_to(ROOT / name) for name in ("engine", "app", "meshes", "packaging"))


if __name__ == "__main__":
    main()
