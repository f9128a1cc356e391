"""What the methods that project increments, and not link ratios, have in common."""

from dataclasses import dataclass

import numpy as np

from reserving_core.arrays import Array
from reserving_core.codes import MethodCode
from reserving_core.development.factors import Development
from reserving_core.development.pattern import Pattern
from reserving_core.estimate import Estimate, Working
from reserving_core.methods.chain_ladder import latest_working
from reserving_core.refusal import Caution
from reserving_core.triangle import Triangle

UNFINISHED = 1.005
"""A last factor above this, with no tail, leaves development out."""


@dataclass(frozen=True, eq=False)
class SelectionsByAge:
    """A method's selections. Each of `rows` has shape (..., heads)."""

    title: str
    heads: tuple[str, ...]
    rows: tuple[Working, ...]


def usable_increments(triangle: Triangle, rule: Development) -> Array:
    """The increments, with NaN for the one that ends each link ratio that is excluded by name or by valuation."""
    triangle.calendar.require_steps()
    increments = triangle.increments
    for exclusion in rule.exclude:
        increments[..., 1:][..., exclusion.cells(triangle.calendar)] = np.nan
    increments[..., 1:][..., rule.dropped_valuations(triangle.calendar)] = np.nan
    return increments


def from_increments(
    triangle: Triangle, future: Array, pattern: Pattern, how: str, lead: tuple[Working, ...] = ()
) -> Estimate:
    """Ultimate = (latest + `future` increments up to the last age) x the selected tail."""
    latest, tail = triangle.latest, pattern.tail.factor
    ultimate = (latest + future) * tail[..., None]
    workings = (
        *lead,
        latest_working(triangle.measure, latest),
        Working("future", "Future increments", future, note=how),
        Working("tail", "Tail factor", np.broadcast_to(tail[..., None], latest.shape), "factor"),
        Working("ultimate", "Ultimate", ultimate, formula="({latest} + {future}) * {tail}"),
    )
    unfinished = Caution(
        (tail == 1) & (pattern.factors[..., -1] > UNFINISHED) & (not pattern.settings.tail.reason),
        MethodCode.DEVELOPS_WITHOUT_TAIL,
    )
    return Estimate(
        triangle.calendar, triangle.measure, latest, ultimate, workings,
        cautions=(*pattern.tail.cautions, unfinished),
        notes=("This method uses the selected tail and exclusions, but not the selected factors.",),
    )  # fmt: skip
