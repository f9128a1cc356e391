"""Work that cannot be done on a whole batch at once."""

from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from typing import Any, TypeVar, cast

import numpy as np

from reserving_core.arrays import MemberIndex
from reserving_core.refusal import NotApplicable, Refusal

Result = TypeVar("Result")


def each_member(batch_shape: tuple[int, ...], work: Callable[[MemberIndex], Result]) -> Result:
    """Stack each member's result. All are tried before any is refused, so that a batch is fitted again only once."""
    results, reasons = list[Any](), dict[int, Refusal]()
    for member, at in enumerate(np.ndindex(batch_shape)):
        try:
            results.append(work(at))
        except NotApplicable as error:
            reasons[member] = error.refusal
    if reasons:
        raise NotApplicable(next(iter(reasons.values())), reasons)
    return cast(Result, stack(results, batch_shape))


def stack(parts: Sequence[Any], batch_shape: tuple[int, ...]) -> Any:
    """The members' arrays, or tuples or dataclasses of them, as a batch. A string or None holds for all."""
    first = parts[0]
    if isinstance(first, str | None):
        return first
    if isinstance(first, tuple):
        return tuple(stack(each, batch_shape) for each in zip(*parts, strict=True))
    if isinstance(first, np.ndarray | np.generic):
        return np.reshape(parts, (*batch_shape, *first.shape))
    names = [each.name for each in fields(first)]
    return replace(first, **{name: stack([getattr(part, name) for part in parts], batch_shape) for name in names})
