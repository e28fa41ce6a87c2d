import locale

import pytest

from snugpack.errors import InputError
from snugpack.files.cad.document import Document
from snugpack.files.parts import read_part
from tests.cad.texts import BALL, INCH, MILLIMETRE, product, step_file
from tests.files.mesh_samples import saved

LAYER = "PRESENTATION_LAYER_ASSIGNMENT('','',"


@pytest.mark.parametrize(
    ("unit", "name", "radius", "encoding"),
    [(MILLIMETRE, "mm", 2, "utf-8"), (INCH, "inch", 50.8, "utf-16")],
    ids=["mm", "inch"],
)
def test_a_ball_has_its_size_and_volume(tmp_path, capfd, unit, name, radius, encoding):
    part = read_part(saved(tmp_path, "ball.STP", product(BALL, unit).encode(encoding)))
    assert (part.source.declared_unit, part.warnings) == (name, ())
    assert part.mesh.extents == pytest.approx([2 * radius] * 3, rel=5e-3)
    assert part.mesh.volume == pytest.approx(4.18879 * radius**3, rel=5e-3)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("name", "written", "code_page"),
    [
        ("Gehäuse", "Gehäuse".encode("cp1252"), "utf-8"),
        ("Gehäuse", rb"Geh\X2\00E4\X0\use", "utf-8"),
        ("风扇", "风扇".encode(), "cp936"),
        ("表ケース", "表ケース".encode("cp932"), "cp932"),
    ],
)
def test_names_in_a_code_page(monkeypatch, name, written, code_page):
    monkeypatch.setattr(locale, "getencoding", lambda: code_page)
    (leaf,) = Document(product(BALL, name="NAME").encode().replace(b"'NAME'", b"'%b'" % written)).leaves
    assert leaf.name == name


@pytest.mark.parametrize(
    ("entries", "is_hidden"),
    [
        ("#50=INVISIBILITY((#9));", True),
        ("#50=INVISIBILITY((#51));#51=STYLED_ITEM('a; #7',(#60),#9);", True),
        (f"#50=INVISIBILITY((#51));#51={LAYER}(#52));#52=STYLED_ITEM('',(#60),#10);", True),
        (f"#50=INVISIBILITY((#51));#51={LAYER}(#10));#52={LAYER}(#10));", False),
        ("#50=INVISIBILITY((#51));#51=STYLED_ITEM('',(#60),#12);", False),
        ("#50=CONTEXT_DEPENDENT_INVISIBILITY((#9),#9);", False),
    ],
    ids=[
        "representation",
        "its style",
        "layer of styles",
        "also on a shown layer",
        "one face",
        "in one view",
    ],
)
def test_ways_to_hide_a_body(entries, is_hidden):
    text = product(f"{BALL}{entries}#60=PRESENTATION_STYLE_ASSIGNMENT((NULL_STYLE(.NULL.)));")
    (leaf,) = Document(text.encode()).leaves
    assert (leaf.hidden or leaf.lumps[0].hidden) == is_hidden


def usages(pairs):
    lines = (
        f"#{900 + at}=NEXT_ASSEMBLY_USAGE_OCCURRENCE('a''b','',' ',#{whole},#{part},$);"
        for at, (whole, part) in enumerate(pairs)
    )
    return step_file("\n".join(lines))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (product(BALL)[:600], "cut short"),
        ("a drawing", "not a STEP file"),
        (step_file("#1=CARTESIAN_POINT('',(0.,0.,0.));"), "no solid"),
        (step_file("#1=ADVANCED_FACE(((;"), "damaged"),
        (step_file("#1=DOCUMENT_FILE('wheel.stp','',$,#2,'',$);"), "in other files"),
        (usages([(level, level + 1) for level in range(20) for _ in range(10)]), "too many placed copies"),
        (usages([(1, 2), (2, 1)]), "contains itself"),
    ],
    ids=lambda value: value[:24],
)
def test_refusals(tmp_path, capfd, text, cause):
    with pytest.raises(InputError, match=f"^a.step: .*{cause}"):
        read_part(saved(tmp_path, "a.step", text))
    assert capfd.readouterr() == ("", "")
