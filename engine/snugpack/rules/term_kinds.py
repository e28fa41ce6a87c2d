"""The kinds of term that a job's rules and goals compile into, beyond joints and clearances.

A constructor, a bound or the tables say which kinds they honour, and stand back from the others. So they
need not know any rule.
"""

from enum import Flag, auto
from functools import reduce
from operator import or_

from snugpack.model.goals.catalogue import goal_terms
from snugpack.model.goals.goal import Span
from snugpack.model.job import Job
from snugpack.model.layout import CONTAINER
from snugpack.rules.catalogue import RULES, hold_of


class TermKind(Flag):
    NONE = 0
    FLOOR = auto()  # a hold without feet: whatever is lowest lies on the floor
    FEET = auto()  # a hold by feet
    HOST = auto()  # it carries a copy that has such a hold
    ROOM = auto()  # an attachment
    GAP = auto()  # more than its clearance to some copy
    GLOBAL_LIMIT = auto()
    ROUTE = auto()
    GOAL = auto()


def kinds_by_copy(job: Job) -> dict[str, TermKind]:
    """Of the terms that bind each copy. The container's include the goals."""
    kinds = dict.fromkeys([*job.copies, CONTAINER], TermKind.NONE)
    for name in job.copies:
        if (hold := hold_of(job, name)) is not None:
            kinds[name] |= TermKind.FLOOR if hold.feet is None else TermKind.FEET
            kinds[hold.host] |= TermKind.NONE if hold.host == CONTAINER else TermKind.HOST
    for rule in RULES:
        for attachment in rule.attachments(job):
            kinds[attachment.owner] |= TermKind.ROUTE if attachment.layer else TermKind.ROOM
        for name in (name for pair in rule.gaps(job) for name in pair[:2]):
            kinds[name] |= TermKind.GAP
        for limit in rule.global_limits(job):
            kinds[limit.name] |= TermKind.GLOBAL_LIMIT
    if any(term.connection.weight if isinstance(term, Span) else term.weight for term in goal_terms(job)):
        kinds[CONTAINER] |= TermKind.GOAL
    return kinds


def term_kinds(job: Job) -> TermKind:
    return reduce(or_, kinds_by_copy(job).values())
