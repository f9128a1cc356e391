"""Each value that a refusal suggests is passed to `reserve fit`, and must give the figures worked out by hand.

The suggestions that come with a latest total are followed in `test_readings.py`.
"""

import json

import pytest
from pytest import approx

from tasks.ingest.codes import DataCode
from tests.messages import figures
from tests.tasks.ingest.findings import refusal

PAYMENTS = "claim,loss date,payment date,payment\n"
SNAPSHOTS = "claim,loss date,valuation date,paid\n"
QUARTERS = "origin,valuation,paid\n2023Q1,2023,10\n2023Q1,2024,20\n2023Q2,2023,30\n2023Q2,2024,40\n2024Q1,2024,8"
CASES = {
    "decimal": ("AY;12;24\n2023;1.000;2.500\n2024;1.500", {}, {"point": (4, 2.25), "comma": (4000, 2250)}),
    "dash": (
        "AY,12,24,36\n2022,-,18,27\n2023,10,20,-\n2024,12,-,-",
        {},
        {"missing": (59, 10 + 12 * 2), "zero": (59, 10 + 12 * (3.8 * 1.5 - 1))},
    ),
    "date_order": (
        PAYMENTS + "A,01/01/2023,02/02/2023,10\nA,01/01/2023,02/02/2024,5\nB,01/01/2024,03/09/2024,8\nB,01/01/2024,02/02/2024,4",
        {"valuation": "2024-06-30"},
        {"day_first": (19, 2), "month_first": (27, 6)},
    ),
    "claims.absent": (
        SNAPSHOTS + "A,2023-03-05,2023-12-31,10\nB,2023-04-09,2023-12-31,10\nA,2023-03-05,2024-12-31,30\nC,2024-05-02,2024-12-31,8",
        {},
        {"carry_forward": (48, 8), "drop": (38, 4)},
    ),
    "origin_grain": (QUARTERS, {}, {"year": (68, 4)}),
    "development_grain": ("AY,12,24\n2023,10,15\n2024,8", {"development_grain": "quarter"}, {"year": (23, 4)}),
    "age_unit": (
        "AY,1,2,3,4\n2021,10,20,20,20\n2022,10,20,20\n2023,10,20\n2024,8",
        {"age_unit": "month"},
        {"year": (68, 8)},
    ),
    "layout": (
        "origin,valuation,paid\n2023-03-05,2023-06-07,10\n2023-04-09,2024-02-11,5\n2024-05-02,2024-12-20,8",
        {},
        {"transactions": (23, 4)},
    ),
    "year_end": ("AY,12,24\n2022-23,10,15\n2023-24,8", {"year_end": 12}, {6: (23, 4)}),
    "columns.origin": ("Lag,1,2\n1,10,15\n2,8", {}, {"Lag": (23, 4)}),
}  # fmt: skip
"""By the key suggested: the file, the settings that it is first read with, and each value's latest total and reserve."""


@pytest.mark.parametrize("key", CASES)
def test_every_suggested_value_gives_the_right_figures(write, reserve, key):
    text, settings, by_hand = CASES[key]
    path = write("losses.csv", text)
    suggested = figures(refusal(path, **settings), DataCode.SUGGESTED_SETTING)
    assert (suggested["key"], suggested["values"]) == (key, list(by_hand))
    for value in suggested["values"]:
        pairs = (settings | {key: value}).items()
        options = [f"--valuation={v}" if k == "valuation" else f"--set={k}={v}" for k, v in pairs]
        total = json.loads(reserve("fit", path, "--json", *options).stdout)["segments"][0]["total"]
        assert (total["latest"], total["reserve"]) == approx(by_hand[value])
