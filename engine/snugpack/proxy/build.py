"""Preparing a job's parts, and refusing a job that no layout can satisfy."""

from collections.abc import Callable

from snugpack.errors import InputError
from snugpack.model.job import Job
from snugpack.proxy.prepared import prepare
from snugpack.proxy.proxy import Proxy, body_meshes_of, widest_clearance
from snugpack.rules.catalogue import refuse_conflicts
from snugpack.rules.validate import validate


def build_proxy(job: Job, spheres: int, on_part: Callable[[str, float], None]) -> Proxy:
    """`on_part` hears each distinct part's name and the share that is done, and may raise to give up."""
    if not job.items:
        raise InputError("The job has no parts. Add at least one.")
    refuse_conflicts(job)
    names = [item.part.name for item in job.copies.values()] + [zone.name for zone in job.keep_outs]
    distinct = {
        body_mesh.key: (body_mesh, name)
        for body_mesh, name in zip(body_meshes_of(job), [*names, "the enclosure"], strict=False)
    }
    prepared = {}
    for done, (key, (body_mesh, name)) in enumerate(distinct.items()):
        on_part(name, done / len(distinct))
        prepared[key] = prepare(body_mesh.mesh, spheres, widest_clearance(job), hollow=body_mesh.hollow)
    proxy = Proxy(job, prepared)
    faults = validate(job, proxy.layout(proxy.tightened(proxy.empty_arrangement())))
    if faults:
        raise InputError(
            f"The fixed parts cannot stay where they are: {'; '.join(f.message for f in faults[:5])}."
        )
    return proxy
