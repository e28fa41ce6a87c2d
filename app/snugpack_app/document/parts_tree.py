"""The rows of the parts list: an assembly's tree down to its bodies, and then all other parts."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import Literal, NamedTuple

from snugpack import Job
from snugpack.frontend import Address, Node, addresses_of, housing_of, members_of
from snugpack_app.document.part_edits import copy_names


class Row(NamedTuple):
    """A "part" is whole copies, and a "copy" one of several. A "branch" holds several parts, and a row
    "within" is only a piece of one.
    """

    kind: Literal["part", "copy", "branch", "within", "housing", "gone"]
    label: str
    key: str | Address  # a copy's name, or a node
    copies: Sequence[str] = ()  # that a click on it selects
    children: Sequence["Row"] = ()
    item: int | None = None  # its index, if the row has a quantity


def rows_of(job: Job) -> list[Row]:
    cad = job.assembly and job.assembly.file
    holders = {
        address: name for name in (job.copies if cad else ()) for address in addresses_of(job, name)[::-1]
    }
    rows: Sequence[Row] = ()
    if cad and holders:
        housing = housing_of(job.container)
        walls = {cad.address_of(each.part) for each in members_of(housing)} if housing else set()
        firsts = {addresses_of(job, name)[0] for name in holders.values()}
        top = _node_row(cad.root, holders, firsts, walls, None)
        while top.kind == "branch" and len(top.children) == 1:
            top = top.children[0]
        rows = top.children if top.kind == "branch" else [top]
    return [*rows, *_item_rows(job, set(holders.values()))]


def _node_row(
    node: Node,
    holders: Mapping[Address, str],
    firsts: Collection[Address],
    walls: Collection[Address | None],
    above: Row | None,
) -> Row:
    """`firsts` are the nodes that stand for their copy, and `above` is the row that holds this one whole."""
    row = above and Row(
        "housing" if above.kind == "housing" else "within", node.label, node.address, above.copies
    )
    if node.address in holders:
        row = Row(
            "part" if node.address in firsts else "within", node.label, node.address, [holders[node.address]]
        )
    elif node.address in walls:
        row = Row("housing", node.label, node.address)
    children = [_node_row(part, holders, firsts, walls, row) for part in node.parts]
    if row is None:
        copies = list(dict.fromkeys(name for child in children for name in child.copies))
        row = Row(
            "branch" if any(child.kind != "gone" for child in children) else "gone",
            node.label,
            node.address,
            copies,
        )
    return row._replace(children=children)


def _item_rows(job: Job, listed: Collection[str]) -> list[Row]:
    rows, namesakes = [], Counter(item.part.name for item in job.items)
    for index, (item, all_names) in enumerate(zip(job.items, copy_names(job), strict=True)):
        names = [name for name in all_names if name not in listed]
        copies = [Row("copy", name, name, [name]) for name in names]
        if len(names) == item.count:
            label = item.part.name if namesakes[item.part.name] == 1 else _span(names)
            rows.append(
                Row(
                    "part",
                    label,
                    names[0] if item.count == 1 else f"{label}/",
                    names,
                    copies * (item.count > 1),
                    index,
                )
            )
        else:
            rows += [each._replace(kind="part") for each in copies]
    return rows


def _span(names: Sequence[str]) -> str:
    """Such as "fan 3–5", for one of several rows of a part."""
    return names[0] + (f"–{names[-1].rpartition(' ')[2]}" if names[1:] else "")
