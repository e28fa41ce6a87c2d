"""Lets the searches' kernels return to Python one at a time, without falling asleep on the GIL.

A thread that finds the GIL taken sleeps, and a virtual machine may take milliseconds to wake its core. The
wait itself is mostly far shorter, so a hot kernel spins through it first. This only saves time: the GIL
still does the locking, and a claim that is never given up delays one kernel, once.
"""

import ctypes
from typing import Any

from llvmlite import binding, ir
from numba.core import cgutils, types

from snugpack.jit.decorators import routine
from snugpack.jit.numba_extras import intrinsic

_MOST_SPINS = 100_000  # about 3 ms
_FLAG_TYPE, _FLAG_NAME = ir.IntType(32), "snugpack_is_in_python"
_flag = ctypes.c_int32()
binding.add_symbol(_FLAG_NAME, ctypes.addressof(_flag))  # by name, since cached code cannot hold an address


def _flag_address(builder: Any) -> Any:
    return builder.module.globals.get(_FLAG_NAME) or ir.GlobalVariable(builder.module, _FLAG_TYPE, _FLAG_NAME)


@intrinsic
def leave_python(typing_context: Any) -> Any:
    """The first thing that such a kernel does."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.atomic_rmw("xchg", _flag_address(builder), _FLAG_TYPE(0), "monotonic")

    return types.void(), generate


@intrinsic
def _claim(typing_context: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        before = builder.atomic_rmw("xchg", _flag_address(builder), _FLAG_TYPE(1), "monotonic")
        return cgutils.is_null(builder, before)

    return types.boolean(), generate


@intrinsic
def _pause(typing_context: Any) -> Any:
    """Leaves the core to its other hardware thread for a moment."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        if builder.module.triple.startswith("x86"):
            kind = ir.FunctionType(ir.VoidType(), [])
            builder.call(cgutils.get_or_insert_function(builder.module, kind, "llvm.x86.sse2.pause"), [])

    return types.void(), generate


@routine
def queue_for_python() -> None:
    """The last thing that such a kernel does."""
    for _ in range(_MOST_SPINS):
        if _claim():
            return
        _pause()
