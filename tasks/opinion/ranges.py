"""The low and the high estimate of a segment, which may be made of signed parts."""

import numpy as np

from reserving_core.arrays import Array
from reserving_core.opinion.reasonable import Spread, method_ends, stated_ends
from tasks.opinion.components import SignedSum, by_component
from tasks.study.result import SegmentTotal


def component_ends(component: SignedSum) -> Array:
    """On the weighted methods. Its bases are the same claims, so they are low together and high together.

    A recovery is negative, so its high estimate is the low end.
    """
    ends = [sign * method_ends(each.selection, each.estimates).sum(axis=-1) for sign, each in component.terms]
    found = [*np.sum(ends, axis=0), component.total("unpaid")]
    return np.array([min(found), max(found)])


def segment_range(spread: Spread, segment: SegmentTotal) -> Array:
    """Shares and amounts are of the segment's total. Raises `NotApplicable` if they exclude its estimate."""
    if spread.basis != "methods":
        return stated_ends(spread, segment.totals["unpaid"])
    return np.asarray(np.sum([component_ends(each) for each in by_component([segment]).values()], axis=0))
