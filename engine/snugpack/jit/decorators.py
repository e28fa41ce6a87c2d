"""Decorators for numba code: `kernel` is called from Python, `routine` and `inlined` from kernels."""

import hashlib
import pickle
import re
import shutil
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import (
    CompileResultCacheImpl,
    FunctionCache,
    IndexDataCacheFile,
    UserProvidedCacheLocator,
)
from numba.extending import register_jitable

from snugpack.folders import cache_folder
from snugpack.jit.numba_extras import LinkOnlyCompiler
from snugpack.version import VERSION

Function = TypeVar("Function", bound=Callable[..., Any])
_KERNEL_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
# Without reference counts these cannot allocate, but passing arrays to them costs no atomic operations.
_INNER_OPTIONS = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "pipeline_class": LinkOnlyCompiler,
}


def kernel(function: Function) -> Function:
    """Compile on first use, release the GIL while running, and keep the machine code in the user's cache."""
    dispatcher = numba.njit(**_KERNEL_OPTIONS)(function)
    with suppress(OSError):  # the cache folder cannot be written: compile in every process
        dispatcher._cache = _ForgivingCache(function)
    return cast(Function, dispatcher)


def routine(function: Function) -> Function:
    """For use inside kernels. It may not allocate arrays or return them."""
    return cast(Function, register_jitable(**_INNER_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A `routine` that is small or hot enough to be copied into each caller."""
    return cast(Function, register_jitable(forceinline=True, **_INNER_OPTIONS)(function))


def is_cached(function: Callable[..., Any]) -> bool:
    """Whether this kernel's first call will be quick."""
    dispatcher = cast(Any, function)
    with suppress(Exception):  # no cache, or a damaged one
        return bool(dispatcher.signatures or dispatcher._cache._cache_file._load_index())
    return False


class _ByContent(UserProvidedCacheLocator):
    """Files machine code by its source's content alone, so that it outlasts a move or a new install."""

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> "_ByContent":
        locator = cls(function, file)
        locator._cache_path = str(_machine_code_folder(function.__module__))
        if not Path(locator._cache_path).is_dir():  # one that is there serves even if it is read-only
            locator.ensure_cache_path()
        return locator

    def get_source_stamp(self) -> str:
        return ""  # the folder's name holds it


class _ContentCacheImpl(CompileResultCacheImpl):
    _locator_classes = [_ByContent]  # noqa: RUF012


class _CheckedFile(IndexDataCacheFile):
    """Damaged machine code would unpickle well, and then crash the process."""

    def _save_data(self, name: str, data: Any) -> None:
        pickled = self._dump(data)
        super()._save_data(name, (hashlib.sha256(pickled).digest(), pickled))

    def _load_data(self, name: str) -> Any:
        digest, pickled = super()._load_data(name)
        if hashlib.sha256(pickled).digest() != digest:
            raise ValueError(f"{name} is damaged")
        return pickle.loads(pickled)


class _ForgivingCache(FunctionCache):
    """A damaged entry is compiled again, and a full disk only costs time."""

    _impl_class = _ContentCacheImpl

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _CheckedFile(self._cache_path, self._impl.filename_base, "")

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # unpickling damaged bytes can raise anything
            shutil.rmtree(self.cache_path, ignore_errors=True)
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)


@cache
def _machine_code_folder(module: str) -> Path:
    # numba notices a change to a kernel's own file only, not to the routines that it imports.
    fingerprint = hashlib.sha256(f"{VERSION} {numba.__version__} {module}".encode())
    waiting, seen = [module], {module}
    while waiting:
        path = Path(getattr(sys.modules.get(waiting.pop()), "__file__", None) or "")
        source = path.read_bytes() if path.is_file() else b""
        fingerprint.update(source)
        for name in map(bytes.decode, re.findall(rb"^from (snugpack\.[\w.]+) import", source, re.MULTILINE)):
            if name not in seen:
                seen.add(name)
                waiting.append(name)
    return cache_folder() / "kernels" / fingerprint.hexdigest()[:16]
