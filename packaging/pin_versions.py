"""Rewrites pins.txt with the versions, in the running environment, of all that pyproject.toml leads to.

.venv/bin/python packaging/pin_versions.py
"""

import sys
import tomllib
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

from environment import BUILD_TOOLS

HEADER = """\
# The versions that the launcher installs. Written by pin_versions.py.
# These are constraints: a line takes effect only on a system that needs its package.
"""
SYSTEMS = [
    {"sys_platform": "linux", "platform_system": "Linux", "os_name": "posix"},
    {"sys_platform": "darwin", "platform_system": "Darwin", "os_name": "posix"},
    {"sys_platform": "win32", "platform_system": "Windows", "os_name": "nt"},
]


def declared_requirements(pyproject: Path) -> list[Requirement]:
    project = tomllib.loads(pyproject.read_text(encoding="utf-8"))["project"]
    lines = BUILD_TOOLS + project["dependencies"] + project["optional-dependencies"]["dev"]
    return [Requirement(line) for line in lines]


def installed_versions(requirements: list[Requirement]) -> dict[str, str]:
    """Of the requirements and all that they need in turn, on any system."""
    versions: dict[str, str] = {}
    followed = set()
    waiting = [(requirement, "") for requirement in requirements]
    while waiting:
        requirement, wanted_for = waiting.pop()
        marker = requirement.marker
        if marker and not any(marker.evaluate(system | {"extra": wanted_for}) for system in SYSTEMS):
            continue
        needed_here = marker is None or marker.evaluate({"extra": wanted_for})
        try:
            package = metadata.distribution(requirement.name)
        except metadata.PackageNotFoundError:
            if needed_here:
                sys.exit(f"{requirement} is needed but not installed. Install it, then pin again.")
            continue
        if not requirement.specifier.contains(package.version, prereleases=True):
            sys.exit(f"{requirement} is needed, but version {package.version} is installed.")
        name = canonicalize_name(requirement.name)
        # Without its local part, a pin such as 2.13.0+cpu admits the GPU builds too.
        versions[name] = Version(package.version).public
        for extra in {"", *requirement.extras}:
            if (name, extra) not in followed:
                followed.add((name, extra))
                waiting += [(Requirement(line), extra) for line in package.requires or []]
    return versions


if __name__ == "__main__":
    folder = Path(__file__).resolve().parent
    versions = installed_versions(declared_requirements(folder.parent / "pyproject.toml"))
    lines = "".join(f"{name}=={version}\n" for name, version in sorted(versions.items()))
    (folder / "pins.txt").write_text(HEADER + lines, encoding="utf-8", newline="\n")
    print(f"Pinned {len(versions)} packages.")
