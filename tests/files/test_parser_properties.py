"""Seeded properties that every mesh reader must have."""

import re

import numpy as np
import pytest

from snugpack.errors import InputError
from snugpack.files.parts import read_part
from snugpack.files.readers import words
from tests.files.mesh_samples import BRICK, TEXT_WRITERS, WRITERS, lump, saved, triangles_of

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("name", WRITERS)
def test_triangles_come_back_exactly_and_in_order(tmp_path, monkeypatch, name):
    random = np.random.default_rng(1)
    for _ in range(8):
        monkeypatch.setattr(words, "_BLOCK_BYTES", int(random.integers(1, 900)))
        mesh = lump(random, random.integers(4, 60))
        part = read_part(saved(tmp_path, name, WRITERS[name](mesh)), unit="mm", up_axis="z")
        assert np.array_equal(triangles_of(part.mesh), triangles_of(mesh))
        assert len(part.mesh.vertices) == len(mesh.vertices)
        assert part.warnings == ()


@pytest.mark.parametrize("name", TEXT_WRITERS)
def test_the_way_text_is_saved_changes_nothing(tmp_path, name):
    random = np.random.default_rng(2)
    mesh = lump(random)
    encodings = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be", "cp1252"]
    for encoding in encodings * 3:
        text = TEXT_WRITERS[name](mesh).decode()
        text = random.choice([str, str.upper, str.lower, str.title])(text)
        text = text.replace(" ", random.choice([" ", "\t", "   "]))
        if random.random() < 0.3:
            text = re.sub(r"(?<=\d)\.(?=\d)", ",", text)
        text = random.choice([str, str.rstrip])(text)
        text = text.replace("\n", random.choice(["\n", "\r\n", "\r", " \n\n"]))
        part = read_part(saved(tmp_path, name, text.encode(encoding)))
        assert np.array_equal(triangles_of(part.mesh), triangles_of(mesh)), (encoding, text[:80])


@pytest.mark.parametrize("name", WRITERS)
def test_a_file_cut_short_is_never_taken_for_whole(tmp_path, name):
    data = WRITERS[name](BRICK)
    for length in np.random.default_rng(3).integers(0, len(data) - 20, 60):
        try:
            warnings = read_part(saved(tmp_path, name, data[:length])).warnings
        except InputError as error:
            outcome = str(error)
            assert outcome.startswith(name)
            assert length < 100 or "cut short" in outcome or name == "a.obj"
        else:
            # OBJ has no counts and no end mark, so a cut between two faces leaves an open mesh.
            assert name == "a.obj"
            assert any("not closed" in warning for warning in warnings)


@pytest.mark.parametrize("name", WRITERS)
def test_damage_gives_a_part_or_one_message(tmp_path, name):
    random = np.random.default_rng(4)
    data = WRITERS[name](BRICK)
    junk = [
        b"",
        b"-1",
        b"9" * 30,
        b"nan",
        b"1e999",
        b"\n",
        b" ",
        b"\xff\xff\xff\x7f",
        b"\0",
        b"0",
        b"/",
        b"1.5",
    ]
    messages = []
    for _ in range(60):
        damaged = bytearray(data)
        for _ in range(random.integers(1, 4)):
            at, insert = random.integers(len(damaged)), junk[random.integers(len(junk))]
            damaged[at : at + random.choice([1, len(insert)])] = insert
        try:
            assert np.isfinite(read_part(saved(tmp_path, name, bytes(damaged))).mesh.volume)
        except InputError as error:
            messages.append(str(error))
    assert messages
    assert all(message.startswith(name) and "\n" not in message for message in messages)
