import pytest

from snugpack.errors import InputError
from snugpack.files.parts import read_part
from tests.files.mesh_samples import saved

MILLIMETRE = "(LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.))"
INCH = "(CONVERSION_BASED_UNIT('INCH',#31) LENGTH_UNIT() NAMED_UNIT(#32))"


def step_file(entities):
    header = "FILE_DESCRIPTION((''),'2;1');\nFILE_NAME('','',(''),(''),'','','');\n"
    header += "FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));"
    return f"ISO-10303-21;\nHEADER;\n{header}\nENDSEC;\nDATA;\n{entities}\nENDSEC;\nEND-ISO-10303-21;\n"


def ball(unit):
    """Of radius 2, centred on the origin."""
    return step_file(f"""#1=APPLICATION_CONTEXT('');
#2=PRODUCT_CONTEXT('',#1,'');
#3=PRODUCT('ball','ball','',(#2));
#4=PRODUCT_DEFINITION_FORMATION('','',#3);
#5=PRODUCT_DEFINITION_CONTEXT('part definition',#1,'design');
#6=PRODUCT_DEFINITION('','',#4,#5);
#7=PRODUCT_DEFINITION_SHAPE('','',#6);
#8=SHAPE_DEFINITION_REPRESENTATION(#7,#9);
#9=ADVANCED_BREP_SHAPE_REPRESENTATION('',(#10),#20);
#10=MANIFOLD_SOLID_BREP('',#11);
#11=CLOSED_SHELL('',(#12));
#12=ADVANCED_FACE('',(#13),#17,.T.);
#13=FACE_BOUND('',#14,.T.);
#14=VERTEX_LOOP('',#15);
#15=VERTEX_POINT('',#16);
#16=CARTESIAN_POINT('',(0.,0.,-2.));
#17=SPHERICAL_SURFACE('',#18,2.);
#18=AXIS2_PLACEMENT_3D('',#19,$,$);
#19=CARTESIAN_POINT('',(0.,0.,0.));
#20=(GEOMETRIC_REPRESENTATION_CONTEXT(3)
GLOBAL_UNIT_ASSIGNED_CONTEXT((#22,#21)) REPRESENTATION_CONTEXT('',''));
#21={unit};
#22=(NAMED_UNIT(*) PLANE_ANGLE_UNIT() SI_UNIT($,.RADIAN.));
#30={MILLIMETRE};
#31=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),#30);
#32=DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.);""")


@pytest.mark.parametrize(
    ("unit", "name", "radius", "encoding"),
    [(MILLIMETRE, "mm", 2, "utf-8"), (INCH, "inch", 50.8, "utf-16")],
    ids=["mm", "inch"],
)
def test_a_ball_has_its_size_and_volume(tmp_path, capfd, unit, name, radius, encoding):
    part = read_part(saved(tmp_path, "ball.STP", ball(unit).encode(encoding)))
    assert (part.source.declared_unit, part.warnings) == (name, ())
    assert part.mesh.extents == pytest.approx([2 * radius] * 3, rel=5e-3)
    assert part.mesh.volume == pytest.approx(4.18879 * radius**3, rel=5e-3)
    assert capfd.readouterr() == ("", "")


def usages(pairs):
    lines = (
        f"#{900 + at}=NEXT_ASSEMBLY_USAGE_OCCURRENCE('a''b','',' ',#{whole},#{part},$);"
        for at, (whole, part) in enumerate(pairs)
    )
    return step_file("\n".join(lines))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ball(MILLIMETRE)[:600], "cut short"),
        ("a drawing", "not a STEP file"),
        (step_file("#1=CARTESIAN_POINT('',(0.,0.,0.));"), "no solid"),
        (step_file("#1=(((;"), "damaged"),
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
