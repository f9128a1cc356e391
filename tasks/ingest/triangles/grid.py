"""Settle the grid that all segments share: the two grains, the year end and the valuation."""

from dataclasses import dataclass
from datetime import date

import pandas as pd

from reserving_core.calendar import GRAIN_MONTHS, GRAIN_NAMES, Basis, month_end, month_number, period_label
from reserving_core.messages import format_list
from schemas.findings import FindingLog, at, bad_input, setting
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
    development_months: int
    phase: int
    valuation: int
    first_age: int
    basis: Basis

    def origin_of(self, month: int) -> int:
        return month - (month - self.phase) % self.origin_months


def settle_grid(losses: pd.DataFrame, reading: Reading, log: FindingLog, *, every_month: bool = False) -> PeriodGrid:
    """With `every_month`, development is monthly whatever the data's own valuations, as a close needs."""
    data = reading.data
    _check_gaps(losses)
    native = int(losses["origin_months"].max())
    origin_months = GRAIN_MONTHS[data.origin_grain] if data.origin_grain else 12 if reading.claim_level else native
    if origin_months < native:
        problem = f"the origins are {GRAIN_NAMES[native]}s, which cannot be split into {GRAIN_NAMES[origin_months]}s."
        raise bad_input(f"{problem} {setting('origin_grain', GRAIN_NAMES[native])}")
    phase = _phase(losses, origin_months, native, data.year_end)
    valuation = _valuation(losses, reading.valuation, log, quiet_months=1 if every_month else 3)
    if every_month:
        return PeriodGrid(origin_months, 1, phase, valuation, 1, reading.basis)
    known = losses[losses["valued"] <= valuation]
    # Later rows, such as the quarters added for a close, do not set the grain of an earlier study.
    step = _usual_step(known[known["kind"] != "transaction"]) or _usual_step(losses[losses["kind"] != "transaction"])
    months = max(origin_months, step or 1) if reading.claim_level else step or origin_months
    months = GRAIN_MONTHS[data.development_grain] if data.development_grain else months
    if step and months < step and months % step:
        problem = f"the data are valued every {step} months, which gives no {GRAIN_NAMES[months]}ly development."
        raise bad_input(f"{problem} {setting('development_grain', GRAIN_NAMES[step])}")
    first_age = _first_age(known, origin_months, months, phase, valuation)
    grid = PeriodGrid(origin_months, months, phase, valuation, first_age, reading.basis)
    _check_on_grid(known, grid, chosen=bool(data.development_grain) or reading.claim_level, log=log)
    _check_size(known, grid)
    if not data.development_grain:
        _say_coarser_history(known, months, log)
    return grid


def _check_gaps(losses: pd.DataFrame) -> None:
    for axis, name in (("origin", "origin"), ("valued", "valuation")):
        months = losses[axis].drop_duplicates().sort_values()
        gaps = months.diff()
        if gaps.max() > LONGEST_GAP:
            later = losses[axis] >= months[gaps == gaps.max()].iloc[0]
            cell = losses[later if later.mean() < 0.5 else ~later].iloc[0]
            problem = f"the {name} in {int(cell[axis]) // 12} lies over {LONGEST_GAP // 12} years from the others."
            raise bad_input(f"{problem} Correct the year, or omit it.", at(cell["place"], cell["row"]))


def _phase(losses: pd.DataFrame, origin_months: int, native: int, year_end: int | None) -> int:
    own = int(losses.loc[losses["origin_months"] == native, "origin"].min()) % native
    phase = own if year_end is None else year_end % origin_months
    astray = losses[(losses["origin"] - phase) % losses["origin_months"] != 0]
    if len(astray):
        cell = astray.iloc[0]
        label = period_label(int(cell["origin"]), cell["origin_months"])
        problem = (
            f"origin {label} does not fit periods that end in month {phase or 12}. Check year_end and the origins."
        )
        raise bad_input(problem, at(cell["place"], cell["row"]))
    return phase


def _valuation(losses: pd.DataFrame, given: date | None, log: FindingLog, quiet_months: int) -> int:
    dated = losses["kind"] == "transaction"
    last = int(losses["valued"].max() if dated.all() else losses.loc[~dated, "valued"].max())
    if given is None:
        if dated.all():
            _say_last_transaction(losses, last, log)
        if month_end(last) > date.today():
            log.alert(f"The last valuation, {month_end(last)}, is in the future. If that is not meant, set valuation.")
        given = month_end(last)
    valuation = month_number(given)
    if given != month_end(valuation):
        raise bad_input(f"the valuation {given} is not a month end. Use {month_end(valuation)}, or an earlier one.")
    # A file or a sheet of earlier amounts to date is history, if another brings the same triangles to the valuation.
    reached = (losses["valued"] == valuation).groupby([losses["segment"], losses["measure"]]).transform("any")
    history = (reached & (losses["kind"] == "cumulative")).groupby(losses["place"]).transform("all")
    for place, months in losses[~dated & ~history].groupby("place")["valued"]:
        sparse = (losses.loc[months.index, "kind"] == "incremental").all() and months.min() < valuation
        on_step = sparse and (valuation - months.max()) % spacing(months.astype(int).tolist()) == 0
        if valuation not in months.to_numpy() and not (on_step and valuation < months.max()):
            earlier = months[months < valuation]
            remedy = (
                f"The nearest before it is {month_end(int(earlier.max()))}." if len(earlier) else "They begin later."
            )
            behind = losses.loc[~reached & (losses["place"] == place), "segment"].unique().tolist()
            if 0 < len(behind) < losses["segment"].nunique():
                remedy = f"It is missing for {format_list(behind)}."
            raise bad_input(f"the data have no valuation at {given}. {remedy}", str(place))
    if not (losses["valued"] <= valuation).any():
        raise bad_input(f"nothing happened on or before the valuation, {given}. Check it.")
    if later := int((losses["valued"] > valuation).sum()):
        log.note(f"Amounts after the valuation ({later:,} cells) are left out.")
    if dated.any() and (quiet := valuation - int(losses.loc[dated, "valued"].max())) >= quiet_months:
        log.alert(
            f"There is no transaction in the last {quiet} month{'s' * (quiet > 1)} before the valuation. Is the "
            "extract complete?"
        )
    return valuation


def _say_last_transaction(losses: pd.DataFrame, last: int, log: FindingLog) -> None:
    before = losses.loc[losses["valued"] < last, "valued"]
    if len(before) and last - before.max() > 36:
        problem = f"the last transaction, in {period_label(last, 1)}, comes years after all the others."
        raise bad_input(f"{problem} Correct its date, or set valuation.", losses["place"].iloc[0])
    log.alert(f"No valuation is set, so it is {month_end(last)}, the month end after the last transaction.")


def _usual_step(losses: pd.DataFrame) -> int | None:
    """The commonest number of months between one origin's valuations."""
    cells = losses[["origin", "valued"]].drop_duplicates().sort_values(["origin", "valued"])
    steps = cells.groupby("origin")["valued"].diff().dropna()
    if steps.empty:
        return None
    if (losses["kind"] == "incremental").all():
        return spacing([0, *steps.astype(int).unique()])  # Periods with no change may have no row.
    return spacing([0, int(steps.mode().min())])


def _first_age(losses: pd.DataFrame, origin_months: int, months: int, phase: int, valuation: int) -> int:
    if origin_months >= months:
        return (valuation - phase) % months + 1
    ages = (losses["valued"] - losses["origin"]).astype(int) % months + 1
    if (
        ages.nunique() > 1
        or (losses["origin_months"] != origin_months).any()
        or (losses["kind"] == "transaction").any()
    ):
        fine, coarse = GRAIN_NAMES[origin_months], GRAIN_NAMES[months]
        problem = (
            f"origins by {fine} that are valued once a {coarse} stand at different ages, so they share no factors."
        )
        raise bad_input(f"{problem} {setting('origin_grain', coarse)}")
    return int(ages.iloc[0])


def _check_on_grid(losses: pd.DataFrame, grid: PeriodGrid, *, chosen: bool, log: FindingLog) -> None:
    """Balances between the grid's valuations are left out if the grain was chosen, and are an error otherwise."""
    starts = losses["origin"] - (losses["origin"] - grid.phase) % grid.origin_months
    between = (losses["valued"] + 1 - starts - grid.first_age) % grid.development_months != 0
    balances = losses["kind"].isin(["cumulative", "snapshot"])
    off, name = losses[between & balances], GRAIN_NAMES[grid.development_months]
    if off.empty:
        return
    if not chosen or losses.loc[balances & ~between, "valued"].nunique() < 2:
        cell = off.nlargest(1, "valued").iloc[0]
        usable = losses.loc[balances & ~between, "valued"].nunique() > 1
        raise bad_input(
            f"the valuation at {month_end(int(cell['valued']))} is not a whole number of {name}s before the latest, "
            f"{month_end(grid.valuation)}, so no factors apply to both. "
            + (
                f"Correct it, or to leave it out: {setting('development_grain', name)}"
                if usable
                else f"Set valuation to {month_end(int(cell['valued']))}; `reserve close` rolls that study on."
            ),
            at(str(cell["place"]), int(cell["row"])),
        )
    log.note(f"Development is by {name}, so valuations in between ({off['valued'].nunique():,}) are not used.")


def _say_coarser_history(losses: pd.DataFrame, months: int, log: FindingLog) -> None:
    """Such as a yearly history to which each quarter has since been added."""
    dates = losses.loc[losses["kind"].isin(["cumulative", "snapshot"]), "valued"].drop_duplicates().sort_values()
    gaps = dates.diff().dropna().astype(int)
    if len(wide := gaps[gaps > months]) > 1 and (usual := int(wide.mode().max())) in GRAIN_NAMES:
        log.alert(
            f"Development is by {GRAIN_NAMES[months]}, but {len(wide)} valuations are further apart, and give no "
            f"factors. To use them all: {setting('development_grain', GRAIN_NAMES[usual])}"
        )


def _check_size(losses: pd.DataFrame, grid: PeriodGrid) -> None:
    if (count := losses["segment"].nunique()) > MOST_SEGMENTS:
        problem = f"there are {count:,} segments, and the limit is {MOST_SEGMENTS:,}."
        raise bad_input(f"{problem} {setting('columns.segment', 'HEADER')}", losses["place"].iloc[0])
    first = grid.origin_of(int(losses["origin"].min()))
    for name, months, key in (
        ("origins", grid.origin_months, "origin_grain"),
        ("ages", grid.development_months, "development_grain"),
    ):
        if (size := (grid.valuation - first) // months + 1) > MOST_PERIODS:
            problem = f"the data span {size:,} {name} from {first // 12}, and the limit is {MOST_PERIODS}."
            raise bad_input(f"{problem} Correct a mistyped year, or: {setting(key, 'year')}", losses["place"].iloc[0])
