"""What a study or a close booked: the estimate and the margin, in each cell."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from reserving_core.arrays import Array
from reserving_core.structure import Basis, Structure
from schemas.findings import DEFAULT_SEGMENT, FindingLog
from tasks.close.inputs import carried_totals
from tasks.close.positions import amounts_at
from tasks.document.formats import Amount
from tasks.finance import margin
from tasks.finance.codes import FinanceCode
from tasks.finance.filing import with_labels
from tasks.ingest.book import Book
from tasks.runs.history import Run
from tasks.study.positions import ByPart, allocated_positions

BOOKED_KEYS = ["segment", "component", "basis", "origin", "start", "entity", "line"]
BOOKED_AMOUNTS = ["premium", "paid", "reported", "ultimate", "margin"]
"""`ultimate` is the actuary's estimate. `start` is the number of the origin's first month."""
LARGE_MARGIN = 0.25
Totals = Mapping[str, Mapping[Basis, float]]


@dataclass(frozen=True)
class BookingRules:
    """`totals` are segments' booked reserves, which replace the run's own. A margin is spread `by` IBNR or unpaid.

    With `by_origin`, only amounts that are carried by origin count, as they do when a close opens.
    """

    totals: Totals = field(default_factory=dict)
    by: str = "ibnr"
    by_origin: bool = False


def has_ledger(book: Book) -> bool:
    """Whether its data give booked reserves by origin."""
    return not {"carried", "incurred"}.isdisjoint(book.measures)


def _parts(run: Run, book: Book) -> dict[str, dict[str, Array]]:
    """As `ByPart`, with the `booked` ultimate where the run has it. A close's estimate is what it indicated."""
    parts = {}
    for name, rows in run.table("selection").groupby("segment", sort=False):
        own = {key: rows[key].to_numpy(float) for key in ("premium", "paid", "reported", "ultimate")}
        experience = book.segments[str(name)]
        if run.manifest.kind == "close":
            gap = np.nan_to_num((rows["ibnr"] - rows["indicated_ibnr"]).to_numpy(float))
            own |= {"booked": own["ultimate"], "ultimate": own["ultimate"] - gap}
            # A close that rolls on paid holds that in place of reported, even where the data have case reserves.
            own["reported"] = amounts_at(experience, "reported", run.manifest.valuation, stale=True)
        elif "paid" in experience.triangles:
            own["booked"] = own["paid"] + rows["carried"].to_numpy(float)
        else:
            own["booked"] = experience.diagonal("incurred")
        parts[str(name)] = own
    return parts


def _run_totals(
    run: Run, structure: Structure, rules: BookingRules
) -> tuple[dict[str, float], dict[str, dict[Basis, float]]]:
    """A study's carried totals, by part and by segment and basis."""
    if run.manifest.kind == "close" or rules.by_origin:
        return {}, {}
    results, by_segment = run.results(), dict[str, dict[Basis, float]]()
    for (segment, basis), amount in carried_totals(results, structure).items():
        by_segment.setdefault(segment, {})[basis] = amount
    given = {each.get("part", each["segment"]): each["total"].get("carried") for each in results["segments"]}
    return {name: amount for name, amount in given.items() if amount is not None}, by_segment


def _margins(run: Run, book: Book, parts: ByPart, rules: BookingRules, log: FindingLog) -> dict[str, Array]:
    structure, (by_part, by_segment) = book.structure, _run_totals(run, book.structure, rules)
    carried, margins = margin.part_margins(parts, by_part, rules.by), dict[str, Array]()
    bare, one_basis = [], []
    for segment, names in structure.segments.items():
        margins |= margin.on_both_bases(structure, segment, carried)
        totals = rules.totals.get(segment) or by_segment.get(segment, {})
        unpaid = {name: parts[name]["ultimate"] + margins[name] - parts[name]["paid"] for name in names}
        unknown = np.isnan([carried[name] for name in names])
        if totals:
            gaps = margin.gaps_to_totals(structure, segment, unpaid, totals)
            if np.isnan(list(gaps.values())).any():
                log.error(FinanceCode.BOOKED_NEEDS_PAID(), segment=segment)
            for gap in (each for each in gaps.items() if abs(each[1]) > 1e-6):
                for name, more in margin.spread_over_parts(structure, segment, parts, gap, rules.by).items():
                    margins[name] = margins[name] + more
            if len(structure.bases) > 1 and len(totals) == 1 and "ceded" not in totals:
                one_basis.append(segment)
        elif unknown.all():
            bare.append(segment)
        elif unknown.any():
            origins = np.array(book.calendar_of(segment).origins)[unknown.any(axis=0)].tolist()
            log.alert(FinanceCode.CARRIED_INCOMPLETE(origins=origins), segment=segment)
    if bare:
        log.alert(FinanceCode.SELECTION_TAKEN_AS_BOOKED(segments=["the book"] if bare == [DEFAULT_SEGMENT] else bare))
    if one_basis:
        log.warn(FinanceCode.CEDED_AT_ESTIMATE(segments=one_basis))
    log.stop_on_errors()
    return margins


def booked_rows(
    run: Run, book: Book, dimensions: Mapping[str, str], rules: BookingRules, log: FindingLog
) -> pd.DataFrame:
    """With `BOOKED_KEYS` and `BOOKED_AMOUNTS`, before pooling. The margin is allocated to cells as IBNR is."""
    parts, study, structure = _parts(run, book), run.study(), book.structure
    margins = _margins(run, book, parts, rules, log)
    allocations = {name: study.plan_of(name, structure).allocation for name in parts}
    loaded = {name: each | {"ultimate": each["ultimate"] + margins[name]} for name, each in parts.items()}
    rows, booked = (allocated_positions(book, structure.segments, each, allocations) for each in (parts, loaded))
    starts = {
        origin: start
        for calendar in map(book.calendar_of, structure.segments)
        for origin, start in zip(calendar.origins, calendar.starts.tolist(), strict=True)
    }
    rows = with_labels(rows, dimensions).assign(
        start=rows["origin"].map(starts),
        reported=rows["ultimate"] - rows["ibnr"],
        margin=booked["ultimate"] - rows["ultimate"],
    )
    return summed(rows, BOOKED_KEYS, BOOKED_AMOUNTS)


def summed(rows: pd.DataFrame, keys: list[str], amounts: list[str]) -> pd.DataFrame:
    """A sum with an unknown term is unknown."""
    return rows.groupby(keys, sort=False)[amounts].sum(skipna=False).reset_index()


def with_reserves(rows: pd.DataFrame) -> pd.DataFrame:
    """With `case`, the booked `ibnr` and `unpaid`, and the booked ultimate as `incurred`."""
    incurred = rows["ultimate"] + rows["margin"]
    return rows.assign(
        incurred=incurred,
        case=rows["reported"] - rows["paid"],
        ibnr=incurred - rows["reported"],
        unpaid=incurred - rows["paid"],
    )


def check_margins(rows: pd.DataFrame, headline: Basis, units: str, log: FindingLog) -> None:
    """`rows` have their reserves."""
    for segment, own in rows[rows["basis"] == headline].groupby("segment", sort=False):
        booked, held = own["unpaid"].sum(skipna=False), own["margin"].sum()
        if abs(held) > LARGE_MARGIN * abs(booked - held) + 1:
            carried, estimate, gap = Amount.together([booked, booked - held, abs(held)], units)
            side = "above" if held > 0 else "below"
            log.alert(
                FinanceCode.LARGE_MARGIN(booked=carried, estimate=estimate, gap=gap, side=side), segment=str(segment)
            )
        if origins := _taken_below_zero(own, "ibnr"):
            log.warn(FinanceCode.NEGATIVE_BOOKED_IBNR(origins=origins), segment=str(segment))
    for segment, own in rows[(rows["basis"] == "ceded") & (headline != "ceded")].groupby("segment", sort=False):
        if origins := _taken_below_zero(own, "unpaid"):
            sums = {key: Amount(own[key].sum(), units=units) for key in ("unpaid", "case")}
            log.alert(FinanceCode.NEGATIVE_BOOKED_CEDED(origins=origins, **sums), segment=str(segment))


def _taken_below_zero(rows: pd.DataFrame, reserve: str) -> list[str]:
    """The origins whose reserve is negative only through the margin."""
    years = rows.groupby("origin", sort=False)[[reserve, "margin"]].sum(skipna=False)
    return years.index[(years[reserve] < -0.5) & (years[reserve] - years["margin"] >= 0)].tolist()
