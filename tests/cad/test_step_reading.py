import gzip
import locale
import zipfile

import pytest

from snugpack import load_assembly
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
        ("水泵支架", "水泵支架".encode("cp936"), "utf-8"),
        ("表ケース", "表ケース".encode("cp932"), "cp1252"),
        ("Корпус", "Корпус".encode("cp1251"), "utf-8"),
        ("Größe für Öl", "Größe für Öl".encode("cp1252"), "utf-8"),
    ],
)
def test_names_in_a_code_page(monkeypatch, tmp_path, name, written, code_page):
    monkeypatch.setattr(locale, "getencoding", lambda: code_page)
    text = product(BALL, name="NAME").encode().replace(b"'NAME'", b"'%b'" % written)
    assert list(load_assembly(saved(tmp_path, "a.step", text)).job.copies) == [f"{name} 1"]


def test_a_guessed_code_page_is_named_and_can_be_chosen(monkeypatch, tmp_path):
    path = saved(tmp_path, "a.step", product(BALL, name="펌프").encode("cp949"))
    assert (
        "If they look wrong, set the environment variable SNUGPACK_CODE_PAGE"
        in load_assembly(path).notices[0]
    )
    monkeypatch.setenv("SNUGPACK_CODE_PAGE", "cp949")
    assert list(load_assembly(path).job.copies) == ["펌프 1"]
    monkeypatch.setenv("SNUGPACK_CODE_PAGE", "korean-ish")
    with pytest.raises(InputError, match="SNUGPACK_CODE_PAGE must name a code page"):
        load_assembly(path)


def test_a_compressed_file_is_read(tmp_path):
    text = product(BALL).encode()
    with zipfile.ZipFile(tmp_path / "zipped.stpZ", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("ball.stp", text)
    for path in (tmp_path / "zipped.stpZ", saved(tmp_path, "a.stpZ", gzip.compress(text))):
        assert read_part(path).mesh.extents == pytest.approx([4, 4, 4], rel=5e-3)
    with pytest.raises(InputError, match=r"b\.stpZ: it is compressed, and damaged"):
        read_part(saved(tmp_path, "b.stpZ", gzip.compress(text)[:-30]))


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
