import json
import subprocess
import sys

import pytest
from click.testing import CliRunner

from snugpack.optimizers.methods import METHODS
from snugpack.problems import problem_names
from snugpack_app.cli import main


def optimize(*arguments):
    return CliRunner().invoke(main, ["optimize", *arguments])


def runs(*arguments):
    result = optimize(*arguments, "--json")
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)["runs"]


def test_starts_differ_and_the_seed_repeats_them():
    arguments = "rastrigin", "--method", "gd", "--dim", "3", "--starts", "4"
    first = runs(*arguments, "--seed", "1")
    assert first == runs(*arguments, "--seed", "1")
    assert len({tuple(run["x"]) for run in first + runs(*arguments, "--seed", "2")}) == 8
    assert all(len(run["x"]) == 3 and run["violation"] == 0 and run["evaluations"] > 0 for run in first)


@pytest.mark.parametrize("bounds", ["--bounds=-2:2,-1:0.5", "--bounds=−2 : 2; -1 : 0,5"])
def test_a_formula(bounds):
    (run,) = runs("--formula", "-1 + (x + 1)^2 + (y - 1)^2", bounds, "--method", "spgd")
    assert run["x"] == pytest.approx([-1, 0.5], abs=1e-4)
    assert run["value"] == pytest.approx(-0.75)


def test_a_design():
    (run,) = runs("speed-reducer", "--method", "nsgsp", "--set", "restarts=0")
    assert run["value"] == pytest.approx(2996.34816, rel=1e-5)
    assert run["violation"] <= 1e-6


@pytest.mark.parametrize("start", ["1,2", "(1, 2)", "1 2", "1,0; 2"])
def test_parameters_and_start(start):
    settings = "--set", "rate=0,25", "--set", "iterations=1"
    assert runs("sphere", "--dim", "2", "--method", "gd", "--start", start, *settings)[0]["x"] == [0.5, 1]


def test_the_table():
    result = optimize("booth", "--starts", "2")
    assert "2 of 2 came within" in result.stdout
    assert "At:           1, 3" in result.stdout


def test_no_finite_value_is_status_1_and_still_json():
    result = optimize("--formula", "log(x)", "--bounds=-2:-1", "--json")
    (run,) = json.loads(result.stdout)["runs"]
    assert (result.exit_code, run["value"], run["reason"]) == (1, None, "not finite")


def test_the_list():
    text = optimize("--list").stdout
    assert all(name in text for name in [*METHODS, *problem_names(), "amplitude=auto"])
    assert list(json.loads(optimize("--list", "--json").stdout)["problems"]) == problem_names()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("", "either a PROBLEM or --formula"),
        ("ackly", "Did you mean ackley"),
        ("ackley --method sgd", "must be one of spgd"),
        ("booth --dim 3", "fixed at 2"),
        ("spring --method gd", "cannot handle"),
        ("ackley --set period", "NAME=VALUE"),
        ("ackley --set period=1.5", "whole number"),
        ("ackley --set rate=fast", "must be a number"),
        ("ackley --start 1,2,3", "has 3 numbers"),
        ("ackley --start 1,99", "Number 2 of the start"),
        ("ackley --seed -1", "--seed must be"),
        ("ackley --starts 0", "--starts"),
        ("softmax --data nowhere", "not a folder"),
        ("--formula x", "needs --bounds"),
        ("--formula x --bounds=0,1", "LO:HI"),
        ("--formula x --bounds=1:0,0:1", "lower one first"),
        ("--formula x+z --bounds=0:1,0:1", "x+>>z<<"),
    ],
)
def test_bad_input_is_status_2_with_its_cause(arguments, words):
    result = optimize(*arguments.split())
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr


def test_it_loads_nothing_heavy():
    script = """
import sys
from snugpack_app.cli.optimize_command import optimize_command
assert "numpy" not in sys.modules
optimize_command(["booth"], standalone_mode=False)
assert not {"PySide6", "vtkmodules", "torch", "numba", "sklearn"} & set(sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_a_formula_in_three_variables_with_a_constraint():
    (run,) = runs(
        "--formula", "x^2 + y^2 + z^2", "--bounds=-2:2", "--constraint", "x+y+z=3", "--method", "rpcgb"
    )
    assert run["x"] == pytest.approx([1, 1, 1], abs=1e-3)
