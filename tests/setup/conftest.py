from types import SimpleNamespace

import pytest

import computer


@pytest.fixture
def fake_system(monkeypatch):
    """Makes the launcher's questions about the computer get another's answers."""

    def fake(
        system,
        machine="x86_64",
        release="2.36",
        python=(3, 11),
        python_for=None,
        has_nvidia=False,
        has_visual_cpp=True,
        has_long_paths=True,
    ):
        python_for = python_for or ("amd64" if system == "win32" else machine)
        answers = {
            "sysctl": str(int(machine == "arm64")),
            "sw_vers": release,
            "reg": f"    LongPathsEnabled    REG_DWORD    0x{int(has_long_paths)}",
        }
        libraries = {"nvcuda.dll": has_nvidia, "libcuda.so.1": has_nvidia, "msvcp140.dll": has_visual_cpp}
        fakes = {
            "sys": SimpleNamespace(platform=system, version_info=python, maxsize=2**63 - 1),
            "platform": SimpleNamespace(
                machine=lambda: machine if system == "win32" else python_for,
                libc_ver=lambda: ("glibc" if release else "", release),
                python_implementation=lambda: "CPython",
            ),
            "sysconfig": SimpleNamespace(
                get_platform=lambda: f"win-{python_for}", get_config_var=lambda _: 0
            ),
            "_answer": lambda program, *_: answers[program],
            "can_load": libraries.get,
        }
        for name, value in fakes.items():
            monkeypatch.setattr(computer, name, value)

    return fake
