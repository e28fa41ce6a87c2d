import os
import shutil

import pytest

import system_packages
from setup_steps import SetupError
from system_packages import Need

NEEDS = [Need("libsnug.so.1", "libsnug1", "snug-libs", "snug"), Need("Xsnug", "xsnug", "Xsnug", "snug")]


@pytest.fixture
def linux(monkeypatch):
    """Pretends to be a user of a system with this package manager, and gives the commands that get run."""

    def pretend(manager, user, works=True):
        commands = []
        monkeypatch.setattr(shutil, "which", lambda program: program if program == manager else None)
        monkeypatch.setattr(os, "geteuid", lambda: user, raising=False)
        monkeypatch.setattr(system_packages, "succeeds", lambda command: commands.append(command) or works)
        return commands

    return pretend


def test_absent_libraries_and_programs_are_missing(monkeypatch):
    monkeypatch.setattr(system_packages, "WINDOW", NEEDS[:1])
    monkeypatch.setattr(system_packages, "VIRTUAL_SCREEN", NEEDS[1:])
    assert system_packages.missing(virtual_screen=False) == NEEDS[:1]
    assert system_packages.missing(virtual_screen=True) == NEEDS


@pytest.mark.parametrize(
    ("manager", "expected"),
    [
        ("apt-get", "apt-get update; apt-get install -y --no-install-recommends libsnug1 xsnug"),
        ("dnf", "dnf install -y Xsnug snug-libs"),
        ("pacman", "pacman -S --needed --noconfirm snug"),
    ],
)
def test_root_installs_and_others_get_the_one_command(linux, manager, expected):
    commands = linux(manager, user=0)
    system_packages.install(NEEDS)
    assert [command[-1] for command in commands] == [expected]

    commands = linux(manager, user=1000)
    with pytest.raises(SetupError) as error:
        system_packages.install(NEEDS)
    assert f"sudo sh -c '{expected}'" in str(error.value)
    assert commands == []


def test_nothing_is_run_when_nothing_is_missing(linux):
    commands = linux("apt-get", user=0)
    system_packages.install([])
    assert commands == []


def test_an_unknown_system_is_told_the_files(linux):
    linux("emerge", user=0)
    with pytest.raises(SetupError, match=r"libsnug\.so\.1, Xsnug"):
        system_packages.install(NEEDS)


def test_a_failed_install_names_its_command(linux):
    linux("dnf", user=0, works=False)
    with pytest.raises(SetupError, match="dnf install -y"):
        system_packages.install(NEEDS)
