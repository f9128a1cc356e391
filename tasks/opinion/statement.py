"""The annual statement's last six years, and the regulators' tests on them."""

from collections.abc import Mapping
from dataclasses import astuple, dataclass

import numpy as np

from reserving_core.arrays import Array
from reserving_core.opinion.iris import IrisRatio, exceeding, iris_ratios, often_adverse
from reserving_core.opinion.run_off import RunOff, run_off
from schemas.opinion import Limits, Opinion, StatementYear
from tasks.study.result import SegmentTotal, StudyResult

YEARS = 6
"""Five years of development, and the surplus before the first."""
SPANS = {"one_year": 1, "two_year": 2}


@dataclass(frozen=True, eq=False)
class ReserveDevelopment:
    """One- or two-year development by year: in the study's data, in the Prior row, and as filed."""

    data: Array
    prior: Array
    filed: Array
    all_lines: bool

    @property
    def derived(self) -> Array:
        return self.data + self.prior

    @property
    def used(self) -> Array:
        """A study of some lines only says nothing of the company's development."""
        return np.where(np.isnan(self.filed) & self.all_lines, self.derived, self.filed)


@dataclass(frozen=True, eq=False)
class StatementHistory:
    """Arrays are by year, oldest first. `run_offs` is by segment, for each year but the last.

    `rebooked` has the titles of the segments whose carried reserve is not the one in their triangles.
    """

    years: tuple[int, ...]
    surplus: Array
    reserves: Array
    premium: Array
    development: Mapping[str, ReserveDevelopment]
    run_offs: Mapping[str, tuple[RunOff, ...]]
    limits: Limits
    rebooked: tuple[str, ...]

    @property
    def iris(self) -> dict[int, IrisRatio]:
        latest = [float(self.development[key].used[-1]) for key in SPANS]
        return iris_ratios(self.surplus[-3:], self.reserves[-3:], self.premium[-3:], *latest)

    @property
    def unusual(self) -> list[int]:
        return [number for number, ratio in self.iris.items() if ratio.reaches(self.limits.unusual_from(number))]

    @property
    def exceeded(self) -> Array:
        return exceeding(self.development["one_year"].used[1:], self.surplus[:-1], self.limits.adverse)

    @property
    def often_adverse(self) -> bool | None:
        return often_adverse(self.exceeded, self.limits.adverse_years)


def run_off_total(run_offs: Mapping[str, tuple[RunOff, ...]], key: str) -> Array:
    return np.asarray(np.sum([[getattr(one, key) for one in each] for each in run_offs.values()], axis=0))


def _prior_development(settings: Opinion, year: int, span: int) -> float:
    """The Prior row is filed anew each year, so its amounts are those of the latest Schedule P."""
    given = settings.prior_years.development if settings.prior_years else {}
    return sum(given.get(year - back, np.nan) for back in range(span))


def _rebooked(settings: Opinion, result: StudyResult) -> tuple[str, ...]:
    def gap(segment: SegmentTotal) -> float:
        in_triangles = segment.added(
            lambda part: part.experience.diagonal("incurred") - part.experience.diagonal("paid")
        )
        return float(settings.carried.get(segment.name, segment.carried) - in_triangles.sum())

    return tuple(each.title for each in result.headline.segments if abs(gap(each)) > settings.tolerance)


def _run_off(segment: SegmentTotal, years_back: int) -> RunOff:
    """Unknown unless every part has the triangles for it."""
    parts = [
        sign * np.array(astuple(run_off(each.experience, each.selection.unpaid, years_back)))
        for sign, each in segment.terms
    ]
    return RunOff(*np.sum(parts, axis=0).tolist())


def read_statement(settings: Opinion, result: StudyResult) -> StatementHistory:
    statement, last = settings.statement, result.book.calendar.valuation.year
    years, rebooked = tuple(range(last - YEARS + 1, last + 1)), _rebooked(settings, result)
    run_offs = {
        each.name: tuple(_run_off(each, last - year) for year in years[:-1]) for each in result.headline.segments
    }

    def given(key: str) -> Array:
        return np.array([getattr(statement.years.get(year, StatementYear()), key) for year in years], dtype=np.float64)

    def development(key: str, span: int) -> ReserveDevelopment:
        data = np.append(np.full(span, np.nan), run_off_total(run_offs, key)[: YEARS - span])
        if rebooked:  # Nothing says how much of the difference is on earlier origins, and so is development.
            data[-1] = np.nan
        prior = np.array([_prior_development(settings, year, span) for year in years])
        return ReserveDevelopment(data, prior, given(key), statement.all_lines)

    reserves = given("reserves")
    reserves[-1] = statement.net.total if statement.net else reserves[-1]
    developments = {key: development(key, span) for key, span in SPANS.items()}
    amounts = {"surplus": given("surplus"), "reserves": reserves, "premium": given("premium")}
    return StatementHistory(
        years, **amounts, development=developments, run_offs=run_offs, limits=settings.thresholds, rebooked=rebooked
    )
