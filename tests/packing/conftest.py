import pytest

from snugpack import Settings, check, export, pack


@pytest.fixture
def packed():
    """`packed(job)` gives the layout of a short, repeatable run, after checking it once more."""

    def run(job, iterations=60, **settings):
        layout = pack(job, Settings(iterations=iterations, threads=1, device="cpu", **settings)).layout
        assert check(layout).faults == ()
        return layout

    return run


@pytest.fixture
def judged(judge, tmp_path):
    """`judged(layout)` gives the outside judge's faults."""

    def run(layout):
        export(layout, tmp_path / "judged.json")
        return judge(tmp_path / "judged.json")["faults"]

    return run
