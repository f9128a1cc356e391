"""Treaties, against a hand calculation and against the generator's own ceded columns."""

import pandas as pd
import pytest
from pydantic import ValidationError

from schemas.findings import InputError
from schemas.treaties import Treaty
from tasks.ingest.structure_codes import StructureCode
from tests.messages import codes, figures
from tests.small_group import AMOUNTS, AUTO, HOME, PREMIUM, balances, premium, read, yearly

TREATIES = [
    {"segments": AUTO, "retention": 100_000},
    {"segments": HOME, "retention": 75_000},
    {"segments": HOME, "quota_share": 0.2, "covers": "loss"},
]
ROWS = [
    ("A", "X", "TX", "2023-03-01", "2023-06-01", 100, 500, 20, 0),
    ("B", "X", "OK", "2023-03-01", "2023-07-01", 0, 400, 20, 0),
    ("A", "X", "TX", "2023-03-01", "2024-06-01", 650, -500, 60, 100),
    ("C", "", "TX", "2024-09-01", "2024-12-01", 400, 0, 40, 0),
]
"""Claims A and B are one occurrence. It has paid 100 of 1,000 after a year, and 750 of 1,150 after two."""
HEADER = ["claim", "occurrence", "state", "loss_date", "transaction_date"]


def by_hand(folder, *treaties, **settings):
    frame = pd.DataFrame(ROWS, columns=[*HEADER, "loss_paid", "loss_case_change", "dcc_paid", "salvage_received"])
    amounts = [AMOUNTS[0], {**AMOUNTS[1], "columns": {"paid": "dcc_paid"}}, AMOUNTS[2]]
    volume = pd.DataFrame({"accident_year": [2023, 2024], "premium": [1000, 2000]})
    usual = {"amounts": amounts, "dimensions": None, "also": [{"file": "premium.csv"}], "bases": ["gross", "ceded"]}
    return read(folder, {"claims": frame, "premium": volume}, treaties=treaties, **usual | settings)


def ceded(book, measure, component="loss"):
    """2023 at 12 and 24 months, and 2024 at 12."""
    values = book.experience("All", component, "ceded").triangles[measure].values
    return pytest.approx([values[0, 0], values[0, 1], values[1, 0]])


def test_a_layer_applies_to_each_occurrence(tmp_path):
    book = by_hand(tmp_path, {"retention": 300, "limit": 800, "placed": 0.5, "premium_rate": 0.1})
    assert ceded(book, "paid") == [0, 225, 50]
    assert ceded(book, "reported") == [350, 400, 50]
    assert book.experience("All", basis="ceded").balance("premium") == pytest.approx([100, 200])
    assert [part.basis for part in book.structure.parts.values() if part.component == "dcc"] == ["gross"]


def test_expenses_may_be_ceded_pro_rata(tmp_path):
    book = by_hand(tmp_path, {"retention": 300, "pro_rata": "dcc"})
    assert ceded(book, "paid", "dcc") == [0, 100 * 450 / 750, 40 * 100 / 400]
    assert StructureCode.NO_CEDED_PREMIUM in codes(book.findings)


def test_a_layer_may_cover_the_loss_and_its_expenses_net_of_salvage(tmp_path):
    book = by_hand(tmp_path, {"retention": 300, "covers": ["loss", "dcc", "salvage"]})
    # 750 + 100 - 100 has been paid, and 450 of that is above the retention.
    second = [ceded(book, "paid", each).expected[1] for each in ("loss", "dcc", "salvage")]
    assert second == pytest.approx([450, 60, 60])


def test_each_treaty_takes_what_the_earlier_ones_leave(tmp_path):
    layer, share = {"retention": 300, "premium_rate": 0.1}, {"quota_share": 0.5}
    assert ceded(by_hand(tmp_path, layer, share), "paid") == [50, 450 + 150, 100 + 150]
    book = by_hand(tmp_path, share, layer)
    assert ceded(book, "paid") == [50, 375 + 75, 200]
    assert ceded(book, "paid", "salvage") == [0, 50, 0]
    assert book.experience("All", basis="ceded").balance("premium") == pytest.approx([550, 1100])


def test_terms_change_by_year_and_within_one(tmp_path):
    book = by_hand(
        tmp_path, {"years": 2023, "quota_share": 0.1}, {"period": ["2024-07-01", "2025-06-30"], "quota_share": 0.4}
    )
    assert ceded(book, "paid") == [10, 75, 160]
    assert book.experience("All", basis="ceded").balance("premium") == pytest.approx([100, 400])


def test_a_year_with_no_treaty_is_pointed_out(tmp_path):
    book = by_hand(tmp_path, {"years": "2015..2023", "quota_share": 0.1})
    assert figures(book.findings, StructureCode.NO_TREATY_FOR_YEARS)["years"] == [2024]


def test_an_occurrence_s_cession_is_shared_among_its_cells(tmp_path):
    book = by_hand(tmp_path, {"retention": 300}, dimensions=["state"], also=[])
    cells = book.reporting.query("part == 'All / loss / ceded' and origin == '2023'").set_index("state")["reported"]
    assert cells.to_dict() == pytest.approx({"TX": 850 * 750 / 1150, "OK": 850 * 400 / 1150})


def test_treaties_give_the_generator_s_ceded_history(tmp_path):
    book, rows = read(tmp_path, amounts=AMOUNTS[:3], treaties=TREATIES), balances()
    for segment, own in rows.groupby("line_of_business"):
        net = book.experience(segment, basis="net")
        for measure in ("paid", "reported"):
            changes = own.pivot_table(f"loss net {measure}", "origin", "year", "sum", fill_value=0)
            assert net.triangles[measure].values[0] == pytest.approx(changes.iloc[0].cumsum().to_numpy(), abs=0.5)
            assert net.diagonal(measure) == pytest.approx(changes.sum(axis=1).to_numpy(), abs=0.5)
        given = premium().query("line_of_business == @segment").eval("gross_earned_premium - ceded_earned_premium")
        assert net.balance("premium").sum() == pytest.approx(given.sum())


@pytest.mark.parametrize(
    ("settings", "code"),
    [
        ({"amounts": AMOUNTS}, StructureCode.TREATIES_NEED_GROSS),
        ({"treaties": [{"segments": "Auto", "retention": 1}]}, StructureCode.TREATY_SEGMENT_UNKNOWN),
        ({"treaties": [{"retention": 1, "pro_rata": "alae"}]}, StructureCode.COMPONENT_NOT_IN_DATA),
        ({"claims": {"limit": 50_000}}, StructureCode.TREATIES_NEED_PAID_AND_CASE),
        (
            {"file": "cells.csv", "amounts": [], "columns": {"paid": "loss_paid", "case": "loss_case"}},
            StructureCode.TREATIES_NEED_CLAIMS,
        ),
    ],
)
def test_treaties_that_cannot_apply_are_refused(tmp_path, settings, code):
    with pytest.raises(InputError) as error:
        read(
            tmp_path,
            {"cells": yearly()},
            **{"amounts": AMOUNTS[:3], "treaties": TREATIES, "also": [PREMIUM]} | settings,
        )
    assert codes(error.value) == [code]


@pytest.mark.parametrize(
    "terms",
    [
        {},
        {"quota_share": 20},
        {"quota_share": 0.2, "retention": 100},
        {"quota_share": 0.2, "limit": 100},
        {"retention": 100, "years": "2020..2019"},
        {"retention": 100, "years": "2020-2021"},
        {"retention": 100, "period": ["2020-07-15", "2021-07-14"]},
    ],
)
def test_unclear_terms_are_refused(terms):
    with pytest.raises(ValidationError):
        Treaty(**terms)
