"""A Numba number that holds one float for each chain, so that code written for one chain advances all four.

The sampler's loops are too short for the compiler to vectorise, but every chain does the same arithmetic. `Lanes` is
an LLVM vector with the operators of a float. A plain number converts to it by repetition.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.cgutils import get_or_insert_function
from numba.core.typeconv import Conversion
from numba.extending import intrinsic, lower_builtin, lower_cast, models, register_model, type_callable, typeof_impl

from reserving_core.arrays import Array

Lanes: TypeAlias = float
"""To a type checker, as to the reader, it is a float."""
WIDTH = 4
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_intrinsic: Callable[[Callable[..., Any]], Callable[..., Any]] = intrinsic


class _LanesType(types.Type):  # type: ignore[misc]
    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if isinstance(other, types.Float | types.Integer) else None

    def unify(self, context: Any, other: Any) -> Any:
        return self if self.can_convert_from(context, other) else None


_LANES = _LanesType("Lanes")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


class LaneArray(np.ndarray[Any, Any]):
    """Compiled code sees an array of `Lanes`, and Python sees its `floats`, with the chains on a last axis."""

    @property
    def floats(self) -> Array:
        return np.asarray(self)[..., None].view(np.float64)


def lane_zeros(*shape: int) -> LaneArray:
    return np.zeros(shape, f"V{8 * WIDTH}").view(LaneArray)


# NumPy does not align its memory to the size of a vector.
typeof_impl.register(LaneArray)(lambda value, _: types.Array(_LANES, value.ndim, "C", aligned=False))


def _gather(builder: Any, values: Any) -> Any:
    vector = ir.Constant(_VECTOR, ir.Undefined)
    for lane, value in enumerate(values):
        vector = builder.insert_element(vector, value, ir.IntType(32)(lane))
    return vector


def _repeat(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    return _gather(builder, [context.cast(builder, value, source, types.float64)] * WIDTH)


lower_cast(types.Number, _LANES)(_repeat)


def _define(function: Any, count: int, emit: Callable[..., Any]) -> None:
    """Give `function` a meaning where any of its one or two arguments is `Lanes`."""
    kinds = [_LANES] * count

    def typed(*given: Any) -> Any:
        return _LANES(*kinds) if _LANES in given else None

    type_callable(function)(lambda _: (lambda a: typed(a)) if count == 1 else (lambda a, b: typed(a, b)))
    lower_builtin(function, *kinds)(lambda context, builder, signature, values: emit(builder, *values))


def _library(name: str) -> Callable[..., Any]:
    kind, symbol = ir.FunctionType(_VECTOR, [_VECTOR]), f"llvm.{name}.v{WIDTH}f64"
    return lambda builder, value: builder.call(get_or_insert_function(builder.module, kind, symbol), [value])


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    for _form in (_name, f"i{_name}"):
        _define(getattr(operator, _form), 2, getattr(ir.IRBuilder, _instruction))
_define(operator.neg, 1, ir.IRBuilder.fneg)
for _name in ("exp", "log", "sqrt"):
    _define(getattr(math, _name), 1, _library(_name))


@_intrinsic
def pack(typing: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    """A float for each chain."""
    return _LANES(*[types.float64] * WIDTH), lambda context, builder, signature, values: _gather(builder, values)


@_intrinsic
def lane(typing: Any, value: Any, chain: Any) -> Any:
    """One chain's float."""
    return types.float64(_LANES, types.int32), lambda context, builder, _, values: builder.extract_element(*values)


@_intrinsic
def if_below(typing: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """For each chain, `then if left < right else otherwise`. NaN is below nothing."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", *values[:2]), *values[2:])

    return _LANES(*[_LANES] * 4), emit
