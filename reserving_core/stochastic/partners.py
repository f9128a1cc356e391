"""The settings of the multivariate chain ladder, and the other segments that a segment is fitted with."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from reserving_core.calendar import Calendar
from reserving_core.development.factors import Development
from reserving_core.development.pattern import Pattern, develop
from reserving_core.refusal import NotApplicable, Refusal, check_settings
from reserving_core.stochastic.mack import Mack, mack_model
from reserving_core.stochastic.multivariate_codes import MultivariateCode
from reserving_core.stochastic.multivariate_model import ModelledLine
from reserving_core.triangle import Triangle

MOST_LINES = 40


@dataclass(frozen=True)
class Multivariate:
    """The settings of the multivariate chain ladder."""

    segments: tuple[str, ...] = ()
    """The segments or groups with which this segment is fitted. By default, all segments, up to 40."""
    shrinkage: float = 0.0
    """The share by which the correlations at each age are reduced towards zero. With any shrinkage, four origins in
    common are enough."""
    cross_term: bool = True
    """Includes the cross term of Buchwalder and others (2006) in the estimation error."""
    reason: str = ""

    def __post_init__(self) -> None:
        check_settings((0 <= self.shrinkage < 1, "shrinkage must be at least 0, and below 1"))


@dataclass(frozen=True, eq=False, repr=False)
class Partner:
    """Another segment: by measure, its triangle and selected pattern, or why it has none. Equal ones hold the same."""

    title: str
    selected: Mapping[str, tuple[Triangle, Pattern] | Refusal]
    mack: Mack

    @cached_property
    def _digest(self) -> str:
        digest = hashlib.sha256(repr((self.title, replace(self.mack, reason=""))).encode())
        for measure, each in self.selected.items():
            if not isinstance(each, Refusal):
                triangle, pattern = each
                digest.update(repr((measure, triangle.calendar, pattern.settings)).encode())
                digest.update(triangle.values.tobytes() + np.ascontiguousarray(pattern.factors_with_tail).tobytes())
        return digest.hexdigest()

    def __repr__(self) -> str:
        return f"Partner({self.title!r}, {self._digest})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Partner) and self._digest == other._digest

    def __hash__(self) -> int:
        return hash(self._digest)

    def modelled(self, measure: str, calendar: Calendar) -> ModelledLine:
        """As it stood at the calendar's valuation, so that a hindsight test sees none of its future."""
        found = self.selected.get(measure, Refusal.of(MultivariateCode.PARTNER_LACKS_MEASURE(measure=measure)))
        if isinstance(found, Refusal):
            raise NotApplicable(found)
        triangle, pattern = found
        if triangle.calendar.valuation > calendar.valuation:
            triangle = triangle.as_of(calendar.valuation)
            pattern = develop(triangle, _averaging_at(pattern.settings, triangle.calendar))
        if triangle.calendar != calendar:
            raise NotApplicable(MultivariateCode.PARTNER_ON_OTHER_CALENDAR())
        return ModelledLine(self.title, triangle, pattern, mack_model(triangle, pattern, self.mack))


def _averaging_at(rule: Development, then: Calendar) -> Development:
    """Without today's picks and tail, which rest on later data."""
    made = tuple(each for each in rule.exclude if each.is_made(then))
    return replace(rule, exclude=made, picks=(), smooth=None, tail=Development().tail)


@dataclass(frozen=True)
class MultivariateWithPartners(Multivariate):
    """With the `partners` of each segment looked up, by the segment's name."""

    partners: Mapping[str, tuple[Partner, ...] | Refusal] = field(default_factory=dict, metadata={"borrowed": True})
