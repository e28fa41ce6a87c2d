"""Vector instructions on runs of sixteen small integers in flat arrays. They check no bounds."""

from typing import Any

from llvmlite import ir
from numba.core import types

from snugpack.jit.lanes import WIDTH, emit_call, emit_repeated
from snugpack.jit.numba_extras import intrinsic

_BYTES, _SHORTS, _LONGS = (ir.VectorType(ir.IntType(bits), WIDTH) for bits in (8, 16, 32))


def _address(context: Any, builder: Any, kind: Any, array_and_index: Any, run: Any) -> Any:
    array, index = array_and_index
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [index]), run.as_pointer())


def _filled(builder: Any, number: Any, run: Any) -> Any:
    return emit_repeated(builder, builder.trunc(number, run.element))


@intrinsic
def raise_run(typing_context: Any, target: Any, at: Any, source: Any, start: Any, lift: Any) -> Any:
    """`target[at:] = maximum(target[at:], source[start:] + lift)`, in signed 16 bits."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        into = _address(context, builder, target, arguments[:2], _SHORTS)
        offered = builder.load(_address(context, builder, source, arguments[2:4], _SHORTS), align=2)
        offered = builder.add(offered, _filled(builder, arguments[4], _SHORTS))
        raised = emit_call(builder, f"llvm.smax.v{WIDTH}i16", _SHORTS, offered, builder.load(into, align=2))
        builder.store(raised, into, align=2)

    return types.void(target, types.intp, source, types.intp, types.intp), generate


@intrinsic
def add_run(
    typing_context: Any, target: Any, at: Any, source: Any, start: Any, zero: Any, weight: Any
) -> Any:
    """`target[at:] += maximum(source[start:] - zero, 0) * weight // 256`, from 8 bits into 16, saturating."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        into = _address(context, builder, target, arguments[:2], _SHORTS)
        levels = builder.load(_address(context, builder, source, arguments[2:4], _BYTES), align=1)
        zeros = _filled(builder, arguments[4], _BYTES)
        depths = builder.zext(emit_call(builder, f"llvm.usub.sat.v{WIDTH}i8", _BYTES, levels, zeros), _SHORTS)
        # The upper half of a product of 16-bit numbers is one instruction.
        product = builder.mul(
            builder.zext(builder.shl(depths, ir.Constant(_SHORTS, [8] * WIDTH)), _LONGS),
            builder.zext(_filled(builder, arguments[5], _SHORTS), _LONGS),
        )
        terms = builder.trunc(builder.lshr(product, ir.Constant(_LONGS, [16] * WIDTH)), _SHORTS)
        sums = emit_call(builder, f"llvm.uadd.sat.v{WIDTH}i16", _SHORTS, terms, builder.load(into, align=2))
        builder.store(sums, into, align=2)

    return types.void(target, types.intp, source, types.intp, types.intp, types.intp), generate


@intrinsic
def lanes_below(typing_context: Any, array: Any, start: Any, bound: Any) -> Any:
    """A bit for each of `array[start:] < bound`, in unsigned 16 bits."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = builder.load(_address(context, builder, array, arguments[:2], _SHORTS), align=2)
        flags = builder.icmp_unsigned("<", values, _filled(builder, arguments[2], _SHORTS))
        return builder.zext(builder.bitcast(flags, ir.IntType(WIDTH)), ir.IntType(64))

    return types.int64(array, types.intp, types.intp), generate
