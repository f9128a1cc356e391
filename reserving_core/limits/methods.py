"""Three ways to develop limited losses: all together (A), large claims held at the limit (X), or each apart."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from reserving_core.arrays import Array, Mask, MemberIndex, divide
from reserving_core.codes import MethodCode
from reserving_core.development.pattern import Pattern, develop
from reserving_core.development.tails import Tail
from reserving_core.estimate import Estimate, Working, take
from reserving_core.members import each_member
from reserving_core.methods.chain_ladder import chain_ladder
from reserving_core.occurrences import FLOOR, Occurrences
from reserving_core.refusal import Caution, NotApplicable, check_settings, refuse_where
from reserving_core.triangle import Triangle

Rule = Literal["projected", "threshold"]
Treatment = Literal["a", "x", "split"]
NEAR_LIMIT = 0.9
"""The default threshold, as a share of the limit. Adams splits his triangles there."""


@dataclass(frozen=True)
class LargeClaims:
    """How large claims are identified."""

    rule: Rule = "threshold"
    """With `threshold`, an occurrence is large if its latest amount reaches the threshold. With `projected`, Method X
    instead takes the occurrences that the limited development factors would carry above the limit."""
    threshold: float | None = None
    """The latest amount at which an occurrence counts as large. By default, 90% of the limit."""
    reason: str = ""

    def __post_init__(self) -> None:
        check_settings((self.threshold is None or self.threshold > 0, "threshold must be above 0"))


@dataclass(frozen=True, eq=False)
class HeldOccurrences:
    """The `count` and latest `amount` of the occurrences that Method X holds at the limit, and its `ultimate`."""

    count: Array
    amount: Array
    ultimate: Array


@dataclass(frozen=True, eq=False)
class TreatmentComparison:
    """The triangles, and each treatment's ultimates by origin. NaN is an ultimate that the data cannot give.

    `limited` is as read. `overshoot` is how far the small claims' own factors carry some of them past the limit.
    """

    limit: Array
    threshold: Array
    unlimited: Array
    limited: Array
    large: Array
    small_factors: Array
    large_factors: Array
    together: Array
    by_threshold: HeldOccurrences
    by_projection: HeldOccurrences
    apart: Array
    overshoot: Array


@dataclass(frozen=True, eq=False)
class LimitedFit:
    """A comparison as one method's detail. Only Method A's report shows the triangles."""

    treatment: Treatment
    comparison: TreatmentComparison


def hold_at_limit(latest: Array, factors: Array, count: Array, amount: Array, limit: float) -> Array:
    """Method X: limit x number of large claims + factor x the rest.

    >>> float(hold_at_limit(np.array(3000.0), np.array(1.2), np.array(2.0), np.array(950.0), 500))
    3460.0
    """
    return limit * count + np.where(latest == amount, 0.0, (latest - amount) * factors)


def develop_apart(limited: Triangle, large: Array, stopped: Mask, pattern: Pattern) -> tuple[Array, Array, Array]:
    """The small and the large claims' own factors to ultimate by origin, and the ultimate that they give.

    Picks belong to the limited triangle and are not used. Its tail is right for the whole, so both parts take it.
    In the `stopped` origins every large claim is at the limit, so a step with no history is known to add nothing.
    """
    rule, factors, ultimate = (
        replace(pattern.settings, picks=(), smooth=None, tail=Tail()),
        [],
        np.zeros_like(limited.diagonal),
    )
    # Rounding must not leave a speck of small claims where all are large.
    small = np.where(np.isclose(limited.values, large, rtol=1e-12, atol=0), 0.0, limited.values - large)
    for values, settled in ((small, np.zeros_like(stopped)), (large, stopped)):
        part = Triangle(values, limited.calendar, limited.measure)
        found = develop(part, rule)
        filled = replace(found, factors=np.where(np.isnan(found.factors), 1.0, found.factors))
        own = np.where(settled, filled.origin_to_ultimate, found.origin_to_ultimate) * pattern.tail.factor[..., None]
        factors.append(np.where(np.isfinite(own) & (own > 0), own, np.nan))
        ultimate = ultimate + np.where(part.diagonal == 0, 0.0, part.diagonal * factors[-1])
    return factors[0], factors[1], ultimate


def _compare(limited: Triangle, listed: Occurrences, pattern: Pattern, settings: LargeClaims) -> TreatmentComparison:
    calendar, measure, limit = limited.calendar, limited.measure, listed.limit
    threshold = settings.threshold or NEAR_LIMIT * limit
    if not FLOOR * limit <= threshold <= limit:
        raise NotApplicable(MethodCode.THRESHOLD_OUT_OF_RANGE(least=FLOOR * limit, limit=limit))
    own, factors = listed.latest(measure, calendar), pattern.origin_to_ultimate
    large = listed.latest("reported" if "reported" in listed.amounts else measure, calendar) >= threshold
    capped = np.minimum(listed.amounts[measure], limit)
    blank = np.where(np.isnan(limited.values), np.nan, 0.0)

    def held(chosen: Mask) -> HeldOccurrences:
        count, amount = listed.by_origin(chosen.astype(float), calendar), listed.by_origin(chosen * own, calendar)
        return HeldOccurrences(count, amount, hold_at_limit(limited.latest, factors, count, amount, limit))

    with np.errstate(invalid="ignore"):
        projected = held(own * factors[listed.origin] > limit)
        by_threshold = held(large)
    # Above this factor, an occurrence that is not listed could pass the limit.
    projected = replace(projected, ultimate=np.where(factors > 1 / FLOOR, np.nan, projected.ultimate))
    large_values = blank + listed.by_origin(capped * large[:, None], calendar)
    stopped = listed.by_origin(large * (limit - own), calendar) == 0
    small_factors, large_factors, apart = develop_apart(limited, large_values, stopped, pattern)
    reach = own * np.where(large, large_factors[listed.origin], small_factors[listed.origin])
    return TreatmentComparison(
        limit=np.asarray(limit, dtype=np.float64), threshold=np.asarray(threshold, dtype=np.float64),
        unlimited=limited.values + listed.by_origin(listed.amounts[measure] - capped, calendar), limited=limited.values,
        large=large_values, small_factors=small_factors, large_factors=large_factors, by_threshold=by_threshold,
        together=chain_ladder(limited, pattern).ultimate, by_projection=projected, apart=apart,
        overshoot=listed.by_origin(np.where(large, 0.0, np.fmax(reach - limit, 0)), calendar),
    )  # fmt: skip


def _with_amounts(amounts: Array, code: MethodCode) -> tuple[Caution, ...]:
    """A caution for each member whose amount is positive, with that amount as its figure."""
    sizes = np.unique(amounts[amounts > 0]).tolist()
    return tuple(Caution(amounts == x, code, figures={"amount": x, "decimals": 0 if x >= 100 else 2}) for x in sizes)


def _method_x(central: Estimate, compared: TreatmentComparison, rule: Rule) -> Estimate:
    held = compared.by_projection if rule == "projected" else compared.by_threshold
    refuse_where(
        np.isnan(held.ultimate), MethodCode.FACTOR_TOO_HIGH_TO_PROJECT, central.calendar.origins, most=1 / FLOOR
    )
    which = "that the factor would carry past the limit" if rule == "projected" else "at or above the threshold"
    workings = (
        *central.workings[:2],
        Working("count", "Large claims", held.count, "count", note=f"Occurrences {which}."),
        Working("large", "Their amount to date", held.amount),
        Working("held", "Held at the limit", held.count * compared.limit[..., None], note="{count} x the limit."),
        Working("ultimate", "Ultimate", held.ultimate, formula="{held} + ({latest} - {large}) * {to_ultimate}"),
    )
    gap = np.asarray((central.ultimate - held.ultimate).sum(axis=-1))
    material = divide(gap, np.abs(central.ultimate).sum(axis=-1), 0.0) > 1e-9
    cautions = _with_amounts(np.where(material, gap, 0.0), MethodCode.METHOD_X_UNDERSTATES)
    return replace(central, ultimate=held.ultimate, workings=workings, cautions=central.cautions + cautions)


def _split(central: Estimate, compared: TreatmentComparison) -> Estimate:
    calendar = central.calendar
    refuse_where(np.isnan(compared.apart), MethodCode.NO_SPLIT_HISTORY, calendar.origins)
    large = Triangle(compared.large, calendar).diagonal
    workings = (
        central.workings[0],
        Working("large", "Of which large", large),
        Working("small_factor", "Small claims' factor", compared.small_factors, "factor"),
        Working("large_factor", "Large claims' factor", compared.large_factors, "factor"),
        Working(
            "ultimate", "Ultimate", compared.apart,
            formula="({latest} - {large}) * {small_factor} + {large} * {large_factor}",
        ),
    )  # fmt: skip
    cautions = _with_amounts(np.asarray(compared.overshoot.sum(axis=-1)), MethodCode.SMALL_CLAIMS_PASS_LIMIT)
    note = (
        "Small and large claims each have factors from their own unadjusted history, with no selected factors or "
        "benchmark. Both use the selected tail."
    )
    return replace(
        central, ultimate=compared.apart, workings=workings, cautions=central.cautions + cautions, notes=(note,)
    )


def limited_losses(
    treatment: Treatment,
    limited: Triangle,
    pattern: Pattern,
    occurrences: Sequence[Occurrences | None],
    settings: LargeClaims = LargeClaims(),
) -> Estimate:
    """One treatment's estimate, with the others beside it. `occurrences` has one entry a member."""

    def member(at: MemberIndex) -> TreatmentComparison:
        listed = occurrences[at[0] if at else 0] if occurrences else None
        if listed is None or limited.measure not in listed.amounts:
            raise NotApplicable(MethodCode.NO_OCCURRENCES(measure=limited.measure))
        return _compare(take(limited, at), listed, take(pattern, at), settings)

    compared = each_member(limited.batch_shape, member)
    central = replace(chain_ladder(limited, pattern), detail=LimitedFit(treatment, compared))
    if treatment == "a":
        return central
    return _method_x(central, compared, settings.rule) if treatment == "x" else _split(central, compared)
