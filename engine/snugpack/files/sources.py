"""The mesh files that a job or a layout was read from, which no output may overwrite."""

from collections.abc import Iterable
from pathlib import Path

from snugpack.model.containers import Container, Enclosure
from snugpack.model.job import Item, Job
from snugpack.model.layout import KeepOut, Layout, Placement
from snugpack.model.part import members_of
from snugpack.model.relations import Reserved


def job_files(job: Job) -> list[Path]:
    return _files(
        job.container, [*job.items, *(space for item in job.items for space in item.reserved), *job.keep_outs]
    )


def layout_files(layout: Layout) -> list[Path]:
    return _files(layout.container, [*layout.placements, *layout.keep_outs])


def _files(container: Container, contents: Iterable[Item | Placement | KeepOut | Reserved]) -> list[Path]:
    walls = [container.part, container.housing] if isinstance(container, Enclosure) else []
    parts = [*(entry.part for entry in contents), *filter(None, walls)]
    sources = (member.part.source for part in dict.fromkeys(parts) for member in members_of(part))
    return list(dict.fromkeys(path for source in sources if source for path in (source.path, *source.linked)))
