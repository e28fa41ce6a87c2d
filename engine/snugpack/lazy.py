"""Names that load on first use, so that `snugpack --help` does not wait for numpy and numba."""

from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from typing import Any


def lazy_names(
    owner: str, names_by_module: Mapping[str, Sequence[str]]
) -> tuple[list[str], Callable[[str], Any]]:
    """The `__all__` and the `__getattr__` of the module called `owner`."""
    module_by_name = {name: module for module, names in names_by_module.items() for name in names}

    def load(name: str) -> Any:
        if name not in module_by_name:
            raise AttributeError(f"module {owner!r} has no attribute {name!r}")
        return getattr(import_module(f"snugpack.{module_by_name[name]}"), name)

    return sorted(module_by_name), load
