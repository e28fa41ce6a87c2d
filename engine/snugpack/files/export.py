"""Writes a layout in the formats that other tools open. docs/exporting.md describes them."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from snugpack.errors import InputError, require_choice
from snugpack.files import limits
from snugpack.files.atomic import refuse_inputs, require_writable, write_errors, write_together
from snugpack.files.formats import EXTRAS, format_of
from snugpack.files.formats import FORMATS as FORMATS
from snugpack.files.sources import layout_files
from snugpack.files.text import naming
from snugpack.files.writers import plain_meshes, precision, three_mf
from snugpack.files.writers.layout import layout_contents
from snugpack.files.writers.names import distinct, file_stem
from snugpack.files.writers.tubes import with_tubes
from snugpack.model.job import Job
from snugpack.model.layout import Layout, Placement
from snugpack.model.names import name_list
from snugpack.model.part import Part, brep_of, members_of
from snugpack.model.report import Report
from snugpack.model.result import Reason
from snugpack.model.settings import Settings

_PLACED_MESHES = ("3mf", "3mf-single", "stl", "stl-parts", "obj", "ply")


def export(
    layout: Layout,
    path: str | Path,
    *,
    kind: str | None = None,
    inputs: Iterable[str | Path] = (),
    picture: bytes | None = None,
    settings: Settings | None = None,
    report: Report | None = None,
    goals: Mapping[str, float] | None = None,
    job: Job | None = None,
    include: Collection[str] = (),
    reasons: Sequence[Reason] = (),
) -> tuple[str, ...]:
    """Write `layout`, valid or not, and return notices that are fit to show.

    `kind` names the format, and by default follows from the suffix. Neither the layout's mesh files nor
    `inputs` are ever overwritten. `picture` is a PNG that replaces the built-in drawing. `settings` gives
    the number of spheres; it, `goals`, `reasons` and `report` (by default a new check) go into the HTML.
    With `job`, the layout is judged by all of that job's rules, and a notice says if it breaks one.
    `include` adds the "container" or the "reserved" spaces to a STEP assembly.
    """
    path = Path(path)
    chosen = format_of(path, kind)
    include = [include] if isinstance(include, str) else include
    for word in include:
        require_choice("What an export includes", word, EXTRAS)
    if chosen.needs_parts and not layout.placements:
        raise InputError(f"{path} was not written: no part is placed.")
    names = [each.name for each in layout.placements] + [route.name for route in layout.routes]
    check_output(
        path,
        [*inputs, *layout_files(layout)],
        kind=chosen.kind,
        names=names,
        parts=(each.part for each in layout.placements),
    )
    notices: tuple[str, ...] = ()
    if job is not None or chosen.kind == "html":
        layout, report = _judged(job, layout, report, chosen.kind)
        if job is not None and report.faults:
            notices = (f"The layout in {path.name} is not valid: {report.faults[0].message}.",)
    if chosen.kind in _PLACED_MESHES:
        return notices + _export_meshes(layout, path, chosen.kind)
    if chosen.kind == "layout":
        files = layout_contents(layout, path)
        _write_into(files[0][0].parent, files)
    elif chosen.kind == "step":
        from snugpack.files.writers.step import step_bytes

        with naming(f"{path} was not written"):
            written = step_bytes(layout, path.stem, job, include)
        write_together([(path, written.text)])
        notices += tuple(written.notices)
    else:
        write_together(
            [(path, _encode(layout, path.stem, chosen.kind, picture, settings, report, goals, job, reasons))]
        )
    return notices


def _judged(job: Job | None, layout: Layout, report: Report | None, kind: str) -> tuple[Layout, Report]:
    """The layout with the job's rights to touch and overlap, and its report."""
    # These load numba, which an export of the layout alone does without.
    from snugpack.rules.catalogue import overlaps_of, touches_of
    from snugpack.rules.removable import with_stuck_parts
    from snugpack.rules.validate import report_on

    report = report or report_on(job, layout)
    if job is not None:
        placements = (
            replace(each, touches=touches_of(job, each.name), overlaps=overlaps_of(job, each.name))
            if each.name in job.copies
            else each
            for each in layout.placements
        )
        layout = replace(layout, placements=tuple(placements))
    return layout, with_stuck_parts(report, layout, job) if kind == "html" else report


def check_output(
    path: str | Path,
    inputs: Iterable[str | Path],
    *,
    kind: str | None = None,
    names: Iterable[str] = (),
    parts: Iterable[Part] = (),
) -> None:
    """Refuse an output that cannot be written or is an input, or whose format cannot hold the `parts`.

    For a folder, give the copies' `names`.
    """
    path, inputs = Path(path), list(inputs)
    if kind == "step":
        pieces = {member.part for part in set(parts) for member in members_of(part)}
        facets = sum(len(part.mesh.faces) for part in pieces if brep_of(part) is None)
        with naming(f"{path} cannot be written"):
            limits.require_within(
                facets, limits.STEP_FACETS, "triangles in parts that did not come from STEP"
            )
    with write_errors(path):
        into_folder = kind == "stl-parts" and path.exists()
        if into_folder and not path.is_dir():
            raise InputError(f"{path} cannot take a file for each part: it is not a folder.")
        targets = [file for file in _part_files(path, names) if file.exists()] if into_folder else []
    for target in [*targets, path / "part.stl.new"] if into_folder else [path]:
        refuse_inputs(target, inputs)
        require_writable(target)


def _encode(
    layout: Layout,
    title: str,
    kind: str,
    picture: bytes | None,
    settings: Settings | None,
    report: Report | None,
    goals: Mapping[str, float] | None,
    job: Job | None,
    reasons: Sequence[Reason],
) -> bytes:
    # The imports are here since each loads a library that the other formats do without.
    if kind == "glb":
        from snugpack.files.writers.scene import glb_bytes

        return glb_bytes(with_tubes(layout))
    if kind == "routes":
        from snugpack.files.writers.tables import routes_bytes

        return routes_bytes(layout)
    if kind in ("poses", "spheres"):
        from snugpack.files.writers.tables import poses_bytes, spheres_bytes

        return (
            poses_bytes(layout)
            if kind == "poses"
            else spheres_bytes(layout, (settings or Settings()).spheres)
        )
    if picture is None:
        from snugpack.files.writers.picture import png_bytes

        picture = png_bytes(layout)
    if kind == "png":
        return picture
    from snugpack.files.writers.report import html_bytes

    assert report is not None
    return html_bytes(layout, title, picture, report, settings, goals, job, reasons)


def _export_meshes(layout: Layout, path: Path, kind: str) -> tuple[str, ...]:
    placements, notices = with_tubes(layout).placements, []
    rounded = precision.with_rounded_position if kind == "3mf" else precision.with_rounded_vertices
    if (shift := precision.safe_shift(layout, rounded)) is not None:
        placements = tuple(precision.shifted(placement, shift) for placement in placements)
        notices.append(
            f"In {path.name} the parts are moved by ({', '.join(f'{step:.15g}' for step in shift)}) mm: "
            "so far from the origin, rounding to 32 bits would deform them or make them overlap."
        )
    match kind:
        case "stl-parts":
            return (*notices, *_export_each_part(placements, path))
        case "3mf":
            data = three_mf.instances_bytes(placements)
        case "3mf-single":
            data = three_mf.single_object_bytes(placements, path.stem)
        case "obj":
            data = plain_meshes.obj_bytes(placements)
        case "ply":
            data = plain_meshes.ply_bytes(plain_meshes.merged(placements))
        case _:
            data = plain_meshes.stl_bytes(placements)
    write_together([(path, data)])
    return tuple(notices)


def _export_each_part(placements: Sequence[Placement], folder: Path) -> Iterator[str]:
    files = _part_files(folder, [placement.name for placement in placements])
    _write_into(folder, zip(files, (plain_meshes.stl_bytes([one]) for one in placements), strict=True))
    if others := sorted(file.stem for file in set(folder.glob("*.stl")) - set(files)):
        yield f"{folder} also holds STL files that are not part of this layout: {name_list(others)}."


def _part_files(folder: Path, names: Iterable[str]) -> list[Path]:
    return [folder / f"{stem}.stl" for stem in distinct(map(file_stem, names))]


def _write_into(folder: Path, files: Iterable[tuple[Path, bytes]]) -> None:
    """Make the folder if need be, and remove it again if the files cannot be written."""
    with write_errors(folder):
        is_new = not folder.is_dir()
        if is_new:
            folder.mkdir()
    try:
        write_together(files)
    except BaseException:
        if is_new:
            with suppress(OSError):
                folder.rmdir()
        raise
