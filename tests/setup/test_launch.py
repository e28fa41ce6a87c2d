"""The launcher's decisions, with the commands that it would run recorded instead."""

import ast
import shutil
import sys
import tomllib
from pathlib import Path

import pytest

import environment
import launch
import system_packages
from environment import Environment
from setup_steps import SetupError

PYPROJECT = """\
dependencies = [
    "numpy>=2",  # with a "remark",
    "torch>=2.6; os_name != 'java'",
]
dev = [
    "pytest",
]
"""


class Machine:
    """Answers the launcher's commands as Python, pip and uv would. Those with a `failing` word fail."""

    def __init__(self, venv):
        self.venv = venv
        self.commands = []
        self.failing = {"--no-index"}

    def succeeds(self, command, quiet=False):
        if "--version" in command:
            return self.venv.program("pip").exists()
        self.commands.append(command)
        if self.failing & set(command):
            return False
        if "venv" in command and command[-1] == str(self.venv.folder):
            self._add("python", "pip")
            (self.venv.folder / "pyvenv.cfg").touch()
        if "--editable" in command:
            self._add("snugpack")
        return True

    def _add(self, *programs):
        for program in map(self.venv.program, programs):
            program.parent.mkdir(parents=True, exist_ok=True)
            program.touch()

    def install(self, with_tests=False):
        self.commands = []
        self.venv.install(with_tests=with_tests)
        return self.commands

    def commands_with(self, word):
        return [command for command in self.commands if word in command]

    def torch_sources(self):
        """Where each attempt to install torch looked."""
        return [
            command[command.index("--torch-backend") + 1]
            if "--torch-backend" in command
            else ("local" if "--no-index" in command else "usual")
            for command in self.commands
            if any(word.startswith("torch") for word in command)
        ]


@pytest.fixture
def machine(tmp_path, monkeypatch, fake_system):
    root = tmp_path / "my chéckout"
    (root / "packaging").mkdir(parents=True)
    (root / "packaging" / "pins.txt").write_text("numpy==2.0\n")
    (root / "pyproject.toml").write_text(PYPROJECT)
    machine = Machine(Environment(root))
    monkeypatch.setattr(environment, "succeeds", machine.succeeds)
    monkeypatch.delenv("SNUGPACK_TORCH", raising=False)
    fake_system("linux")
    return machine


def test_the_first_launch_installs_pinned_versions_and_the_second_nothing(machine, capsys):
    create, *installs = machine.install()
    assert create == [sys.executable, "-m", "venv", str(machine.venv.folder)]
    (project,) = machine.commands_with("--editable")
    assert (project[-1], "--no-deps" in project) == (str(machine.venv.root), True)
    pins = {command[command.index("--constraint") + 1] for command in installs if command is not project}
    assert pins == {machine.venv.pins.as_uri()}
    assert machine.commands_with("numpy>=2")
    assert capsys.readouterr().out == ""
    assert machine.install() == []
    assert capsys.readouterr() == ("", "")


def test_it_reads_the_requirements_that_toml_does():
    project = tomllib.loads((launch.ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert Environment(launch.ROOT).requirements("dependencies") == project["dependencies"]
    assert Environment(launch.ROOT).requirements("dev") == project["optional-dependencies"]["dev"]


@pytest.mark.parametrize(
    ("system", "options", "failing", "sources"),
    [
        ("linux", {}, {"--no-index"}, ["local", "cpu", "usual"]),
        ("linux", {}, set(), ["local", "usual"]),
        ("linux", {"has_nvidia": True}, set(), ["auto", "usual"]),
        ("win32", {"has_nvidia": True}, set(), ["auto", "usual"]),
        ("win32", {"has_nvidia": True}, {"--torch-backend"}, ["auto", "usual"]),
        ("darwin", {"machine": "arm64", "release": "14.2"}, set(), ["usual"]),
        ("darwin", {"machine": "arm64", "release": "13.6"}, set(), []),
        ("darwin", {"machine": "x86_64", "release": "15.1"}, set(), []),
    ],
)
def test_torchs_build_follows_the_computer(machine, fake_system, system, options, failing, sources):
    """pip has the last word, which changes nothing if a build is there by then."""
    fake_system(system, **options)
    machine.failing = failing
    machine.install()
    assert machine.torch_sources() == sources


@pytest.mark.parametrize(("choice", "sources"), [("cu126", ["cu126", "usual"]), ("none", [])])
def test_the_user_may_choose_torchs_build(machine, monkeypatch, choice, sources):
    monkeypatch.setenv("SNUGPACK_TORCH", choice)
    machine.install()
    assert machine.torch_sources() == sources


def test_without_torch_the_install_is_complete_and_says_so(machine, capsys):
    machine.failing = {"torch"}
    machine.install()
    assert "will use the CPU alone" in capsys.readouterr().err
    assert machine.install() == []


def test_pip_takes_over_where_uv_fails(machine):
    machine.failing = {str(machine.venv.program("uv"))}
    machine.install()
    assert [Path(command[0]).stem for command in machine.commands_with("numpy>=2")] == ["uv", "python"]


def test_a_system_too_old_for_the_pins_gets_what_is_built_for_it(machine, fake_system):
    fake_system("linux", release="2.31")
    machine.install()
    (command,) = machine.commands_with("numpy>=2")
    assert ("--constraint" in command, "--only-binary" in command) == (False, True)


def test_a_python_that_does_not_suit_is_replaced(machine, fake_system):
    fake_system("linux", python=(3, 15))
    machine.install()
    (create,) = machine.commands_with("--seed")
    assert create[-3:] == ["--python", "cpython-3.13-linux-x86_64-gnu", str(machine.venv.folder)]


def test_if_none_can_be_fetched_the_user_is_told_which_to_install(machine, fake_system):
    fake_system("linux", python=(3, 9))
    machine.failing = {"--seed"}
    with pytest.raises(SetupError, match=r"Install Python 3\.13 for x86_64"):
        machine.install()


@pytest.mark.parametrize(
    ("system", "options", "words"),
    [
        ("darwin", {"release": "12.7"}, "macOS 13 or newer"),
        ("win32", {"has_visual_cpp": False}, "winget install"),
    ],
)
def test_what_cannot_work_is_refused_before_any_download(machine, fake_system, system, options, words):
    fake_system(system, **options)
    with pytest.raises(SetupError, match=words):
        machine.install()
    assert machine.commands == []


def test_the_test_tools_are_added_when_first_needed(machine):
    machine.install()
    assert not machine.commands_with("pytest")
    machine.install(with_tests=True)
    assert machine.commands_with("pytest")
    assert machine.install(with_tests=True) == machine.install() == []


def test_an_install_for_the_tests_serves_the_app_too(machine):
    machine.install(with_tests=True)
    assert machine.install() == []


@pytest.mark.parametrize("changed", ["pyproject.toml", "packaging/pins.txt"])
def test_changed_requirements_are_installed_into_the_same_environment(machine, changed):
    machine.install(with_tests=True)
    (machine.venv.root / changed).write_text("# changed\n")
    assert machine.install()
    assert not machine.commands_with("venv")
    assert machine.install(with_tests=True)


def test_going_back_to_older_pins_installs_them_again(machine):
    machine.install(with_tests=True)
    older = machine.venv.pins.read_bytes()
    machine.venv.pins.write_text("numpy==3.0\n")
    machine.install()
    machine.venv.pins.write_bytes(older)
    assert machine.install(with_tests=True)


def test_a_moved_checkout_is_installed_again(machine, tmp_path):
    machine.install()
    machine.venv = Environment(machine.venv.root.rename(tmp_path / "moved"))
    machine.install()
    assert machine.commands_with("--editable")[0][-1] == str(tmp_path / "moved")


def test_a_failed_install_is_taken_up_again(machine):
    machine.failing = {"install"}
    with pytest.raises(SetupError, match="pip could not install"):
        machine.install()
    machine.failing = set()
    assert machine.install()
    assert machine.install() == []


def test_an_environment_whose_python_is_gone_is_made_anew(machine):
    machine.install()
    shutil.rmtree(machine.venv.program("python").parent)
    assert "--clear" in machine.install()[0]


def test_programs_are_where_each_system_keeps_them(monkeypatch):
    venv = Environment(Path("root"))
    for system, expected in {"win32": "Scripts/snugpack.exe", "darwin": "bin/snugpack"}.items():
        monkeypatch.setattr(sys, "platform", system)
        assert venv.program("snugpack") == Path("root/.venv", expected)


@pytest.fixture
def launched(monkeypatch, tmp_path):
    """Runs the launcher on a system and gives what it decided."""

    def run(arguments, system="linux", display=":0"):
        seen = {"virtual_screen": None, "command": None}
        with monkeypatch.context() as patch:
            patch.chdir(tmp_path)
            patch.setattr(sys, "platform", system)
            patch.setenv("DISPLAY", display)
            patch.delenv("WAYLAND_DISPLAY", raising=False)
            patch.setattr(Environment, "install", lambda _, **options: seen.update(options))
            patch.setattr(system_packages, "missing", lambda **options: seen.update(options) or [])
            patch.setattr(launch, "hand_over", lambda command: seen.update(command=command) or 7)
            status = launch.main(arguments)
            return seen | {"status": status, "folder": Path.cwd()}

    return run


def test_arguments_go_to_snugpack_from_the_users_own_folder(launched, tmp_path):
    seen = launched(["pack", "my gear.stl:3", "-o", "test"])
    assert Path(seen["command"][0]).stem == "snugpack"
    assert seen["command"][1:] == ["pack", "my gear.stl:3", "-o", "test"]
    assert (seen["status"], seen["with_tests"], seen["folder"]) == (7, False, tmp_path)


def test_the_tests_run_from_the_checkout(launched):
    seen = launched(["test", "-k", "gear"])
    assert seen["command"][1:] == ["-m", "pytest", "-k", "gear"]
    assert (seen["status"], seen["with_tests"], seen["folder"]) == (7, True, launch.ROOT)


def test_setup_runs_nothing(launched):
    seen = launched(["setup"])
    assert (seen["status"], seen["with_tests"], seen["command"]) == (0, True, None)


@pytest.mark.parametrize(
    ("arguments", "system", "display", "virtual_screen"),
    [
        ([], "linux", ":0", False),
        (["gear.stl"], "linux", ":0", False),
        (["test"], "linux", ":0", False),
        (["test"], "linux", "", True),
        ([], "linux", "", None),
        (["pack"], "linux", ":0", None),
        (["test"], "darwin", "", None),
        (["test"], "win32", "", None),
    ],
)
def test_system_packages_are_sought_only_for_a_window_on_linux(
    launched, arguments, system, display, virtual_screen
):
    assert launched(arguments, system, display)["virtual_screen"] is virtual_screen


def test_windows_gets_the_exit_status(monkeypatch):
    monkeypatch.setattr(launch.signal, "signal", lambda *_: None)
    monkeypatch.setattr(sys, "platform", "win32")
    assert launch.hand_over([sys.executable, "-c", "raise SystemExit(2)"]) == 2


def test_the_launcher_needs_only_the_standard_library():
    own = {"launch", "computer", "environment", "system_packages", "setup_steps"}
    imported = set()
    for name in own:
        source = (launch.ROOT / "packaging" / f"{name}.py").read_text(encoding="utf-8")
        for node in ast.walk(ast.parse(source, feature_version=(3, 8))):
            if isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported.add(node.module)
    assert {name.partition(".")[0] for name in imported} - own <= sys.stdlib_module_names
