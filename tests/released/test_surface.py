"""A program that was written against a release keeps working."""

import json
from pathlib import Path

import pytest

from tests.released.surface import surface

RELEASES = sorted(Path(__file__).parent.glob("*.json"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)


def then_and_now(release, section):
    now = surface()[section]
    for name, released in json.loads(release.read_text())[section].items():
        assert name in now, f"{name} is gone"
        yield name, released, now[name]


def by_position(parameters):
    return [name for name, kind, _ in parameters if kind.startswith("POSITIONAL")]


@each_release
def test_every_call_is_still_accepted(release):
    for name, released, now in then_and_now(release, "parameters"):
        assert [each for each in released if each not in now] == [], name
        assert by_position(now)[: len(by_position(released))] == by_position(released), name
        required = [each for each in now if each[2] is None and not each[1].startswith("VAR")]
        assert [each for each in required if each not in released] == [], name


@each_release
def test_every_attribute_is_still_there(release):
    for name, released, now in then_and_now(release, "attributes"):
        assert set(released) <= set(now), name


@each_release
def test_every_command_takes_the_same_flags(release):
    for name, released, now in then_and_now(release, "commands"):
        for flag, takes in released.items():
            assert set(takes) <= set(now[flag]) if isinstance(takes, list) else takes == now[flag], name
