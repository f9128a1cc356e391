"""The cells of the dimensions: summed into their segments for the triangles, and kept to date for the allocation."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np
import pandas as pd

from reserving_core.arrays import Array
from reserving_core.calendar import Calendar, month_end, period_label
from reserving_core.structure import Basis, Part, describe
from schemas.cells import ABSENT, NOT_GIVEN
from schemas.findings import FindingLog
from tasks.ingest.reading.period_labels import JOIN
from tasks.ingest.structure_codes import StructureCode
from tasks.ingest.triangles.parts import Amounts

_SERIES = ["segment", "component", "basis", "measure", "kind", "origin"]
Label = tuple[str, ...]
"""A cell: its label in each dimension."""


def whole_segments(losses: pd.DataFrame, log: FindingLog) -> pd.DataFrame:
    """The losses of each segment's cells, added. A balance is unknown where a cell that has begun lacks its row."""
    if not (divided := losses["cell"] != "").any():
        return losses
    rows, keys = losses[divided].sort_values(["valued", "cell"], kind="stable"), [*_SERIES, "valued"]
    rows = rows.assign(begins=~rows.duplicated([*_SERIES, "cell"]))
    groups = rows.groupby(keys)
    sums = rows.assign(
        amount=groups["amount"].transform("sum"),
        present=groups["amount"].transform("size"),
        begins=groups["begins"].transform("sum"),
    ).drop_duplicates(keys)
    balances = sums["kind"] == "cumulative"
    holes = balances & (sums["present"] < sums.groupby(_SERIES)["begins"].cumsum())
    for _, hole in sums[holes].drop_duplicates("segment", keep="last").iterrows():
        own = rows[(rows[_SERIES] == hole[_SERIES]).all(axis=1) & (rows["valued"] <= hole["valued"])]
        cell = min(set(own["cell"]) - set(own.loc[own["valued"] == hole["valued"], "cell"]))
        when = {
            "origin": period_label(int(hole["origin"]), hole["origin_months"]),
            "valuation": month_end(int(hole["valued"])),
        }
        message = StructureCode.CELL_WITHOUT_ROW(measure=hole["measure"], cell=_in_words(cell.split(JOIN)), **when)
        say = log.error if hole["valued"] == losses["valued"].max() else log.warn
        say(message, hole["place"], hole["segment"])
    if late := int(sums.loc[balances & sums.duplicated(_SERIES) & (sums["begins"] > 0), "origin"].nunique()):
        log.warn(StructureCode.CELLS_START_LATE(count=late))
    return pd.concat([losses[~divided], sums[~holes].assign(cell="")[losses.columns]], ignore_index=True)


def _in_words(label: Sequence[str]) -> str:
    return " / ".join(each for each in label if each != ABSENT)


@dataclass(frozen=True)
class CellAmounts:
    """One measure of one part of the data, to date. `rows` has cell, the origin's place as row, and amount."""

    part: Part
    measure: str
    rows: pd.DataFrame
    place: str = ""


def _rows(frame: pd.DataFrame, calendar: Calendar) -> pd.DataFrame:
    """Those within the triangle."""
    placed = frame.assign(row=((frame["origin"] - calendar.starts[0]) // calendar.origin_months).astype(int))
    return placed[placed["row"].between(0, calendar.origin_count - 1)]


def of_claims(
    by_cell: Sequence[tuple[tuple[str, str], pd.DataFrame]], calendars: Mapping[str, Calendar], unnamed: str
) -> Iterator[CellAmounts]:
    """`unnamed` is the basis of amounts that name none."""
    for (component, basis), frame in by_cell:
        measures = [each for each in frame.columns if each not in ("segment", "cell", "origin", "valued")]
        for segment, rows in frame.groupby("segment", observed=True):
            if segment in calendars:
                sums = _rows(rows, calendars[str(segment)]).groupby(["cell", "row"], observed=True)[measures].sum()
                part = Part(str(segment), component, cast(Basis, basis or unnamed) or None)
                yield from (CellAmounts(part, each, sums[each].rename("amount").reset_index()) for each in measures)


def of_cells(cells: pd.DataFrame, calendars: Mapping[str, Calendar]) -> Iterator[CellAmounts]:
    """From the losses and the latest premium of tables that are not by claim."""
    for key, frame in cells[cells["cell"] != ""].dropna(subset="origin").groupby(_SERIES[:5]):
        segment, component, basis, measure, kind = cast(tuple[str, ...], key)
        rows = _rows(frame, calendar := calendars[segment])
        if measure != "premium":
            rows = rows[rows["valued"] <= calendar.valued[rows["row"], calendar.latest_index[rows["row"]]]]
        if kind == "cumulative":
            rows = rows.sort_values("valued", kind="stable").drop_duplicates(["cell", "origin"], keep="last")
        part = Part(segment, component, cast(Basis, basis) or None)
        yield CellAmounts(part, measure, rows[["cell", "row", "amount"]], frame["place"].iloc[0])


@dataclass(frozen=True)
class SegmentCells:
    """A segment's cells, and the amounts in them of each part of the data, with the shape (origins, cells)."""

    labels: list[Label]
    amounts: dict[Part, Amounts]


def segment_cells(
    given: Sequence[CellAmounts], calendar: Calendar, dimensions: Sequence[str], log: FindingLog
) -> SegmentCells:
    """`given` are of one segment."""
    texts = [
        {text: tuple(text.split(JOIN)[: len(dimensions)]) for text in each.rows["cell"].unique()} for each in given
    ]
    sizes: dict[Label, float] = {}
    for each, labels in zip(given, texts, strict=True):
        for text, size in each.rows.groupby("cell", observed=True)["amount"].sum().items():
            if each.measure != "premium" and ABSENT not in labels[text]:
                leads = each.part == given[0].part and each.measure == given[0].measure
                sizes[labels[text]] = sizes.get(labels[text], 0.0) + (abs(size) if leads else 0.0)
    shares = [
        {text: _shares(label, each, sizes, dimensions, log) for text, label in labels.items()}
        for each, labels in zip(given, texts, strict=True)
    ]
    cells = sorted({label for own in shares for spread in own.values() for label in spread})
    places, amounts = {label: place for place, label in enumerate(cells)}, dict[Part, Amounts]()
    for each, own in zip(given, shares, strict=True):
        spread = [(text, places[label], share) for text in own for label, share in own[text].items()]
        rows = each.rows.astype({"cell": str}).merge(
            pd.DataFrame(spread, columns=["cell", "place", "share"]), on="cell"
        )
        values = amounts.setdefault(each.part, {}).setdefault(
            each.measure, np.zeros((calendar.origin_count, len(cells)))
        )
        np.add.at(values, (rows["row"].to_numpy(int), rows["place"].to_numpy(int)), rows["amount"] * rows["share"])
    return SegmentCells(cells, amounts)


def _shares(
    label: Label, amounts: CellAmounts, sizes: Mapping[Label, float], dimensions: Sequence[str], log: FindingLog
) -> dict[Label, float]:
    """The cells to which a label belongs. `sizes` has the losses of those that the segment is known to have.

    A dimension that a table lacks often follows from the others, as a Schedule P line does from the segment.
    """
    is_premium = amounts.measure == "premium"
    unknown = [at for at, each in enumerate(label) if each == ABSENT or (is_premium and each == NOT_GIVEN)]
    if not unknown or label in sizes:
        return {label: 1.0}
    known = [at for at in range(len(label)) if at not in unknown]
    alike = [each for each in sizes if all(each[at] == label[at] for at in known)] or list(sizes)
    weights: dict[Label, float] = {}
    for each in alike:
        filled = tuple(each[at] if at in unknown else own for at, own in enumerate(label))
        weights[filled] = weights.get(filled, 0.0) + sizes[each]
    if len(weights) == 1:
        return dict.fromkeys(weights, 1.0)
    lacking = [dimensions[at] for at in unknown if len({each[at] for each in weights}) != 1]
    figures = {"dimensions": lacking, "others": [each for each in dimensions if each not in lacking]}
    if ABSENT not in label and weights:
        log.alert(StructureCode.PREMIUM_SHARED_OUT(dimensions=lacking))
        total = sum(weights.values())
        return {each: weight / total if total else 1 / len(weights) for each, weight in weights.items()}
    if is_premium:
        log.error(StructureCode.PREMIUM_LACKS_DIMENSION(**figures), amounts.place)
    else:
        kind = describe(amounts.part.component, amounts.part.basis)
        log.error(StructureCode.LOSSES_LACK_DIMENSION(amounts=kind, label=NOT_GIVEN, **figures), amounts.place)
    return {}


def reporting_rows(
    name: str, calendar: Calendar, labels: Sequence[Label], amounts: Amounts, dimensions: Sequence[str]
) -> pd.DataFrame:
    """One part's rows of `Book.reporting`."""
    keys = pd.DataFrame({"part": name, "origin": calendar.origins}).merge(
        pd.DataFrame(list(labels), columns=list(dimensions)), how="cross"
    )
    unknown: Array = np.full(len(keys), np.nan)
    return keys.assign(**{key: amounts.get(key, unknown).ravel() for key in ("premium", "paid", "reported")})


def check_premium_cells(leads: pd.DataFrame, dimensions: Sequence[str], log: FindingLog) -> None:
    """`leads` are the rows of each segment's lead part. Two files often spell a state or an entity differently."""
    rows = leads.assign(losses=leads[["paid", "reported"]].abs().sum(axis=1)).dropna(subset="premium")
    for dimension in dimensions:
        sums = rows.groupby(dimension)[["premium", "losses"]].sum()
        premium, losses = (
            sums.index[(sums[one] != 0) & (sums[other] == 0)].tolist()
            for one, other in (("premium", "losses"), ("losses", "premium"))
        )
        if premium and losses:
            log.alert(StructureCode.CELLS_DO_NOT_MATCH(dimension=dimension, premium=premium, losses=losses))
            return
    sums = rows.groupby(["part", *dimensions], as_index=False)[["premium", "losses"]].sum()
    if len(bare := sums[(sums["premium"] == 0) & (sums["losses"] != 0)]):
        cells = [_in_words(each) for each in bare[list(dimensions)].drop_duplicates().to_numpy().tolist()]
        log.warn(StructureCode.CELLS_WITHOUT_PREMIUM(cells=cells))
