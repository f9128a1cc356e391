"""Write claims.csv and premium.csv beside this file. The claims are made up, and belong to no insurer."""

import csv
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

import numpy as np

FIRST, LAST = 2017, date(2025, 12, 31)
# Claims a year, their mean size, and the mean days to report and then to settle.
LINES = {"liability": (120, 20_000, 150, 600), "property": (200, 6_000, 20, 120)}
LOSS_RATIO = 0.65
Row = tuple[str, str, date, date, float, float]


def transactions(rng: np.random.Generator) -> Iterator[Row]:
    """Each claim is reserved when it is reported, and paid in one sum when it settles."""
    for line, (count, size, to_report, to_settle) in LINES.items():
        for year in range(FIRST, LAST.year + 1):
            for number in range(rng.poisson(count)):
                claim, occurred = (
                    f"{line[0].upper()}{year}-{number:03}",
                    date(year, 1, 1) + timedelta(int(rng.integers(365))),
                )
                reported = occurred + timedelta(int(rng.exponential(to_report)))
                settled = reported + timedelta(1 + int(rng.exponential(to_settle)))
                cost = round(size * rng.lognormal(-0.32, 0.8))
                reserve = round(cost * rng.lognormal(-0.15, 0.3))
                yield claim, line, occurred, reported, 0, reserve
                yield claim, line, occurred, settled, cost, -reserve


def premium() -> Iterator[tuple[str, int, date, float]]:
    """Earned to date, at each quarter end."""
    ends = [
        date(year + month // 12, month % 12 + 1, 1) - timedelta(1)
        for year in range(FIRST, LAST.year + 1)
        for month in (3, 6, 9, 12)
    ]
    for line, (count, size, *_) in LINES.items():
        for year in range(FIRST, LAST.year + 1):
            for end in (each for each in ends if each.year >= year):
                yield line, year, end, round(count * size / LOSS_RATIO * (1 if end.year > year else end.month / 12))


def write(folder: Path) -> None:
    claims = [row for row in transactions(np.random.default_rng(2025)) if row[3] <= LAST]
    tables = {
        "claims.csv": [("claim", "line", "loss_date", "transaction_date", "paid", "case_reserve_change"), *claims],
        "premium.csv": [("line", "accident_year", "valuation", "earned_premium"), *premium()],
    }
    for name, rows in tables.items():
        with (folder / name).open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)


if __name__ == "__main__":
    write(Path(__file__).parent)
