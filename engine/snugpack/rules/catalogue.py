"""The rules, in the order in which they judge a layout and narrow a copy's joints."""

from snugpack.errors import InputError
from snugpack.model.job import Job
from snugpack.rules.as_designed import AsDesigned
from snugpack.rules.clearance import Clearance
from snugpack.rules.containment import Containment
from snugpack.rules.copies import Copies
from snugpack.rules.fixed import Fixed
from snugpack.rules.floor import OnTheFloor
from snugpack.rules.hold import Hold
from snugpack.rules.joint import Joint
from snugpack.rules.keep_out import KeepOuts
from snugpack.rules.mount import Mounted
from snugpack.rules.removable import Removable
from snugpack.rules.reserved import ReservedRoom
from snugpack.rules.rotation import Turning
from snugpack.rules.routes import Routes
from snugpack.rules.rule import Rule
from snugpack.rules.spacing import Spacings
from snugpack.rules.upright import Upright

RULES: tuple[Rule, ...] = (
    Copies(),
    Containment(),
    KeepOuts(),
    Clearance(),
    Turning(),
    Upright(),
    Mounted(),
    OnTheFloor(),
    Fixed(),
    AsDesigned(),
    ReservedRoom(),
    Spacings(),
    Routes(),
    Removable(),
)


def joints_of(job: Job, name: str) -> list[Joint]:
    """The turns that a copy may take. If it has a hold, that narrows them further to its seats."""
    joints = [Joint()]
    for rule in RULES:
        joints = rule.restrict(job, name, joints)
    return joints


def hold_of(job: Job, name: str) -> Hold | None:
    """A fixed copy needs none."""
    holds = (rule.hold(job, name) for rule in RULES if name not in job.fixed)
    return next((hold for hold in holds if hold is not None), None)


def refuse_conflicts(job: Job) -> None:
    if conflicts := list(dict.fromkeys(conflict for rule in RULES for conflict in rule.conflicts(job))):
        more = f"; and {len(conflicts) - 3} more" if len(conflicts) > 3 else ""
        raise InputError(f"The rules cannot hold: {'; '.join(conflicts[:3])}{more}.")


def touches_of(job: Job, name: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(other for rule in RULES for other in rule.touches(job, name)))


def overlaps_of(job: Job, name: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(other for rule in RULES for other in rule.overlaps(job, name)))
