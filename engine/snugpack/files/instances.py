"""Which of an assembly's instances each copy of a job is, so that it keeps its name on the way back."""

from snugpack.model.containers import Container, Enclosure
from snugpack.model.job import Job
from snugpack.model.part import Instance, Part


def instances_of(job: Job) -> dict[str, tuple[int, Instance]]:
    """By copy: the number and the instance. Copies take, in order, those that the housing and zones leave."""
    outside = [housing_of(job.container), *(zone.part for zone in job.keep_outs)]
    taken = {(part.source.digest, part.source.component) for part in outside if part and part.source}
    found = {}
    for name, item in job.copies.items():
        source, brep = item.part.source, item.part.brep
        if source and brep:
            free = (number for number in brep.instances if (source.digest, number) not in taken)
            if (number := next(free, None)) is not None:
                taken.add((source.digest, number))
                found[name] = number, brep.instances[number]
    return found


def own_instance(part: Part) -> Instance | None:
    """Of a housing or a zone, whose source names one instance."""
    if part.source is None or part.source.component is None or part.brep is None:
        return None
    return part.brep.instances.get(part.source.component)


def housing_of(container: Container) -> Part | None:
    return container.housing if isinstance(container, Enclosure) else None
