"""Bit operations that Numba lacks, as portable LLVM instructions."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

WORD = 64


@intrinsic
def lowest_bit(context: Any, word: Any) -> Any:
    """The position of the lowest set bit of a non-zero uint64."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.Constant(ir.IntType(1), 1))

    return types.uint64(types.uint64), emit


@intrinsic
def nonzero_bits(context: Any, values: Any, start: Any) -> Any:
    """A uint64 whose bit i says whether `values[start + i]` is non-zero, for a contiguous int64 array."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        vector = ir.VectorType(ir.IntType(64), WORD)
        pointer = builder.bitcast(builder.gep(array.data, [arguments[1]]), vector.as_pointer())
        nonzero = builder.icmp_unsigned("!=", builder.load(pointer, align=8), ir.Constant(vector, None))
        return builder.bitcast(nonzero, ir.IntType(WORD))

    return types.uint64(values, types.uint64), emit


@intrinsic
def rarely(context: Any, condition: Any) -> Any:
    """`condition`, with a hint that keeps the compiler from working out the rare branch on every pass."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bit = ir.IntType(1)
        expect = builder.module.declare_intrinsic("llvm.expect", [bit], ir.FunctionType(bit, [bit, bit]))
        return builder.call(expect, [arguments[0], ir.Constant(bit, 0)])

    return types.boolean(types.boolean), emit
