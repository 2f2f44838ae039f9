"""A vector of doubles that lives in one processor register.

The loops here are a few dozen steps long, too short for the compiler's own vectoriser. So
kernels work on `LANES` bandwidths, or `LANES` values of α, at once and explicitly. Each Python
function below says what an operation means, and is what runs when the JIT is off.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import binding, ir
from numba.core import cgutils, types
from numba.extending import lower_builtin, models, register_model, type_callable

from samon_core.arrays import Floats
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
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_VECTOR = _VectorType()
_DOUBLES = ir.VectorType(ir.DoubleType(), LANES)
_INTEGERS = ir.VectorType(ir.IntType(64), LANES)
_FUSE = ("contract",)


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _DOUBLES)


def _constant(value: float) -> Any:
    return ir.Constant(_DOUBLES, [value] * LANES)


def _broadcast(builder: Any, scalar: Any) -> Any:
    first = builder.insert_element(ir.Constant(_DOUBLES, None), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(ir.IntType(32), LANES), None))


def _as_vector(context: Any, builder: Any, value: Any, numba_type: Any) -> Any:
    if numba_type == _VECTOR:
        return value
    return _broadcast(builder, context.cast(builder, value, numba_type, types.float64))


def _address(context: Any, builder: Any, signature: Any, args: Any, stride: int) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    index = context.cast(builder, args[1], signature.args[1], types.intp)
    return builder.gep(data, [builder.mul(index, index.type(stride))], inbounds=True)


def _slot(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.bitcast(_address(context, builder, signature, args, LANES), _DOUBLES.as_pointer())


type_callable(load)(lambda context: lambda array, slot: _VECTOR)
type_callable(store)(lambda context: lambda array, slot, vector: types.none)
type_callable(spread)(lambda context: lambda array, index: _VECTOR)
type_callable(zero)(lambda context: lambda: _VECTOR)
type_callable(exp)(lambda context: lambda vector: _VECTOR)
type_callable(any_above)(lambda context: lambda vector, limit: types.boolean)


@lower_builtin(load, types.Array, types.Integer)
def _load(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.load(_slot(context, builder, signature, args), align=8)


@lower_builtin(store, types.Array, types.Integer, _VectorType)
def _store(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    builder.store(args[2], _slot(context, builder, signature, args), align=8)
    return context.get_dummy_value()


@lower_builtin(spread, types.Array, types.Integer)
def _spread(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return _broadcast(builder, builder.load(_address(context, builder, signature, args, 1)))


@lower_builtin(zero)
def _zero(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return _constant(0.0)


@lower_builtin(any_above, _VectorType, types.Float)
def _any_above(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    above = builder.fcmp_ordered(">", args[0], _broadcast(builder, args[1]))
    return cgutils.is_not_null(builder, builder.bitcast(above, ir.IntType(LANES)))


@lower_builtin(exp, _VectorType)
def _exp(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    """exp(x) = 2^k · exp(rest) with |rest| ≤ ln(2)/2, where twelve Taylor terms reach full precision."""

    def multiply_add(a: Any, b: Any, c: Any) -> Any:
        return builder.fadd(builder.fmul(a, b, flags=_FUSE), c, flags=_FUSE)

    floor = _constant(SMALLEST_EXPONENT)
    x = builder.select(builder.fcmp_ordered(">", args[0], floor), args[0], floor)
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
        return _VECTOR if _VECTOR in (left, right) else None

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        left, right = (_as_vector(context, builder, *pair) for pair in zip(args, signature.args, strict=True))
        return getattr(builder, instruction)(left, right, flags=_FUSE)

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
