"""Dimensions: each cell's amounts, and premium that is finer or coarser than the losses."""

import pandas as pd
import pytest
from pydantic import ValidationError

from schemas.data import Data
from schemas.findings import InputError
from tasks.ingest.structure_codes import StructureCode
from tests.messages import codes, figures
from tests.small_group import AMOUNTS, AUTO, KEYS, PREMIUM, assert_ties, claims, premium, read, yearly

GROSS = "gross_earned_premium"
CELLS = {"file": "cells.csv", "amounts": [], "columns": {"paid": "loss_paid", "case": "loss_case"}, "also": []}


def auto_premium(book, by):
    return book.reporting.query(f"part == '{AUTO} / loss / gross'").groupby(by)["premium"].sum().to_dict()


def wanted(by):
    return pytest.approx(premium().query("line_of_business == @AUTO").groupby(by)[GROSS].sum().to_dict())


def by_entity():
    return premium().drop(columns="state").groupby([KEYS[0], KEYS[2], "accident_year"], as_index=False).sum()


def test_premium_is_kept_by_cell_and_summed_for_the_segment(tmp_path):
    book = read(tmp_path)
    assert auto_premium(book, KEYS[:2]) == wanted(KEYS[:2])
    assert dict(enumerate(book.experience(AUTO, basis="gross").balance("premium"), 2015)) == wanted("accident_year")


@pytest.mark.parametrize("dimensions", [None, ["state"]])
def test_premium_at_a_finer_level_is_summed(tmp_path, dimensions):
    book = read(tmp_path, dimensions=dimensions)
    assert dict(enumerate(book.experience(AUTO, basis="gross").balance("premium"), 2015)) == wanted("accident_year")
    assert StructureCode.FINER_AMOUNTS_SUMMED in codes(book.findings)
    assert not dimensions or auto_premium(book, "state") == wanted("state")


def test_a_total_that_is_repeated_for_each_state_is_taken_once_and_queried(tmp_path):
    rows = premium()
    totals = rows.groupby([KEYS[2], "accident_year"])[[GROSS, "ceded_earned_premium"]].transform("sum")
    book = read(tmp_path, {"premium": rows.assign(**totals)}, dimensions=None)
    assert dict(enumerate(book.experience(AUTO, basis="gross").balance("premium"), 2015)) == wanted("accident_year")
    assert StructureCode.FINER_AMOUNTS_TAKEN_ONCE in codes(book.findings)


def test_subtotal_rows_are_not_counted(tmp_path):
    book = read(tmp_path, {"premium": pd.concat([premium(), by_entity().assign(state="All states")])})
    assert auto_premium(book, "state") == wanted("state")


@pytest.mark.slow
def test_a_dimension_that_premium_lacks_is_refused_and_its_remedy_works(tmp_path):
    with pytest.raises(InputError) as error:
        read(tmp_path, {"premium": by_entity()})
    said = figures(error.value, StructureCode.PREMIUM_LACKS_DIMENSION)
    assert said["dimensions"] == ["state"]
    book = read(tmp_path, {"premium": by_entity()}, also=[PREMIUM | {"dimensions": said["others"]}])
    assert auto_premium(book, "legal_entity") == wanted("legal_entity")
    assert set(auto_premium(book, "state")) == {"OK", "TX"}
    assert StructureCode.PREMIUM_SHARED_OUT in codes(book.findings)


def test_a_dimension_that_follows_from_the_segment_need_not_be_in_the_premium(tmp_path):
    rows = claims().assign(statement_line=lambda each: each["line_of_business"].str[0])
    book = read(tmp_path, {"claims": rows}, dimensions=["statement_line", "state"])
    assert auto_premium(book, "statement_line") == pytest.approx({"C": sum(wanted("state").expected.values())})
    assert_ties(book, rows)


def test_a_dimension_may_have_another_header_in_another_file(tmp_path):
    frames = {"premium": premium().rename(columns={"legal_entity": "Co"})}
    book = read(tmp_path, frames, also=[PREMIUM | {"dimensions": {"state": "state", "legal_entity": "Co"}}])
    assert auto_premium(book, KEYS[:2]) == wanted(KEYS[:2])


def test_labels_that_differ_between_files_are_pointed_out(tmp_path):
    book = read(tmp_path, {"premium": premium().replace("TX", "Texas")})
    said = figures(book.findings, StructureCode.CELLS_DO_NOT_MATCH)
    assert (said["premium"], said["losses"]) == (["Texas"], ["TX"])


def test_blank_labels_lose_no_amount(tmp_path):
    rows = claims()
    rows.loc[rows["claim_number"].str.endswith("7"), "state"] = ""
    book = read(tmp_path, {"claims": rows})
    assert_ties(book, rows.replace({"state": {"": "Not given"}}))
    assert StructureCode.DIMENSION_BLANK in codes(book.findings)


@pytest.mark.slow
def test_ceded_amounts_that_lack_a_dimension_are_refused_and_the_remedy_works(tmp_path):
    frames = {"ceded": claims().drop(columns="state")}
    ceded = {"file": "ceded.csv", "amounts": AMOUNTS[3:]}
    with pytest.raises(InputError) as error:
        read(tmp_path, frames, amounts=AMOUNTS[:3], also=[ceded])
    others = figures(error.value, StructureCode.LOSSES_LACK_DIMENSION)["others"]
    book = read(tmp_path, frames, amounts=AMOUNTS[:3], also=[ceded | {"dimensions": others}])
    apart = book.reporting.query("state == 'Not given' and part.str.endswith('net')")
    assert apart["paid"].sum() == pytest.approx(-claims()["ceded_paid"].sum())


def test_a_cell_that_lacks_its_latest_row_is_named(tmp_path):
    rows = yearly()
    lacking = rows.query("state == 'OK' and legal_entity == 'Mutual' and accident_year == '2018'").index[-1]
    with pytest.raises(InputError) as error:
        read(tmp_path, {"cells": rows.drop(lacking)}, **CELLS)
    said = figures(error.value, StructureCode.CELL_WITHOUT_ROW)
    assert (said["cell"], said["origin"]) == ("Mutual / OK", "2018")


def test_snapshots_are_reported_by_cell(tmp_path):
    rows, keys = claims(), ["claim_number", *KEYS, "loss_date"]
    ends = [f"{year}-12-31" for year in range(2015, 2026)]
    runs = [
        rows[rows["transaction_date"] <= end].groupby(keys).sum(numeric_only=True).assign(valued=end) for end in ends
    ]
    frame = pd.concat(runs).round(2).reset_index().rename(columns=lambda name: name.removesuffix("_change"))
    amounts = [
        {**each, "columns": {k: v.removesuffix("_change") for k, v in each["columns"].items()}} for each in AMOUNTS
    ]
    assert_ties(read(tmp_path, {"claims": frame}, amounts=amounts))


def test_a_dimension_cannot_take_the_name_of_another_column():
    with pytest.raises(ValidationError, match="dimensions"):
        Data(file="claims.csv", dimensions=["Basis"])
