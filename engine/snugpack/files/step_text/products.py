"""The product structure (ISO 10303-44): a definition has a shape, and occurrences place it in others.

An occurrence is a NEXT_ASSEMBLY_USAGE_OCCURRENCE. Its pose is a relationship between two representations.
"""

from collections.abc import Mapping

import numpy as np

from snugpack.arrays import Matrix
from snugpack.files.step_text.exchange import Exchange, Ref
from snugpack.files.step_text.placements import add_axes, add_item, length_unit, matrix_of
from snugpack.files.step_text.strings import quoted, unquoted

OCCURRENCE = "NEXT_ASSEMBLY_USAGE_OCCURRENCE"
DEFINITION = "PRODUCT_DEFINITION(_WITH_ASSOCIATED_DOCUMENTS)?"
SHAPE_REPRESENTATION = r"\w*SHAPE_REPRESENTATION"

_RELATIONSHIP, _POSED = "REPRESENTATION_RELATIONSHIP", "REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION"
_SHAPE, _SHAPE_OF = "PRODUCT_DEFINITION_SHAPE", "SHAPE_DEFINITION_REPRESENTATION"
_POSE_OF = "CONTEXT_DEPENDENT_SHAPE_REPRESENTATION"


def parent_of(exchange: Exchange, occurrence: int) -> Ref:
    return exchange.arguments(occurrence)[3]


def child_of(exchange: Exchange, occurrence: int) -> Ref:
    return exchange.arguments(occurrence)[4]


def occurrences_of(exchange: Exchange, definition: int) -> list[Ref]:
    return [each for each in exchange.users(definition, OCCURRENCE) if child_of(exchange, each) == definition]


def occurrences_in(exchange: Exchange, definition: int) -> list[Ref]:
    return [
        each for each in exchange.users(definition, OCCURRENCE) if parent_of(exchange, each) == definition
    ]


def roots_of(exchange: Exchange) -> list[Ref]:
    """The definitions that have a shape, and are placed in no other."""
    definitions = exchange.all_of(DEFINITION)
    return [
        each
        for each in definitions
        if representations_of(exchange, each) and not occurrences_of(exchange, each)
    ]


def representations_of(exchange: Exchange, definition: int) -> list[Ref]:
    """The one that occurrences place comes first. Those that hold its bodies may be linked to that one."""
    found = [exchange.arguments(link)[1] for link in _links(exchange, definition, _SHAPE_OF)]
    for representation in found:
        for link in _plain_links(exchange, representation):
            found += [each for each in exchange.arguments(link)[2:4] if each not in found]
    return found


def relationship_of(exchange: Exchange, occurrence: int) -> Ref | None:
    return next((exchange.arguments(link)[0] for link in _links(exchange, occurrence, _POSE_OF)), None)


def pose_of(exchange: Exchange, occurrence: int) -> Matrix:
    """From the child's coordinates to the parent's. It may mirror or scale."""
    relationship, child, _ = _ends(exchange, occurrence)
    entry = exchange[relationship]
    first, second = entry[_RELATIONSHIP][2:]
    transformation, unit = entry[_POSED][0], length_unit(exchange, second)
    if exchange.is_a(transformation, "ITEM_DEFINED_TRANSFORMATION"):
        start, end = exchange.arguments(transformation)[2:]
        pose = matrix_of(exchange, end, unit) @ np.linalg.inv(
            matrix_of(exchange, start, length_unit(exchange, first))
        )
    else:
        pose = matrix_of(exchange, transformation, unit)
    return pose if first == child else np.linalg.inv(pose)


def set_pose(exchange: Exchange, occurrence: int, pose: Matrix) -> None:
    relationship, child, parent = _ends(exchange, occurrence)
    entry = exchange[relationship]
    old = entry[_POSED][0]
    entry[_RELATIONSHIP][2:], entry[_POSED] = (
        (child, parent),
        [_add_transformation(exchange, child, parent, pose)],
    )
    exchange[relationship] = entry
    # Its axes stay, since a representation lists them. An operator goes, since some readers stumble on it.
    if exchange.users(old) in ([], [parent]):
        operators = [each for each in exchange.references(old) if exchange.is_a(each, r"\w*OPERATOR_3D")]
        exchange.delete([old, *(each for each in operators if len(exchange.users(each)) <= 2)])


def set_child(exchange: Exchange, occurrence: int, definition: int) -> None:
    """Place another product there, at the same pose."""
    relationship, child, _ = _ends(exchange, occurrence)
    representation = representations_of(exchange, definition)[0]
    for axes in set(exchange.references(exchange[relationship][_POSED][0])) & set(exchange.references(child)):
        add_item(exchange, representation, Ref(axes))
    exchange.redirect(relationship, {child: representation})
    exchange.redirect(occurrence, {child_of(exchange, occurrence): definition})


def set_name(exchange: Exchange, occurrence: int, name: str) -> None:
    """In all three text fields: CATIA reads the first, and others the second or the third."""
    exchange[occurrence] = {OCCURRENCE: [*[quoted(name)] * 3, *exchange.arguments(occurrence)[3:]]}


def add_occurrence(exchange: Exchange, parent: int, child: int, name: str, pose: Matrix) -> Ref:
    ends = [representations_of(exchange, each)[0] for each in (child, parent)]
    occurrence = exchange.add(OCCURRENCE, *[quoted(name)] * 3, Ref(parent), Ref(child), "$")
    relationship = exchange.add_entry(
        {
            _RELATIONSHIP: ["''", "''", *ends],
            _POSED: [_add_transformation(exchange, ends[0], ends[1], pose)],
            f"SHAPE_{_RELATIONSHIP}": [],
        }
    )
    exchange.add(_POSE_OF, relationship, exchange.add(_SHAPE, "''", "''", occurrence))
    return occurrence


def add_product(exchange: Exchange, name: str, representation: int, like: int) -> Ref:
    """With the contexts of the definition that it is like."""
    product = exchange.add(
        "PRODUCT", quoted(name), quoted(name), "''", exchange.arguments(_product(exchange, like))[3]
    )
    formation = exchange.add("PRODUCT_DEFINITION_FORMATION", "''", "''", product)
    definition = exchange.add("PRODUCT_DEFINITION", "'design'", "''", formation, exchange.arguments(like)[3])
    exchange.add(_SHAPE_OF, exchange.add(_SHAPE, "''", "''", definition), Ref(representation))
    return definition


def name_of(exchange: Exchange, definition: int) -> str:
    identifier, name = map(unquoted, exchange.arguments(_product(exchange, definition))[:2])
    return name.strip() or identifier


def copy_product(exchange: Exchange, definition: int, name: str) -> Mapping[int, int]:
    """Its bodies and its children stay shared. Returns the new entries by the old."""
    product, representations = _product(exchange, definition), representations_of(exchange, definition)
    own = [definition, exchange.arguments(definition)[2], product, *representations]
    own += [link for each in representations for link in _plain_links(exchange, each)]
    own += [*exchange.users(definition, _SHAPE), *_links(exchange, definition, _SHAPE_OF)]
    for occurrence in occurrences_in(exchange, definition):
        own += [occurrence, *exchange.users(occurrence, _SHAPE), *_links(exchange, occurrence, _POSE_OF)]
        own += filter(None, [relationship_of(exchange, occurrence)])
    copies = exchange.copy(own)
    exchange[copies[product]] = {"PRODUCT": [quoted(name), quoted(name), *exchange.arguments(product)[2:]]}
    return copies


def remove_occurrence(exchange: Exchange, occurrence: int) -> None:
    """With its product, unless that is placed elsewhere."""
    child = child_of(exchange, occurrence)
    exchange.delete(filter(None, [occurrence, relationship_of(exchange, occurrence)]))
    remove_if_unused(exchange, child)


def remove_if_unused(exchange: Exchange, definition: int) -> None:
    if not occurrences_of(exchange, definition):
        for occurrence in occurrences_in(exchange, definition):
            remove_occurrence(exchange, occurrence)
        representations = representations_of(exchange, definition)
        made_of = exchange.closure([definition, *representations])
        exchange.delete([definition, *representations])
        exchange.delete(made_of - exchange.shared(made_of))


def _product(exchange: Exchange, definition: int) -> Ref:
    return exchange.arguments(exchange.arguments(definition)[2])[2]


def _links(exchange: Exchange, owner: int, kind: str) -> list[Ref]:
    """That say what the shape of a definition or an occurrence is."""
    return [link for shape in exchange.users(owner, _SHAPE) for link in exchange.users(shape, kind)]


def _plain_links(exchange: Exchange, representation: int) -> list[Ref]:
    links = exchange.users(representation, f"SHAPE_{_RELATIONSHIP}")
    return [link for link in links if not exchange.is_a(link, _POSED)]


def _ends(exchange: Exchange, occurrence: int) -> tuple[Ref, Ref, Ref]:
    """Its relationship, and the child's and the parent's representation. Some programs swap those two."""
    if (relationship := relationship_of(exchange, occurrence)) is None:
        raise LookupError(f"occurrence #{int(occurrence)} has no pose of its own")
    first, second = exchange[relationship][_RELATIONSHIP][2:]
    is_swapped = second in representations_of(exchange, child_of(exchange, occurrence))
    return (relationship, second, first) if is_swapped else (relationship, first, second)


def _add_transformation(exchange: Exchange, child: int, parent: int, pose: Matrix) -> Ref:
    items = exchange.references(child)
    origins = (each for each in items if exchange.is_a(each, "AXIS2_PLACEMENT_3D"))
    origin = next(
        (Ref(each) for each in origins if (matrix_of(exchange, each, 1.0) == np.eye(4)).all()), None
    )
    origin = origin or add_axes(exchange, child, np.eye(4))
    return exchange.add("ITEM_DEFINED_TRANSFORMATION", "''", "''", origin, add_axes(exchange, parent, pose))
