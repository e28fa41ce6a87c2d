"""`snugpack bench`"""

import re

import pytest
from click.testing import CliRunner

from snugpack.overlap.gpu import energy, solver
from snugpack.runtime import devices
from snugpack_app.cli import main


@pytest.fixture(autouse=True)
def _no_gpu(monkeypatch):
    monkeypatch.setattr(devices, "_gpus", list)


def bench(options, status):
    result = CliRunner().invoke(main, f"bench --parts 5 --time 0.01 {options}", catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


def test_it_measures_each_device_that_is_there():
    output = bench("", 0)
    assert re.findall(r"Device: +([\w-]+)", output) == ["cpu", "torch-cpu"]
    assert len(re.findall(r"[1-9][\d,.]* (?:steps|rounds)/s", output)) == 4
    assert re.search(r"\d+ per step\n.*\d+ synchronisations per round", output)
    assert "No cuda device was found." in output
    assert "the devices agree" in output


def test_it_notices_a_device_that_disagrees(monkeypatch):
    pairs = energy._pairs
    monkeypatch.setattr(energy, "_pairs", lambda *arguments: 1.1 * pairs(*arguments))
    assert re.search("Agreement: +NO", bench("--device torch-cpu", 1))


def test_it_reports_a_device_that_fails(monkeypatch):
    def fail(*_):
        raise RuntimeError("out of memory")

    monkeypatch.setattr(solver, "descend", fail)
    assert re.search("Failed: +out of memory", bench("", 1))


@pytest.mark.parametrize(
    ("options", "words"),
    [("--device cuda", "device cuda is not available"), ("--time nan", "--time"), ("--parts 0", "--parts")],
)
def test_bad_input_gets_one_message(options, words):
    assert words in bench(options, 2)
