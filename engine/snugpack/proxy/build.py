"""Preparing a job's parts, and refusing fixed parts that break a rule."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from snugpack.errors import InputError
from snugpack.geometry.gaps import get_ready_for_gaps
from snugpack.model.job import Job
from snugpack.proxy.beads import prepared_bead
from snugpack.proxy.bodies import BodyMesh, body_meshes_of, widest_clearance
from snugpack.proxy.prepared import PreparedPart, prepare
from snugpack.proxy.proxy import Proxy
from snugpack.rules.routes import Routes
from snugpack.rules.validate import validate

_MOST_THREADS = 8  # each needs up to 150 MB


def build_proxy(
    job: Job,
    spheres: int,
    on_part: Callable[[str, float], None],
    threads: int = 1,
    known: Proxy | None = None,
) -> Proxy:
    """`on_part` hears each distinct part's name and the share that is done, and may raise to give up.

    Parts that `known` has are not prepared again.
    """
    if not job.items:
        raise InputError("The job has no parts. Add at least one.")
    distinct = {body_mesh.key: body_mesh for body_mesh in body_meshes_of(job)}
    prepared: dict[Any, PreparedPart] = {}
    if known is not None:
        prepared = {each.key: part for each, part in zip(known.body_meshes, known.prepared, strict=True)}
    missing = [body for key, body in distinct.items() if key not in prepared]

    def prepare_one(body: BodyMesh) -> None:
        on_part(body.name, len(prepared) / len(distinct))
        if body.role == "bead":
            prepared[body.key] = prepared_bead(body.mesh)
        else:
            prepared[body.key] = prepare(body.mesh, spheres, reach, hollow=body.hollow)
        get_ready_for_gaps(body.mesh)

    reach = widest_clearance(job)
    with ThreadPoolExecutor(min(threads, _MOST_THREADS), "snugpack") as pool:
        list(pool.map(prepare_one, sorted(missing, key=lambda body: -len(body.mesh.faces))))
    prepared = {key: prepared[key] for key in distinct}
    proxy = Proxy(job, prepared)
    faults = validate(job, proxy.layout(proxy.tightened(proxy.empty_arrangement())))
    faults = [fault for fault in faults if fault.rule != Routes.name]  # routes are found later
    if faults:
        raise InputError(
            f"The fixed parts cannot stay where they are: {'; '.join(f.message for f in faults[:5])}."
        )
    return proxy
