"""The reserve for the cost of credit security (Ollodart, 2019): future fees on collateral for unpaid claims."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from reserving_core.arrays import Array
from reserving_core.codes import MethodCode
from reserving_core.development.curves import fit_line
from reserving_core.development.emergence import Emergence
from reserving_core.refusal import NotApplicable, check_settings
from reserving_core.valuation.payout import discount_factors, mid_years, payout_shares

Timing = Literal["closing", "opening", "average"]


@dataclass(frozen=True)
class SecurityYear:
    """One past year's fees on collateral."""

    year: int
    """The calendar year."""
    cost: float
    """The fees paid in the year."""
    face_amount: float
    """The face amount of the collateral."""
    loss_reserve: float
    """The loss reserve that was secured."""

    def __post_init__(self) -> None:
        check_settings((min(self.face_amount, self.loss_reserve) > 0, "face_amount and loss_reserve must be above 0"))


@dataclass(frozen=True)
class CreditSecurity:
    """The reserve for future fees on collateral, following Ollodart (2019)."""

    rate: float | None = None
    """The annual fee divided by the loss reserve. Multiply a rate on the face amount by the ratio of face amount to
    reserve. By default, the rate in `history`."""
    interest: float = 0.0
    """The annual interest rate for the discounted reserve."""
    timing: Timing = "closing"
    """The balance on which each year's fee is charged: the `closing` balance, paid at mid-year; the `opening` balance,
    paid in advance; or their `average`."""
    history: tuple[SecurityYear, ...] = ()
    """The fees of past years, for the table of cost ratios."""
    segments: tuple[str, ...] = ()
    """The segments whose selected unpaid claims are secured, net where there is a net. By default, all."""
    reserves: Mapping[int, float] | None = None
    """Loss reserves by age in years, in place of the study's. The latest origin's age is 1. They need `paid_shares`."""
    paid_shares: tuple[float, ...] = ()
    """The cumulative share paid by the end of each year, in place of the study's pattern."""
    inverse_power: bool = False
    """Replaces the payment pattern by an inverse power curve that is fitted to it. It needs `final_year`."""
    final_year: int | None = None
    """The year of development in which everything that the fitted curve leaves unpaid is paid."""
    reason: str = ""

    def __post_init__(self) -> None:
        shares, ages = np.array(self.paid_shares), list(self.reserves or {})
        check_settings(
            (self.rate is not None or bool(self.history), "give a rate, or a history from which to take it"),
            (
                0 <= (self.rate or 0) < 0.5 and -0.1 < self.interest < 0.5,
                "rate and interest must be decimals below 0.5. Write 3% as 0.03",
            ),
            (not ages or bool(self.paid_shares), "reserves cannot be given without paid_shares"),
            (not (ages and self.segments), "reserves replace the study's, so segments cannot be named with them"),
            (
                all(1 <= age <= 200 for age in ages),
                "reserves must be given by age in years, where the latest origin's age is 1",
            ),
            (
                bool(np.all(np.diff(shares, prepend=0) >= 0) and np.all(shares <= 1)),
                "paid_shares must rise from 0 to 1",
            ),
            (
                self.inverse_power or not len(shares) or shares[-1] == 1,
                "paid_shares must end at 1, unless a curve is fitted",
            ),
            (
                self.inverse_power == (self.final_year is not None),
                "inverse_power and final_year must be given together",
            ),
            (1 < (self.final_year or 2) <= 200, "final_year must be from 2 to 200"),
        )

    @property
    def fee(self) -> float:
        if self.rate is not None:
            return self.rate
        return sum(each.cost for each in self.history) / sum(each.loss_reserve for each in self.history)


def fit_inverse_power(shares: Array) -> tuple[float, float, float]:
    """a, b and c of 1 / P(t) = 1 + a (t + c)^-b, by least squares in logs, over the shares between 0 and 1."""
    from scipy.optimize import minimize_scalar

    years, used = np.arange(1.0, len(shares) + 1), (shares > 0) & (shares < 1)
    if used.sum() < 4:
        raise NotApplicable(MethodCode.TOO_FEW_PAID_SHARES())
    odds = np.log(1 / np.where(used, shares, 0.5) - 1)

    def misfit(offset: float) -> float:
        return 1 - float(np.nan_to_num(fit_line(np.log(years + offset), odds, used).r_squared))

    offset = float(minimize_scalar(misfit, bounds=(-0.999, 10), method="bounded", options={"xatol": 1e-10}).x)
    line = fit_line(np.log(years + offset), odds, used)
    return float(np.exp(line.intercept)), -float(line.slope), offset


def security_payout(reserves: Array, ages: Array, paid: Emergence, settings: CreditSecurity) -> Array:
    """Yearly payments of `reserves` at `ages` in months. `paid_shares`, if given, replace the pattern `paid`."""
    if settings.paid_shares:
        shares = np.array([0, *settings.paid_shares], np.float64)
        paid = Emergence(12 * np.arange(len(shares), dtype=np.float64), shares)
    if settings.final_year:
        a, b, c = fit_inverse_power(paid.at(np.arange(12, paid.ages[-1] + 1, 12)))
        years = np.arange(settings.final_year + 1, dtype=np.float64)
        paid = Emergence(12 * years, np.concatenate([[0.0], 1 / (1 + a * (years[1:-1] + c) ** -b), [1.0]]))
    return np.asarray(reserves @ payout_shares(paid, ages))


@dataclass(frozen=True, eq=False)
class SecurityCost:
    """By future year. `charged` is the balance on which the fee falls."""

    paid: Array
    closing: Array
    charged: Array
    cost: Array
    discount: Array

    @property
    def discounted(self) -> Array:
        return self.cost * self.discount


def security_cost(payout: Array, settings: CreditSecurity) -> SecurityCost:
    """Fees on closing or average balances are discounted from mid-year, and those on opening ones from its start."""
    opening = np.cumsum(payout[::-1])[::-1]
    charged = opening - payout * {"opening": 0, "average": 0.5, "closing": 1}[settings.timing]
    times = mid_years(len(payout)) - 0.5 * (settings.timing == "opening")
    return SecurityCost(
        payout, opening - payout, charged, settings.fee * charged, discount_factors(settings.interest, times)
    )
