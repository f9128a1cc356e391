"""Tests on values, which strike out readings that a header alone would allow.

A history is a frame in order of development, with a `unit` (an origin or a claim), a `month` and an `amount`.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

FAR_BELOW = 0.2
"""A column whose largest value is under this share of the money's is not of the same kind."""
NEAR = 0.7
"""Reported losses reach at least this share of the largest paid, whatever is recovered."""


def agree(first: "pd.Series[float]", second: "pd.Series[float]", rounding: float = 1.5, least: int = 3) -> bool:
    """Whether two columns are the same but for rounding, in nearly all of at least `least` rows that are not zero."""
    both = pd.DataFrame({"first": first, "second": second}).to_numpy(float)
    both = both[np.isfinite(both).all(axis=1) & both.any(axis=1)]
    size = np.abs(both).max(axis=1)
    with np.errstate(over="ignore"):  # Validation refuses such amounts later.
        close = np.abs(both[:, 0] - both[:, 1]) <= np.maximum(np.minimum(rounding, 0.02 * size), 1e-6 * size)
    return len(both) >= least and bool(close.mean() >= 0.95)


def is_whole(values: "pd.Series[float]") -> bool:
    return bool((values.dropna() % 1 == 0).all())


def scale(values: "pd.Series[float]", others: Sequence["pd.Series[float]"]) -> float:
    """The largest value, as a share of the largest of `others`. NaN if they have none."""
    largest = max((each.abs().max() for each in others if each.any()), default=np.nan)
    return float(values.abs().max() / largest)


def steps(history: pd.DataFrame) -> "pd.Series[float]":
    known = history["amount"].notna().to_numpy()
    return history["amount"][known].groupby(history["unit"].to_numpy()[known], sort=False).diff().dropna()


def running(history: pd.DataFrame) -> "pd.Series[float]":
    return history["amount"].fillna(0).groupby(history["unit"]).cumsum()


def is_running_total(history: pd.DataFrame, flows: "pd.Series[float]") -> bool:
    """Whether the amounts move by `flows`."""
    moved = steps(history)
    return flows.nunique() > 1 and agree(moved, flows.reindex(moved.index).fillna(0), least=2)


def _units(history: pd.DataFrame) -> pd.DataFrame:
    """The last and the largest size, and the number of amounts, of each unit that is long enough to judge."""
    units = history["amount"].abs().groupby(history["unit"]).agg(["last", "max", "count"])
    return units[(units["count"] >= min(units["count"].max(), 3)) & (units["max"] > 0)]


def falls_away(history: pd.DataFrame, *, paid: bool) -> bool:
    """Whether amounts fall as increments do. Paid falls only by recoveries, so it takes less than reported does."""
    moved, units = steps(history), _units(history)
    moves, falls = int((moved != 0).sum()), int((moved < 0).sum())
    shrunk, dropped = ((units["last"] < to * units["max"]).sum() * 2 >= max(len(units), 1) for to in (0.65, 0.95))
    oldest = units[units["count"] == units["count"].max()]
    ends_low = len(oldest) > 0 and bool((oldest["last"] < 0.7 * oldest["max"]).all())
    return bool((falls >= max(2, moves / 4) and (shrunk or (paid and dropped))) or (paid and falls >= 2 and ends_low))


def holds_up(history: pd.DataFrame) -> bool:
    """Whether most units end near their highest amount."""
    units = _units(history)
    return bool((units["last"] >= 0.8 * units["max"]).mean() > 0.5)


def rises(history: pd.DataFrame) -> bool:
    """Whether amounts nearly always rise, as cumulatives do. A rise from zero shows nothing: a first payment is one."""
    moved = steps(history)
    moved = moved[moved != history.loc[moved.index, "amount"]]
    moves = int((moved != 0).sum())
    return moves >= 6 and int((moved < 0).sum()) <= moves / 20


def never_moves(history: pd.DataFrame) -> bool:
    """Whether every unit has one amount on all its rows, with enough rows that this is no chance."""
    moved = steps(history[history["amount"] != 0])
    return len(moved) >= 20 and not steps(history).any()


def levels_off(history: pd.DataFrame) -> bool:
    """Whether the oldest unit ends near its highest amount, and has all but stopped moving."""
    oldest = history[history["unit"] == history["unit"].value_counts().idxmax()]["amount"].dropna().to_numpy()
    return len(oldest) >= 4 and oldest[-1] >= 0.8 * oldest.max() and abs(oldest[-1] - oldest[-2]) < 0.15 * oldest[-1]


def share_covering(history: pd.DataFrame, floor: "pd.Series[float]") -> float:
    """How often, after a unit's first amount, the amount reaches `floor`. NaN with too little to go on.

    A reported balance is at least the paid to date, and a reported increment soon falls short of it. That shows
    nothing while hardly anything has been paid.
    """
    rows = history.assign(floor=floor)
    later = rows[rows["amount"].notna() & (rows["floor"] > 0) & ~np.isclose(running(history), history["amount"])]
    if len(later) < 3 or later["floor"].sum() < 0.25 * later["amount"].sum():
        return np.nan
    return float((later["amount"] >= 0.98 * later["floor"]).mean())


def reserve_moves(history: pd.DataFrame) -> bool | None:
    """Whether reserves are changes, which are often negative, or balances, which run down over years and never are."""
    moved = steps(history)
    later = history.loc[moved.index, "amount"]
    if (later < 0).sum() >= max(3, 0.2 * (later != 0).sum()):
        return True
    months = history.groupby("unit")["month"]
    lasting = (later > 0).sum() >= max(8, len(later) / 2) and (months.max() - months.min()).max() >= 24
    return False if lasting and not (history["amount"] < 0).any() and (moved < 0).mean() > 1 / 3 else None


def is_booked_in_parts(history: pd.DataFrame) -> bool:
    """Whether premium comes in several amounts that die away. Premium to date stays near its highest."""
    several = history[(history["amount"] != 0).groupby(history["unit"]).transform("sum") > 1]
    units = _units(several)
    return len(units) > 0 and bool((units["last"] < 0.65 * units["max"]).mean() > 0.5)


def is_level_while_earning(history: pd.DataFrame) -> bool:
    """Whether premium is dated only within its own origin, and does not grow there as an amount to date would."""
    given = history[history["amount"] != 0]
    length = given["origin"].drop_duplicates().sort_values().diff().min()
    units = given.groupby("unit")["amount"].agg(["first", "last", "count"]).query("count > 1")
    if units.empty or not (given["month"] - given["origin"]).max() < length:
        return False
    return bool((units["last"] / units["first"] < 1 + (units["count"] - 1) / 4).mean() > 0.5)


def ends(history: pd.DataFrame) -> bool:
    """Whether amounts fall back to nothing in several units."""
    amounts = history["amount"].fillna(0)
    return bool(((amounts == 0) & (amounts.groupby(history["unit"]).shift().fillna(0) != 0)).sum() >= 3)
