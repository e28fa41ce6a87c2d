"""An instance that is mirrored or scaled gets a product of its own, so that every pose is rigid.

The kernel refuses some ways to write such a pose, and silently drops the mirror of others.
"""

from collections.abc import Iterator

import numpy as np

from snugpack.arrays import Matrix
from snugpack.errors import InputError
from snugpack.files.cad.document import Document
from snugpack.files.cad.records import Original, Product
from snugpack.files.cad.writing import step_bytes
from snugpack.files.step_text import products
from snugpack.files.step_text.exchange import Exchange
from snugpack.files.step_text.placements import OPERATOR, length_unit, matrix_of
from snugpack.files.step_text.strings import occurrence_name


def without_mirrors(text: bytes) -> bytes:
    if OPERATOR.encode() not in text:
        return text
    exchange = Exchange(text)
    try:
        poses = {each: products.pose_of(exchange, each) for each in _posed_by_operators(exchange)}
        poses |= dict(_mapped_as_occurrences(exchange))
    except (LookupError, TypeError, ValueError):
        raise InputError("it mirrors or scales a part in a way that cannot be followed.") from None
    stretches = {}
    for occurrence, pose in poses.items():
        products.set_pose(exchange, occurrence, pose @ np.linalg.inv(stretch := _stretch_of(pose)))
        if not np.allclose(stretch, np.eye(4)):
            stretches[occurrence] = stretch
    while stretches:
        _rebuild_innermost(exchange, stretches)
    return bytes(exchange)


def _stretch_of(pose: Matrix) -> Matrix:
    scale = float(np.cbrt(np.linalg.det(pose[:3, :3])))
    if not scale:
        raise InputError("it scales a part to nothing.")
    return np.diag([scale, abs(scale), abs(scale), 1.0])


def _posed_by_operators(exchange: Exchange) -> Iterator[int]:
    for occurrence in exchange.all_of(products.OCCURRENCE):
        if relationship := products.relationship_of(exchange, occurrence):
            transformations = [
                each
                for each in exchange.references(relationship)
                if exchange.is_a(each, r"\w*TRANSFORMATION\w*")
            ]
            if any(exchange.is_a(each, OPERATOR) for each in exchange.closure(transformations)):
                yield occurrence


def _mapped_as_occurrences(exchange: Exchange) -> Iterator[tuple[int, Matrix]]:
    """The other way to place a shape is a mapped item in the parent's representation."""
    items = [
        each
        for each in exchange.all_of("MAPPED_ITEM")
        if exchange.is_a(exchange.arguments(each)[2], OPERATOR)
    ]
    definitions = exchange.all_of(products.DEFINITION) if items else []
    owners = {shape: each for each in definitions for shape in products.representations_of(exchange, each)}
    for item in items:
        _, source, target = exchange.arguments(item)
        origin, shape = exchange.arguments(source)
        for holder in (each for each in exchange.users(item) if each in owners):
            parent, start = owners[holder], matrix_of(exchange, origin, length_unit(exchange, shape))
            pose = matrix_of(exchange, target, length_unit(exchange, holder)) @ np.linalg.inv(start)
            if shape not in owners:
                owners[shape] = products.add_product(
                    exchange, products.name_of(exchange, parent), shape, parent
                )
            name = ""
            for unposed in products.occurrences_of(exchange, owners[shape]):
                if products.parent_of(exchange, unposed) == parent and not products.relationship_of(
                    exchange, unposed
                ):
                    name = occurrence_name(*exchange.arguments(unposed)[:3])
                    exchange.delete([unposed])
                    break
            yield products.add_occurrence(exchange, parent, owners[shape], name, np.eye(4)), pose
            exchange.delete([item])


def _rebuild_innermost(exchange: Exchange, stretches: dict[int, Matrix]) -> None:
    """Those are taken out of `stretches`. A sub-assembly becomes one product of several bodies."""
    document = Document(text := bytes(exchange))
    firsts: dict[int, tuple[list[int | None], Matrix]] = {}
    lumps: dict[int, list[int]] = {each: [] for each in stretches}
    outer, count = set(), 0
    for leaf in document.leaves:
        entries = [step.entry for step in leaf.trail]
        on_the_way = [(depth, step) for depth, step in enumerate(leaf.trail) if step.entry in stretches]
        outer |= {step.entry for _, step in on_the_way[:-1]}
        for depth, step in on_the_way[-1:]:
            assert step.entry is not None
            if firsts.setdefault(step.entry, (entries[:depth], step.matrix))[0] == entries[:depth]:
                lumps[step.entry] += [count + at for at, lump in enumerate(leaf.lumps) if not lump.hidden]
        count += len(leaf.lumps)
    rebuilt: dict[tuple[int, bytes], int] = {}
    for occurrence in [each for each in stretches if each not in outer]:
        stretch, old = stretches.pop(occurrence), products.child_of(exchange, occurrence)
        if not lumps[occurrence]:
            continue
        if (key := (old, stretch.tobytes())) not in rebuilt:
            name = f"{products.name_of(exchange, old)} {'mirrored' if stretch[0, 0] < 0 else 'scaled'}"
            shape = Original(text, lumps[occurrence], stretch @ np.linalg.inv(firsts[occurrence][1]))
            product = Product(name, shape, None, [(name, np.eye(4))])
            other = Exchange(step_bytes(name, [product], lambda _: document).text)
            (wrapping,) = other.all_of(products.OCCURRENCE)
            offset = exchange.graft(other)
            rebuilt[key] = products.child_of(exchange, wrapping + offset)
            products.set_child(exchange, occurrence, rebuilt[key])
            products.remove_if_unused(exchange, products.parent_of(exchange, wrapping + offset))
        else:
            products.set_child(exchange, occurrence, rebuilt[key])
        products.remove_if_unused(exchange, old)
