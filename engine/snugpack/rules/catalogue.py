"""The rules, in the order in which they judge a layout and narrow a copy's joints."""

from snugpack.model.job import Job
from snugpack.rules.clearance import Clearance
from snugpack.rules.containment import Containment
from snugpack.rules.copies import Copies
from snugpack.rules.fixed import Fixed
from snugpack.rules.joint import Joint
from snugpack.rules.keep_out import KeepOuts
from snugpack.rules.removable import Removable
from snugpack.rules.rotation import Turning
from snugpack.rules.rule import Rule

RULES: tuple[Rule, ...] = (Copies(), Containment(), KeepOuts(), Clearance(), Turning(), Fixed(), Removable())


def joints_of(job: Job, name: str) -> list[Joint]:
    """All that a copy may do."""
    joints = [Joint()]
    for rule in RULES:
        joints = rule.restrict(job, name, joints)
    return joints


def touches_of(job: Job, name: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(other for rule in RULES for other in rule.touches(job, name)))
