import pytest

import reserve_study
from tasks.ingest.codes import DataCode
from tasks.ingest.period_codes import PeriodCode
from tasks.ingest.review_codes import ReviewCode
from tests.generated import long_frame, random_experience
from tests.tasks.ingest.findings import found, refusal

FRAME = long_frame(random_experience(1))


def warns(book, code, **figures):
    return any(each.severity == "warning" for each in found(book, code, **figures))


def changed(origin, year, **factors):
    frame = FRAME.copy()
    rows = (frame["origin"] == origin) & frame["valuation_date"].str.startswith(year)
    for column, factor in factors.items():
        frame.loc[rows, column] *= factor
    return frame


def test_clean_data_raise_nothing():
    assert {each.severity for each in reserve_study.read(FRAME).findings} == {"note"}


@pytest.mark.parametrize(
    ("frame", "code", "figures"),
    [
        (changed("2017", "2019", paid=1.5), ReviewCode.PAID_ABOVE_REPORTED, {"cells": [("2017", 36)]}),
        (changed("2017", "2019", paid=0.5), ReviewCode.CUMULATIVE_PAID_FALLS, {"cells": [("2017", "24-36")]}),
        (
            changed("2021", "2022", reported=3),
            ReviewCode.OUTLYING_LINK_RATIO,
            {"measure": "reported", "cells": [("2021", "12-24")]},
        ),
        (
            changed("2017", "2019", paid=float("nan")),
            ReviewCode.GAP_IN_TRIANGLE,
            {"measure": "paid", "cells": [("2017", 36)]},
        ),
        (changed("2017", "", premium=float("nan")), ReviewCode.PREMIUM_GAPS, {"origins": ["2017"]}),
        (changed("2017", "", premium=3), ReviewCode.PREMIUM_SPIKE, {"origins": ["2017"]}),
        (changed("2017", "2018", premium=1.1), DataCode.ORIGIN_AMOUNTS_CHANGE, {"measure": "premium"}),
        (FRAME.assign(premium=FRAME["premium"] / 1000), ReviewCode.LOSSES_FAR_ABOVE_PREMIUM, {}),
        (FRAME.assign(paid=FRAME["paid"] / 1000), ReviewCode.PAID_FAR_BELOW_REPORTED, {}),
        (FRAME.assign(case=1), PeriodCode.MEASURES_DO_NOT_ADD, {"total": "reported", "parts": ["paid", "case"]}),
        (FRAME.iloc[[*range(len(FRAME)), 3]], ReviewCode.REPEATED_BALANCES, {}),
    ],
)
def test_warnings(frame, code, figures):
    assert warns(reserve_study.read(frame), code, **figures)


def test_cumulatives_declared_as_increments_are_queried():
    assert warns(
        reserve_study.read(FRAME.drop(columns="incurred"), incremental=True), DataCode.DECLARED_INCREMENTS_RISE
    )


def test_the_newest_origin_is_missed():
    book = reserve_study.read(FRAME[FRAME["origin"] != "2022"])
    assert found(book, PeriodCode.NEWEST_ORIGINS_MISSING, origins=["2022"])[0].material


def test_a_long_list_of_cells_is_cut_and_counted(write):
    rows = (f"{2000 + row},{12 * lag},-{lag}" for row in range(20) for lag in range(1, 21 - row))
    book = reserve_study.read(write("a.csv", "\n".join(["ay,age,paid", *rows])), incremental=False)
    (finding,) = found(book, ReviewCode.CUMULATIVE_BELOW_ZERO, count=20 * 21 // 2)
    assert len(finding.figures["cells"]) == 50


def test_control_totals():
    latest = FRAME[FRAME["valuation_date"] == "2022-12-31"]
    total = {"measure": "paid", "amount": latest["paid"].sum(), "source": "ledger"}
    case = {"measure": "case", "origins": "2022", "amount": (latest["reported"] - latest["paid"]).iloc[-1]}
    assert (
        len(found(reserve_study.read(FRAME, control_totals=[total, case]), ReviewCode.CONTROL_TOTAL_MET, tolerance=0.5))
        == 2
    )
    missed = refusal(FRAME, control_totals=[total | {"amount": total["amount"] + 7}])
    assert found(missed, ReviewCode.CONTROL_TOTAL_MISSED, difference=pytest.approx(-7))
    assert found(
        refusal(FRAME, control_totals=[{"measure": "exposure", "amount": 1}]), ReviewCode.CONTROL_TOTAL_UNCHECKED
    )
