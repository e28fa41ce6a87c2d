"""The launcher's decisions, with the commands that it would run recorded instead."""

import ast
import shutil
import sys
from pathlib import Path

import pytest

import environment
import launch
import system_packages
from environment import Environment
from setup_steps import SetupError


class Machine:
    """Answers the launcher's commands as Python and pip would."""

    def __init__(self, venv):
        self.venv = venv
        self.commands = []
        self.online = True

    def succeeds(self, command, quiet=False):
        if "--version" in command:
            return self.venv.program("pip").exists()
        self.commands.append(command)
        if "venv" in command:
            self._add("python", "pip")
            (self.venv.folder / "pyvenv.cfg").touch()
            return True
        if self.online and "--editable" in command:
            self._add("snugpack")
        return self.online

    def _add(self, *programs):
        for program in map(self.venv.program, programs):
            program.parent.mkdir(parents=True, exist_ok=True)
            program.touch()

    def install(self, with_tests=False):
        self.commands = []
        self.venv.install(with_tests=with_tests)
        return self.commands


@pytest.fixture
def machine(tmp_path, monkeypatch):
    root = tmp_path / "my chéckout"
    (root / "packaging").mkdir(parents=True)
    (root / "packaging" / "pins.txt").write_text("numpy==2.0\n")
    (root / "pyproject.toml").write_text("[project]\n")
    machine = Machine(Environment(root))
    monkeypatch.setattr(environment, "succeeds", machine.succeeds)
    return machine


def test_the_first_launch_installs_pinned_versions_and_the_second_nothing(machine, capsys):
    create, *installs = machine.install()
    assert create == [sys.executable, "-m", "venv", str(machine.venv.folder)]
    assert all(command[command.index("--constraint") + 1] == str(machine.venv.pins) for command in installs)
    assert installs[-1][-2:] == ["--editable", str(machine.venv.root)]
    assert capsys.readouterr().out == ""
    assert machine.install() == []
    assert capsys.readouterr() == ("", "")


def test_the_test_tools_are_added_when_first_needed(machine):
    machine.install()
    assert machine.install(with_tests=True)[-1][-1] == f"{machine.venv.root}[dev]"
    assert machine.install(with_tests=True) == machine.install() == []


def test_an_install_for_the_tests_serves_the_app_too(machine):
    machine.install(with_tests=True)
    assert machine.install() == []


@pytest.mark.parametrize("changed", ["pyproject.toml", "packaging/pins.txt"])
def test_changed_requirements_are_installed_into_the_same_environment(machine, changed):
    machine.install(with_tests=True)
    (machine.venv.root / changed).write_text("# changed\n")
    assert [command[2] for command in machine.install()] == ["pip", "pip"]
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
    assert machine.install()[-1][-1] == str(tmp_path / "moved")


def test_a_failed_install_is_taken_up_again(machine):
    machine.online = False
    with pytest.raises(SetupError, match="pip could not install"):
        machine.install()
    machine.online = True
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


def test_an_old_python_is_told_so(monkeypatch, capsys):
    monkeypatch.setattr(sys, "version_info", (3, 9, 6))
    assert launch.main([]) == 1
    assert "Python 3.11 or newer is needed, and this is Python 3.9" in capsys.readouterr().err


def test_windows_gets_the_exit_status(monkeypatch):
    monkeypatch.setattr(launch.signal, "signal", lambda *_: None)
    monkeypatch.setattr(sys, "platform", "win32")
    assert launch.hand_over([sys.executable, "-c", "raise SystemExit(2)"]) == 2


def test_the_launcher_needs_only_the_standard_library():
    own = {"launch", "environment", "system_packages", "setup_steps"}
    imported = set()
    for name in own:
        source = (launch.ROOT / "packaging" / f"{name}.py").read_text(encoding="utf-8")
        for node in ast.walk(ast.parse(source, feature_version=(3, 8))):
            if isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported.add(node.module)
    assert {name.partition(".")[0] for name in imported} - own <= sys.stdlib_module_names
