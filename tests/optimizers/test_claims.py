"""The benchmark's results, from one start each."""

import pytest

from benchmarks.optimizer_claims import SECTIONS


@pytest.mark.parametrize("section", [name for name in SECTIONS if name != "speed"])
def test_no_result_has_worsened(section):
    rows = list(SECTIONS[section](True))
    assert rows
    assert [row for row in rows if not row.holds] == []
