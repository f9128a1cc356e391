"""One part of a segment as a ratio to another's selected ultimate (Friedland, 2010, chapters 14 and 16)."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar, Literal

import numpy as np

from reserving_core.arrays import Array, Mask, append, divide, masked_sum, newest, product_to_end
from reserving_core.calendar import ByOrigin, Calendar, values_of
from reserving_core.development.factors import Development, Pick
from reserving_core.development.spans import Span, laid
from reserving_core.development.tails import Tail
from reserving_core.estimate import Estimate, Working
from reserving_core.experience import Experience
from reserving_core.methods.chain_ladder import latest_working
from reserving_core.methods.ratio_codes import RatioCode
from reserving_core.refusal import Caution, NotApplicable, Refusal, check_settings, refuse_where
from reserving_core.setting_rules import latest_rule
from reserving_core.triangle import LOSS_MEASURES, Triangle

BaseKind = Literal["loss", "first_basis"]
"""The segment's lead component on the same basis, or the same component on the first basis."""


@dataclass(frozen=True, eq=False)
class RatioBase:
    """The part that a ratio is taken to. `selected` has its ultimates, for the share of each origin that has passed."""

    name: str
    title: str
    experience: Experience
    selected: Array
    development: Mapping[str, Development] = field(default_factory=dict)

    @property
    def ultimate(self) -> Array:
        """For each full origin period, as every method's ultimate is."""
        return self.selected / self.experience.calendar.earned_share

    def triangle_like(self, own: Triangle) -> Triangle:
        if own.measure not in self.experience.triangles:
            raise NotApplicable(RatioCode.BASE_LACKS_MEASURE(base=self.title, measure=own.measure))
        if self.experience.calendar != own.calendar:
            raise NotApplicable(RatioCode.BASE_ON_OTHER_CALENDAR(base=self.title))
        return self.experience.triangle(own.measure)


RatioBases = Mapping[BaseKind, RatioBase | Refusal]


def _are_fractions(key: str, ratios: ByOrigin | None) -> tuple[bool, str]:
    return all(
        0 <= ratio <= 5 for ratio in values_of(ratios)
    ), f"{key} must be a decimal from 0 to 5. Write 12% as 0.12"


@dataclass(frozen=True)
class RatioDevelopment:
    """How a ratio to loss is developed to ultimate."""

    key: ClassVar[str]
    by_factors: ClassVar[bool]

    latest: int | None = None
    """Takes the simple average of only this many of the latest origins at each age. By default, all are used."""
    picks: Mapping[int, float] | None = None
    """Selected factors or differences in place of the averages, by age, as in `{12-24: 1.5}`."""
    tail: float | None = None
    """The factor or difference by which the ratio develops in the tail. By default there is none, so the component has
    the same tail as the loss."""
    ultimate_ratio: ByOrigin | None = None
    """Ultimate ratios, by origin, that replace the developed ratios."""
    reason: str = ""
    step_months: int | None = None
    """The length in months of the intervals in `picks`, if its keys are single ages such as `12`."""
    tail_from_age: int | None = None
    """The age in months from which `tail` applies. By default, the triangle's last age."""

    def selections(self) -> Development:
        """The ages of the picks and the tail, with no amounts."""
        picks = tuple(Pick(age, 1.0, to_age=self.step_months and age + self.step_months) for age in self.picks or ())
        return Development(
            picks=picks, tail=Tail(factor=1.0, from_age=None if self.tail is None else self.tail_from_age)
        )

    def select(self, averages: Array, calendar: Calendar) -> Array:
        """The averages and the tail after the picks, which are laid on the steps as those of losses are."""
        rule, selected = self.selections(), append(averages, float(self.by_factors) if self.tail is None else self.tail)
        rule.selected_steps(calendar)
        spans, tail_age = list[Span](), rule.tail.start(calendar)
        for pick, value in zip(rule.picks, (self.picks or {}).values(), strict=True):
            start, end = pick.span(calendar)
            if start in calendar.ages and end - start == calendar.development_months:
                selected[calendar.step_index(start)] = value
            else:
                spans.append((start, end, value if self.by_factors else float(np.exp(value))))
        if not spans and tail_age == calendar.ages[-1]:
            return selected
        factors = laid(selected if self.by_factors else np.exp(selected), calendar, spans, tail_age, evenly=True)
        return factors if self.by_factors else np.log(factors)

    def __post_init__(self) -> None:
        chosen = [("picks", each) for each in (self.picks or {}).values()]
        chosen += [] if self.tail is None else [("tail", self.tail)]
        if self.by_factors:
            rules = [
                (each >= 0.2, f"{key} must be given as factors of at least 0.2. Write a 5% increase as 1.05")
                for key, each in chosen
            ]
        else:
            rules = [
                (abs(each) < 1, f"{key} must be given as amounts added to the ratio. Write 2 points as 0.02")
                for key, each in chosen
            ]
        check_settings(
            *dict.fromkeys(rules),
            (
                self.step_months is None or self.step_months > 0,
                "picks must all be for development intervals of the same length, above 0 months",
            ),
            latest_rule(self.latest),
            _are_fractions("ultimate_ratio", self.ultimate_ratio),
        )


@dataclass(frozen=True)
class RatioFactors(RatioDevelopment):
    key = "ratio_factors"
    by_factors = True


@dataclass(frozen=True)
class RatioDifferences(RatioDevelopment):
    key = "ratio_differences"
    by_factors = False


@dataclass(frozen=True)
class SelectedRatio:
    """A selected ratio to the ultimate of another component or basis."""

    ratio: ByOrigin | None = None
    """The ultimate ratio: one number, or a ratio for each origin or range of origins. Other origins use the ratio to
    date."""
    to: BaseKind | None = None
    """What the ratio is applied to: the same component on the `first_basis` of reinsurance, or the segment's `loss`. By
    default, `first_basis` for amounts on the second basis, and otherwise `loss`."""
    reason: str = ""

    def __post_init__(self) -> None:
        check_settings(_are_fractions("ratio", self.ratio))


@dataclass(frozen=True, eq=False)
class RatioFit:
    """The base's name and title, the `measure` of the ratios to date, and the origins whose ratio was `given`."""

    base: str
    title: str
    measure: str
    given: Mask


@dataclass(frozen=True, eq=False)
class DevelopedRatios(RatioFit):
    """`ratios` is by origin and age, and `changes` by origin and step. `selected` and `to_ultimate` end in the tail."""

    settings: RatioDevelopment
    ratios: Array
    changes: Array
    used: Mask
    averages: Array
    selected: Array
    to_ultimate: Array


def _ratio(own: Array, base: Array) -> Array:
    return np.where(base > 0, divide(own, base), np.nan)


def _to_date(own: Triangle, base: RatioBase, given: Mask, setting: str) -> tuple[tuple[Working, ...], Mask]:
    """The workings that end in the ratio to date, and the origins that need it. An empty origin needs none."""
    under = base.triangle_like(own).diagonal
    ratio = _ratio(own.diagonal, under)
    needed = ~given & ~((own.diagonal == 0) & (under == 0) & (base.selected == 0))
    figures = {"measure": own.measure, "base": base.title, "setting": setting}
    refuse_where(needed & np.isnan(ratio), RatioCode.NO_RATIO_TO_DATE, own.calendar.origins, **figures)
    workings = (
        latest_working(own.measure, own.latest),
        Working("base_latest", f"Base: {own.measure} to date", under, note=f"The base is {base.title}."),
        Working("to_date", "Ratio to date", ratio, "factor", note="is {latest} / {base_latest}."),
    )
    return workings, needed


def _applied(base: RatioBase, ratio: Array, note: str) -> tuple[Working, ...]:
    whole = " It is for the full origin period." if (base.experience.calendar.earned_share < 1).any() else ""
    return (
        Working("ratio", "Ultimate ratio", ratio, "factor", note=note),
        Working("base", "Base: selected ultimate", base.ultimate, note=f"From the selection for {base.title}.{whole}"),
        Working("ultimate", "Ultimate", ratio * base.ultimate, formula="{ratio} * {base}"),
    )


def _develop(own: Triangle, base: RatioBase, settings: RatioDevelopment, given: Mask) -> DevelopedRatios:
    calendar, ratios = own.calendar, _ratio(own.values, base.triangle_like(own).values)
    changes = divide(ratios[:, 1:], ratios[:, :-1]) if settings.by_factors else np.diff(ratios)
    used = np.isfinite(changes) & newest(calendar.known[:, 1:], settings.latest)
    averages = divide(masked_sum(changes, used, -2), used.sum(axis=0))
    selected = settings.select(averages, calendar)
    return DevelopedRatios(
        base.name, base.title, own.measure, given, settings=settings, ratios=ratios, changes=changes, used=used,
        averages=averages, selected=selected,
        to_ultimate=product_to_end(selected) if settings.by_factors else np.cumsum(selected[::-1])[::-1],
    )  # fmt: skip


def developed_ratio(own: Triangle, base: RatioBase, settings: RatioDevelopment) -> Estimate:
    """Divide by the base cell by cell, develop that ratio, and multiply by the base's selected ultimate.

    >>> loss = Experience({"paid": Triangle.from_rows([[100, 200], [150]], 2023)})
    >>> base, dcc = RatioBase("", "", loss, np.array([200.0, 300.0])), Triangle.from_rows([[10, 40], [30]], 2023)
    >>> [developed_ratio(dcc, base, each).ultimate.round(6).tolist() for each in (RatioFactors(), RatioDifferences())]
    [[40.0, 120.0], [40.0, 90.0]]
    """
    calendar, setting, by_factors = own.calendar, f"{settings.key}.ultimate_ratio", settings.by_factors
    named = calendar.spread(settings.ultimate_ratio)
    given = np.isfinite(named)
    workings, needed = _to_date(own, base, given, setting)
    if settings.tail is None and needed.any():
        calendar.require_steps()
    fit, to_date = _develop(own, base, settings, given), workings[-1].values
    moving = needed & (to_date != 0) if by_factors else needed
    ahead = calendar.ahead[moving, :-1].sum(axis=0) > 0
    usable = fit.selected > 0 if by_factors else np.isfinite(fit.selected)
    refuse_where(ahead & ~usable[:-1], RatioCode.NO_RATIO_DEVELOPMENT, calendar.steps, method=settings.key)
    to_come = fit.to_ultimate[calendar.latest_index]
    developed = np.where(moving, to_date * to_come if by_factors else to_date + to_come, 0.0)
    ratio = np.where(given, named, developed)
    rose = (fit.ratios[:, :-1] == 0) & (fit.ratios[:, 1:] > 0) & newest(calendar.known[:, 1:], settings.latest)
    averaged = by_factors & ahead & (fit.selected[:-1] == fit.averages)
    cautions = (
        Caution(
            needed & ~moving & (to_come != 1) & (own.latest != 0).any(), RatioCode.RATIO_FROM_ZERO, calendar.origins
        ),
        Caution(rose.any(axis=0) & averaged, RatioCode.RATIO_RISES_FROM_ZERO, calendar.steps),
        Caution(ratio < 0, RatioCode.RATIO_NEGATIVE, calendar.origins, {"setting": setting}),
    )
    title, sign = ("Factor to ultimate", "x") if by_factors else ("Change to come", "+")
    workings += (
        Working("to_come", title, to_come, "factor"),
        *([Working("given", "Ratio given", named, "factor")] if given.any() else []),
        *_applied(base, ratio, f"is {{to_date}} {sign} {{to_come}}, unless a ratio is given."),
    )
    return Estimate(calendar, own.measure, own.latest, workings[-1].values, workings, cautions=cautions, detail=fit)


def selected_ratio(experience: Experience, base: RatioBase, settings: SelectedRatio) -> Estimate:
    """The ratio given, or else that of reported to date, or of paid where either part has no reported."""
    calendar = experience.calendar
    present = [each for each in ("reported", *LOSS_MEASURES) if each in experience.triangles]
    measure = next((each for each in present if each in base.experience.triangles), present[0])
    own, named = experience.triangle(measure), calendar.spread(settings.ratio)
    given = np.isfinite(named)
    workings, needed = _to_date(own, base, given, "selected_ratio.ratio")
    ratio = np.where(given, named, np.where(needed, workings[-1].values, 0.0))
    # Half of the base has still to emerge there, so the ratio to date says little.
    young = needed & (workings[1].values < 0.5 * base.ultimate)
    cautions = (
        Caution(young, RatioCode.RATIO_UNDEVELOPED, calendar.origins, {"measure": measure}),
        Caution(ratio < 0, RatioCode.RATIO_NEGATIVE, calendar.origins, {"setting": "selected_ratio.ratio"}),
    )
    workings += (
        *([Working("given", "Ratio given", named, "factor")] if given.any() else []),
        *_applied(base, ratio, "is {to_date}, unless a ratio is given."),
    )
    fit = RatioFit(base.name, base.title, measure, given)
    return Estimate(calendar, measure, own.latest, workings[-1].values, workings, cautions=cautions, detail=fit)
