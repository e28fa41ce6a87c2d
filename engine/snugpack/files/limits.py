"""How much a file may ask of us. docs/importing.md states the same figures."""

import stat
from pathlib import Path

from snugpack.errors import InputError
from snugpack.files.paths import length_remedy

MESH_BYTES = 1_000_000_000
STEP_BYTES = 250_000_000
TEXT_BYTES = 100_000_000
UNPACKED_BYTES = 1_000_000_000
UNPACKED_REGARDLESS = 32_000_000  # beyond this size, the next limit holds too
COMPRESSION = 100  # real meshes shrink about tenfold
TRIANGLES = 10_000_000  # copies included
VERTICES = 3 * TRIANGLES
POLYGON_CORNERS = 100_000
NESTING = 64
PLACED_OBJECTS = 20_000
NODES = 200_000  # entries of a tree of objects, before any is copied
JSON_VALUES = 5_000_000
STEP_SECONDS = 600
STEP_FACETS = 300_000  # triangles that an export turns into faces
COORDINATE = 1e12  # in mm; beyond this, a float64 is coarser than 0.1 micron


def require_within(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"it has too many {what}: {count:,} or more, and the limit is {limit:,}.")


def read_bytes(path: Path, limit: int) -> bytes:
    """The content of an ordinary file. A device or a pipe might never end, so it is refused."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            kind = "a folder" if stat.S_ISDIR(status.st_mode) else "a device or pipe"
            raise InputError(f"{path}: this is {kind}, not a file.")
        if status.st_size > limit:
            raise InputError(
                f"{path.name}: the file is too large: {status.st_size / 1e6:,.0f} MB, "
                f"and the limit is {limit / 1e6:,.0f} MB."
            )
        return path.read_bytes()
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"{path}: the file does not exist.{length_remedy(path)}") from None
    except OSError as error:
        raise InputError(f"{path}: the file cannot be read: {error.strerror}.{length_remedy(path)}") from None
    except ValueError:
        raise InputError(f"{str(path)!r} is not a possible file name.") from None
