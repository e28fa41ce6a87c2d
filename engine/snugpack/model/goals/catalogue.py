"""The goals, and a job's terms."""

from weakref import WeakKeyDictionary

from snugpack.model.goals.balance import Balance
from snugpack.model.goals.goal import Goal, Moment, Span, measured
from snugpack.model.goals.inertia import Inertia
from snugpack.model.job import Job
from snugpack.model.layout import Layout

GOALS: tuple[type[Goal], ...] = (Balance, Inertia)

_terms: WeakKeyDictionary[Job, list[Span | Moment]] = WeakKeyDictionary()


def goal_terms(job: Job) -> list[Span | Moment]:
    if job not in _terms:
        _terms[job] = [
            *map(Span, job.connections),
            *(term for goal in job.all_goals for term in goal.terms(job)),
        ]
    return _terms[job]


def measure_goals(job: Job, layout: Layout) -> dict[str, float]:
    """In mm, by name."""
    return measured(goal_terms(job), layout)
