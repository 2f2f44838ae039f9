"""A vector of doubles that lives in one processor register.

The loops here are a few dozen steps long, too short for the compiler's own vectoriser. So
kernels work on `LANES` values of α, or several bandwidths, at once and explicitly. Each Python
function below says what an operation means, and is what runs when the JIT is off.
"""

import math
import operator
from collections.abc import Callable
from functools import partial, reduce
from typing import Any

import numba
import numpy as np
from llvmlite import binding, ir
from numba.core import cgutils, types
from numba.extending import lower_builtin, models, register_model, type_callable

from samon_core.arrays import Floats, Ints
from samon_core.kernels.compile import helper


def _has_wide_registers() -> bool:
    features = numba.config.CPU_FEATURES
    if features is None:
        try:
            features = binding.get_host_cpu_features().flatten()
        except RuntimeError:
            return False
    return "+avx512f" in features


LANES = 8 if _has_wide_registers() else 4
# A weight never falls below exp(this), so a sum of weights is never zero.
SMALLEST_EXPONENT = -700.0


def load(array: Floats, slot: int) -> Floats:
    """The vector at a slot of a flat array."""
    return array[slot * LANES : (slot + 1) * LANES].copy()


def store(array: Floats, slot: int, vector: Floats) -> None:
    array[slot * LANES : (slot + 1) * LANES] = vector


def spread(array: Floats, index: int) -> Floats:
    """One element of a flat array in every lane."""
    return np.full(LANES, array[index])


def at(array: Any, index: int) -> Any:
    """An element of a flat array, without the cost of allowing for a negative index."""
    return array[index]


def gather(table: Floats, indices: Ints, slot: int, shift: int) -> Floats:
    """The table's elements at a slot of indices, each moved on by `shift`."""
    return table[indices[slot * LANES : (slot + 1) * LANES] + shift]


def zero() -> Floats:
    return np.zeros(LANES)


def exp(vector: Floats) -> Floats:
    """The exponential of numbers that are not positive."""
    return np.exp(np.maximum(vector, SMALLEST_EXPONENT))


def any_above(vector: Floats, limit: float) -> bool:
    return bool((vector > limit).any())


@helper
def vectors(count: int) -> Floats:
    """A zeroed flat array of `count` slots, aligned so that no vector straddles two cache lines."""
    padded = np.zeros((count + 1) * LANES)
    skip = (LANES - np.int64(padded.ctypes.data) // 8 % LANES) % LANES
    return padded[skip : skip + count * LANES]


class _VectorType(types.Type):
    def __init__(self, registers: int) -> None:
        self.registers = registers
        super().__init__(name=f"Lanes{registers}")


_DOUBLES = ir.VectorType(ir.DoubleType(), LANES)
_INTEGERS = ir.VectorType(ir.IntType(64), LANES)
_FUSE = ("contract",)


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, ir.ArrayType(_DOUBLES, numba_type.registers))


def _constant(value: float) -> Any:
    return ir.Constant(_DOUBLES, [value] * LANES)


def _broadcast(builder: Any, scalar: Any) -> Any:
    first = builder.insert_element(ir.Constant(_DOUBLES, None), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(ir.IntType(32), LANES), None))


def _registers(context: Any, builder: Any, value: Any, numba_type: Any, count: int) -> list[Any]:
    """Those of a vector, or a number in every lane of so many."""
    if isinstance(numba_type, _VectorType):
        return cgutils.unpack_tuple(builder, value, count)
    return [_broadcast(builder, context.cast(builder, value, numba_type, types.float64))] * count


def _address(context: Any, builder: Any, signature: Any, args: Any, stride: int) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    index = context.cast(builder, args[1], signature.args[1], types.intp)
    return builder.gep(data, [builder.mul(index, index.type(stride))], inbounds=True)


def define_vector(
    registers: int, load: Callable[..., Any], store: Callable[..., Any], zero: Callable[..., Any]
) -> None:
    """Teach the compiler these three functions, for a vector that fills so many registers."""
    vector = _VectorType(registers)

    def places(context: Any, builder: Any, signature: Any, args: Any) -> list[Any]:
        address = _address(context, builder, signature, args, registers * LANES)
        first = builder.bitcast(address, _DOUBLES.as_pointer())
        return [builder.gep(first, [ir.IntType(32)(each)], inbounds=True) for each in range(registers)]

    type_callable(load)(lambda context: lambda array, slot: vector)
    type_callable(store)(lambda context: lambda array, slot, value: types.none if value == vector else None)
    type_callable(zero)(lambda context: lambda: vector)

    @lower_builtin(load, types.Array, types.Integer)
    def _load(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        loaded = [builder.load(place, align=8) for place in places(context, builder, signature, args)]
        return cgutils.pack_array(builder, loaded)

    @lower_builtin(store, types.Array, types.Integer, _VectorType)
    def _store(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        for each, place in enumerate(places(context, builder, signature, args)):
            builder.store(builder.extract_value(args[2], each), place, align=8)
        return context.get_dummy_value()

    @lower_builtin(zero)
    def _zero(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return cgutils.pack_array(builder, [_constant(0.0)] * registers)


define_vector(1, load, store, zero)
type_callable(spread)(lambda context: lambda array, index: _VectorType(1))
type_callable(gather)(lambda context: lambda table, indices, slot, shift: _VectorType(1))
type_callable(at)(lambda context: lambda array, index: array.dtype)
type_callable(exp)(lambda context: lambda vector: vector)
type_callable(any_above)(lambda context: lambda vector, limit: types.boolean)


@lower_builtin(at, types.Array, types.Integer)
def _at(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.load(_address(context, builder, signature, args, 1))


@lower_builtin(spread, types.Array, types.Integer)
def _spread(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return cgutils.pack_array(builder, [_broadcast(builder, _at(context, builder, signature, args))])


@lower_builtin(gather, types.Array, types.Array, types.Integer, types.Integer)
def _gather(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    """Lane by lane, since many processors' own instruction for this is slower."""
    table, indices = (context.make_array(signature.args[i])(context, builder, args[i]).data for i in range(2))
    table, vector = builder.gep(table, [args[3]]), _constant(0.0)
    indices = builder.gep(indices, [builder.mul(args[2], args[2].type(LANES))])
    for lane in map(ir.IntType(32), range(LANES)):
        element = builder.load(builder.gep(table, [builder.load(builder.gep(indices, [lane]))]))
        vector = builder.insert_element(vector, element, lane)
    return cgutils.pack_array(builder, [vector])


@lower_builtin(any_above, _VectorType, types.Float)
def _any_above(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    limit = _broadcast(builder, args[1])
    above = [builder.fcmp_ordered(">", each, limit) for each in cgutils.unpack_tuple(builder, args[0])]
    return cgutils.is_not_null(builder, builder.bitcast(reduce(builder.or_, above), ir.IntType(LANES)))


@lower_builtin(exp, _VectorType)
def _exp(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    registers = cgutils.unpack_tuple(builder, args[0])
    return cgutils.pack_array(builder, [_exp_of_register(builder, each) for each in registers])


def _exp_of_register(builder: Any, exponents: Any) -> Any:
    """exp(x) = 2^k · exp(rest) with |rest| ≤ ln(2)/2, where twelve Taylor terms reach full precision."""

    def multiply_add(a: Any, b: Any, c: Any) -> Any:
        return builder.fadd(builder.fmul(a, b, flags=_FUSE), c, flags=_FUSE)

    floor = _constant(SMALLEST_EXPONENT)
    x = builder.select(builder.fcmp_ordered(">", exponents, floor), exponents, floor)
    # Adding 1.5·2^52 rounds to a whole number and leaves it in the low bits.
    rounder = _constant(1.5 * 2.0**52)
    shifted = multiply_add(x, _constant(1 / math.log(2)), rounder)
    k = builder.fsub(shifted, rounder)
    ln2_high, ln2_low = 6.93147180369123816490e-01, 1.90821492927058770002e-10
    rest = multiply_add(k, _constant(-ln2_low), multiply_add(k, _constant(-ln2_high), x))
    series = _constant(1 / math.factorial(12))
    for power in range(11, -1, -1):
        series = multiply_add(series, rest, _constant(1 / math.factorial(power)))
    exponent = builder.shl(builder.bitcast(shifted, _INTEGERS), ir.Constant(_INTEGERS, [52] * LANES))
    return builder.bitcast(builder.add(builder.bitcast(series, _INTEGERS), exponent), _DOUBLES)


def _define_arithmetic(operation: Callable[..., Any], instruction: str) -> None:
    def result_type(left: Any, right: Any) -> Any:
        found = {each for each in (left, right) if isinstance(each, _VectorType)}
        return found.pop() if len(found) == 1 else None

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        count, operate = signature.return_type.registers, partial(getattr(builder, instruction), flags=_FUSE)
        left, right = (_registers(context, builder, args[i], signature.args[i], count) for i in range(2))
        return cgutils.pack_array(builder, list(map(operate, left, right)))

    type_callable(operation)(lambda context: result_type)
    for operands in ((_VectorType, _VectorType), (_VectorType, types.Number), (types.Number, _VectorType)):
        lower_builtin(operation, *operands)(lower)


for _operation, _instruction in (
    (operator.add, "fadd"),
    (operator.iadd, "fadd"),
    (operator.sub, "fsub"),
    (operator.mul, "fmul"),
    (operator.truediv, "fdiv"),
):
    _define_arithmetic(_operation, _instruction)
