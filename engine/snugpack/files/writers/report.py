"""A one-page HTML report that needs no other file."""

import base64
from collections import Counter
from collections.abc import Mapping
from importlib.resources import files

import jinja2

from snugpack import __version__
from snugpack.files.summary import layout_facts, millimetres
from snugpack.files.writers.names import one_line
from snugpack.model.layout import Layout
from snugpack.model.report import Report
from snugpack.model.settings import Settings


def html_bytes(
    layout: Layout,
    title: str,
    picture: bytes,
    report: Report,
    settings: Settings | None,
    goals: Mapping[str, float] | None,
) -> bytes:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    template = environment.from_string(files(__package__).joinpath("report.html").read_text("utf-8"))
    counts = Counter((placement.part, placement.clearance) for placement in layout.placements)
    page = template.render(
        title=one_line(title),
        picture=base64.b64encode(picture).decode(),
        faults=[fault.message for fault in report.faults],
        facts=layout_facts(layout, report, goals),
        settings=_setting_facts(layout, settings),
        parts=[
            {
                "name": part.name,
                "file": part.source.path.name if part.source else "",
                "count": count,
                "size": millimetres(*part.mesh.extents),
                "volume": f"{part.mesh.volume / 1000:,.3f} cm³",
                "clearance": millimetres(clearance) if clearance else "",
            }
            for (part, clearance), count in counts.items()
        ],
        version=__version__,
    )
    return page.encode("utf-8", "replace")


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
