"""The sample jobs that come with the app."""

from pathlib import Path

_NAMES = ("machine-parts", "cooling-unit", "print-bed", "canister")


def sample_jobs() -> list[Path]:
    """Project files. The first is the one to offer a new user."""
    folder = _sample_folder()
    return [folder / f"{name}.snugpack" for name in _NAMES]


def sample_assembly() -> Path:
    return _sample_folder() / "data-logger.step"


def _sample_folder() -> Path:
    # A wheel and a frozen app keep the folder beside this package; a checkout keeps it at its root.
    source_root = Path(__file__).resolve().parents[1]
    installed = source_root / "snugpack_meshes"
    return installed if installed.is_dir() else source_root.parent / "meshes"
