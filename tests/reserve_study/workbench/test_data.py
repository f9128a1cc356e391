"""The Data page, and a study that starts from a dropped file."""

import json
import os

import pytest

from flows.workbench import files
from flows.workbench.codes import WorkbenchCode
from tasks.config.yaml_file import load_yaml
from tests import small_group
from tests.workbench_client import SMALL, unpaid, write_small

PAYMENTS = "Claim No,Date of Loss,Payment Date,Payment\nA1,01/02/2022,03/04/2022,100\nA1,01/02/2022,02/03/2023,60\nA2,03/04/2023,05/06/2023,80\n"


def role(column, text):
    return {"kind": "role", "path": [0], "key": column, "text": text}


def readings(tab):
    return [json.loads(each["data-entries"]) for each in tab.page.having("data-entries")]


def test_a_study_starts_from_a_dropped_file(opened, tmp_path):
    bench = opened(folder := tmp_path / "new")
    tab = bench.tab()
    assert tab.attempt("start").errors == [WorkbenchCode.STUDY_NOT_READABLE]
    assert tab.upload("study.yaml", "data: {}").errors == [WorkbenchCode.UPLOAD_NOT_DATA]
    assert not tab.upload("../losses.csv", SMALL).errors
    assert tab.upload("losses.csv", "other").errors == [WorkbenchCode.UPLOAD_NAME_TAKEN]
    assert (list(tmp_path.iterdir()), (folder / "losses.csv").read_text()) == ([folder], SMALL)
    assert "7,670" in tab.page.html
    bench.session.close()
    bench = opened(folder)
    tab = bench.tab().do("start")
    assert load_yaml(folder / "study.yaml").values["data"]["file"] == "losses.csv"
    assert tab.upload("more.csv", SMALL).errors == [WorkbenchCode.STUDY_STARTED_ALREADY]
    bench.saved_as_shown(tab.go("/segments/auto/development/paid").press("paid 2021 12-24"))
    assert not list(folder.glob(".upload*"))


def test_a_choice_between_two_readings(opened, tmp_path):
    bench = opened(tmp_path)
    tab = bench.tab().upload("payments.csv", PAYMENTS)
    assert bench.state.new.book is None
    offered = {each[0]["text"]: each for each in readings(tab)}
    assert set(offered) == {"day_first", "month_first"}
    assert "--set" not in tab.page.html
    tab.send(*offered["day_first"])
    assert bench.state.new.book.segments["All"].diagonal("paid").sum() == 240


def test_two_columns_that_could_be_paid(opened, tmp_path):
    path = write_small(tmp_path)
    rows = [f"{line},{int(line.split(',')[3]) * 2}" for line in SMALL.splitlines()[1:]]
    (tmp_path / "losses.csv").write_text("\n".join(["segment,origin,age,Paid loss,premium,Loss paid", *rows]))
    bench = opened(path)
    tab = bench.tab()
    assert tab.total == "–"
    tab.send(*next(each for each in readings(tab) if each[0]["text"] == "Loss paid"))
    assert tab.shows(2 * unpaid())
    tab.go("/data").send(role("Paid loss", "paid"))
    assert bench.saved_as_shown(tab).totals["unpaid"] == pytest.approx(unpaid())


def test_a_correction_that_breaks_the_study_is_refused(opened, tmp_path):
    bench = opened(write_small(tmp_path))
    tab = bench.tab("/data").send(role("segment", "origin"), refused=True)
    assert (tab.shows(unpaid()), bench.state.pending) == (True, ())


@pytest.mark.slow
def test_a_group_is_dropped_and_an_amount_is_given_to_another_component(opened, tmp_path):
    bench = opened(tmp_path)
    tab = bench.tab().upload("claims.csv", small_group.claims().to_csv(index=False))
    tab.upload("premium.csv", small_group.premium().to_csv(index=False))
    tab.send(role("dcc_paid", "paid/salvage/gross"), role("dcc_case_change", ""))
    book = bench.state.new.book
    assert (list(book.structure.components), "premium" in book.measures) == (["loss", "salvage"], True)
    paid = sum(each.diagonal("paid").sum() for name, each in book.segments.items() if "salvage" in name)
    records = small_group.claims()
    assert paid == pytest.approx(
        records.loc[records["transaction_date"] <= str(book.calendar.valuation), "dcc_paid"].sum()
    )


def test_the_valuation_and_the_headings(opened, tmp_path):
    bench = opened(tmp_path)
    tab = bench.tab().upload("losses.csv", SMALL).set("valuation", "31/12/2023", refused=True)
    tab.set("valuation", "2023-12-31").do("start").go("/data")
    tab.set("company", "2024").set("valuation", "2023-12-15", refused=True)
    assert str(bench.state.now.book.calendar.valuation) == "2023-12-31"
    result = bench.saved_as_shown(tab.set("valuation", "2024-12-31"))
    assert (result.study.company, result.totals["paid"]) == ("2024", 7670)


def test_a_dropped_file_that_is_replaced_is_read_again(opened, tmp_path):
    tab = opened(tmp_path).tab().upload("losses.csv", SMALL)
    assert "7,670" in tab.page.html
    (tmp_path / "losses.csv").write_text(SMALL.replace("2024,12,1000", "2024,12,1500"))
    assert "8,170" in tab.go("/").page.html


def test_a_study_starts_again_when_its_file_is_removed(opened, tmp_path):
    bench = opened(write_small(tmp_path))
    tab = bench.tab()
    (tmp_path / "study.yaml").unlink()
    assert bench.state.notice.code is WorkbenchCode.STUDY_FILE_REMOVED
    tab.go("/").do("add_file", name="losses.csv").do("start")
    assert bench.state.now.live.book.segments["auto"].balance("paid").sum() == 7670


@pytest.mark.skipif(os.name == "nt", reason="Windows keeps no time of a file's last change")
def test_a_file_of_the_same_size_and_date_is_read_again(opened, tmp_path):
    tab, path = opened(write_small(tmp_path)).tab(), tmp_path / "losses.csv"
    dated = path.stat()
    path.write_text(SMALL.replace("2021,48,2520", "2021,48,2640"))
    os.utime(path, ns=(dated.st_atime_ns, dated.st_mtime_ns))
    assert tab.go("/").shows(unpaid(third=1.1))


def test_a_file_that_is_replaced_while_it_is_read(opened, tmp_path, monkeypatch):
    read, later = files.load_book, [SMALL.replace("2021,48,2520", "2021,48,2640.0")]

    def slowly(*given):
        book = read(*given)
        if later:
            (tmp_path / "losses.csv").write_text(later.pop())
        return book

    monkeypatch.setattr(files, "load_book", slowly)
    assert opened(write_small(tmp_path)).tab().go("/").shows(unpaid(third=1.1))
