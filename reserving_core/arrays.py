"""Array types, and the few operations that every subject shares."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.int64]
Member = int | Indices
"""One member of a batch, or several."""
MemberIndex = tuple[int, ...]
"""The index of one member. It is empty where there is no batch."""


def frozen(values: ArrayLike) -> Array:
    """A read-only copy in floats."""
    copy = np.array(values, dtype=np.float64, order="C")
    copy.flags.writeable = False
    return copy


def divide(top: ArrayLike, bottom: ArrayLike, otherwise: ArrayLike = np.nan) -> Array:
    """`top / bottom`, and `otherwise` where `bottom` is zero."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.where(np.equal(bottom, 0), otherwise, np.divide(top, bottom))


def size_to_power(amounts: Array, power: float) -> Array:
    """The absolute amounts to a power. Zero stays zero, whatever the power."""
    if power == 1:
        return np.abs(amounts)
    return np.where(amounts == 0, 0.0, np.abs(np.where(amounts == 0, 1.0, amounts)) ** power)


def masked_sum(values: ArrayLike, mask: Mask, axis: int) -> Array:
    """The sum of `values` where `mask` holds. Whatever stands elsewhere, NaN included, is ignored."""
    kept = np.where(mask, values, 0.0)
    return column_sums(kept) if axis == -2 else np.asarray(kept.sum(axis=axis))


def column_sums(values: NDArray[Any]) -> NDArray[Any]:
    """Over the last axis but one. Of a mask, whether any cell of the column holds."""
    # einsum is several times as fast as sum or any down the short columns of a batch of triangles.
    return np.asarray(np.einsum("...ij->...j", values))


def members_last(values: Array) -> Array:
    """A copy of shape (entries, members) from one of shape (..., entries), on which a recursion runs far faster."""
    return values.reshape(math.prod(values.shape[:-1]), values.shape[-1]).T.copy()


def members_first(values: Array, batch_shape: tuple[int, ...]) -> Array:
    """The reverse of `members_last`."""
    return np.ascontiguousarray(values.T).reshape(*batch_shape, len(values))


def member_sums(values: Array) -> Array:
    """Of shape (entries, members). They are added in order, so that a sum rounds alike in a batch and alone."""
    if values.shape[1] == 1 and len(values):
        return np.asarray(np.add.accumulate(values)[-1])
    return np.asarray(np.add.reduce(values))


def product_to_end(factors: Array) -> Array:
    """Each factor times all that follow it on the last axis."""
    return np.cumprod(factors[..., ::-1], axis=-1, dtype=np.float64)[..., ::-1]


def newest(known: Mask, count: int | None) -> Mask:
    """The `count` newest of the `known` cells in each column, or all of them."""
    return known & (np.cumsum(known[::-1], axis=0)[::-1] <= (count or len(known)))


def append(values: NDArray[Any], last: ArrayLike) -> Array:
    """`values` with one more entry on its last axis."""
    column = np.broadcast_to(last, values.shape[:-1])[..., None]
    return np.concatenate([values, column], axis=-1, dtype=np.float64)
