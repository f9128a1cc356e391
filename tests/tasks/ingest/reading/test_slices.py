"""Components and bases from the columns of one table, or from its column of types."""

from datetime import date

import pandas as pd
import pytest
from pydantic import ValidationError

from flows.prepare import load_book
from schemas.data import Data
from schemas.findings import InputError
from tasks.ingest.codes import DataCode
from tasks.ingest.reading import long, sources
from tasks.ingest.review_codes import ReviewCode
from tasks.ingest.structure_codes import StructureCode
from tests.messages import codes, figures
from tests.small_group import AMOUNTS, AUTO, PREMIUM, RECORD, assert_ties, balances, claims, read, yearly

TYPES = {
    "loss_paid": "Loss payment",
    "loss_case_change": "Loss reserve change",
    "dcc_paid": "ALAE payment",
    "dcc_case_change": "ALAE reserve change",
    "salvage_received": "Subrogation",
    "ceded_paid": "Ceded payment",
    "ceded_case_change": "Ceded reserve change",
}
BY_TYPE = [
    {**entry, "columns": {measure: "amount"}, "keep": {"type": TYPES[column]}}
    for entry in AMOUNTS
    for measure, column in entry["columns"].items()
]


def typed():
    rows = claims().melt(RECORD, var_name="type", value_name="amount", ignore_index=False).sort_index(kind="stable")
    return rows[rows["amount"] != 0].replace({"type": TYPES})


@pytest.fixture(params=["loaded", "streamed"])
def either_size(request, monkeypatch):
    if request.param == "streamed":
        monkeypatch.setattr(sources, "STREAM_FROM", 20_000)


def test_columns_tie_to_the_extract(tmp_path, either_size):
    assert_ties(read(tmp_path))


def test_a_column_of_types_ties_to_the_extract(tmp_path, either_size):
    assert_ties(read(tmp_path, {"claims": typed()}, amounts=BY_TYPE))


@pytest.mark.slow
def test_empty_cells_stand_for_no_amount(tmp_path, either_size):
    book = read(tmp_path, {"claims": claims().replace(0.0, None)})
    assert_ties(book)
    assert DataCode.CLAIM_RECORDS_BLANK not in codes(book.findings)


@pytest.mark.slow
def test_an_earlier_valuation_leaves_later_records_out_of_every_cell(tmp_path, either_size):
    rows = claims()
    assert_ties(read(tmp_path, valuation=date(2022, 12, 31)), rows[rows["transaction_date"] < "2023"])


def test_all_slices_of_a_large_file_are_summed_in_one_scan(tmp_path, monkeypatch):
    scans, condense = [], long.condense
    monkeypatch.setattr(sources, "STREAM_FROM", 20_000)
    monkeypatch.setattr(long, "condense", lambda *given: scans.append(condense(*given)) or scans[-1])
    book = read(tmp_path, {"claims": pd.concat([claims(), claims().head(3)])})
    assert [each.repeats for each in scans] == [3]
    assert figures(book.findings, DataCode.CLAIM_RECORDS_REPEATED)["count"] == 3


def test_a_table_of_cells_gives_the_same_book(tmp_path):
    amounts = [
        {**each, "columns": {k: v.removesuffix("_change") for k, v in each["columns"].items()}} for each in AMOUNTS
    ]
    assert_ties(read(tmp_path, {"claims": yearly()}, amounts=amounts))


def test_recoveries_and_cessions_may_be_negative(tmp_path):
    rows = claims()
    signed = rows.assign(**{key: -rows[key] for key in ("salvage_received", "ceded_paid", "ceded_case_change")})
    assert_ties(read(tmp_path, {"claims": signed}))


def test_a_type_in_no_entry_is_refused(tmp_path):
    rows = typed()
    rows.iloc[-1, rows.columns.get_loc("type")] = "Refund"
    with pytest.raises(InputError) as error:
        read(tmp_path, {"claims": rows}, amounts=BY_TYPE)
    assert figures(error.value, StructureCode.TYPE_IN_NO_ENTRY)["labels"] == ["Refund"]


@pytest.mark.parametrize(("frame", "amounts"), [(claims, AMOUNTS), (typed, BY_TYPE)])
def test_a_column_cannot_be_read_twice(tmp_path, frame, amounts):
    with pytest.raises(InputError) as error:
        read(tmp_path, {"claims": frame()}, amounts=[*amounts, {**amounts[0], "component": "dcc"}])
    assert codes(error.value) == [StructureCode.AMOUNTS_READ_TWICE]


def test_losses_cannot_be_named_in_two_places():
    with pytest.raises(ValidationError, match="paid"):
        Data(file="claims.csv", amounts=AMOUNTS, columns={"paid": "loss_paid"})


@pytest.mark.slow
def test_a_large_loss_takes_its_expenses_and_cessions_with_it(tmp_path):
    rows = balances()
    sizes = rows.groupby("claim_number")["loss gross reported"].transform("sum")
    names = rows["line_of_business"].mask(sizes >= 60_000, rows["line_of_business"] + " / large losses")
    book = read(tmp_path, claims={"large": "separate", "large_from": 60_000})
    assert f"{AUTO} / large losses" in book.structure.segments
    assert_ties(book, claims().assign(line_of_business=names))


def test_a_limit_caps_the_loss_alone_and_counts_are_of_claims(tmp_path):
    book = read(tmp_path, amounts=AMOUNTS[:3], claims={"limit": 30_000, "counts": True}, also=[])
    rows = balances().query("line_of_business == @AUTO")
    by_claim = rows.groupby(["state", "claim_number"])[["loss gross reported", "dcc gross reported"]].sum()
    loss, limited = book.experience(AUTO), by_claim["loss gross reported"].clip(upper=30_000)
    assert loss.diagonal("reported").sum() == pytest.approx(limited.sum())
    assert loss.diagonal("reported_count").sum() == len(by_claim)
    assert book.experience(AUTO, "dcc").diagonal("reported").sum() == pytest.approx(by_claim.iloc[:, 1].sum())
    cells = book.reporting[book.reporting["part"] == loss.names[0]].groupby("state")["reported"].sum()
    assert cells.to_dict() == pytest.approx(limited.groupby("state").sum().to_dict())


def test_net_paid_beside_gross_case_reserves_has_no_known_case(tmp_path):
    rows = claims().eval("net_paid = loss_paid - ceded_paid")
    book = read(tmp_path, {"claims": rows}, amounts=[AMOUNTS[0], {"basis": "net", "columns": {"paid": "net_paid"}}])
    assert list(book.experience(AUTO, basis="net").triangles) == ["paid"]


def test_a_ceded_table_that_starts_late_and_ceded_premium_alone_are_pointed_out(tmp_path):
    cells = yearly()
    ceded = {"file": "ceded.csv", "basis": "ceded", "columns": {"paid": "ceded_paid", "case": "ceded_case"}}
    frames = {"claims": cells, "ceded": cells.query("accident_year > '2016'")}
    gross = [{"basis": "gross", "columns": {"paid": "loss_paid", "case": "loss_case"}}]
    book = read(tmp_path, frames, amounts=gross, also=[ceded, PREMIUM | {"amounts": PREMIUM["amounts"][1:]}])
    assert figures(book.findings, StructureCode.PART_STARTS_LATE)["origins"] == ["2015", "2016"]
    assert StructureCode.CEDED_VOLUME_ALONE in codes(book.findings)


def twice(folder, header="paid", last=120):
    """One triangle in two files, of which only the first names its basis."""
    rows = "2022,12,100\n2022,24,150\n2022,36,160\n2023,12,110\n2023,24,170\n2024,12,"
    (folder / "a.csv").write_text(f"accident_year,age,paid\n{rows}120\n")
    (folder / "b.csv").write_text(f"accident_year,age,{header}\n{rows}{last}\n")
    return load_book(Data(file="a.csv", basis="gross", also=[{"file": "b.csv"}]), folder, None)


def test_losses_given_with_and_without_their_basis_are_taken_once(tmp_path):
    book = twice(tmp_path)
    assert book.segments["All"].triangle("paid").latest.tolist() == [160, 170, 120]
    assert figures(book.findings, ReviewCode.REPEATED_BALANCES)["count"] == 6


@pytest.mark.parametrize(
    ("second", "code"),
    [
        ({"last": 125}, ReviewCode.CONFLICTING_AMOUNTS),
        ({"header": "incremental paid"}, ReviewCode.MEASURE_IN_TWO_FORMS),
    ],
)
def test_losses_given_with_and_without_their_basis_must_agree(tmp_path, second, code):
    with pytest.raises(InputError) as caught:
        twice(tmp_path, **second)
    assert code in codes(caught.value.findings)


def test_claims_that_lack_the_dimensions_take_the_only_cell_that_there_is(tmp_path, either_size):
    rows = claims().assign(legal_entity="Mutual", state="TX")
    frames = {"claims": rows, "dcc": rows[[*RECORD, "dcc_paid"]].drop(columns=["legal_entity", "state"])}
    dcc = {"file": "dcc.csv", "amounts": [{"component": "dcc", "basis": "gross", "columns": {"paid": "dcc_paid"}}]}
    cells = read(tmp_path, frames, amounts=AMOUNTS[:1], also=[dcc]).reporting
    paid = cells[cells["part"].str.contains("dcc")].groupby("state")["paid"].sum()
    assert paid.to_dict() == {"TX": pytest.approx(rows["dcc_paid"].sum())}
