"""An outside development pattern, blended with the triangle's own by credibility."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from reserving_core.arrays import Array, divide, masked_sum, product_to_end
from reserving_core.calendar import values_of
from reserving_core.codes import MethodCode
from reserving_core.development.earning import Earning
from reserving_core.development.emergence import Emergence, Interpolation
from reserving_core.development.factors import Development, filter_cautions
from reserving_core.development.pattern import Pattern, develop, select_factors
from reserving_core.development.tails import FittedTail, Tail
from reserving_core.experience import Experience
from reserving_core.learned.codes import LearnedCode
from reserving_core.learned.line_pattern import MeasureHistory, line_factors, own_credibility
from reserving_core.learned.sets import learned_set, set_fault
from reserving_core.lines import IndustryLine, Line, line_of
from reserving_core.refusal import Caution, NotApplicable, check_settings
from reserving_core.triangle import LOSS_MEASURES, Triangle, in_words

_ABOUT_ONE_PICK = (MethodCode.PICK_ASSUMES_NO_DEVELOPMENT, MethodCode.PICK_FAR_FROM_AVERAGE)


@dataclass(frozen=True)
class Benchmark:
    """A development pattern from outside the segment, and the credibility of the segment's own factors."""

    factors: Mapping[int, float] | None = None
    """Age-to-age factors, by starting age in months. Each runs to the next age listed, and the last runs to ultimate.
    Give exactly one of `factors`, `to_ultimate`, `industry`, `segment`, `group` and `learned`."""
    to_ultimate: Mapping[int, float] | None = None
    """Cumulative factors to ultimate, by age in months."""
    industry: IndustryLine | None = None
    """A line of the CAS Loss Reserve Database, whose volume-weighted pattern for all companies is the benchmark."""
    credibility: float | Mapping[int, float] | None = None
    """The weight of the segment's own factors, from 0 to 1. Give one number, or a weight for each age from which it
    applies. The pattern of a `segment` or a `group` gets full weight if neither this nor `half_credible_at` is set."""
    half_credible_at: float | None = None
    """In place of `credibility`, the volume at which the segment's own factors get half of the weight. Their weight is
    V / (V + this amount), where V is the sum of the opening amounts in the average."""
    source: str = ""
    """Where the pattern comes from. The report prints it."""
    reason: str = ""
    segment: str | None = None
    """Another segment, whose selected factors and tail are the benchmark."""
    group: str | None = None
    """A group, whose combined development pattern is the benchmark."""
    learned: str | None = None
    """The name of a learned set, such as `cycle-1997-2007`. It gives a pattern for the segment's `line`, scaled to the
    segment's speed of development, and its own credibility."""

    def __post_init__(self) -> None:
        forms = (self.factors, self.to_ultimate, self.industry, self.segment, self.group, self.learned)
        given = self.factors or self.to_ultimate or {}
        weights = self.credibility.values() if isinstance(self.credibility, Mapping) else values_of(self.credibility)
        check_settings(
            (
                sum(map(bool, forms)) == 1,
                "a benchmark needs exactly one of factors, to_ultimate, industry, segment, group and learned",
            ),
            set_fault("learned", self.learned),
            (
                all(age > 0 and each > 0 for age, each in given.items()),
                "a benchmark's ages and factors must be above 0",
            ),
            (
                bool(weights) != (self.half_credible_at is not None) or self._needs_no_credibility,
                "a benchmark needs exactly one of credibility and half_credible_at",
            ),
            (all(0 <= weight <= 1 for weight in weights), "credibility must be from 0 to 1"),
            (self.half_credible_at is None or self.half_credible_at > 0, "half_credible_at must be above 0"),
        )

    @property
    def link(self) -> tuple[str, str] | None:
        """The kind and the name of what it takes from elsewhere in the book."""
        return next(((kind, name) for kind, name in (("segment", self.segment), ("group", self.group)) if name), None)

    @property
    def _needs_no_credibility(self) -> bool:
        return bool(self.link or self.learned) and self.credibility is None and self.half_credible_at is None

    @property
    def is_taken_whole(self) -> bool:
        return bool(self.link) and self._needs_no_credibility

    def cumulative(self, ages: Array, how: Interpolation = "linear", earning: Earning = Earning()) -> Array:
        """Factors to ultimate, NaN outside the ages given.

        By `exposure`, a pattern that starts within the first year reaches back to age 0, and any pattern reaches less
        than a year past its last age. So one given at year ends serves a study at any other date.
        """
        if self.link:
            raise NotApplicable(MethodCode.LINKED_PATTERN_NOT_READ(kind=self.link[0], name=self.link[1]))
        if not (given := self.factors or self.to_ultimate):
            raise NotApplicable(MethodCode.INDUSTRY_PATTERN_NOT_READ(line=self.industry))
        named, values = np.array(sorted(given.items()), dtype=np.float64).T
        to_ultimate = product_to_end(values) if self.factors else values
        covered = (ages >= named[0]) & (ages <= named[-1])
        if how == "exposure":
            covered = ((ages >= named[0]) | (named[0] <= 12)) & (ages < named[-1] + 12)
        return np.where(covered, divide(1.0, Emergence.of(named, to_ultimate, earning).at(ages, how)), np.nan)


@dataclass(frozen=True)
class BorrowedBenchmark(Benchmark):
    """A link, filled in. `lender` names the part or the pool, and `pooled` has a pool's own selections."""

    lender: str = ""
    pooled: Development | None = None


@dataclass(frozen=True)
class BenchmarkTail(Tail):
    """The tail of a pattern whose study file sets none."""

    def describe(self) -> str:
        return "Tail from the benchmark"


@dataclass(frozen=True, eq=False)
class BlendedPattern(Pattern):
    """`outside` factors have shape (..., ages), with the remainder last. `credibility` has (..., steps)."""

    outside: Array
    credibility: Array
    source: str
    is_learned: bool = False

    @property
    def cautions(self) -> tuple[Caution, ...]:
        """A learned factor is meant to stand in for a wild or missing average, so only a pick is questioned."""
        picked = self.settings.selected_steps(self.calendar) | (not self.is_learned)
        return tuple(replace(c, mask=c.mask & picked) if c.code in _ABOUT_ONE_PICK else c for c in super().cautions)


def _credibility(triangle: Triangle, own: Pattern, benchmark: Benchmark, how: Interpolation) -> Array:
    ages, given = triangle.calendar.ages[:-1], benchmark.credibility
    if benchmark.half_credible_at is not None:
        volume = np.maximum(masked_sum(triangle.values[..., :-1], own.used, -2), 0)
        return divide(volume, volume + benchmark.half_credible_at)
    if not isinstance(given, Mapping):
        return np.full(len(ages), given, dtype=np.float64)
    if how == "exposure" and min(given) <= 12:  # It reaches back as the pattern does, to serve a study at any date.
        given = {0: given[min(given)], **given}
    if ages and min(given) > ages[0]:
        raise NotApplicable(MethodCode.CREDIBILITY_STARTS_LATE(age=ages[0]))
    return np.array([given[max(start for start in given if start <= age)] for age in ages], dtype=np.float64)


def blend(
    triangle: Triangle,
    settings: Development,
    benchmark: Benchmark,
    carried_ultimate: Array | None = None,
    interpolation: Interpolation = "linear",
) -> BlendedPattern:
    """Z x own average + (1 - Z) x benchmark. Picks come after, and the remainder is the tail unless one is set.

    >>> paid = Triangle.from_rows([[100, 150], [120]], 2023)
    >>> blend(paid, Development(), Benchmark({12: 2.0, 24: 1.25, 36: 1.0}, credibility=0.5)).factors_with_tail.tolist()
    [1.75, 1.25]
    """
    calendar, own = triangle.calendar, develop(triangle, replace(settings, tail=Tail()))
    # A lender has this triangle's ages, and lends nothing beyond its own.
    how = "linear" if isinstance(benchmark, BorrowedBenchmark) else interpolation
    cumulative = benchmark.cumulative(np.array(calendar.ages, dtype=np.float64), how, Earning.of(calendar))
    outside, remainder = cumulative[:-1] / cumulative[1:], float(cumulative[-1])
    if np.isnan(outside).all() and np.isnan(remainder):
        first, last = calendar.ages[0], calendar.ages[-1]
        raise NotApplicable(MethodCode.BENCHMARK_COVERS_NO_STEP(measure=triangle.measure, first=first, last=last))
    trust = _credibility(triangle, own, benchmark, interpolation)
    blended = _blended(triangle, own, settings, np.append(outside, remainder), trust, carried_ultimate)
    lacking = np.broadcast_to(np.isnan(outside), blended.factors.shape)
    cautions = (*blended.tail.cautions, Caution(lacking, MethodCode.BENCHMARK_LACKS_STEPS, calendar.steps))
    return replace(blended, tail=replace(blended.tail, cautions=cautions), source=benchmark.source)


def blend_learned(
    experience: Experience,
    measure: str,
    settings: Development,
    benchmark: Benchmark,
    line: Line | None = None,
    carried_ultimate: Array | None = None,
) -> BlendedPattern:
    """As `blend`, with the pattern of each member's line. A credibility that is given replaces the learned one."""
    triangle, constants = experience.triangle(measure), learned_set(benchmark.learned or "").selection
    if measure not in LOSS_MEASURES[:2]:
        raise NotApplicable(LearnedCode.MEASURE_NOT_LEARNED(measure=measure))
    own, history = develop(triangle, replace(settings, tail=Tail())), MeasureHistory.of(experience, measure)
    lines = [line_of(name, line) for name in experience.names]
    outside = line_factors(history, *constants.shares_of(lines, triangle.batch_shape))
    if benchmark.credibility is None and benchmark.half_credible_at is None:
        trust = own_credibility(history, constants.doubt[measure], constants.doubt_by_age[measure])
    else:
        trust = _credibility(triangle, own, benchmark, "exposure")
    kind = "six US liability lines together" if "other" in lines else in_words(lines[0])
    by = "the segment's own case reserves" if history.have_case.all() else "the segment's own recent development"
    source = (
        f"The benchmark is the pattern of {kind if len(set(lines)) == 1 else 'the line'} in the CAS database (the set "
        f"{benchmark.learned}), scaled to {by}. {benchmark.source}"
    )
    return replace(
        _blended(triangle, own, settings, outside, trust, carried_ultimate), source=source.strip(), is_learned=True
    )


def _blended(
    triangle: Triangle, own: Pattern, settings: Development, outside: Array, trust: Array, carried: Array | None
) -> BlendedPattern:
    """`outside` has the remainder last, and is NaN where the benchmark has no factor."""
    outside = np.broadcast_to(outside, (*triangle.batch_shape, len(triangle.calendar.ages)))
    steps, remainder = outside[..., :-1], np.nan_to_num(outside[..., -1], nan=1.0)
    has_own, covered = np.isfinite(own.averages), np.isfinite(steps)
    weight = np.where(covered, np.where(has_own, trust, 0.0), 1.0)
    mixed = weight * np.where(has_own, own.indicated, 0.0) + (1 - weight) * steps
    factors, tail = select_factors(triangle, np.where(covered, mixed, own.indicated), settings, carried)
    if replace(settings.tail, reason="") == Tail() and (remainder != 1).any():
        # A batch has one rule, which can name only one factor. Each member's own is in the fitted tail.
        named = BenchmarkTail(
            factor=float(remainder.flat[np.argmax(remainder != 1)]), reason="The benchmark's remainder."
        )
        settings, tail = replace(settings, tail=named), FittedTail(np.array(remainder))
    return BlendedPattern(
        triangle.calendar, triangle.measure, settings, status=own.status, averages=own.averages, factors=factors,
        tail=tail, credibility=weight, source="", smoothed=own.smoothed, outside=outside,
        filtering=filter_cautions(triangle, settings, own.used),
    )  # fmt: skip
