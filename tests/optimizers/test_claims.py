"""The benchmark's requirements, from one start each."""

import pytest

from benchmarks.optimizer_claims import SECTIONS


@pytest.mark.parametrize("section", [name for name in SECTIONS if name != "speed"])
def test_requirements_hold(section):
    rows = list(SECTIONS[section](True))
    assert rows
    assert [row for row in rows if not row.met] == []
