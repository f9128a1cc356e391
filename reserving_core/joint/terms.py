"""The settings of Venter's (2008) joint regression, and the design matrices that they describe."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from reserving_core.arrays import Array, Indices, Mask
from reserving_core.calendar import Calendar, period_label
from reserving_core.codes import MethodCode
from reserving_core.joint.families import FAMILIES, Family
from reserving_core.joint.likelihood import POWERS
from reserving_core.refusal import NotApplicable, check_settings

Source = Literal["paid", "reported", "case", "payment", "current_payment", "constant"]
Response = Literal["payments", "case reserves"]
_WORDS = {"current_payment": "Current payment", "constant": "Constant"}


@dataclass(frozen=True)
class Term:
    """One regression coefficient, which is shared by a range of ages."""

    source: Source
    """The explanatory amount, taken at the preceding age. `current_payment` is the payment at the same age, and can
    explain only case reserves."""
    from_age: int | None = None
    """The first age in months to which the term applies. By default, there is no lower limit."""
    to_age: int | None = None
    """The last age in months to which the term applies. By default, there is no upper limit."""

    def __post_init__(self) -> None:
        check_settings(
            (self.source in get_args(Source), f"source must be one of {', '.join(get_args(Source))}"),
            (self.to_age is None or self.to_age >= (self.from_age or 0), "to_age cannot be below from_age"),
        )

    def __str__(self) -> str:
        first, last = self.from_age, self.to_age
        if first and last:
            ages = f"at {first}" if first == last else f"at {first} to {last}"
        elif first or last:
            ages = f"from {first}" if first else f"up to {last}"
        else:
            ages = "at all ages"
        return f"{_WORDS.get(self.source, f'Prior {self.source}')} {ages}"

    def covers(self, calendar: Calendar) -> Mask:
        """Shape (ages,). The first age is never a response."""
        ages = np.array(calendar.ages)
        for age in (self.from_age, self.to_age):
            if age is not None and age not in calendar.ages[1:]:
                raise NotApplicable(MethodCode.TERM_AGE_UNKNOWN(age=age))
        return np.asarray((ages >= (self.from_age or ages[0] + 1)) & (ages <= (self.to_age or ages[-1])))


@dataclass(frozen=True)
class Diagonal:
    """One calendar period coefficient. It multiplies the source of the first listed term that covers the age."""

    plus: tuple[str, ...] = ()
    """The calendar periods in which the coefficient is added, such as `2007` or `2007Q3`."""
    minus: tuple[str, ...] = ()
    """The calendar periods in which the coefficient is subtracted."""

    def __post_init__(self) -> None:
        named = (*self.plus, *self.minus)
        check_settings(
            (
                0 < len(named) == len(set(named)),
                "a diagonal term must name at least one period, and cannot name one twice",
            )
        )

    def __str__(self) -> str:
        return " ".join(["Diagonal", *(f"+{each}" for each in self.plus), *(f"-{each}" for each in self.minus)])

    def weights(self, calendar: Calendar) -> Array:
        """Shape (origins, ages)."""
        labels = diagonal_labels(calendar)
        known = sorted(set(labels[:, 1:][calendar.known[:, 1:]].tolist()))
        if lacking := [each for each in (*self.plus, *self.minus) if each not in known]:
            span = MethodCode.KNOWN_DIAGONALS(first=known[0], last=known[-1]) if known else None
            raise NotApplicable(MethodCode.NO_SUCH_DIAGONAL(diagonal=lacking[0], span=span))
        return np.isin(labels, self.plus) - np.isin(labels, self.minus).astype(np.float64)


@dataclass(frozen=True)
class Venter:
    """The regressions of payments and of case reserves."""

    payment_terms: tuple[Term, ...] = ()
    """The terms of the regression of payments. Every age needs a term. By default, the first development interval is
    explained by reported losses, and later ones by case reserves."""
    payment_diagonals: tuple[Diagonal, ...] = ()
    """Calendar period terms for the regression of payments."""
    case_terms: tuple[Term, ...] = ()
    """The terms of the regression of case reserves. The default is the same as for payments."""
    case_diagonals: tuple[Diagonal, ...] = ()
    """Calendar period terms for the regression of case reserves."""
    family: Family = "normal"
    """The distribution of the residuals. `zmcsp` is Mack's zero-modified continuous scaled Poisson."""
    power: float | None = None
    """Fixes the variance power, from 0 to 3. By default, it is estimated."""
    negative_mean: Literal["keep", "zero"] = "keep"
    """Whether a simulated amount with a negative mean keeps that sign (`keep`) or is set to `zero`."""
    reason: str = ""

    def __post_init__(self) -> None:
        circular = any(term.source == "current_payment" for term in self.payment_terms)
        check_settings(
            (
                not circular,
                "payment_terms cannot have the source current_payment, because that is the amount being fitted",
            ),
            (self.family in FAMILIES, f"family must be one of {', '.join(FAMILIES)}"),
            (self.power is None or POWERS[0] <= self.power <= POWERS[1], "power must be from 0 to 3"),
            (
                self.power is None or self.family != "weibull",
                "power does not apply to the Weibull family, whose variance power is always 2",
            ),
            (self.negative_mean in ("keep", "zero"), "negative_mean must be keep or zero"),
        )

    def designs(self, calendar: Calendar) -> tuple["JointDesign", "JointDesign"]:
        return (
            JointDesign("payments", calendar, self.payment_terms or default_terms(calendar), self.payment_diagonals),
            JointDesign("case reserves", calendar, self.case_terms or default_terms(calendar), self.case_diagonals),
        )


def diagonal_labels(calendar: Calendar) -> np.ndarray[tuple[int, ...], np.dtype[np.str_]]:
    """The calendar period in which each cell's valuation falls, such as `2007` or `2007Q3`."""
    months = min(calendar.origin_months, calendar.development_months)
    return np.array([[period_label(end - end % months, months) for end in row] for row in calendar.valued.tolist()])


def default_terms(calendar: Calendar) -> tuple[Term, ...]:
    """The first step on reported, and the rest on case reserves. Steps after the first third share a coefficient."""
    calendar.require_steps()
    ages = calendar.ages[1:]
    own = max(len(ages) // 3, 1)
    single = [Term("case" if place else "reported", age, age) for place, age in enumerate(ages[:own])]
    return (*single, *(Term("case", age) for age in ages[own : own + 1]))


def sources(paid: Array, case: Array, payment: Array, current: Array) -> dict[str, Array]:
    """Every source, from the amounts at the age before and the payment at this one."""
    given = {"paid": paid, "reported": paid + case, "case": case, "payment": payment, "current_payment": current}
    return given | {"constant": np.ones_like(paid)}


@dataclass(frozen=True, eq=False)
class RegressionCells:
    """Cells by age and then origin. `unexplained` marks the origins with a cell that has no positive source."""

    matrix: Array
    response: Array
    origins: Indices
    ages: Indices
    unexplained: Mask


@dataclass(frozen=True)
class JointDesign:
    response: Response
    calendar: Calendar
    terms: tuple[Term, ...]
    diagonals: tuple[Diagonal, ...] = ()

    @property
    def labels(self) -> list[str]:
        return [str(each) for each in (*self.terms, *self.diagonals)]

    def cover(self) -> Mask:
        """Shape (terms, ages). An age with no term would project nothing, and is refused."""
        cover = np.array([term.covers(self.calendar) for term in self.terms])
        if len(bare := np.flatnonzero(~cover.any(axis=0))) > 1:
            raise NotApplicable(MethodCode.AGE_WITHOUT_TERM(response=self.response, age=self.calendar.ages[bare[1]]))
        return cover

    def combine(self, coefficients: Array, covered: Mask, values: Mapping[str, Array]) -> Array:
        """The terms' sum at one future age, where diagonal terms are zero. `coefficients` is (columns, draws)."""
        return np.asarray(sum(coefficients[at] * values[self.terms[at].source] for at in np.flatnonzero(covered)))

    def rows(self, paid: Array, case: Array) -> RegressionCells:
        """One segment's cells, less those with a missing amount and those with no positive source."""
        payments, cover = np.diff(paid, prepend=0.0), self.cover()[:, None, 1:]
        values = sources(paid[:, :-1], case[:, :-1], payments[:, :-1], payments[:, 1:])
        terms = np.where(cover, np.array([values[term.source] for term in self.terms]), 0.0)
        scaling = np.take_along_axis(terms, cover.argmax(axis=0)[None], axis=0)[0]
        columns = np.array([*terms, *(each.weights(self.calendar)[:, 1:] * scaling for each in self.diagonals)])
        response = (payments if self.response == "payments" else case)[:, 1:]
        known, live = ~np.isnan(columns.sum(axis=0) + response), (terms > 0).any(axis=0)
        ages, origins = np.nonzero((known & live).T)
        matrix = columns[:, origins, ages].T
        if len(empty := np.flatnonzero(~matrix.any(axis=0))):
            raise NotApplicable(MethodCode.TERM_WITHOUT_CELLS(response=self.response, term=self.labels[empty[0]]))
        if np.linalg.matrix_rank(matrix / np.abs(matrix).max(axis=0)) < matrix.shape[1]:
            raise NotApplicable(MethodCode.JOINT_TERMS_COLLINEAR(response=self.response))
        unexplained = (known & ~live & (response != 0)).any(axis=-1)
        return RegressionCells(matrix, response[origins, ages], origins, ages + 1, unexplained)
