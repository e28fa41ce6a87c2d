"""What our kernels need of numba and do not get: cheap arguments, stack room, and routines compiled once."""

from typing import Any

import numpy as np
from numba import extending
from numba.core import cgutils, types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.imputils import impl_ret_borrowed
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, lower_getattr_generic, models, register_model

STACK_DEPTH = 256
intrinsic: Any = extending.intrinsic  # its declared type takes the code generator for the function
variable: Any = np.int64  # for a constant argument; numba would compile a routine again for each value
unsigned: Any = np.uint64  # for an index; numba would check whether it counts from the end


class _Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(name=f"Reference({target.instance_class.__name__})")

    @property
    def key(self) -> Any:
        return self.target


@register_model(_Reference)
class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.target).get_value_type().as_pointer())


@infer_getattr
class _ReferenceFields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, kind: _Reference, name: str) -> Any:  # type: ignore[override]
        return dict(zip(kind.target.fields, kind.target, strict=True)).get(name)


@lower_getattr_generic(_Reference)
def _load_field(context: Any, builder: Any, kind: _Reference, address: Any, name: str) -> Any:
    index = kind.target.fields.index(name)
    value = builder.load(cgutils.gep_inbounds(builder, address, 0, index))
    return impl_ret_borrowed(context, builder, kind.target[index], value)


@intrinsic
def by_reference(typing_context: Any, fields: Any) -> Any:
    """A kernel's named tuple as one address. Passed by value, each of its arrays costs a call seven words."""
    return _Reference(fields)(fields), lambda context, builder, _, values: cgutils.alloca_once_value(
        builder, values[0]
    )


@intrinsic
def node_stack(typing_context: Any) -> Any:
    """Room for `STACK_DEPTH` integers on the machine's stack, for walking a tree."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once(builder, context.get_data_type(types.int64), size=STACK_DEPTH)

    return types.CPointer(types.int64)(), generate


class _NothingToRun:
    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)

    def set_env(self, name: str, environment: Any) -> None:
        """There is no machine code to hand it to."""


class _LinkOnlyLibrary(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """Left to the kernel that links it in."""

    def _finalize_final_module(self) -> None:
        self._finalized = True


class LinkOnlyCompiler(Compiler):
    """Stops at LLVM's intermediate code. numba would compile a routine again for each level of callers."""

    def __init__(self, typing_context: Any, target_context: Any, library: Any, *rest: Any) -> None:
        library = _LinkOnlyLibrary(_NothingToRun(target_context.codegen()), "routine")
        super().__init__(typing_context, target_context, library, *rest)
