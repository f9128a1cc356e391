"""Work that cannot be done on a whole batch at once."""

from collections.abc import Callable
from dataclasses import fields, replace
from typing import Any, TypeVar, cast

import numpy as np

from reserving_core.refusal import NotApplicable, Refusal

Result = TypeVar("Result")
At = tuple[int, ...]
"""The index of one member. It is empty where there is no batch."""


def each_member(batch_shape: tuple[int, ...], work: Callable[[At], Result]) -> Result:
    """Stack each member's array, or dataclass of arrays. Every refused member keeps its own reason."""
    results, reasons = list[Any](), dict[int, Refusal]()
    for member, at in enumerate(np.ndindex(batch_shape)):
        try:
            results.append(work(at))
        except NotApplicable as error:
            reasons[member] = error.refusal
    if reasons:
        raise NotApplicable(next(iter(reasons.values())), reasons)
    return cast(Result, _stack(results, batch_shape))


def _stack(parts: list[Any], batch_shape: tuple[int, ...]) -> Any:
    first = parts[0]
    if isinstance(first, np.ndarray | np.generic):
        return np.reshape(parts, (*batch_shape, *first.shape))
    names = [each.name for each in fields(first)]
    return replace(first, **{name: _stack([getattr(part, name) for part in parts], batch_shape) for name in names})
