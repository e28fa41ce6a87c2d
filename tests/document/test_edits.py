from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from snugpack import Box, Connection, Cylinder, InputError, Item, Mesh, Part
from snugpack.files.parts import read_part, split_parts
from snugpack_app.document import edits, moves, part_edits
from snugpack_app.document.history import MOST_STEPS, Document
from snugpack_app.document.state import State
from tests.document.states import cubes, in_a_row, shifted, write_box, write_boxes


def test_undo_and_redo_walk_the_steps_and_know_what_is_saved(tmp_path):
    first, second, third = cubes(1), cubes(2), cubes(3)
    document = Document(first)
    document.commit("Two", second)
    document.mark_saved(second, tmp_path)
    document.commit("Three", third)
    assert (document.modified, document.undo_label, document.redo_label) == (True, "Three", None)
    document.undo()
    assert (document.state, document.modified, document.redo_label) == (second, False, "Three")
    document.undo()
    document.undo()
    assert (document.state, document.modified, document.undo_label) == (first, True, None)
    document.commit("Other", third)
    document.amend(second)
    assert (document.state, document.undo_label, document.redo_label) == (second, "Other", None)


def test_the_history_is_bounded():
    document, undone = Document(), 0
    for _ in range(MOST_STEPS + 50):
        document.commit("Edit", State())
    while document.undo_label:
        document.undo()
        undone += 1
    assert undone == MOST_STEPS - 1


def test_an_edit_that_moves_nothing_keeps_the_layout():
    state = in_a_row(cubes())
    assert part_edits.change_item(state, 0, priority=3).layout is state.layout
    assert edits.pin(state, ["cube 2"]).layout is state.layout
    assert edits.change_job(state, clearance=2).layout.clearance == 2
    assert {each.clearance for each in part_edits.change_item(state, 0, clearance=1).layout.placements} == {1}


@pytest.mark.parametrize(
    ("container", "closed"),
    [(Box(), Box(56, 21, 21)), (Box(70, 40), Box(70, 40, 21)), (Cylinder(90), Cylinder(90, 21))],
)
def test_open_sides_close_around_the_parts(container, closed):
    assert in_a_row(cubes(container=container, wall_clearance=1)).layout.container == closed


def test_removing_a_copy_renumbers_the_rest_with_their_poses_pins_and_connections():
    links = [Connection(f"to {end}", "cube 2", (0, 0, 0), f"cube {end}", (1, 1, 1)) for end in (1, 3)]
    state = edits.pin(in_a_row(cubes(connections=links)), ["cube 3"])
    state = part_edits.remove_copies(state, ["cube 1"])
    assert {name: pose[0, 3] for name, pose in state.poses.items()} == {"cube 1": 25, "cube 2": 45}
    assert list(state.job.fixed) == ["cube 2"]
    assert [(link.name, link.first, link.second) for link in state.job.connections] == [
        ("to 3", "cube 1", "cube 2")
    ]


def test_renaming_carries_pins_along_and_refuses_a_name_in_use():
    state = part_edits.add_items(
        edits.pin(in_a_row(cubes()), ["cube 2"]), [Item(Part("cube", Mesh.box(1, 2, 3)))]
    )
    assert [item.part.name for item in state.job.items] == ["cube", "cube (2)"]
    assert list(part_edits.rename_part(state, 0, " <b>  die ").job.fixed) == ["<b> die 2"]
    with pytest.raises(InputError, match="already called cube"):
        part_edits.rename_part(state, 1, "cube")


def test_the_same_file_again_adds_copies(tmp_path):
    path = write_box(tmp_path / "block.stl")
    state = part_edits.add_items(
        State(), [Item(read_part(path)), Item(read_part(path), 2), Item(read_part(path), mass=5)]
    )
    assert [(item.part.name, item.count) for item in state.job.items] == [("block", 3), ("block (2)", 1)]


def test_another_unit_scales_the_points_on_a_part(tmp_path):
    path = write_box(tmp_path / "block.stl")
    state = edits.add_connection(part_edits.add_items(State(), [Item(read_part(path), 2)]))
    state = part_edits.rescale_part(state, state.job.items[0].part, read_part(path, unit="cm"))
    assert state.job.connections[0].first_point == pytest.approx((50, 50, 50))


def test_splitting_multiplies_quantities_and_shares_the_mass(tmp_path):
    path = write_boxes(
        tmp_path / "set.stl", [(0, 0, 0), (1, 1, 1)], [(3, 0, 0), (4, 1, 1)], [(6, 0, 0), (8, 1, 1)]
    )
    state = part_edits.add_items(State(), [Item(read_part(path), 3, mass=40, rotation="z")])
    items = part_edits.split_part(state, state.job.items[0].part, split_parts(path)).job.items
    assert sorted((item.count, round(item.mass), item.rotation) for item in items) == [
        (3, 20, "z"),
        (6, 10, "z"),
    ]


def test_a_fixed_part_that_is_moved_stays_fixed_and_one_taken_out_is_freed():
    state = moves.place(edits.pin(in_a_row(cubes()), ["cube 1"]), {"cube 1": shifted(1, 2, 3)})
    assert state.job.fixed["cube 1"][:3, 3].tolist() == [1, 2, 3]
    state = edits.take_out(state, ["cube 1"])
    assert (state.job.fixed, state.layout.unplaced) == ({}, ("cube 1",))


def test_pinning_an_unplaced_part_keeps_its_place_in_the_assembly_if_that_is_inside():
    inside, outside = (
        Part(name, Mesh.box(5, 5, 5).transformed(shifted(x))) for name, x in (("in", 20), ("out", 900))
    )
    state = edits.pin(part_edits.add_items(cubes(), [Item(inside), Item(outside)]), ["in 1", "out 1"])
    assert [each.bounds[0].tolist() for each in state.layout.placements] == [[20, 0, 0], [0, 0, 0]]


def test_two_connections_cannot_share_a_name():
    state = edits.add_connection(edits.add_connection(cubes()))
    with pytest.raises(InputError, match="not in use"):
        edits.change_connection(state, 1, replace(state.job.connections[1], name="Hose"))


_EDITS = [
    lambda state, name, _: part_edits.remove_copies(state, [name]),
    lambda state, name, _: edits.pin(state, [name]),
    lambda state, name, _: edits.take_out(state, [name]),
    lambda state, name, _: edits.add_connection(state, [name]),
    lambda state, name, number: moves.place(state, {name: shifted(number, -number)}),
    lambda state, _, number: part_edits.change_item(state, 0, count=number + 1, clearance=number),
    lambda state, _, number: part_edits.rename_part(state, 0, f"cube {number}"),
    lambda state, _, number: part_edits.add_items(state, [Item(Part("cube", Mesh.box(1, 1, 1)), number + 1)]),
    lambda state, _, number: edits.change_job(state, container=Box(number + 1, 9)),
    lambda state, *_: edits.add_box_zone(state),
]


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(st.lists(st.tuples(st.sampled_from(_EDITS), st.integers(0, 5)), max_size=12))
def test_the_layout_agrees_with_the_job_after_any_edits(steps):
    state = in_a_row(cubes())
    for edit, number in steps:
        names = list(state.job.copies)
        if len(names) > 1:
            state = edit(state, names[number % len(names)], number)
    job, layout = state.job, state.layout
    assert all(np.array_equal(state.poses[name], pose) for name, pose in job.fixed.items())
    if layout:
        assert sorted([*state.poses, *layout.unplaced]) == sorted(job.copies)
        assert layout.keep_outs == job.keep_outs
        for each in layout.placements:
            assert (each.part, each.clearance) == (
                job.copies[each.name].part,
                job.copies[each.name].clearance,
            )
