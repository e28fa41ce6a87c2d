"""Per-user folders. Environment variables move them, for tests and portable installs."""

import os
from pathlib import Path

import platformdirs


def cache_folder() -> Path:
    """Holds only what can be rebuilt: prepared parts and compiled kernels."""
    return Path(os.environ.get("SNUGPACK_CACHE") or platformdirs.user_cache_path("snugpack", appauthor=False))


def data_folder() -> Path:
    """Holds autosaves, presets, window settings and logs."""
    return Path(os.environ.get("SNUGPACK_DATA") or platformdirs.user_data_path("snugpack", appauthor=False))
