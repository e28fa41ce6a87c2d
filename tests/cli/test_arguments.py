from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from snugpack import Box, Cylinder, InputError
from snugpack_app.cli.arguments import Input, Output, parse_container, parse_input, parse_output


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a.stl", Input(Path("a.stl"))),
        ("a.stl:12", Input(Path("a.stl"), 12)),
        (r"C:\parts\a.stl:2", Input(Path(r"C:\parts\a.stl"), 2)),
        ("C:a.stl", Input(Path("C:a.stl"))),
        ("at 12:30/a.stl:2", Input(Path("at 12:30/a.stl"), 2)),
        ("scale 1:2.stl:3", Input(Path("scale 1:2.stl"), 3)),
        ("a.step:Inches:3:SPLIT", Input(Path("a.step"), 3, unit="inch", split=True)),
        ("a.stl:max", Input(Path("a.stl"), fill=True)),
    ],
)
def test_inputs(text, expected):
    assert parse_input(text) == expected


@pytest.mark.parametrize(
    "text", ["a.stl:0", "a.stl:-1", "a.stl:", "a.stl:2.5", "a.stl:two", "a.stl:2:3", "a.stl:2:max"]
)
def test_a_bad_input_is_quoted(text):
    with pytest.raises(InputError, match=text):
        parse_input(text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("AUTO", Box()),
        ("20x30", Box(20, 30)),
        ("20,5 X 30.25 × 1e2", Box(20.5, 30.25, 100)),
        ("cylinder:7,5", Cylinder(7.5)),
        ("Cylinder:70x20", Cylinder(70, 20)),
        ("20x30.stl", Input(Path("20x30.stl"))),
        ("case.3mf:cm", Input(Path("case.3mf"), unit="cm")),
    ],
)
def test_containers(text, expected):
    assert parse_container(text) == expected


@pytest.mark.parametrize(
    "text",
    [
        "",
        "20",
        "20x",
        "1x2x3x4",
        "0x5",
        "-1x5",
        "nanxinf",
        "2x3.5mm",
        "1,000x5",
        "cylinder:",
        "cylinder:1x2x3",
        "sphere:5",
        "a.stl:2",
    ],
)
def test_a_bad_container_names_the_option(text):
    with pytest.raises(InputError, match="--container"):
        parse_container(text)


@pytest.mark.parametrize(
    ("text", "path", "kind", "second"),
    [
        ("a.JSON", "a.JSON", "layout", "a-2.JSON"),
        ("a.3mf", "a.3mf", "3mf", "a-2.3mf"),
        ("3mf-single:a.3mf", "a.3mf", "3mf-single", "a-2.3mf"),
        ("spheres:out/a.b.csv", "out/a.b.csv", "spheres", "out/a.b-2.csv"),
        ("at 12:30.stl", "at 12:30.stl", "stl", "at 12:30-2.stl"),
        ("C:/a.stl", "C:/a.stl", "stl", "C:/a-2.stl"),
        ("v1.5/", "v1.5", "stl-parts", "v1.5-2"),
    ],
)
def test_outputs(text, path, kind, second):
    assert parse_output(text) == Output(Path(path), kind)
    assert parse_output(text).numbered(2).path == Path(second)


WORDS = [
    "a",
    ".stl",
    ":",
    "x",
    "1",
    "0",
    ",",
    ".",
    "e",
    "-",
    " ",
    "/",
    "max",
    "cylinder:",
    "²",
    "٣",
    "stl:",
    "~",
]


@pytest.mark.parametrize("parse", [parse_input, parse_container, parse_output])
@settings(max_examples=120, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(text=st.lists(st.sampled_from(WORDS), max_size=7).map("".join))
def test_any_text_is_understood_or_refused(parse, text):
    try:
        parsed = parse(text)
    except InputError:
        return
    assert parsed.count >= 1 if isinstance(parsed, Input) else isinstance(parsed, Box | Cylinder | Output)
