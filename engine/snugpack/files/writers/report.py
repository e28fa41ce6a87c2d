"""An HTML report that needs no other file."""

import base64
from collections import Counter
from collections.abc import Mapping, Sequence
from importlib.resources import files
from typing import NamedTuple

import jinja2

from snugpack.files.summary import layout_facts, millimetres
from snugpack.files.writers.names import one_line
from snugpack.files.writers.report_steps import step_panels
from snugpack.model.job import Job
from snugpack.model.layout import Layout, Placement, Route
from snugpack.model.names import name_list
from snugpack.model.report import Report
from snugpack.model.result import Reason
from snugpack.model.settings import Settings
from snugpack.rules.assembly import assembly_steps, step_text
from snugpack.rules.removable import removal_within
from snugpack.version import VERSION

_SECONDS_FOR_AN_ORDER = 20


class _PartFacts(NamedTuple):
    name: str
    file: str
    size: str
    volume: str
    clearance: str


def html_bytes(
    layout: Layout,
    title: str,
    picture: bytes,
    report: Report,
    settings: Settings | None,
    goals: Mapping[str, float] | None,
    job: Job | None,
    reasons: Sequence[Reason] = (),
) -> bytes:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    template = environment.from_string(files(__package__).joinpath("report.html").read_text("utf-8"))
    # By what is printed, so that a part which the job lists twice, under different rules, has one row.
    counts = Counter(map(_part_facts, layout.placements))
    page = template.render(
        title=one_line(title),
        picture=base64.b64encode(picture).decode(),
        faults=[fault.message for fault in report.faults],
        facts=[fact for fact in layout_facts(layout, report, goals) if fact[0] != "Route"]
        + [("Why", each.text) for each in reasons],
        routes=[_route_facts(route, job) for route in layout.routes],
        **_assembly(layout, job, report),
        settings=_setting_facts(layout, settings),
        parts=[{**facts._asdict(), "count": count} for facts, count in counts.items()],
        version=VERSION,
    )
    return page.encode("utf-8", "replace")


def _part_facts(placement: Placement) -> _PartFacts:
    part = placement.part
    return _PartFacts(
        part.name,
        part.source.path.name if part.source else "",
        millimetres(*part.mesh.extents),
        f"{part.mesh.volume / 1000:,.3f} cm³",
        millimetres(placement.clearance) if placement.clearance else "",
    )


def _route_facts(route: Route, job: Job | None) -> dict[str, str]:
    link = next((each for each in job.connections if each.name == route.name), None) if job else None
    return {
        "name": route.name,
        "ends": f"{link.first} to {link.second}" if link else "",
        "diameter": millimetres(route.diameter),
        "bend": millimetres(link.bend_radius) if link and link.bend_radius else "",
        "length": millimetres(round(route.length, 1)),
    }


def _assembly(layout: Layout, job: Job | None, report: Report) -> dict[str, object]:
    """Its `panels`, and a `note` on the parts that have no step."""
    if not report.valid or not layout.placements:
        return {"panels": [], "note": ""}
    fixed, opening = (job.fixed, job.opening) if job else ((), None)
    try:
        steps = assembly_steps(layout, removal_within(_SECONDS_FOR_AN_ORDER, layout, fixed, opening))
    except TimeoutError:
        return {"panels": [], "note": f"No order was found in {_SECONDS_FOR_AN_ORDER} s."}
    moved = {name for step in steps if not step.is_outside for name in step.names}
    staying = name_list(each.name for each in layout.placements if each.name not in moved)
    panels = [
        {
            "picture": base64.b64encode(panel.picture).decode(),
            "steps": [(number, step_text(step)) for number, step in panel.steps],
        }
        for panel in step_panels(layout, steps)
    ]
    return {
        "panels": panels,
        "note": staying and f"In place from the start, since fixed or stuck: {staying}.",
    }


def _setting_facts(layout: Layout, settings: Settings | None) -> list[tuple[str, str]]:
    facts = [
        ("Clearance", millimetres(layout.clearance)),
        ("Wall clearance", millimetres(layout.wall_clearance)),
    ]
    if layout.keep_outs:
        facts.append(("Keep-out zones", ", ".join(zone.name for zone in layout.keep_outs)))
    if settings is not None:
        limit = f"{settings.iterations:,} iterations" if settings.iterations else f"{settings.time:g} s"
        facts += [
            ("Method", settings.method.upper()),
            ("Limit", limit),
            ("Seed", str(settings.seed)),
            ("Device", settings.device),
            ("Threads", str(settings.threads or "all")),
            ("Spheres per part", f"{settings.spheres:,}"),
        ]
    return facts
