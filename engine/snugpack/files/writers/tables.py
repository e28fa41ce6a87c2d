"""CSV tables of the poses and of the spheres, in the container's coordinates."""

import csv
import io
import warnings
from collections.abc import Iterable, Iterator, Sequence

from scipy.spatial.transform import Rotation

from snugpack.files.axes import pose_of_file
from snugpack.files.writers.names import spreadsheet_text
from snugpack.geometry.mesh import transform_points
from snugpack.model.job import Item, Job
from snugpack.model.layout import Layout

Row = Sequence[str | float]

_POSE_COLUMNS = "name,part,file,placed,x_mm,y_mm,z_mm,rx_deg,ry_deg,rz_deg,qw,qx,qy,qz,scale".split(",")  # noqa: SIM905
_SPHERE_COLUMNS = ["name", "x_mm", "y_mm", "z_mm", "radius_mm"]
_ROUTE_COLUMNS = ["name", "diameter_mm", "cut_length_mm"]


def routes_bytes(layout: Layout) -> bytes:
    return _table(
        _ROUTE_COLUMNS, ([each.name, each.diameter, round(each.length, 3)] for each in layout.routes)
    )


def poses_bytes(layout: Layout) -> bytes:
    return _table(_POSE_COLUMNS, _pose_rows(layout))


def spheres_bytes(layout: Layout, spheres_per_part: int) -> bytes:
    return _table(_SPHERE_COLUMNS, _sphere_rows(layout, spheres_per_part))


def _pose_rows(layout: Layout) -> Iterator[Row]:
    for placement in layout.placements:
        source = placement.part.source
        turn = Rotation.from_matrix(pose_of_file(placement.matrix, source)[:3, :3].copy())
        with warnings.catch_warnings():
            # At a quarter turn about Y many sets of angles are right, and any of them will do.
            warnings.filterwarnings("ignore", "Gimbal lock")
            angles = turn.as_euler("xyz", degrees=True)
        yield [
            placement.name,
            placement.part.name,
            source.path.name if source else "",
            "yes",
            *placement.matrix[:3, 3],
            *angles,
            *turn.as_quat(canonical=True, scalar_first=True),
            source.scale if source else 1.0,
        ]
    for name in layout.unplaced:
        yield [name, "", "", "no", *[""] * (len(_POSE_COLUMNS) - 4)]


def _sphere_rows(layout: Layout, spheres_per_part: int) -> Iterator[Row]:
    # Slow to import, and the poses do without them.
    from snugpack.proxy.bodies import widest_clearance
    from snugpack.proxy.prepared import prepare

    # With the search's reach, these are the very spheres that it used, and come from the cache.
    kinds = {(placement.part, placement.clearance) for placement in layout.placements}
    items = [Item(part, clearance=clearance) for part, clearance in kinds]
    reach = widest_clearance(Job(items, clearance=layout.clearance, wall_clearance=layout.wall_clearance))
    spheres = {part: prepare(part.mesh, spheres_per_part, reach).spheres for part, _ in kinds}
    for placement in layout.placements:
        own = spheres[placement.part]
        centres = transform_points(placement.matrix, own[:, :3])
        for centre, radius in zip(centres.tolist(), own[:, 3].tolist(), strict=True):
            yield [placement.name, *centre, radius]


def _table(columns: list[str], rows: Iterable[Row]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(columns)
    for row in rows:
        writer.writerow(
            spreadsheet_text(cell) if isinstance(cell, str) else round(float(cell), 12) + 0.0 for cell in row
        )
    # Without the byte-order mark, Excel reads UTF-8 as the local code page.
    return text.getvalue().encode("utf-8-sig")
