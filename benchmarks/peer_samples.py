"""Read chainladder-python's sample files with no setting but `incremental`, and compare with its own reading.

A file is right if it has the peer's calendar, every measure of `MEASURES`, no other measure that it could not have,
and the peer's amount in every cell. It is silently wrong if it is read, and is not right.
"""

import warnings
from collections.abc import Iterator
from pathlib import Path

import chainladder as cl
import numpy as np
import pandas as pd

import reserve_study
from benchmarks.measure import Ratio

FOLDER = Path(cl.__file__).parent / "utils" / "data"
MEASURES: dict[str, str | None] = {
    **dict.fromkeys(["values", "loss", "paid", "Paid", "Paid Claims", "CumPaidLoss"], "paid"),
    **dict.fromkeys(["incurred", "Incurred", "Reported Claims", "Case Incurred"], "reported"),
    **dict.fromkeys(["IncurLoss", "IncurredLosses"], "incurred"),
    **dict.fromkeys(["Reported", "Reported Claim Counts", "reportedCount"], "reported_count"),
    **dict.fromkeys(["Closed", "Closed Claim Counts", "closedPaidCount"], "closed_count"),
    **dict.fromkeys(["Premium", "Earned Premium", "EarnedPremNet"], "premium"),
    **dict.fromkeys(["exposure", "Payroll"], "exposure"),
    "Case Outstanding": "case",
    "Open Claim Counts": "open_count",
    "BulkLoss": "bulk",
    # Ratios, other components and other bases are none of the study's measures.
    **dict.fromkeys(["Reported Severity", "Reported Severities", "Paid Severities", "Incremental Paid Severity"]),
    **dict.fromkeys(["Disposal Rate", "Net to Gross", "Population", "EarnedPremDIR", "EarnedPremCeded"]),
    **dict.fromkeys(["Reported Salvage and Subrogation", "Received Salvage and Subrogation"]),
    **dict.fromkeys(["Reported ALAE", "Paid ALAE", "Ceded Reported Claims"]),
    # Only the user can choose between these, so to read either is wrong.
    **dict.fromkeys(["Gross Reported Claims", "Net Reported Claims"]),
}
"""Which of our measures each of the peer's columns is."""
_SUMS = (
    {"paid", "case", "reported"},
    {"reported", "bulk", "incurred"},
    {"closed_count", "open_count", "reported_count"},
)
_DIFFERENCES = {"case": ("reported", "paid"), "bulk": ("incurred", "reported")}
"""A book keeps these as the differences of its triangles."""
_OUTCOMES_AFTER = {"clrd2025": "2008"}
"""The CAS's file also has the later outcomes, which a study at its last accident year must not see."""
_MONTHS = {"Y": 12, "S": 6, "Q": 3, "M": 1}


def _peer_cells(peer: cl.Triangle, column: str) -> "pd.Series[float]":
    """Amounts to date, added over segments, by the origin's first month and the valuation's month."""
    triangle = peer[column].sum("index") if peer.shape[0] > 1 else peer[column]
    triangle = triangle.set_backend("numpy")
    values = np.nan_to_num(triangle.values[0, 0])
    starts = pd.DatetimeIndex(triangle.odims)
    valued = triangle.valuation.to_numpy().reshape(values.shape, order="F").ravel()
    keys = [starts.repeat(values.shape[1]).to_period("M"), pd.DatetimeIndex(valued).to_period("M")]
    cells = pd.Series((values if peer.is_cumulative else values.cumsum(-1)).ravel(), pd.MultiIndex.from_arrays(keys))
    return cells[keys[1] <= peer.valuation_date.to_period("M")]


def _our_cells(book: reserve_study.Book, measure: str) -> "pd.Series[float]":
    if measure in _DIFFERENCES:
        whole, part = (_our_cells(book, each) for each in _DIFFERENCES[measure])
        return whole - part
    parts = []
    for experience in book.segments.values():
        calendar = experience.calendar
        if measure in experience.triangles:
            rows, columns = np.nonzero(calendar.known)
            amounts, valued = experience.triangles[measure].values[rows, columns], calendar.valued[rows, columns]
        elif measure in experience.by_origin:
            rows = np.arange(calendar.origin_count)
            amounts, valued = experience.balance(measure), np.full(len(rows), calendar.valued[calendar.known].max())
        else:
            continue
        parts.append(pd.DataFrame({"origin": calendar.starts[rows], "valued": valued, "amount": amounts}))
    cells = pd.concat(parts)
    keys = [pd.PeriodIndex.from_ordinals(cells[key] - 1970 * 12, freq="M") for key in ("origin", "valued")]
    return cells["amount"].groupby(keys).sum()


def _differences(book: reserve_study.Book, peer: cl.Triangle) -> Iterator[str]:
    calendar = book.calendar
    ours = (calendar.origin_months, calendar.development_months, f"{calendar.valuation:%Y-%m}")
    theirs = (_MONTHS[peer.origin_grain], _MONTHS[peer.development_grain], f"{peer.valuation_date:%Y-%m}")
    if ours != theirs:
        yield f"the grains and valuation are {ours}, and the peer's {theirs}"
        return
    wanted = {measure: column for column in peer.columns if (measure := MEASURES[column])}
    possible = set(wanted)
    for measures in (*_SUMS, *_SUMS):
        possible |= measures if len(measures & possible) > 1 else set()
    yield from (f"{measure} is read, and the file has none" for measure in set(book.measures) - possible)
    for measure, column in wanted.items():
        if not set(_DIFFERENCES.get(measure, [measure])) <= set(book.measures):
            yield f"{column} is not read as {measure}"
            continue
        mine, other = _our_cells(book, measure), _peer_cells(peer, column)
        if measure in _DIFFERENCES and set(_DIFFERENCES[measure]) <= set(wanted):
            # A published table rounds each column apart, so its own case can be 1 off its reported less its paid.
            whole, part = (_peer_cells(peer, wanted[each]) for each in _DIFFERENCES[measure])
            other = whole - part
        if measure in ("premium", "exposure"):
            mine, other = mine.droplevel(1), other[other != 0].groupby(level=0).last()
        if not np.allclose(*mine.align(other, fill_value=0), rtol=1e-9, atol=1e-3):
            yield f"{measure} differs from {column}"


def judge(path: Path) -> tuple[str, str]:
    """Right, refused or silently wrong, and why."""
    peer = cl.load_sample(path.stem)
    if path.stem in _OUTCOMES_AFTER:
        peer = peer[peer.valuation < _OUTCOMES_AFTER[path.stem]]
    try:
        book = reserve_study.read(path, incremental=None if peer.is_cumulative else True)
    except reserve_study.InputError as error:
        return "refused", str(error).splitlines()[0]
    differences = list(_differences(book, peer))
    return ("silently wrong" if differences else "right"), "; ".join(differences)


def run() -> Iterator[Ratio]:
    warnings.simplefilter("ignore")
    verdicts = {path.stem: judge(path) for path in sorted(FOLDER.glob("*.csv"))}

    def listed(kind: str) -> list[str]:
        return [f"\n  {name}: {why}" for name, (verdict, why) in verdicts.items() if verdict == kind]

    refused, wrong = listed("refused"), listed("silently wrong")
    name = f"Of the peer's {len(verdicts)} sample files"
    yield Ratio(f"{name}, read right", len(listed("right")), 40, f"{len(refused)} refused.{''.join(refused)}")
    yield Ratio(f"{name}, silently wrong", len(wrong), 0, "".join(wrong), at_most=True)
