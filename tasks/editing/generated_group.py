"""The claim transactions and premium of a made-up insurance group, with the ultimates that they will reach."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from reserving_core.arrays import Array

FIRST_YEAR, LAST_DAY = 2015, date(2025, 12, 31)
GROWTH, INFLATION = 0.02, 0.04
LOSS_AND_DCC_RATIO = 0.68
KEYS = ["legal_entity", "state", "line_of_business"]
_PROGRESS = np.array([0.0, 0.35, 0.7, 1.0, 1.0])
"""How far a claim is through its life at each of its records: report, two reviews, settlement and recovery."""


@dataclass(frozen=True)
class LineOfBusiness:
    """Sizes are lognormal, with this `severity` in the first year. Times are means, in years.

    The treaty takes each claim's loss above the `retention`, and the `quota_share` of the rest. It takes no DCC.
    """

    claims_a_year: float
    severity: float
    sigma: float
    report_lag: float
    settlement_lag: float
    dcc_ratio: float
    salvage_chance: float
    retention: float
    quota_share: float = 0.0

    def ceded(self, loss: Array) -> Array:
        return np.maximum(loss - self.retention, 0) + self.quota_share * np.minimum(loss, self.retention)


LINES = {
    "Commercial auto": LineOfBusiness(
        400, 20_000, 1.0, report_lag=0.1, settlement_lag=1.5, dcc_ratio=0.1, salvage_chance=0.2, retention=100_000
    ),
    "General liability": LineOfBusiness(
        250, 35_000, 1.1, report_lag=0.6, settlement_lag=2.2, dcc_ratio=0.3, salvage_chance=0.1, retention=150_000
    ),
    "Homeowners": LineOfBusiness(
        500,
        10_000,
        0.9,
        report_lag=0.05,
        settlement_lag=0.5,
        dcc_ratio=0.04,
        salvage_chance=0.15,
        retention=75_000,
        quota_share=0.2,
    ),
}
CELLS = {("Mutual", "TX"): 0.5, ("Mutual", "OK"): 0.25, ("Specialty", "TX"): 0.2, ("Specialty", "OK"): 0.05}
"""Each legal entity and state, with its share of every line."""


@dataclass(frozen=True)
class GeneratedGroup:
    """`premium` is earned to date at each quarter end of its year. `ultimates` includes claims not yet reported."""

    claims: pd.DataFrame
    premium: pd.DataFrame
    ultimates: pd.DataFrame


def generate_group(
    seed: int = 0,
    *,
    lines: Mapping[str, LineOfBusiness] = LINES,
    cells: Mapping[tuple[str, str], float] = CELLS,
) -> GeneratedGroup:
    rng, tables = np.random.default_rng(seed), []
    for number, (name, line) in enumerate(lines.items(), 1):
        exposure = _exposure(name, line, cells)
        claims = exposure.loc[exposure.index.repeat(rng.poisson(exposure["claims"]))].reset_index(drop=True)
        claims["claim_number"] = [f"{number}-{each:07}" for each in range(len(claims))]
        tables.append((*_transactions(claims, line, rng), _premium(exposure, line, rng)))
    claims, ultimates, premium = (pd.concat(each, ignore_index=True) for each in zip(*tables, strict=True))
    return GeneratedGroup(claims.sort_values("transaction_date", kind="stable"), premium, ultimates)


def _exposure(name: str, line: LineOfBusiness, cells: Mapping[tuple[str, str], float]) -> pd.DataFrame:
    """The expected number of claims, and their mean size, in each cell and year."""
    rows = [
        (*cell, name, year, share) for cell, share in cells.items() for year in range(FIRST_YEAR, LAST_DAY.year + 1)
    ]
    table = pd.DataFrame(rows, columns=[*KEYS, "accident_year", "share"])
    years = table["accident_year"] - FIRST_YEAR
    return table.assign(
        claims=line.claims_a_year * table["share"] * (1 + GROWTH) ** years,
        severity=line.severity * (1 + INFLATION) ** years,
    )


def _lognormal(rng: np.random.Generator, sigma: float, size: int | Sequence[int]) -> Array:
    """With a mean of 1."""
    return rng.lognormal(-(sigma**2) / 2, sigma, size)


def _transactions(
    claims: pd.DataFrame, line: LineOfBusiness, rng: np.random.Generator
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The records made by the last day, and each cell's true ultimates. Arrays have shape (claims, records)."""
    count, settled = len(claims), _PROGRESS == 1
    loss = claims["severity"].to_numpy()[:, None] * _lognormal(rng, line.sigma, (count, 1))
    dcc = loss * line.dcc_ratio * _lognormal(rng, 0.5, (count, 1))
    salvage = loss * rng.uniform(0.1, 0.5, (count, 1)) * (rng.random((count, 1)) < line.salvage_chance)
    # Adjusters start low, and their estimates close in on the truth as the claim goes on.
    adequacy = np.where(settled, 1, (0.75 * _lognormal(rng, 0.3, (count, 1))) ** (1 - _PROGRESS))
    paid_share = np.where(settled, 1, 0.5 * _PROGRESS**2)
    paid, reported = loss * paid_share, loss * np.maximum(adequacy, paid_share)
    balances = {
        "loss_paid": paid,
        "loss_case_change": reported - paid,
        "dcc_paid": dcc * _PROGRESS,
        "dcc_case_change": dcc * (1 - _PROGRESS) * adequacy,
        "salvage_received": salvage * (np.arange(len(_PROGRESS)) == len(_PROGRESS) - 1),
        "ceded_paid": line.ceded(paid),
        "ceded_case_change": line.ceded(reported) - line.ceded(paid),
    }
    # Whole cents, so that each claim's changes add exactly to its balances.
    changes = {key: np.diff(np.rint(100 * each), prepend=0) / 100 for key, each in balances.items()}

    year_starts = (claims["accident_year"].to_numpy() - 1970).astype("datetime64[Y]").astype("datetime64[D]")
    occurred = year_starts + rng.integers(365, size=count)
    years = rng.exponential(line.report_lag, (count, 1)) + rng.gamma(2, line.settlement_lag / 2, (count, 1)) * _PROGRESS
    years[:, -1] += rng.exponential(0.5, count)
    dates = occurred[:, None] + (365.25 * years).astype(int)
    claim, record = np.nonzero((dates <= np.datetime64(LAST_DAY)) & np.any(list(changes.values()), axis=0))
    records = claims.loc[claim, ["claim_number", *KEYS]].assign(
        loss_date=occurred[claim],
        transaction_date=dates[claim, record],
        **{key: each[claim, record] for key, each in changes.items()},
    )
    true = claims.assign(loss=loss, dcc=dcc, salvage=salvage, ceded=line.ceded(loss))
    return records, true.groupby([*KEYS, "accident_year"], as_index=False)[["loss", "dcc", "salvage", "ceded"]].sum()


def _premium(exposure: pd.DataFrame, line: LineOfBusiness, rng: np.random.Generator) -> pd.DataFrame:
    """Priced to one loss ratio, with the treaty at its expected share of the losses."""
    sample = float(exposure["severity"].mean()) * _lognormal(rng, line.sigma, 100_000)
    ceded_share = line.ceded(sample).sum() / sample.sum()
    quarters = exposure.merge(pd.DataFrame({"quarter": [1, 2, 3, 4]}), how="cross")
    yearly = quarters["claims"] * quarters["severity"] * (1 + line.dcc_ratio) / LOSS_AND_DCC_RATIO
    earned = yearly * quarters["quarter"] / 4
    months = {"year": quarters["accident_year"], "month": 3 * quarters["quarter"], "day": 1}
    ends = pd.to_datetime(pd.DataFrame(months)) + pd.offsets.MonthEnd()
    return quarters[[*KEYS, "accident_year"]].assign(
        valuation=ends.dt.date,
        gross_earned_premium=earned.round(),
        ceded_earned_premium=(earned * ceded_share).round(),
    )
