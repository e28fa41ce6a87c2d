"""What a name means: a copy, a part, or a component, an instance or a body at any depth of the tree."""

import difflib
import re
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from snugpack.errors import InputError
from snugpack.files.assemblies.groups import opened
from snugpack.files.project import Project
from snugpack.model.assembly import Address, Node
from snugpack.model.job import Job, addresses_of, node_of
from snugpack.model.names import name_list

Name = str | Address  # as a user types it, or a node itself

_MOST_LISTED = 30  # names, in a refusal


class _Meaning(NamedTuple):
    """A copy as it is, or a node, which may lie within one copy or hold several."""

    depth: int
    path: Sequence[Sequence[str]]  # the names of each level down to it
    copy: str | None = None
    address: Address | None = None


def resolved(project: Project, *lists: Iterable[Name]) -> tuple[Project, list[list[str]]]:
    """Opened as far as it takes for each name to mean whole copies; and the copies of each list."""
    if project.layout is None:
        raise InputError("There is no layout yet, so no part stands anywhere.")
    job = project.job
    # Opening numbers copies anew, so a copy goes by its node from here on.
    stable = [
        [
            key_of(job, name) if isinstance(name, str) and node_of(job, name) else name
            for name in _listed(names)
        ]
        for names in lists
    ]
    while closed := _in_the_way(project.job, [name for names in stable for name in names]):
        project = opened(project, closed)
    return project, [_copies_called(project.job, names) for names in stable]


def key_of(job: Job, name: str) -> Name:
    """A copy's node or, of a group, its first member's; else its name."""
    return next(iter(addresses_of(job, name)), name)


def _in_the_way(job: Job, names: Iterable[Name]) -> list[str]:
    """The copies of which a name means only a piece."""
    wanted = {each.address for name in names for each in _meanings(job, name) if each.address is not None}

    def is_wanted(own: Address) -> bool:
        return any(own[:length] in wanted for length in range(len(own) + 1))

    above = {address[:length] for address in wanted for length in range(len(address))}
    held = {name: addresses_of(job, name) for name in job.copies}
    return [
        name for name, own in held.items() if not above.isdisjoint(own) or len(set(map(is_wanted, own))) > 1
    ]


def _copies_called(job: Job, names: Iterable[Name]) -> list[str]:
    found, held = [], {name: addresses_of(job, name) for name in job.copies}
    for name in names:
        own: list[str] = []
        for _, _, copy, address in _meanings(job, name):
            below = (each for each in held if any(at[: len(address or ())] == address for at in held[each]))
            own += [copy] if copy else below
        if not own:
            shown = name if isinstance(name, str) else "/".join(name)
            raise InputError(
                f"{shown} is not among the job's parts: it belongs to the housing, or was removed."
            )
        found += own
    return list(dict.fromkeys(found))


def _listed(names: Iterable[Name]) -> list[Name]:
    return [names] if isinstance(names, str) else list(names)


def _meanings(job: Job, name: Name) -> list[_Meaning]:
    """The shallowest that match. The exact spelling comes first, and a whole name before a pattern."""
    if not isinstance(name, str):
        return [_Meaning(len(name), (), address=name)]
    wanted = " ".join(name.split())
    if wanted in job.copies:
        return [_Meaning(0, (), wanted)]
    candidates = _candidates(job)
    for is_pattern in (False, True):
        for spelling in (str, str.casefold):
            steps = [
                _matcher(spelling(each.strip()), is_pattern)
                for each in (wanted.split("/") if is_pattern else [wanted])
            ]
            found = [
                each
                for each in candidates
                if len(each.path) >= len(steps)
                and all(
                    any(map(step, map(spelling, own)))
                    for step, own in zip(steps[::-1], each.path[::-1], strict=False)
                )
            ]
            if found:
                depth = min(each.depth for each in found)
                found = [each for each in found if each.depth == depth]
                # A group has the name of its first member, and is then what is meant.
                covered = {address for each in found if each.copy for address in addresses_of(job, each.copy)}
                return [each for each in found if each.address not in covered]
    known = list(dict.fromkeys(own for each in candidates for own in each.path[-1][:1]))
    near = difflib.get_close_matches(wanted, known) if len(known) > _MOST_LISTED else known
    listed = (
        f" There are{'' if near is known else ', among others'}: {name_list(near or known[:_MOST_LISTED])}."
    )
    raise InputError(f"No part is called {name!r}.{listed}")


def _matcher(word: str, is_pattern: bool) -> Callable[[str], object]:
    return re.compile(".*".join(map(re.escape, word.split("*"))) if is_pattern else re.escape(word)).fullmatch


def _candidates(job: Job) -> list[_Meaning]:
    found = [
        _Meaning(min(map(len, addresses_of(job, name)), default=1), [(item.part.name, name)], name)
        for name, item in job.copies.items()
    ]
    if job.assembly and (cad := job.assembly.file):
        waiting: list[tuple[Node, tuple[Sequence[str], ...]]] = [(cad.root, ())]
        for node, above in waiting:
            # A product's only body has no part of its own, so its name means the product.
            bodies = [] if node.parts else [child.name for child in node.children]
            path = (*above, [*filter(None, [node.product, node.name, node.label, *bodies])])
            waiting += [(child, path) for child in node.parts]
            if node.address and not (node.parts and node.lumps == cad.root.lumps):  # that would be everything
                found.append(_Meaning(len(node.address), path, address=node.address))
    return found
