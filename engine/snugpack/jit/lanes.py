"""Sixteen single-precision numbers that numba treats as one, so that kernels use vector instructions.

numba cannot vectorise these loops by itself. LLVM maps these vectors onto AVX-512, AVX2 or NEON.
Arithmetic operators work on lanes, and on lanes with a number. `a > b` gives an integer with a bit per lane.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import lower_builtin, models, register_model, type_callable

from snugpack.jit.decorators import inlined
from snugpack.jit.numba_extras import intrinsic
from snugpack.jit.vectors import Pose, Vector

WIDTH = 16  # numbers to a vector, and so spheres in a block
Lanes = Any  # exists only in compiled code

_FLOATS = ir.VectorType(ir.FloatType(), WIDTH)
_INTEGERS = ir.VectorType(ir.IntType(32), WIDTH)
_FAST = ("contract", "nnan", "nsz")


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_LANES = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _FLOATS)


def emit_repeated(builder: Any, value: Any) -> Any:
    blank = ir.Constant(ir.VectorType(value.type, WIDTH), ir.Undefined)
    first = builder.insert_element(blank, value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, blank, ir.Constant(_INTEGERS, None))


def emit_call(builder: Any, name: str, result: Any, *arguments: Any, flags: tuple[str, ...] = ()) -> Any:
    signature = ir.FunctionType(result, [argument.type for argument in arguments])
    function = cgutils.get_or_insert_function(builder.module, signature, name)
    return builder.call(function, arguments, fastmath=flags)


def _on_lanes(emit: Callable[..., Any]) -> Callable[..., Any]:
    """A code generator that first spreads any plain number over all lanes."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vectors = (
            value
            if kind == _LANES
            else emit_repeated(builder, context.cast(builder, value, kind, types.float32))
            for value, kind in zip(arguments, signature.args, strict=True)
        )
        return emit(builder, *vectors)

    return generate


def _define_operator(symbols: list[Any], result: Any, emit: Callable[..., Any]) -> None:
    def typer(context: Any) -> Any:
        return lambda left, right: result if _LANES in (left, right) else None

    for symbol in symbols:
        type_callable(symbol)(typer)
        for operands in ((_LanesType, _LanesType), (_LanesType, types.Number), (types.Number, _LanesType)):
            lower_builtin(symbol, *operands)(_on_lanes(emit))


def _greater_bits(builder: Any, left: Any, right: Any) -> Any:
    return builder.zext(
        builder.bitcast(builder.fcmp_ordered(">", left, right), ir.IntType(WIDTH)), ir.IntType(64)
    )


_define_operator([operator.add, operator.iadd], _LANES, lambda builder, a, b: builder.fadd(a, b, flags=_FAST))
_define_operator([operator.sub, operator.isub], _LANES, lambda builder, a, b: builder.fsub(a, b, flags=_FAST))
_define_operator([operator.mul], _LANES, lambda builder, a, b: builder.fmul(a, b, flags=_FAST))
_define_operator([operator.truediv], _LANES, lambda builder, a, b: builder.fdiv(a, b, flags=_FAST))
_define_operator([operator.gt], types.int64, _greater_bits)


def _unary(result: Any, emit: Callable[..., Any]) -> Any:
    return intrinsic(lambda typing_context, value: (result(value), _on_lanes(emit)))


def _binary(emit: Callable[..., Any]) -> Any:
    return intrinsic(lambda typing_context, left, right: (_LANES(left, right), _on_lanes(emit)))


def _reduction(name: str) -> Any:
    def emit(builder: Any, value: Any) -> Any:
        symbol = f"llvm.vector.reduce.{name}.v{WIDTH}f32"
        single = emit_call(builder, symbol, ir.FloatType(), value, flags=("fast",))
        return builder.fpext(single, ir.DoubleType())

    return _unary(types.float64, emit)


spread = _unary(_LANES, lambda builder, value: value)
root = _unary(_LANES, lambda builder, value: emit_call(builder, f"llvm.sqrt.v{WIDTH}f32", _FLOATS, value))
whole = _unary(_LANES, lambda builder, value: builder.sitofp(builder.fptosi(value, _INTEGERS), _FLOATS))
larger = _binary(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
smaller = _binary(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
where_negative = _binary(
    lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, ir.Constant(_FLOATS, None)), b, a)
)
largest = _reduction("fmax")
smallest = _reduction("fmin")


def _sum(builder: Any, value: Any) -> Any:
    symbol, zero = f"llvm.vector.reduce.fadd.v{WIDTH}f32", ir.FloatType()(0)
    return builder.fpext(emit_call(builder, symbol, zero.type, zero, value, flags=("fast",)), ir.DoubleType())


total = _unary(types.float64, _sum)


@intrinsic
def unless(typing_context: Any, condition: Any, values: Any) -> Any:
    """`values`, with 0 wherever `condition` is not 0."""

    def emit(builder: Any, condition: Any, values: Any) -> Any:
        zeros = ir.Constant(_FLOATS, None)
        return builder.select(builder.fcmp_ordered("==", condition, zeros), values, zeros)

    return _LANES(condition, values), _on_lanes(emit)


@inlined
def spread_vector(vector: Vector) -> Vector:
    return spread(vector[0]), spread(vector[1]), spread(vector[2])


@inlined
def spread_pose(pose: Pose) -> Pose:
    (x, y, z), shift = pose
    return (spread_vector(x), spread_vector(y), spread_vector(z)), spread_vector(shift)


def _row_address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind = signature.args[0]
    view = context.make_array(kind)(context, builder, arguments[0])
    index = [*arguments[1:3], context.get_constant(types.intp, 0)]
    return builder.bitcast(
        cgutils.get_item_pointer(context, builder, kind, view, index), _FLOATS.as_pointer()
    )


@intrinsic
def load(typing_context: Any, array: Any, block: Any, row: Any) -> Any:
    """`array[block, row, :]` of a contiguous single-precision array."""

    return _LANES(array, types.intp, types.intp), lambda context, builder, signature, arguments: builder.load(
        _row_address(context, builder, signature, arguments), align=4
    )


@intrinsic
def store(typing_context: Any, array: Any, block: Any, row: Any, values: Any) -> Any:
    """The reverse of `load`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[3], _row_address(context, builder, signature, arguments), align=4)

    return types.void(array, types.intp, types.intp, _LANES), generate


@intrinsic
def prefetch(typing_context: Any, array: Any, block: Any) -> Any:
    """Have the processor fetch the start of `array[block]` into its cache, without waiting for it."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        kind = signature.args[0]
        view = context.make_array(kind)(context, builder, arguments[0])
        index = [arguments[1], *[context.get_constant(types.intp, 0)] * (kind.ndim - 1)]
        item = cgutils.get_item_pointer(context, builder, kind, view, index)
        address = builder.bitcast(item, cgutils.voidptr_t)
        to_read, to_all_caches, as_data = (ir.IntType(32)(option) for option in (0, 3, 1))
        emit_call(builder, "llvm.prefetch.p0", ir.VoidType(), address, to_read, to_all_caches, as_data)

    return types.void(array, types.intp), generate


@intrinsic
def gather(typing_context: Any, array: Any, start: Any, offsets: Any) -> Any:
    """`array[start + offsets]` of 16-bit integers, and the entries after those.

    By sixteen plain loads, since the gather instruction is slower on a Zen 4.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        first = builder.gep(data, [arguments[1]])
        indices = builder.fptosi(arguments[2], _INTEGERS)
        both = ir.Constant(_INTEGERS, ir.Undefined)
        for lane in map(ir.IntType(32), range(WIDTH)):
            index = builder.zext(builder.extract_element(indices, lane), ir.IntType(64))
            address = builder.bitcast(builder.gep(first, [index]), ir.IntType(32).as_pointer())
            both = builder.insert_element(both, builder.load(address, align=2), lane)
        half = ir.Constant(_INTEGERS, [16] * WIDTH)
        halves = (
            builder.sitofp(builder.ashr(bits, half), _FLOATS) for bits in (builder.shl(both, half), both)
        )
        return context.make_tuple(builder, signature.return_type, list(halves))

    return types.UniTuple(_LANES, 2)(array, types.intp, _LANES), generate


@intrinsic
def sum_of_runs(typing_context: Any, array: Any, start: Any, offsets: Any, first: Any) -> Any:
    """Of 16-bit integers: the sum of `array[start + offset :][:WIDTH]` over `offsets[first:][:WIDTH]`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        run = ir.VectorType(ir.IntType(16), WIDTH)
        base = builder.gep(
            context.make_array(signature.args[0])(context, builder, arguments[0]).data, [arguments[1]]
        )
        listed, result = builder.gep(arguments[2], [arguments[3]]), ir.Constant(run, None)
        for index in range(WIDTH):
            address = builder.gep(base, [builder.load(builder.gep(listed, [ir.IntType(64)(index)]))])
            result = builder.add(result, builder.load(builder.bitcast(address, run.as_pointer()), align=2))
        return builder.sitofp(builder.zext(result, _INTEGERS), _FLOATS)

    return _LANES(array, types.intp, offsets, types.intp), generate


@intrinsic
def lowest_bit(typing_context: Any, bits: Any) -> Any:
    """The first lane that is set in the result of a comparison."""
    return types.int64(types.int64), lambda context, builder, signature, arguments: builder.cttz(
        arguments[0], ir.IntType(1)(1)
    )


@intrinsic
def lane_of(typing_context: Any, values: Any, lane: Any) -> Any:
    return types.float64(_LANES, types.int64), lambda context, builder, signature, arguments: builder.fpext(
        builder.extract_element(*arguments), ir.DoubleType()
    )


@intrinsic
def count_of(typing_context: Any, bits: Any) -> Any:
    """How many lanes are set in the result of a comparison."""
    return types.int64(types.int64), lambda context, builder, signature, arguments: builder.ctpop(
        arguments[0]
    )
