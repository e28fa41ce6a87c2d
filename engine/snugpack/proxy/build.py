"""Preparing a job's parts, and refusing a job that no layout can satisfy."""

from collections.abc import Callable

from snugpack.errors import InputError
from snugpack.model.job import Job
from snugpack.proxy.beads import prepared_bead
from snugpack.proxy.bodies import body_meshes_of, widest_clearance
from snugpack.proxy.prepared import prepare
from snugpack.proxy.proxy import Proxy
from snugpack.rules.catalogue import refuse_conflicts
from snugpack.rules.routes import Routes
from snugpack.rules.validate import validate


def build_proxy(job: Job, spheres: int, on_part: Callable[[str, float], None]) -> Proxy:
    """`on_part` hears each distinct part's name and the share that is done, and may raise to give up."""
    if not job.items:
        raise InputError("The job has no parts. Add at least one.")
    refuse_conflicts(job)
    distinct = {body_mesh.key: body_mesh for body_mesh in body_meshes_of(job)}
    prepared = {}
    for done, (key, body) in enumerate(distinct.items()):
        on_part(body.name, done / len(distinct))
        if body.role == "bead":
            prepared[key] = prepared_bead(body.mesh)
        else:
            prepared[key] = prepare(body.mesh, spheres, widest_clearance(job), hollow=body.hollow)
    proxy = Proxy(job, prepared)
    faults = validate(job, proxy.layout(proxy.tightened(proxy.empty_arrangement())))
    faults = [fault for fault in faults if fault.rule != Routes.name]  # routes are found later
    if faults:
        raise InputError(
            f"The fixed parts cannot stay where they are: {'; '.join(f.message for f in faults[:5])}."
        )
    return proxy
