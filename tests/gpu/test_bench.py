"""`snugpack bench`"""

import pytest
from click.testing import CliRunner

from snugpack.overlap.gpu import energy, solver
from snugpack.runtime import devices
from snugpack_app.cli import main


@pytest.fixture(autouse=True)
def _no_gpu(monkeypatch):
    monkeypatch.setattr(devices, "gpus", list)


def bench(options, status):
    result = CliRunner().invoke(main, f"bench --parts 5 --time 0.3 {options}", catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


def table_of(output):
    headings, _, *rows = (
        [cell.strip() for cell in line.split("|")[1:-1]] for line in output.splitlines() if line[:1] == "|"
    )
    return {row[0]: dict(zip(headings, row, strict=True)) for row in rows}


def test_without_a_gpu_it_measures_the_cpu_and_says_so():
    output = bench("", 0)
    assert list(table_of(output)) == ["cpu"]
    assert "No GPU was found." in output


def test_it_compares_each_named_device_with_the_cpu():
    table = table_of(bench("--device torch-cpu --device cpu+torch", 0))
    densities = {device: float(row["Density"].removesuffix(" %")) for device, row in table.items()}
    for device in ("torch-cpu", "cpu+torch"):
        assert float(table[device]["Over cpu"]) == pytest.approx(
            densities[device] / densities["cpu"], abs=0.02
        )
        assert table[device]["Hardware"].endswith("CPU (torch)")
        assert table[device]["Agrees with cpu"].startswith("yes")


def test_it_notices_a_device_that_disagrees(monkeypatch):
    pairs = energy._pairs
    monkeypatch.setattr(energy, "_pairs", lambda *arguments: 1.1 * pairs(*arguments))
    assert table_of(bench("--device torch-cpu", 1))["torch-cpu"]["Agrees with cpu"].startswith("NO")


def test_it_reports_a_device_that_fails(monkeypatch):
    def fail(*_):
        raise RuntimeError("out of memory")

    monkeypatch.setattr(solver, "send_scene", fail)
    assert "out of memory" in table_of(bench("--device torch-cpu", 1))["torch-cpu"]["Agrees with cpu"]


@pytest.mark.parametrize(
    ("options", "words"),
    [("--device cuda", "device cuda is not available"), ("--time nan", "--time"), ("--parts 0", "--parts")],
)
def test_bad_input_gets_one_message(options, words):
    assert words in bench(options, 2)
