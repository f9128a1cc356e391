"""Settle the grid that all segments share: the two grains, the year end and the valuation."""

from dataclasses import dataclass, replace
from datetime import date

import pandas as pd

from reserving_core.calendar import GRAIN_MONTHS, GRAIN_NAMES, OriginBasis, month_end, month_number, period_label
from schemas.cells import BALANCE_KINDS
from schemas.findings import FindingLog, at, bad_input
from tasks.ingest.codes import suggest
from tasks.ingest.period_codes import PeriodCode
from tasks.ingest.reading.axes import spacing
from tasks.ingest.reading.read import Reading

MOST_PERIODS = 600
MOST_SEGMENTS = 20_000
LONGEST_GAP = 25 * 12
"""Months with no data between two origins or valuations. A longer gap is a mistyped year."""


@dataclass(frozen=True)
class PeriodGrid:
    """Origins start in the months equal to `phase`, modulo their length. `valuation` is a month number."""

    origin_months: int
    phase: int
    valuation: int
    origin_basis: OriginBasis
    development_months: int = 1
    first_age: int = 1

    def origin_of(self, months: "pd.Series[float]") -> "pd.Series[float]":
        """The first month of the origin in which each month falls."""
        return months - (months - self.phase) % self.origin_months


def settle_grid(losses: pd.DataFrame, reading: Reading, log: FindingLog, *, every_month: bool = False) -> PeriodGrid:
    """With `every_month`, development is monthly whatever the data's own valuations, as a close needs."""
    data = reading.data
    _check_gaps(losses)
    native = int(losses["origin_months"].max())
    default = 12 if reading.claim_level else native
    origin_months = GRAIN_MONTHS[data.origin_grain] if data.origin_grain else default
    if origin_months < native:
        given, grain = GRAIN_NAMES[native], GRAIN_NAMES[origin_months]
        raise bad_input(
            PeriodCode.ORIGIN_GRAIN_TOO_FINE(given=given, grain=grain, remedy=suggest("origin_grain", given))
        )
    phase = _phase(losses, origin_months, native, data.year_end)
    valuation = _valuation(losses, reading.valuation, log, quiet_months=1 if every_month else 3)
    monthly = PeriodGrid(origin_months, phase, valuation, reading.origin_basis)
    if every_month:
        return monthly
    known = losses[losses["valued"] <= valuation]
    # Later rows, such as the quarters added for a close, do not set the grain of an earlier study.
    step = usual_step(known[known["kind"] != "transaction"]) or usual_step(losses[losses["kind"] != "transaction"])
    months = max(origin_months, step or 1) if reading.claim_level else step or origin_months
    months = GRAIN_MONTHS[data.development_grain] if data.development_grain else months
    if step and months < step and months % step:
        remedy = suggest("development_grain", GRAIN_NAMES[step])
        raise bad_input(PeriodCode.DEVELOPMENT_GRAIN_TOO_FINE(months=step, grain=GRAIN_NAMES[months], remedy=remedy))
    grid = replace(monthly, development_months=months)
    grid = replace(grid, first_age=_first_age(known, grid))
    _check_on_grid(known, grid, chosen=bool(data.development_grain) or reading.claim_level, log=log)
    _check_size(known, grid)
    if not data.development_grain:
        _report_coarser_history(known, months, log)
    return grid


def _check_gaps(losses: pd.DataFrame) -> None:
    for axis, name in (("origin", "origin"), ("valued", "valuation")):
        months = losses[axis].drop_duplicates().sort_values()
        gaps = months.diff()
        if gaps.max() > LONGEST_GAP:
            later = losses[axis] >= months[gaps == gaps.max()].iloc[0]
            cell = losses[later if later.mean() < 0.5 else ~later].iloc[0]
            problem = PeriodCode.OUTLYING_YEAR(axis=name, year=int(cell[axis]) // 12, years=LONGEST_GAP // 12)
            raise bad_input(problem, at(cell["place"], cell["row"]))


def _phase(losses: pd.DataFrame, origin_months: int, native: int, year_end: int | None) -> int:
    own = int(losses.loc[losses["origin_months"] == native, "origin"].min()) % native
    phase = own if year_end is None else year_end % origin_months
    misaligned = losses[(losses["origin"] - phase) % losses["origin_months"] != 0]
    if len(misaligned):
        cell = misaligned.iloc[0]
        label = period_label(int(cell["origin"]), cell["origin_months"])
        raise bad_input(PeriodCode.ORIGIN_OFF_YEAR_END(origin=label, month=phase or 12), at(cell["place"], cell["row"]))
    return phase


def _valuation(losses: pd.DataFrame, given: date | None, log: FindingLog, quiet_months: int) -> int:
    dated = losses["kind"] == "transaction"
    last = int(losses["valued"].max() if dated.all() else losses.loc[~dated, "valued"].max())
    if given is None:
        if dated.all():
            _report_last_transaction(losses, last, log)
        if month_end(last) > date.today():
            log.alert(PeriodCode.LAST_VALUATION_IN_FUTURE(valuation=month_end(last), key="valuation"))
        given = month_end(last)
    valuation = month_number(given)
    if given != month_end(valuation):
        raise bad_input(PeriodCode.DATA_VALUATION_MID_MONTH(date=given, key="valuation", values=[month_end(valuation)]))
    # A file or a sheet of earlier amounts to date is history, if another brings the same triangles to the valuation.
    reached = (losses["valued"] == valuation).groupby([losses["segment"], losses["measure"]]).transform("any")
    history = (reached & (losses["kind"] == "cumulative")).groupby(losses["place"]).transform("all")
    for place, months in losses[~dated & ~history].groupby("place")["valued"]:
        sparse = (losses.loc[months.index, "kind"] == "incremental").all() and months.min() < valuation
        on_step = sparse and (valuation - months.max()) % spacing(months.astype(int).tolist()) == 0
        if valuation not in months.to_numpy() and not (on_step and valuation < months.max()):
            earlier = months[months < valuation]
            behind = losses.loc[~reached & (losses["place"] == place), "segment"].unique().tolist()
            hint = PeriodCode.DATA_BEGIN_LATER()
            if 0 < len(behind) < losses["segment"].nunique():
                hint = PeriodCode.SEGMENTS_BEHIND(segments=behind)
            elif len(earlier):
                hint = PeriodCode.NEAREST_VALUATION(key="valuation", values=[month_end(int(earlier.max()))])
            raise bad_input(PeriodCode.VALUATION_NOT_IN_DATA(valuation=given, hint=hint), str(place))
    if not (losses["valued"] <= valuation).any():
        raise bad_input(PeriodCode.NO_DATA_BY_VALUATION(valuation=given))
    if later := int((losses["valued"] > valuation).sum()):
        log.note(PeriodCode.LATER_AMOUNTS_LEFT_OUT(count=later))
    if dated.any() and (quiet := valuation - int(losses.loc[dated, "valued"].max())) >= quiet_months:
        log.alert(PeriodCode.NO_RECENT_TRANSACTIONS(months=quiet))
    return valuation


def _report_last_transaction(losses: pd.DataFrame, last: int, log: FindingLog) -> None:
    before = losses.loc[losses["valued"] < last, "valued"]
    if len(before) and last - before.max() > 36:
        raise bad_input(PeriodCode.OUTLYING_TRANSACTION(month=period_label(last, 1)), losses["place"].iloc[0])
    log.alert(PeriodCode.VALUATION_ASSUMED(valuation=month_end(last)))


def usual_step(losses: pd.DataFrame) -> int | None:
    """The commonest number of months between one origin's valuations."""
    cells = losses[["origin", "valued"]].drop_duplicates().sort_values(["origin", "valued"])
    steps = cells.groupby("origin")["valued"].diff().dropna()
    if steps.empty:
        return None
    if (losses["kind"] == "incremental").all():
        return spacing([0, *steps.astype(int).unique()])  # Periods with no change may have no row.
    return spacing([0, int(steps.mode().min())])


def _first_age(losses: pd.DataFrame, grid: PeriodGrid) -> int:
    origin_months, months = grid.origin_months, grid.development_months
    if origin_months >= months:
        return (grid.valuation - grid.phase) % months + 1
    ages = (losses["valued"] - losses["origin"]).astype(int) % months + 1
    if ages.nunique() > 1 or ((losses["origin_months"] != origin_months) | (losses["kind"] == "transaction")).any():
        fine, coarse = GRAIN_NAMES[origin_months], GRAIN_NAMES[months]
        remedy = suggest("origin_grain", coarse)
        raise bad_input(PeriodCode.ORIGINS_AT_DIFFERENT_AGES(origin_grain=fine, grain=coarse, remedy=remedy))
    return int(ages.iloc[0])


def _check_on_grid(losses: pd.DataFrame, grid: PeriodGrid, *, chosen: bool, log: FindingLog) -> None:
    """Balances between the grid's valuations are left out if the grain was chosen, and are an error otherwise."""
    between = (losses["valued"] + 1 - grid.origin_of(losses["origin"]) - grid.first_age) % grid.development_months != 0
    balances = losses["kind"].isin(BALANCE_KINDS)
    off, name = losses[between & balances], GRAIN_NAMES[grid.development_months]
    if off.empty:
        return
    usable = losses.loc[balances & ~between, "valued"].nunique() > 1
    if not chosen or not usable:
        cell = off.nlargest(1, "valued").iloc[0]
        valued, latest = month_end(int(cell["valued"])), month_end(grid.valuation)
        remedy = PeriodCode.STUDY_EARLIER_VALUATION(key="valuation", values=[valued])
        if usable:
            remedy = PeriodCode.LEAVE_VALUATION_OUT(remedy=suggest("development_grain", name))
        problem = PeriodCode.VALUATION_OFF_GRID(valuation=valued, grain=name, latest=latest, remedy=remedy)
        raise bad_input(problem, at(str(cell["place"]), int(cell["row"])))
    log.note(PeriodCode.INTERIM_VALUATIONS_UNUSED(grain=name, count=off["valued"].nunique()))


def _report_coarser_history(losses: pd.DataFrame, months: int, log: FindingLog) -> None:
    """Such as a yearly history to which each quarter has since been added."""
    dates = losses.loc[losses["kind"].isin(BALANCE_KINDS), "valued"].drop_duplicates().sort_values()
    gaps = dates.diff().dropna().astype(int)
    if len(wide := gaps[gaps > months]) > 1 and (usual := int(wide.mode().max())) in GRAIN_NAMES:
        remedy = suggest("development_grain", GRAIN_NAMES[usual])
        log.alert(PeriodCode.COARSER_HISTORY(grain=GRAIN_NAMES[months], count=len(wide), remedy=remedy))


def _check_size(losses: pd.DataFrame, grid: PeriodGrid) -> None:
    if (count := losses["segment"].nunique()) > MOST_SEGMENTS:
        problem = PeriodCode.TOO_MANY_SEGMENTS(count=count, limit=MOST_SEGMENTS, remedy=suggest("columns.segment"))
        raise bad_input(problem, losses["place"].iloc[0])
    first = int(grid.origin_of(losses["origin"]).min())
    for name, months, key in (
        ("origins", grid.origin_months, "origin_grain"),
        ("ages", grid.development_months, "development_grain"),
    ):
        if (size := (grid.valuation - first) // months + 1) > MOST_PERIODS:
            figures = {"count": size, "axis": name, "year": first // 12, "limit": MOST_PERIODS}
            raise bad_input(
                PeriodCode.TOO_MANY_PERIODS(**figures, remedy=suggest(key, "year")), losses["place"].iloc[0]
            )
