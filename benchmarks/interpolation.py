"""Each rule of interpolation is given a quarterly pattern's shares at 12, 24, ... months, and asked for the others.

The error is the mean absolute one, in points of the ultimate. The target is half of the better of the other two rules.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import Ratio
from reserving_core.arrays import Array
from reserving_core.development.earning import Earning
from reserving_core.development.emergence import Emergence
from tasks.editing.generated_group import generate_group
from tests.known_curves import DELAYS, true_shares

AGES = np.arange(3, 121, 3)
YEAR_ENDS = AGES % 12 == 0
SPANS = ((0, 12), (12, 24), (24, 108))


def _chain_ladder_shares(triangle: pd.DataFrame) -> Array:
    values = triangle.reindex(columns=AGES).to_numpy(float)
    both = np.isfinite(values[:, 1:] + values[:, :-1])
    factors = np.where(both, values[:, 1:], 0).sum(axis=0) / np.where(both, values[:, :-1], 0).sum(axis=0)
    return np.asarray(1 / np.append(np.cumprod(factors[::-1])[::-1], 1))


def _peer_patterns() -> dict[str, Array]:
    import chainladder as cl

    rows = pd.read_csv(Path(cl.__file__).parent / "utils" / "data" / "quarterly.csv", parse_dates=["development"])
    rows["age"] = 12 * (rows["development"].dt.year - rows["origin"]) + 3 * rows["development"].dt.quarter
    return {
        key: _chain_ladder_shares(rows.pivot(index="origin", columns="age", values=key)) for key in ("paid", "incurred")
    }


def _group_patterns() -> Iterator[Array]:
    rows = generate_group().claims
    year, day = pd.to_datetime(rows["loss_date"]).dt.year, pd.to_datetime(rows["transaction_date"]).dt
    rows = rows.assign(year=year, age=12 * (day.year - year) + 3 * day.quarter)
    rows["reported"] = rows["loss_paid"] + rows["loss_case_change"]
    for _, line in rows.groupby("line_of_business"):
        for key in ("loss_paid", "reported"):
            moves = line.pivot_table(index="year", columns="age", values=key, aggfunc="sum").reindex(columns=AGES)
            known = 12 * (moves.index.to_numpy()[:, None] - day.year.max() - 1) + AGES <= 0
            yield _chain_ladder_shares(moves.fillna(0).cumsum(axis=1).where(known))


def _compared(name: str, patterns: list[Array], earning: Earning = Earning()) -> Ratio:
    errors, words = {}, []
    for how in ("linear", "monotone", "exposure"):
        given = [Emergence.of(AGES[YEAR_ENDS], 1 / each[YEAR_ENDS], earning) for each in patterns]
        by_age = 100 * np.abs(np.array([each.at(AGES, how) for each in given]) - patterns).mean(axis=0)
        errors[how] = by_age[~YEAR_ENDS & (SPANS[-1][1] > AGES)].mean()
        spans = (by_age[~YEAR_ENDS & (first < AGES) & (last > AGES)].mean() for first, last in SPANS)
        words.append(f"{how} {', '.join(f'{each:.2f}' for each in spans)}")
    ratio = errors["exposure"] / min(errors["linear"], errors["monotone"])
    return Ratio(name, ratio, 0.5, f"Under 12 months, 12 to 24, and later: {'; '.join(words)}", at_most=True)


def run() -> Iterator[Ratio]:
    for name, earning in (("accident", Earning()), ("policy", Earning(12, 12))):
        curves = [true_shares(each, AGES, 12, earning.policy_months) for each in DELAYS.values()]
        yield _compared(f"Error on known curves, {name} years", curves, earning)
    yield _compared("Error on the made-up group's claims", list(_group_patterns()))
    for key, shares in _peer_patterns().items():
        yield _compared(f"Error on the peer's quarterly sample, {key}", [shares])
