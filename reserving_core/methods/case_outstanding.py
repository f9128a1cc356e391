"""The case outstanding method: run case reserves off into payments (Friedland, 2010)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from reserving_core.arrays import Array, Mask, divide, masked_sum, newest
from reserving_core.codes import MethodCode
from reserving_core.estimate import Estimate, Working
from reserving_core.methods.chain_ladder import latest_working
from reserving_core.methods.increments import SelectionsByAge
from reserving_core.refusal import Caution, check_settings, refuse_where
from reserving_core.setting_rules import latest_rule
from reserving_core.triangle import Triangle

THIN = 10.0
"""Unpaid of more than this multiple of case reserves is flagged."""


@dataclass(frozen=True)
class CaseOutstanding:
    """The settings of the case outstanding development method."""

    average: Literal["volume", "simple"] = "volume"
    """Whether the ratios to opening case reserves are weighted by volume or equally."""
    latest: int | None = None
    """Averages only this many of the latest origins at each age. By default, all are used."""
    final_ratio: float = 1.0
    """The amount that will be paid for each unit of case reserve that remains at the last age."""
    reason: str = ""

    def __post_init__(self) -> None:
        check_settings(
            latest_rule(self.latest),
            (self.final_ratio >= 0, "final_ratio cannot be negative"),
        )


def _ratio(amounts: Array, opening: Array, used: Mask, average: str) -> Array:
    if average == "simple":
        used = used & (opening > 0)
        return divide(masked_sum(divide(amounts, opening), used, -2), used.sum(axis=-2))
    total = masked_sum(opening, used, -2)
    return divide(masked_sum(amounts, used, -2), np.where(total > 0, total, np.nan))


def case_outstanding(paid: Triangle, reported: Triangle, settings: CaseOutstanding = CaseOutstanding()) -> Estimate:
    """At each step, payments and closing case reserves are each a ratio of opening case reserves."""
    calendar, case, held = paid.calendar, reported.values - paid.values, reported.latest - paid.latest
    calendar.require_steps()
    opening, closing = case[..., :-1], case[..., 1:]
    used = newest(calendar.known[:, 1:], settings.latest) & ~np.isnan(opening + closing)
    paying, staying = (_ratio(each, opening, used, settings.average) for each in (paid.increments[..., 1:], closing))
    left, payments, needed = held, np.zeros_like(held), np.zeros(paying.shape, dtype=bool)
    for step in range(len(calendar.steps)):
        moving = (calendar.latest_index <= step) & (np.nan_to_num(left) != 0)
        needed[..., step] = moving.any(axis=-1)
        payments = payments + np.where(moving, left * paying[..., step, None], 0.0)
        left = np.where(moving, left * staying[..., step, None], left)
    refuse_where(needed & np.isnan(paying), MethodCode.NO_OPENING_CASE, calendar.steps)
    unpaid = payments + settings.final_ratio * left
    workings = (
        Working("case", "Case reserves", held),
        Working("payments", "Payments to the last age", payments, note="{case}, run off by the ratios below."),
        Working("left", "Case left at the last age", left),
        Working("unpaid", "Unpaid", unpaid, formula=f"{{payments}} + {settings.final_ratio!r} * {{left}}"),
        latest_working("paid", paid.latest),
        Working("ultimate", "Ultimate", paid.latest + unpaid, formula="{unpaid} + {latest}"),
    )
    bare = (held == 0) & ~calendar.known[:, -1] & (paid.latest != 0).any(axis=-1, keepdims=True)
    cautions = (
        Caution(bare, MethodCode.NO_CASE_TO_RUN_OFF, calendar.origins),
        Caution(unpaid < 0, MethodCode.PROJECTED_UNPAID_NEGATIVE, calendar.origins),
        Caution(unpaid > THIN * np.abs(held), MethodCode.UNPAID_FAR_ABOVE_CASE, calendar.origins, {"times": THIN}),
    )
    rows = (
        Working("paying", "Paid over opening case", paying, "factor"),
        Working("staying", "Closing over opening case", staying, "factor"),
    )
    return Estimate(
        calendar, "paid", paid.latest, paid.latest + unpaid, workings, cautions=cautions,
        notes=("The selected development factors and tails do not apply to this method.",),
        detail=SelectionsByAge("Case outstanding ratios", calendar.steps, rows),
    )  # fmt: skip
