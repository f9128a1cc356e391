"""What `reserve init` makes of a book's files. Each study file that it writes is read again, and tied to the extract."""

import pandas as pd
import pytest

from schemas.findings import InputError
from tasks.ingest.codes import DataCode
from tasks.ingest.structure_codes import StructureCode
from tests.messages import codes, figures
from tests.small_group import AUTO, HOME, KEYS, RECORD, assert_ties, balances, claims, premium, started, yearly
from tests.tasks.ingest.reading.test_slices import typed

LOSS_AND_DCC = ("loss gross", "dcc gross")
GROSS_AND_NET = ("loss gross", "loss net")


def auto_premium(book, basis=None):
    return book.experience(AUTO, basis=basis).balance("premium").sum()


def given_premium(column="gross_earned_premium"):
    return pytest.approx(premium().query("line_of_business == @AUTO").eval(column).sum())


@pytest.mark.parametrize("losses", [claims, typed, yearly])
def test_losses_and_premium_in_either_order_need_no_setting(tmp_path, losses):
    book, _, _ = started(tmp_path, {"premium": premium(), "claims": losses()})
    assert book.dimensions == ("legal_entity", "state")
    assert_ties(book)
    assert auto_premium(book, "net") == given_premium("gross_earned_premium - ceded_earned_premium")


def test_other_people_s_headers(tmp_path):
    names = ["Claim No", "Company", "Risk State", "LOB", "Date of Loss", "Posting Date", "Indemnity Paid"]
    names += ["Indemnity O/S Movement", "Legal Paid", "Legal O/S Movement", "Recoveries", "Reinsurance Recoveries"]
    rows = claims().set_axis([*names, "RI Outstanding Movement"], axis=1)
    volume = premium().set_axis(["Entity", "ST", "Line", "AY", "Direct EP", "Ceded EP"], axis=1)
    book, _, _ = started(tmp_path, {"claims": rows, "premium": volume})
    assert book.dimensions == ("Company", "Risk State")
    assert_ties(book, claims().assign(**{"Company": rows["Company"], "Risk State": rows["Risk State"]}))
    assert auto_premium(book, "gross") == given_premium()


def test_two_columns_of_types(tmp_path):
    rows = typed().query("type not in ('Ceded payment', 'Ceded reserve change')")
    cost = rows["type"].str.split().str[0].replace({"Subrogation": "Loss", "Loss": "Indemnity"})
    what = rows["type"].str.split(n=1).str[1].fillna("Recovery").str.capitalize()
    frame = rows.drop(columns="type").assign(cost_type=cost, transaction_type=what)
    assert_ties(started(tmp_path, {"claims": frame})[0], parts=(*LOSS_AND_DCC, "salvage gross"))


def test_an_unknown_type_is_a_component_of_its_own_and_is_pointed_out(tmp_path):
    rows = typed()
    fees = rows.query("type == 'ALAE payment'").assign(type="Levy")
    book, _, said = started(tmp_path, {"claims": pd.concat([rows, fees])})
    assert figures(said, StructureCode.OWN_COMPONENTS_ASSUMED)["components"] == ["levy"]
    wanted = fees.query("line_of_business == @AUTO")["amount"].sum()
    assert book.experience(AUTO, "levy").diagonal("paid").sum() == pytest.approx(wanted)


def test_a_file_for_each_component_and_basis(tmp_path):
    cells = yearly().drop(columns=KEYS[:2]).groupby([KEYS[2], "accident_year", "valued"], as_index=False).sum()

    def part(*columns):
        return cells[[*cells.columns[:3], *columns]].rename(columns=dict(zip(columns, ("paid", "case"), strict=False)))

    frames = {"alae": part("dcc_paid", "dcc_case"), "ceded": part("ceded_paid", "ceded_case"), "premium": premium()}
    frames |= {"losses": part("loss_paid", "loss_case"), "salvage": part("salvage_received")}
    book, data, _ = started(tmp_path, frames)
    assert data.file == ("../losses.csv",)
    assert_ties(book)
    assert auto_premium(book, "gross") == given_premium()


def test_a_sheet_for_each_triangle(tmp_path):
    cells = yearly().query("line_of_business == @AUTO")
    cells = cells.assign(age=12 * (cells["valued"].str[:4].astype(int) - cells["accident_year"].astype(int) + 1))
    sheets = {
        "Gross paid": "loss_paid",
        "Gross case": "loss_case",
        "Ceded paid": "ceded_paid",
        "Ceded case": "ceded_case",
    }
    sheets |= {"ALAE paid": "dcc_paid", "ALAE case": "dcc_case", "Salvage": "salvage_received"}
    with pd.ExcelWriter(tmp_path / "book.xlsx") as writer:
        for name, column in sheets.items():
            cells.pivot_table(column, "accident_year", "age", "sum").to_excel(writer, sheet_name=name)
    book, _, _ = started(tmp_path, {"book.xlsx": None})
    assert_ties(book, claims().query("line_of_business == @AUTO").assign(line_of_business="All"))


def test_triangles_with_a_column_for_the_basis(tmp_path):
    rows = balances().assign(age=lambda each: 12 * (each["year"] - each["origin"].astype(int) + 1))
    parts = []
    for basis, measure in ((basis, measure) for basis in ("gross", "net") for measure in ("paid", "reported")):
        wide = rows.pivot_table(f"loss {basis} {measure}", [KEYS[2], "origin"], "age", "sum", fill_value=0).cumsum(
            axis=1
        )
        known = [[int(origin) + age // 12 <= 2026 for age in wide.columns] for _, origin in wide.index]
        parts.append(pd.concat({(basis, measure): wide.where(known).round(2)}, names=["basis", "measure"]))
    assert_ties(started(tmp_path, {"triangles": pd.concat(parts).reset_index()})[0], parts=GROSS_AND_NET)


def test_totals_beside_their_parts_are_not_read_again(tmp_path):
    rows = claims().drop(columns=["ceded_paid", "ceded_case_change"])
    rows = rows.eval("total_paid = loss_paid + dcc_paid").eval("net_paid = loss_paid - salvage_received")
    book, _, said = started(tmp_path, {"claims": rows})
    assert_ties(book, parts=(*LOSS_AND_DCC, "salvage gross"))
    assert figures(said, StructureCode.TOTAL_COLUMNS_LEFT_OUT)["columns"] == ["total_paid", "net_paid"]


def test_salvage_is_not_taken_off_a_loss_that_is_net_of_it(tmp_path):
    rows = claims()[[*RECORD, "loss_paid", "loss_case_change", "dcc_paid", "dcc_case_change", "salvage_received"]]
    book, _, _ = started(tmp_path, {"claims": rows.rename(columns={"loss_paid": "loss paid net of salvage"})})
    assert_ties(book, parts=LOSS_AND_DCC)


def test_paid_beside_net_paid_is_gross(tmp_path):
    rows = balances()
    frame = rows[RECORD].assign(paid=rows["loss_paid"], case_change=rows["loss_case_change"])
    frame = frame.assign(
        net_paid=rows["loss net paid"], net_case_change=rows["loss net reported"] - rows["loss net paid"]
    )
    assert_ties(started(tmp_path, {"claims": frame.round(2)})[0], parts=GROSS_AND_NET)


@pytest.mark.parametrize("losses", [claims, typed])
def test_one_basis_may_be_asked_for(tmp_path, losses):
    book, _, _ = started(tmp_path, {"claims": losses(), "premium": premium()}, reinsurance="gross")
    assert_ties(book, parts=(*LOSS_AND_DCC, "salvage gross"))
    assert auto_premium(book) == given_premium()


@pytest.mark.parametrize("losses", [claims, typed])
def test_gross_is_never_passed_off_as_net(tmp_path, losses):
    with pytest.raises(InputError):
        started(tmp_path, {"claims": losses()}, reinsurance="net")


def test_ceded_with_no_gross_is_refused(tmp_path):
    rows = claims()
    with pytest.raises(InputError) as error:
        started(tmp_path, {"claims": rows[[*RECORD, "dcc_paid", "ceded_paid", "ceded_case_change"]]})
    assert set(codes(error.value)) == {StructureCode.CEDED_ALONE}


def test_a_simple_book_stays_simple_and_its_finer_premium_is_summed(tmp_path):
    rows = claims()[[*RECORD, "loss_paid", "loss_case_change"]].drop(columns=KEYS[:2])
    volume = premium().drop(columns="ceded_earned_premium").rename(columns={"gross_earned_premium": "premium"})
    book, data, _ = started(tmp_path, {"claims": rows, "premium": volume})
    assert book.structure.is_simple
    assert (data.amounts, data.dimensions) == ((), None)
    assert auto_premium(book) == given_premium()


def test_a_column_that_premium_lacks_is_no_dimension(tmp_path):
    volume = premium().drop(columns="state").groupby([KEYS[0], KEYS[2], "accident_year"], as_index=False).sum()
    book, _, said = started(tmp_path, {"claims": claims(), "premium": volume})
    assert book.dimensions == ("legal_entity",)
    assert figures(said, StructureCode.DIMENSIONS_NOT_IN_EVERY_FILE)["columns"] == ["state"]


def test_each_quarter_s_own_premium_is_not_taken_for_premium_to_date(tmp_path):
    year, amounts = premium(), ["gross_earned_premium", "ceded_earned_premium"]
    ends = ("03-31", "06-30", "09-30", "12-31")
    quarters = [year.assign(**year[amounts] / 4, as_of=year["accident_year"].astype(str) + f"-{end}") for end in ends]
    frames = {"claims": claims(), "premium": pd.concat(quarters)}
    with pytest.raises(InputError) as error:
        started(tmp_path, frames)
    suggested = figures(error.value, DataCode.SUGGESTED_SETTING)
    assert (suggested["key"], suggested["values"]) == ("accumulation.premium", ["incremental"])
    book, _, _ = started(tmp_path, frames, accumulation={"premium": "incremental"})
    assert auto_premium(book, "gross") == given_premium()
    assert DataCode.DECLARED_INCREMENTS_RISE not in codes(book.findings)


def test_a_segment_with_no_reinsurance_has_its_gross_premium_for_its_net(tmp_path):
    ceded = ["ceded_paid", "ceded_case_change"]
    volume = premium().assign(
        ceded_earned_premium=lambda each: each["ceded_earned_premium"].mask(each[KEYS[2]] == AUTO)
    )
    frames = {
        "claims": claims().drop(columns=ceded),
        "ceded": claims().query("line_of_business != @AUTO")[RECORD + ceded],
    }
    book, _, _ = started(tmp_path, frames | {"premium": volume})
    assert auto_premium(book, "net") == given_premium()
    assert book.reporting.query(f"part == '{AUTO} / loss / net'")["premium"].sum() == given_premium()


def sheet_for_each_part(folder):
    rows = claims()
    with pd.ExcelWriter(folder / "book.xlsx") as workbook:
        for sheet, prefix in {"Loss": "loss_", "ALAE": "dcc_", "Salvage": "salvage_", "Ceded": "ceded_"}.items():
            own = {name: name.removeprefix(prefix).replace("received", "paid") for name in rows if prefix in name}
            own.pop("loss_date", None)
            rows[[*RECORD, *own]].rename(columns=own).to_excel(workbook, sheet_name=sheet, index=False)
        premium().to_excel(workbook, sheet_name="Premium", index=False)
    return {"book.xlsx": None}


def test_a_sheet_of_records_for_each_part(tmp_path):
    book, _, _ = started(tmp_path, sheet_for_each_part(tmp_path))
    assert_ties(book)
    assert auto_premium(book, "gross") == given_premium()


def test_sheets_on_one_chosen_basis_keep_their_components_apart(tmp_path):
    book, _, _ = started(tmp_path, sheet_for_each_part(tmp_path), reinsurance="gross")
    assert_ties(book, parts=(*LOSS_AND_DCC, "salvage gross"))


def test_net_alone_is_not_read_from_gross_and_ceded(tmp_path):
    with pytest.raises(InputError) as error:
        started(tmp_path, {"claims": claims()}, reinsurance="net")
    assert codes(error.value.findings) == [StructureCode.NET_NOT_GIVEN]


def test_recoveries_of_opposite_signs_are_pointed_out(tmp_path):
    rows = typed()
    scrap = rows[rows["type"].str.startswith("Subrogation")].assign(
        type="Salvage", amount=lambda own: -own["amount"] / 2
    )
    _, _, said = started(tmp_path, {"claims": pd.concat([rows, scrap])})
    assert codes(said).count(StructureCode.SIGNS_DIFFER_BY_LABEL) == 1


@pytest.mark.parametrize(
    ("columns", "lines", "expected"),
    [
        (["ceded_paid", "ceded_case"], [AUTO], [StructureCode.SIGNS_DIFFER_BY_SEGMENT]),
        (["ceded_paid"], [AUTO, HOME], [StructureCode.SIGNS_DIFFER_BY_MEASURE]),
        (["ceded_paid", "ceded_case"], [AUTO, HOME], []),
    ],
)
def test_cessions_that_are_negative_only_in_part_are_pointed_out(tmp_path, columns, lines, expected):
    rows = yearly()
    rows.loc[rows["line_of_business"].isin(lines), columns] *= -1
    book, _, _ = started(tmp_path, {"losses": rows, "premium": premium()})
    assert [each for each in codes(book.findings) if each.name.startswith("SIGNS_DIFFER")] == expected


def test_a_claims_system_s_extract_with_the_ceded_share_beside_each_amount(tmp_path):
    rows = claims()
    kinds = {
        "Indemnity Payment": (rows["loss_paid"], rows["ceded_paid"]),
        "Indemnity Reserve Change": (rows["loss_case_change"], rows["ceded_case_change"]),
        "DCC Payment": (rows["dcc_paid"], 0),
        "DCC Reserve Change": (rows["dcc_case_change"], 0),
        "Salvage Recovery": (-rows["salvage_received"], 0),
    }
    keys = rows[RECORD].set_axis(["CLM_NBR", "WRITING_CO", "ST", "LOB_DESC", "DT_OF_LOSS", "ACCTG_DT"], axis=1)
    frames = [keys.assign(TRANS_TYPE=kind, TRANS_AMT=own, RI_CEDED_AMT=ceded) for kind, (own, ceded) in kinds.items()]
    volume = premium().set_axis(["WRITING_CO", "ST", "LOB_DESC", "CAL_YR", "DIRECT_EP", "CEDED_EP"], axis=1)
    shares = {1: 0.1, 2: 0.2, 3: 0.3, 4: 0.4}
    quarters = [
        volume.assign(CAL_QTR=quarter, DIRECT_EP=volume["DIRECT_EP"] * share, CEDED_EP=volume["CEDED_EP"] * share)
        for quarter, share in shares.items()
    ]
    book, _, _ = started(
        tmp_path,
        {"claims": pd.concat(frames).query("TRANS_AMT != 0 or RI_CEDED_AMT != 0"), "premium": pd.concat(quarters)},
    )
    assert book.dimensions == ("WRITING_CO",)
    assert_ties(book, rows.assign(WRITING_CO=rows["legal_entity"]))
    assert auto_premium(book, "net") == given_premium("gross_earned_premium - ceded_earned_premium")
