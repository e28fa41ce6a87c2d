"""An assembly's own text with new poses: the tree, names, colours and shapes stay as they were saved."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from snugpack.arrays import Matrix
from snugpack.files.step_text import products
from snugpack.files.step_text.bodies import move_body, remove_body
from snugpack.files.step_text.exchange import Exchange
from snugpack.model.assembly import Address, Node

_DIGITS = 8  # of a matrix; poses that agree in these are the same
_STILL = np.eye(4)


class _Change(NamedTuple):
    """Of one node within its parent. Nodes whose changes are equal can go on sharing a product."""

    entries: tuple[int, ...]
    is_body: bool
    is_removed: bool
    motion: bytes  # rounded, in the node's own coordinates; empty for none
    within: tuple["_Change", ...]


def rearrange(
    exchange: Exchange, root: Node, poses: Mapping[Address, Matrix], removed: Collection[Address]
) -> list[str]:
    """`poses` are in the file's coordinates. What they do not name stays where it is in its parent.

    Returns notices.
    """
    plan = _Plan(root, poses, removed)
    variants: defaultdict[int, dict[tuple[_Change, ...], Node]] = defaultdict(dict)
    for node in plan.occurrences():
        variants[products.child_of(exchange, node.entries[0])].setdefault(plan.within(node), node)
    # All products are copied before any is changed. The original serves the instances that are as they were.
    copies: dict[tuple[int, tuple[_Change, ...]], Mapping[int, int]] = {}
    notices = []
    for definition, own in variants.items():
        name = products.name_of(exchange, definition)
        for number, changes in enumerate(sorted(own, key=bool), 1):
            new_name = f"{name} ({number})"
            copies[definition, changes] = (
                products.copy_product(exchange, definition, new_name) if number > 1 else {}
            )
            if number > 1:
                notices.append(f"{own[changes].label} now differs from the other {name}, and is {new_name}.")
    definitions = {
        node.entries[0]: products.child_of(exchange, node.entries[0]) for node in plan.occurrences()
    }
    doomed: list[int] = []

    def edit(node: Node, entries: Mapping[int, int]) -> None:
        for child in node.children:
            change = plan.change(node, child)
            if child.is_body:
                for body in child.entries if change.is_removed or change.motion else ():
                    holder = _holder(exchange, body, entries, copies.values())
                    if change.is_removed:
                        remove_body(exchange, holder, body)
                    else:
                        move_body(exchange, holder, body, plan.motion(node, child))
            elif not child.entries:
                edit(child, entries)
            elif change.is_removed:
                doomed.append(entries.get(child.entries[0], child.entries[0]))
            else:
                occurrence, definition = (
                    entries.get(child.entries[0], child.entries[0]),
                    definitions[child.entries[0]],
                )
                if change.motion:
                    products.set_pose(
                        exchange, occurrence, np.linalg.solve(plan.poses[node], plan.poses[child])
                    )
                if definition in (own := copies[definition, change.within]):
                    products.set_child(exchange, occurrence, own[definition])

    edit(root, {})
    for definition, own in variants.items():
        for changes, node in own.items():
            edit(node, copies[definition, changes])
    for occurrence in doomed:
        products.remove_occurrence(exchange, occurrence)
    return notices


def _holder(
    exchange: Exchange, body: int, entries: Mapping[int, int], all_copies: Collection[Mapping[int, int]]
) -> int:
    """The representation that lists a body, in the product whose copied `entries` these are."""
    copied = {new for each in all_copies for new in each.values()}
    holders = exchange.users(body, products.SHAPE_REPRESENTATION)
    return next(
        (each for each in holders if each in entries.values()),
        next((each for each in holders if each not in copied), 0),
    )


class _Plan:
    """A pose for every node. One whose parts have moved as one moves itself, and is unchanged inside."""

    def __init__(self, root: Node, poses: Mapping[Address, Matrix], removed: Collection[Address]) -> None:
        self._root, self._given = root, poses
        self._removed = {node for top in root.walk() if top.address in removed for node in top.walk()}
        self.poses: dict[Node, Matrix] = {}
        self._within: dict[Node, tuple[_Change, ...]] = {}
        self._place(root, _STILL, _STILL)

    def occurrences(self) -> Iterator[Node]:
        return (node for node in self._root.walk() if node.is_occurrence and node not in self._removed)

    def motion(self, parent: Node, node: Node) -> Matrix:
        carried = self.poses[parent] @ np.linalg.solve(parent.matrix, node.matrix)
        return np.linalg.solve(carried, self.poses[node])

    def change(self, parent: Node, node: Node) -> _Change:
        is_removed, motion = node in self._removed, _rounded(self.motion(parent, node))
        within = () if is_removed and node.entries else self.within(node)
        return _Change(
            node.entries, node.is_body, is_removed, b"" if motion == _rounded(_STILL) else motion, within
        )

    def within(self, node: Node) -> tuple[_Change, ...]:
        if node not in self._within:
            changes = (self.change(node, child) for child in node.children)
            self._within[node] = tuple(
                each for each in changes if each.is_removed or each.motion or each.within
            )
        return self._within[node]

    def _place(self, node: Node, frame_motion: Matrix, wanted: Matrix) -> None:
        """Given the motion of its parent's frame and the one that it inherits, in the file's coordinates."""
        if node.address in self._given:
            wanted = self._motion_given(node)
        elif node.is_occurrence:
            below = [self._motion_given(each) for each in node.walk() if each.address in self._given]
            if len({_rounded(each) for each in below}) == 1:
                wanted = below[0]
        # A product that nothing places cannot move, so all that is in it does.
        frame_motion = wanted if node.entries or node.is_body else frame_motion
        self.poses[node] = frame_motion @ node.matrix
        for child in node.children:
            self._place(child, frame_motion, wanted)

    def _motion_given(self, node: Node) -> Matrix:
        return self._given[node.address] @ np.linalg.inv(node.matrix)


def _rounded(matrix: Matrix) -> bytes:
    return (matrix.round(_DIGITS) + 0.0).tobytes()
