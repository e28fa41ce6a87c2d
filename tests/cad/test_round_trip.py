"""An assembly comes back as it came, with new poses only. The CAD kernel is the judge."""

import re
from dataclasses import replace

import numpy as np
import pytest

from snugpack import (
    InputError,
    Item,
    Mesh,
    Part,
    Placement,
    export,
    load_assembly,
    with_group,
    with_opened,
    with_pins,
)
from snugpack.files.step_text.exchange import Exchange
from snugpack.files.step_text.strings import quoted, unquoted
from snugpack.model.job import can_open
from snugpack_app.samples import sample_assembly
from tests.cad import kernel
from tests.cad.kernel import block, cut, cylinder, pose, together
from tests.cad.logger import as_opened, housed
from tests.cad.texts import BALL, product, step_file
from tests.files.mesh_samples import saved

HOOK = cut(block((10, 6, 4)), block((6, 4, 2)))  # like no mirror image of itself


@pytest.fixture(scope="module", params=["MM", "INCH"])
def cart(request, tmp_path_factory):
    """Two copies of a sub-assembly, which holds a product of two bodies."""
    fork = together(block((4, 4, 10)), kernel.moved(cylinder(2, 7), pose((12, 0, 0), (10, 20, 0))))
    castor = [
        ("Fork", fork, {"fork": pose((0, 0, 1))}),
        ("Wheel", cylinder(5, 3), {"wheel": pose((30, 0, 0), (90, 0, 0))}),
    ]
    content = [
        ("Castor", castor, {"front": pose((-50, 0, 0)), "rear": pose((50, 0, 0), (0, 0, 180))}),
        ("Deck", HOOK, {"deck": pose((0, 0, 30))}),
    ]
    return kernel.save(tmp_path_factory.mktemp("cad") / "cart.step", content, unit=request.param)


def fully_opened(project):
    while closed := [name for name in project.job.copies if can_open(project.job, name)]:
        project = with_opened(project, closed)
    return project


def written(project, placements, folder):
    """The tree that the kernel reads, and the notices on anything but validity."""
    layout = replace(project.layout, placements=tuple(placements))
    notices = export(layout, folder / "back.step", job=project.job)
    return kernel.tree(folder / "back.step"), [text for text in notices if "is not valid" not in text]


def boxes_of(found):
    return np.array(
        sorted(
            kernel.bounds(body).round(4).ravel().tolist() for each in found.values() for body in each.bodies
        )
    )


def assert_where_placed(found, project, placements):
    shift = project.job.assembly.origin[:3, 3]
    boxes = boxes_of(found)
    assert len(boxes) == len(placements)
    for each in placements:
        assert np.abs(boxes - (each.bounds - shift).ravel()).max(axis=1).min() < 0.05, each.name


def test_an_unchanged_assembly_has_the_same_tree_names_colours_and_size(tmp_path):
    for project in (as_opened(), housed(), fully_opened(housed())):
        after, notices = written(project, project.layout.placements, tmp_path)
        before = kernel.tree(sample_assembly())
        assert (list(after), notices) == (list(before), [])
        for name, each in before.items():
            assert (after[name].product, after[name].colours) == (each.product, each.colours)
            assert after[name].pose == pytest.approx(each.pose)
        assert boxes_of(after) == pytest.approx(boxes_of(before))
    text = (tmp_path / "back.step").read_text()
    assert len(text) < 1.02 * sample_assembly().stat().st_size
    assert "OCCURRENCE('Standoff:2','Standoff:2','Standoff:2'," in text
    assert "MANIFOLD_SOLID_BREP('fuse holder'" in text


@pytest.mark.parametrize("seed", range(6))
def test_any_body_may_move_stay_or_go(cart, tmp_path, seed):
    random, project, placements = np.random.default_rng(seed), fully_opened(load_assembly(cart)), []
    for each in project.layout.placements:
        if (draw := random.random()) < 0.85:
            new = pose(random.uniform(0, 200, 3), random.uniform(0, 360, 3))
            placements.append(replace(each, matrix=new) if draw < 0.5 else each)
    after, notices = written(project, placements, tmp_path)
    assert not any("could not be kept" in text for text in notices)
    assert after.keys() <= kernel.tree(cart).keys()
    assert_where_placed(after, project, placements)


def test_each_member_of_a_group_is_its_own_instance(cart, tmp_path):
    project = fully_opened(load_assembly(cart))
    step = pose((5, 6, 7), (10, 20, 30))
    expected = [replace(each, matrix=step @ each.matrix) for each in project.layout.placements]
    project = with_group(project, list(project.job.copies))
    (group,) = project.layout.placements
    assert_where_placed(
        written(project, [replace(group, matrix=step @ group.matrix)], tmp_path)[0], project, expected
    )


def test_a_shared_product_stays_shared_unless_its_copies_come_to_differ(cart, tmp_path):
    project = with_opened(load_assembly(cart), ["front"])
    step = pose((0, 7, 0), (0, 0, 30))

    def moving(*stems):
        return [
            replace(each, matrix=step @ each.matrix) if each.part.name in stems else each
            for each in project.layout.placements
        ]

    after, notices = written(project, moving("Fork", "Wheel"), tmp_path)
    assert ([after[name].product for name in ("front", "rear")], notices) == (["Castor", "Castor"], [])
    after, notices = written(project, moving("Wheel"), tmp_path)
    assert [after[name].product for name in ("front", "rear", "front/wheel")] == [
        "Castor (2)",
        "Castor",
        "Wheel",
    ]
    assert notices == ["front now differs from the other Castor, and is Castor (2)."]
    assert (tmp_path / "back.step").read_text().count("MANIFOLD_SOLID_BREP") == 4


def test_a_moved_body_keeps_its_component_its_name_and_its_colour(tmp_path):
    project = fully_opened(housed())
    placements = [
        replace(each, matrix=pose((9, 9, 99), (10, 20, 30))) if each.name == "battery 1" else each
        for each in project.layout.placements
    ]
    after, _ = written(project, placements, tmp_path)
    assert after["Power:1"].colours == {"#2B6CB0", "#C53030", "#805AD5"}
    again = with_opened(load_assembly(tmp_path / "back.step"), ["Power"])
    battery = next(each for each in again.layout.placements if each.name == "battery 1")
    assert battery.part.brep.colour == (0x2B, 0x6C, 0xB0)
    moved = next(each for each in placements if each.name == "battery 1")
    assert battery.bounds - again.job.assembly.origin[:3, 3] == pytest.approx(moved.bounds)


def test_what_is_added_goes_into_a_sub_assembly_of_its_own(cart, tmp_path):
    project, brick = load_assembly(cart), Part("brick", Mesh.box(3, 4, 5))
    project = replace(project, job=replace(project.job, items=[*project.job.items, Item(brick)]))
    place = project.job.assembly.origin @ pose((1, 2, 90))
    after, _ = written(project, [*project.layout.placements, Placement("brick 1", brick, place)], tmp_path)
    assert kernel.bounds(after["Added by Snugpack/brick 1"].bodies[0]) == pytest.approx(
        np.array([[1, 2, 90], [4, 6, 95]]), abs=1e-5
    )


def test_an_assembly_that_was_read_in_another_unit_is_written_flat_and_says_so(cart, tmp_path):
    project = load_assembly(cart, unit="cm")
    after, notices = written(project, project.layout.placements, tmp_path)
    assert (sorted(after), notices) == (
        ["", "deck", "front", "rear"],
        ["The tree of cart.step could not be kept, so its parts stand side by side."],
    )


def test_a_body_that_is_stored_twice_comes_back_twice(tmp_path):
    pad = together(block((5, 5, 5)), block((5, 5, 5)), block((5, 5, 5), (9, 0, 0)))
    path = kernel.save(
        tmp_path / "a.step", [("Pad", pad, {"pad": pose()}), ("Peg", HOOK, {"peg": pose((30, 0, 0))})]
    )
    project = fully_opened(load_assembly(path))
    placements = [
        replace(each, matrix=pose((0, 20 * at, 0))) for at, each in enumerate(project.layout.placements)
    ]
    assert len(boxes_of(written(project, placements, tmp_path)[0])) == 4
    export(load_assembly(path).layout, tmp_path / "flat.step")
    assert len(boxes_of(kernel.tree(tmp_path / "flat.step"))) == 4


MIRRORS = {
    "by a negative scale": "#9001,#9005,#9004,-1.,#9006",
    "by left-handed axes": "#9007,#9002,#9004,1.,#9003",
}


@pytest.mark.parametrize("place", ["transformation", "relationship", "mapped item"])
@pytest.mark.parametrize("axes", MIRRORS.values(), ids=MIRRORS)
def test_a_mirrored_instance_is_a_mirror_image(tmp_path, axes, place):
    path = kernel.save(tmp_path / "pair.step", [("Hook", HOOK, {"left": pose(), "right": pose((77, 0, 0))})])
    text = re.sub(r"\s+(?=[^\s#])", "", path.read_text().split("DATA;")[1].split("ENDSEC")[0])
    *_, (link, relationship) = re.findall(
        r"(#\d+=CONTEXT_DEPENDENT_SHAPE_REPRESENTATION\((#\d+)[^;]*;)", text
    )
    whole, child, parent, number = re.search(
        rf"({relationship}=[^;]*?(#\d+),(#\d+)\)[^;]*?(#\d+)[^;]*;)", text
    ).groups()
    if place == "transformation":
        text = re.sub(rf"({number}=ITEM_DEFINED_TRANSFORMATION\('','',#\d+,)#\d+", r"\1#9000", text)
    elif place == "relationship":
        text = text.replace(whole, whole.replace(f"({number})", "(#9000)"))
    else:
        text = (
            text.replace(link, "")
            .replace(whole, "")
            .replace(f"{parent}=SHAPE_REPRESENTATION('',(", f"{parent}=SHAPE_REPRESENTATION('',(#9010,")
        )
        text += f"#9010=MAPPED_ITEM('',#9011,#9000);#9011=REPRESENTATION_MAP(#11,{child});"
    directions = {
        9001: "1.,0.,0.",
        9002: "0.,1.,0.",
        9003: "0.,0.,1.",
        9005: "0.,-1.,0.",
        9006: "0.,0.,-1.",
        9007: "-1.,0.,0.",
    }
    text += "".join(f"#{at}=DIRECTION('',({way}));" for at, way in directions.items())
    text += (
        f"#9004=CARTESIAN_POINT('',(40.,0.,0.));#9000=CARTESIAN_TRANSFORMATION_OPERATOR_3D('','','',{axes});"
    )
    project = load_assembly(saved(tmp_path, "mirrored.step", step_file(text)))
    left, right = (each.part.mesh.transformed(each.matrix).centroid for each in project.layout.placements)
    assert right == pytest.approx([40 - left[0], *left[1:]])
    after, _ = written(project, project.layout.placements, tmp_path)
    assert kernel.bounds(after["right"].bodies[0]) == pytest.approx(
        np.array([[30, 0, 0], [40, 6, 4]]), abs=1e-5
    )
    assert kernel.volume(after["right"].bodies[0]) == pytest.approx(192)


def in_several_files(folder, reference):
    """An assembly of two balls, whose product only names the file that holds its shape."""
    path = kernel.save(
        folder / "top.step", [("ball", block((1, 1, 1)), {"a": pose(), "b": pose((10, 0, 0))})]
    )
    exchange = Exchange(path.read_bytes())
    child = exchange.arguments(exchange.all_of("NEXT_ASSEMBLY_USAGE_OCCURRENCE")[0])[4]
    exchange.delete(exchange.all_of("MANIFOLD_SOLID_BREP"))
    document = exchange.add("DOCUMENT_FILE", quoted(reference), "''", "''", "$", "''", "$")
    exchange.add("APPLIED_DOCUMENT_REFERENCE", document, "''", [child])
    path.write_bytes(bytes(exchange))
    return path


@pytest.mark.parametrize("reference", ["BALL.stp", "parts\\Ball.stp", "C:\\elsewhere\\ball.stp"])
def test_parts_in_files_beside_the_assembly_are_read_and_come_back_in_one(tmp_path, reference):
    (tmp_path / "parts").mkdir()
    part_file = saved(tmp_path / "parts" if "parts" in reference else tmp_path, "ball.stp", product(BALL))
    project = with_pins(load_assembly(in_several_files(tmp_path, reference)), ["*"])
    after, _ = written(project, project.layout.placements, tmp_path)
    assert boxes_of(after) == pytest.approx(
        np.array([[-2, -2, -2, 2, 2, 2], [8, -2, -2, 12, 2, 2]]), abs=1e-3
    )
    with pytest.raises(InputError, match="input"):
        export(project.layout, part_file, job=project.job)


@pytest.mark.parametrize("reference", ["../ball.stp", "{}/ball.stp", "link.stp", "missing.stp"])
def test_a_reference_stays_within_the_folder(tmp_path, reference):
    (folder := tmp_path / "product").mkdir()
    (folder / "link.stp").symlink_to(saved(tmp_path, "ball.stp", product(BALL)))
    with pytest.raises(
        InputError, match=r"top.step: its parts are in other files, and .* is not in its folder"
    ):
        load_assembly(in_several_files(folder, reference.format(tmp_path)))


def test_a_file_that_refers_to_itself_is_refused(tmp_path):
    with pytest.raises(InputError, match="contains itself"):
        load_assembly(in_several_files(tmp_path, "top.step"))


@pytest.mark.parametrize("text", ["it's", "a\\b", "风扇 😀", "');#1=X('", "/* no comment */", ""])
def test_a_name_stays_text_in_an_entry(text):
    exchange = Exchange(
        step_file(f"/* it's #7=A(); */ #1=NAMED({quoted(text)},(#2,#3));#2=B();#3=(C()D(1.));").encode()
    )
    exchange.delete([2])
    again = Exchange(bytes(exchange))
    assert (unquoted(again.arguments(1)[0]), again.references(1), again.kinds(3), again[7]) == (
        text,
        [3],
        ["C", "D"],
        {},
    )
