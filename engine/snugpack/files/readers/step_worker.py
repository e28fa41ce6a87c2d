"""Meshes STEP with Open CASCADE. As a script: STEP on standard input, and the GLB file to write."""

import sys
from pathlib import Path

CHORD_ERROR = 0.05  # mm
ANGLE = 0.15  # radians; about 80 sides to a circle, so that even a ball loses under 0.5 % of its volume


def mesh_step(data: bytes) -> bytes:
    """GLB in metres, or nothing if the kernel finds no shape."""
    import cascadio

    # One thread, so that the same file always gives the same triangles.
    return cascadio.load(data, tol_linear=CHORD_ERROR, tol_angular=ANGLE, use_parallel=False)


if __name__ == "__main__":
    # cascadio registers itself with trimesh if it can import it, which takes longer than most meshing.
    sys.modules["trimesh"] = None  # type: ignore[assignment]
    Path(sys.argv[1]).write_bytes(mesh_step(sys.stdin.buffer.read()))
