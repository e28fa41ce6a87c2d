"""Runs each page's commands and Python, top to bottom, in a folder that holds a copy of meshes/.

A block with `title="NAME"` becomes that file. One below `<!-- not run: REASON -->` is only parsed.
"""

import importlib.util
import json
import shutil
import sys
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import click
import pytest
from click.testing import CliRunner

from snugpack import Run, Settings
from snugpack_app.cli import main
from tests.docs.pages import PAGES, ROOT, SHELLS, blocks_of, page_id

LAUNCHER = ["python", "packaging/launch.py"]


@pytest.fixture(autouse=True)
def checkout(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "meshes", tmp_path / "meshes", ignore=shutil.ignore_patterns("*.py", "*.pyc"))
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def short_searches(monkeypatch):
    start_run = Run.__init__

    def start_short_run(run, job, settings=None, *others, **named):
        short = replace(settings or Settings(), iterations=1, threads=1, device="cpu", spheres=64)
        start_run(run, job, short, *others, **named)

    monkeypatch.setattr(Run, "__init__", start_short_run)


@pytest.fixture(autouse=True)
def no_window(monkeypatch):
    """In the window's place: succeeds if the files that it is to open exist."""
    stand_in = SimpleNamespace(open_window=lambda files: 0 if all(map(Path.exists, files)) else 2)
    monkeypatch.setitem(sys.modules, "snugpack_app.window.start", stand_in)
    monkeypatch.setenv("DISPLAY", "unused")


def run_page(text, name):
    namespace = {"__name__": "example"}
    for block in blocks_of(text):
        if block.title:
            Path(block.title).write_text(block.text, encoding="utf-8")
        elif block.language == "json" and block.runs:
            json.loads(block.text)
        elif block.language == "python":
            code = compile("\n" * block.line + block.text, name, "exec")
            if block.runs:
                exec(code, namespace)
        elif block.language in SHELLS:
            for words in block.commands():
                run_command(words, block.runs)


def run_command(words, runs):
    match words:
        case _ if words == [*LAUNCHER, "test"]:  # that is what is running now
            assert (ROOT / LAUNCHER[1]).is_file()
        case (
            ["snugpack", *arguments]
            | ["python", "packaging/launch.py", *arguments]
            | ["python", "-m", "snugpack_app", *arguments]
        ):
            (run_snugpack if runs else parse_snugpack)(arguments)
        case [python, "-m", module, *_] if python.endswith("python"):
            assert importlib.util.find_spec(module), f"There is no module {module}"
        case [python, script, *_] if python.endswith("python") and script.endswith(".py"):
            assert (ROOT / script).is_file() or Path(script).is_file(), f"There is no script {script}"


def run_snugpack(arguments):
    result = CliRunner().invoke(main, arguments, catch_exceptions=False)
    # A search that is cut this short may leave parts out of a fixed container.
    left_parts_out = arguments[:1] == ["pack"] and result.exit_code == 1 and "Wrote:" in result.stdout
    assert result.exit_code == 0 or left_parts_out, f"snugpack {' '.join(arguments)}\n{result.output}"


def parse_snugpack(arguments):
    if arguments:
        name, command, rest = main.resolve_command(click.Context(main), arguments)
        command.make_context(name, rest)


@pytest.mark.parametrize("page", PAGES, ids=page_id)
def test_the_examples_work(page):
    run_page(page.read_text(encoding="utf-8"), str(page))


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("```python\nfrom snugpack import absent\n```", ImportError),
        ("```\nsnugpack inspect absent.stl\n```", AssertionError),
        ("```sh\npython packaging/launch.py absent.stl\n```", AssertionError),
        ("- Then:\n\n  ```console\n  $ python -m benchmarks.absent\n  ```", AssertionError),
        ("<!-- not run: slow -->\n```sh\nsnugpack pack a.stl -o b.stl --absent\n```", click.NoSuchOption),
    ],
)
def test_a_broken_example_is_noticed(text, error):
    with pytest.raises(error, match="absent"):
        run_page(text, "page.md")
