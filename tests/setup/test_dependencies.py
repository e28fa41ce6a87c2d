"""pyproject.toml declares what the code imports, and nothing else."""

import ast
import sys
import tomllib
from functools import cache
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]
OWN = {"snugpack", "snugpack_app", "tests", "meshes", "benchmarks"}
_providers = cache(metadata.packages_distributions)


def names(requirements):
    return {canonicalize_name(Requirement(line).name) for line in requirements}


def imported(*folders):
    """The packages that these folders import, wherever in a file they do it."""
    paths = [path for folder in folders for path in (ROOT / folder).rglob("*.py")]
    modules = set()
    for path in paths:
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                modules |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                modules.add(node.module)
    scripts = {entry.stem for folder in ("packaging", "benchmarks") for entry in (ROOT / folder).iterdir()}
    foreign = {module.partition(".")[0] for module in modules} - sys.stdlib_module_names - OWN
    return {
        canonicalize_name(_providers().get(module, [module])[0])
        for module in foreign
        if module in _providers() or module not in scripts
    }


def test_the_product_imports_exactly_what_it_declares():
    assert imported("engine", "app") - names(EXTRAS["cluster"]) == names(PROJECT["dependencies"])


def test_the_tests_and_scripts_import_only_what_is_declared():
    declared = names(PROJECT["dependencies"] + EXTRAS["dev"])
    assert imported("tests", "benchmarks", "meshes", "packaging") <= declared
