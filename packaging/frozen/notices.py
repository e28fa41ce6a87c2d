"""The licence notices for the files that went into the frozen app."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path

from setup_steps import SetupError

# Those that embedded.txt refers to, and that no wheel brings. The LGPL 3 builds on the GPL 3's text.
COMMON_TEXTS = ("Apache-2.0", "LGPL-2.1", "LGPL-3", "GPL-3")
_LICENCE_FILE = re.compile(r"licen[cs]e|copying|copyright|notice", re.IGNORECASE)
_GPL = re.compile(r"(?<![A-Z])A?GPL|GNU (Affero )?General Public")
# Only their start-up code is bundled, which is exempt from the GPL: see embedded.txt.
_BUILD_TOOLS = {"pyinstaller", "pyinstaller-hooks-contrib"}


def common_texts(folder: Path) -> dict[str, str]:
    if missing := [name for name in COMMON_TEXTS if not (folder / name).is_file()]:
        raise SetupError(f"{folder} lacks the licence texts {', '.join(missing)}. See --licence-texts.")
    return {name: _read(folder / name) for name in COMMON_TEXTS}


def notices(sources: Iterable[Path], common: dict[str, str]) -> str:
    """`sources` are the bundled files, where they were before the build."""
    unclaimed = set(map(os.path.normpath, sources))
    sections = {"Snugpack: third-party notices": _read(Path(__file__).with_name("embedded.txt"))}
    for package in sorted(metadata.distributions(), key=lambda each: each.name.lower()):
        files = {os.path.normpath(str(file.locate())) for file in package.files or []}
        if files & unclaimed:
            unclaimed -= files
            sections[f"{package.name} {package.version}"] = package_notice(package)
    sections[f"Python {sys.version.split()[0]}"] = _python_licence()
    for path in sorted(map(Path, unclaimed)):
        if sys.platform == "linux" and re.match(r"lib(?!python).*\.so", path.name):
            sections[path.name] = _system_notice(path)
    sections |= {f"Text of the licence {name}": text for name, text in common.items()}
    return "".join(
        f"{'=' * 79}\n{title}\n{'=' * 79}\n\n{text.strip()}\n\n" for title, text in sections.items()
    )


def package_notice(package: metadata.Distribution) -> str:
    licence = _declared_licence(package)
    if package.name.lower() in _BUILD_TOOLS:
        return "Start-up code only; see the first section."
    if all(_GPL.search(choice) for choice in licence.split(" OR ")):
        raise SetupError(f"{package.name} is under the GPL ({licence}). Leave it out in frozen/contents.py.")
    return "\n\n".join([f"Licence: {licence}", *dict.fromkeys(_licence_texts(package))])


def _declared_licence(package: metadata.Distribution) -> str:
    fields = package.metadata
    classified = [
        line.rpartition(" :: ")[2] for line in fields.get_all("Classifier", []) if line.startswith("License")
    ]
    stated = [text.strip().partition("\n")[0] for text in fields.get_all("License", [])]
    return " AND ".join(fields.get_all("License-Expression") or classified or stated) or "as below"


def _licence_texts(package: metadata.Distribution) -> Iterator[str]:
    for file in package.files or []:
        is_code = file.suffix in (".py", ".pyc", ".pyi", ".h", ".hpp")
        # libigl brings the GPL for its copyleft modules, which are left out.
        if _LICENCE_FILE.search(file.name) and not is_code and file.name != "LICENSE.GPL":
            yield _read(Path(str(file.locate())))


def _python_licence() -> str:
    for folder in (sysconfig.get_path("stdlib"), sys.base_prefix):
        if (path := Path(folder, "LICENSE.txt")).is_file():
            return _read(path)
    raise SetupError("This Python has no LICENSE.txt to pass on. Build with another.")


def _system_notice(library: Path) -> str:
    """The licence files of the Linux package that holds the library."""
    files: list[Path] = []
    if shutil.which("dpkg"):
        owners = _output("dpkg", "--search", f"*/{library.resolve().name}")
        files = [Path("/usr/share/doc", line.partition(":")[0], "copyright") for line in owners[:1]]
    elif shutil.which("rpm"):
        files = [Path(line) for line in _output("rpm", "--query", "--licensefiles", "--file", str(library))]
    if not files or not all(path.is_file() for path in files):
        raise SetupError(f"No licence file was found for {library}. Leave it out in frozen/contents.py.")
    return "\n\n".join(map(_read, files))


def _output(*command: str) -> list[str]:
    return subprocess.run(command, capture_output=True, text=True).stdout.splitlines()


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")
