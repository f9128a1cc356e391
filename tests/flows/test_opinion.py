"""`reserve opinion`, on the case of `tests/opinion_case.py`."""

import json
import re
import shutil
import zipfile
from datetime import date

import numpy as np
import pytest
from pytest import approx

from flows.opinion import analyse
from flows.prepare import open_study
from reserve_study import InputError
from reserving_core.registry.codes import RegistryCode
from schemas.codes import SettingCode
from tasks.editing.starter import DEMO_PRIOR, write_demo
from tasks.opinion.codes import OpinionCode
from tasks.opinion.storing import opinion_record
from tasks.render.branding import OVERRIDABLE
from tasks.reports.opinion.confidential import opinion_summary
from tasks.reports.opinion.report import opinion_report
from tasks.runs.codes import RunCode
from tasks.runs.history import History
from tasks.runs.manifest import file_hash, new_manifest
from tests.exhibit_checks import assert_adds_up
from tests.messages import figures, says
from tests.opinion_case import (
    DOUBLED,
    LOSSES,
    SCHEDULE_P,
    STUDY,
    assessed,
    key_findings,
    open_items,
    opened,
    record_opinion,
    with_gross_study,
    with_opinion,
    write_study,
)
from tests.recording import record_figures
from tests.report_readers import advice_in_body

MANIFEST = new_manifest("opinion", date(2024, 12, 31), seed=0, inputs={}, flow_run="test")


@pytest.fixture(scope="module")
def locked(tmp_path_factory):
    home = tmp_path_factory.mktemp("locked")
    record_figures(write_study(home / "net"))
    record_figures(write_study(home / "gross", losses=DOUBLED))
    return home


@pytest.fixture
def path(locked, tmp_path):
    return shutil.copytree(locked, tmp_path / "home") / "net" / "study.yaml"


def amounts(line):
    return [line.low, line.estimate, line.high, line.carried]


def test_a_complete_opinion_is_final_and_a_draft_run_is_not(path, reserve):
    run, warnings = record_opinion(path)
    record = run.results()
    assert (record["complete"], warnings) == (True, [])
    # ULAE is 10% of the unpaid, less half of the case reserves: 1,160 - 230, and 1,650 - 230.
    assert record["net"]["total"] == approx({"low": 1253, "estimate": 1407, "high": 1792, "carried": 1500})
    assert record["gross"]["total"] == approx({"low": 1503, "estimate": 1657, "high": 2042, "carried": 1700})
    assert [each["value"] for each in record["iris"].values()] == approx([0.096, 0.1, (1520 - 1500) / 2000])
    assert (record["five_year"]["met"], record["bright_line"]) == (False, {"cushion": 1200, "crossed": False})
    assert record["materiality"]["selected"]["within_range"] is True
    for name in ("report.html", "opinion-summary.html"):
        text = (run.folder / name).read_text("utf-8")
        assert ("DRAFT" in text, says(text, OpinionCode.OPEN_ITEM), "Signed ___" in text) == (False, False, True)
    assert "marked DRAFT, with 1 open item" in reserve("opinion", path, "--draft").stdout
    draft = (path.parent / "draft-opinion" / "report.html").read_text("utf-8")
    assert (">DRAFT<" in draft, "Signed ___" in draft) == (True, False)


@pytest.mark.parametrize(
    ("changes", "keys"),
    [
        ({"actuary__name": None}, ["actuary"]),
        ({"conclusion": None, "review_date": None}, ["conclusion", "review_date"]),
        ({"conclusion": "qualified"}, ["words_conclusion"]),
        ({"range": None}, ["net_range"]),
        ({"range__defaults__reason": None}, ["net_range"]),
        ({"ceded": None}, ["gross"]),
        ({"ulae": None}, ["net_amounts", "gross_amounts", "ulae"]),
        ({"prior_years": None}, ["net_statement", "gross_statement", "prior_years"]),
        ({"salvage": None, "discount": None}, ["salvage", "discount"]),
        ({"prior_years__reason": None}, ["reasons"]),
        ({"capital": None}, ["bright_line"]),
        ({"materiality__significant_risk": None}, ["materiality"]),
        ({"statement__years__2022__premium": None}, ["iris"]),
        ({"statement__years__2021": {}, "statement__years__2022__one_year": None}, ["five_year"]),
        ({"statement__years__2024__two_year": 200}, ["words_iris"]),
        ({"statement__years__2022__one_year": 51, "statement__years__2023__one_year": 51}, ["words_five_year"]),
        ({"capital__authorized_control_level": 930, "materiality__significant_risk": False}, ["words_bright_line"]),
        ({"schedule_p": None, "words__risks": None}, ["net_schedule_p", "words_risks"]),
        ({"illustrative": ["capital"]}, ["illustrative"]),
    ],
    ids=str,
)
def test_whatever_is_missing_is_open(path, changes, keys):
    result = assessed(path, **changes)
    report = opinion_report(result, MANIFEST)
    assert (opened(result), report.stamp) == (keys, "DRAFT")
    assert opinion_summary(result, MANIFEST).stamp == "CONFIDENTIAL · DRAFT"
    assert assert_adds_up(report) > 10


def test_with_no_settings_nothing_is_invented(path, reserve):
    done = reserve("opinion", path, "--draft", "--out", path.parent / "out")
    record = json.loads((path.parent / "out" / "results.json").read_text("utf-8"))
    assert record["net"]["total"] == approx({"low": None, "estimate": 1200, "high": None, "carried": 1300})
    assert [record["net"]["indication"], record["gross"], record["conclusion"], record["five_year"]["met"]] == [
        None
    ] * 4
    assert "No conclusion is indicated net of reinsurance, because there is no total range." in done.stdout
    assert not re.search(r"\bnan\b", (path.parent / "out" / "report.html").read_text("utf-8"), re.IGNORECASE)


def test_unfinished_words_and_unreasoned_selections_are_open(tmp_path):
    path = write_study(tmp_path, STUDY + "  development: {reported: {picks: {12: 2}}}\n")
    record_figures(path)
    (tmp_path / "risks.md").write_text("TODO: ask claims.")
    (tmp_path / "data.md").write_text(" \n")
    assert opened(assessed(path)) == ["net_reasons", "words_risks", "words_data"]


@pytest.mark.parametrize(("carried", "verdict", "gap"), [(1000, "deficient", 53), (1600, "redundant", 8)])
def test_carried_outside_the_range(path, carried, verdict, gap):
    result = assessed(path, carried={"All": carried}, statement__net__loss=carried - 100)
    assert opinion_record(result)["net"]["indication"] == approx({"verdict": verdict, "gap": gap})
    assert "words_conclusion" in opened(result)
    assert figures(key_findings(result)[0], OpinionCode.CONCLUSION_NOT_INDICATED) == {
        "conclusion": "reasonable",
        "side": "net",
    }


def test_a_range_of_one_method_and_outcomes_about_another_mean_are_questioned(tmp_path):
    """The override lifts the estimate from 1,200 to 1,700."""
    study = STUDY.replace("{method: certain}", "{method: odp, centre: none}")
    study += "segments: {All: {overrides: [{origin: 2024, ultimate: 1500}]}}\n"
    record_figures(path := write_study(tmp_path, study))
    found = key_findings(assessed(path, range={"defaults": {"basis": "methods"}}))
    assert figures(found, OpinionCode.RANGE_HAS_NO_WIDTH) == {"segments": ["All"]}
    assert figures(found, OpinionCode.CHANCES_OFF_CENTRE)["estimate"] == approx(1700)


def test_a_statement_that_covers_more_gets_no_indication(path):
    result = assessed(path, statement__net__loss=1250)
    record = opinion_record(result)
    assert (record["net"]["indication"], record["materiality"]["selected"]["within_range"]) == (None, None)
    assert figures(open_items(result)[0], OpinionCode.STATEMENT_DIFFERS) == {
        "gap": 50,
        "direction": "more",
        "side": "net",
    }
    item = record["checklist"]["net_statement"]
    assert [(each["code"], each["message"]) for each in item["findings"]] == [("statement_differs", item["reason"])]
    net = opinion_summary(result, MANIFEST).exhibits()[0].columns[0].values
    np.testing.assert_allclose(net, [1253, 1792, 1407, 1550, np.nan, np.nan, np.nan])


def test_deductions_and_other_reserves(path):
    """Of the unpaid, 400 + 400 is paid in the first year and 400 in the second, so 21% discounts by 1.1 and 1.331."""
    salvage = {"data": "gross", "net": {"carried": 25, "estimate": 30, "low": 10, "high": 40}}
    other = [{"title": "Pools", "net": {"carried": 15, "estimate": 20}}]
    result = assessed(
        path, salvage=salvage, other=other, discount={"net": 150, "rate": 0.21}, statement__net__loss=1040
    )
    lines, discount = (
        {each.name: amounts(each) for each in result.positions["net"].lines},
        1200 - 800 / 1.1 - 400 / 1.331,
    )
    assert lines["salvage"] == [-40, -30, -10, -25]
    assert lines["Pools"] == [20, 20, 20, 15]
    assert lines["discount"] == approx([-0.9 * discount, -discount, -1.25 * discount, -150])
    assert lines["ulae"] == approx([93, 107, 142, 110])
    assert result.positions["net"].uncovered == 0
    assert result.stresses["inflation"].total[1] == approx(800 * 1.01**0.5 + 400 * 1.01**1.5 - 1200)


def test_policy_periods_need_their_unexpired_cover_taken_off(tmp_path):
    path = write_study(tmp_path, STUDY.replace("losses.csv", "losses.csv, origin_basis: policy"))
    record_figures(path)
    assert opened(assessed(path)) == ["unexpired"]
    result = assessed(path, unexpired={"net": {"carried": 0, "estimate": 50}, "reason": "Pro rata."})
    assert (opened(result), result.positions["net"].total.estimate) == ([], approx(1407 - 50 - 5))
    assert result.reconciliations["net"].table["study"].tolist() == [1800, 400, 4800]


def test_a_gross_study(path, reserve):
    """ULAE is 10% of the gross 2,400 - 800 / 2, and the net is 5 less, as the statement has it."""
    run, warnings = record_opinion(path, **with_gross_study(ulae__losses="gross"))
    record = run.results()
    assert (record["complete"], warnings) == (True, [])
    assert [each["estimate"] for each in record["gross"]["lines"]] == approx([2400, 200, 200])
    assert [each["estimate"] for each in record["net"]["lines"]] == approx([1200, 100, 195])
    ceded = next(
        e for e in opinion_report(analyse(open_study(path)), MANIFEST).exhibits() if e.title.startswith("Point")
    )
    assert list(ceded.columns[-1].values) == approx([1200, 100, 5])
    assert "All, gross" in (run.folder / "report.html").read_text("utf-8")
    assert opened(assessed(path, **with_gross_study(prior_years__gross=None))) == ["gross_amounts"]
    shutil.rmtree(path.parents[1] / "gross")
    assert reserve("runs", "reproduce", "--study", path).exit_code == 0


def test_segments_offset_and_defence_costs_are_apart(tmp_path):
    """The lows are 120 and 240 below the estimates, which at no correlation is 120 times the root of 5."""
    header, *rows = LOSSES.splitlines()
    both = [f"line,{header}", *(f"costs,{row}" for row in rows), *(f"loss,{row}" for row in DOUBLED.splitlines()[1:])]
    path = write_study(tmp_path, losses="\n".join(both))
    record_figures(path)
    changes = {"range__correlation": 0, "range__reason": "Apart.", "defence_segments": "costs"}
    run, warnings = record_opinion(path, **changes, schedule_p__scale=3, schedule_p__lines={"All": ["costs", "loss"]})
    lines = {each["name"]: each for each in run.results()["net"]["lines"]}
    assert (lines["diversification"]["low"], warnings) == (approx(360 - 120 * 5**0.5), [])
    assert lines["ulae"]["low"] == approx(0.1 * (3600 - 120 * 5**0.5 + 80 - 1260 / 2))
    assert run.results()["checklist"]["net_schedule_p"]["done"]
    kinds = next(e for e in opinion_report(analyse(open_study(path)), MANIFEST).exhibits() if e.row_title == "Kind")
    assert list(kinds.columns[0].values[:2]) == approx([2400, 1200])


def test_the_chance_of_a_material_deviation(path):
    """The outcomes are certain, at 1,407 with the other reserves. Carried is 1,400."""
    changes = {"carried": {"All": 1200}, "statement__net__loss": 1100}
    chances = [
        assessed(path, **changes, materiality={"basis": "amount", "amount": each}).deviation.selected.chances
        for each in (6, 8)
    ]
    assert chances == [{"modelled": 1}, {"modelled": 0}]


def test_development_from_the_data_and_the_prior_row(path):
    """In 2024 the carried ultimates rose by 50 and 60, and 2022's by 100 over two years."""
    years = {2024: {"surplus": 2000}, 2023: {"surplus": 1000}}
    changes = {"statement__years": years, "prior_years__development": {2023: 3, 2024: 10}}
    assert np.isnan(assessed(path, **changes).history.iris[11].amount)
    assert opinion_record(assessed(path, **changes))["iris"][11]["unusual"] is None
    ratios = assessed(path, **changes, statement__all_lines=True).history.iris
    assert (ratios[11].value, ratios[12].amount) == approx((0.12, 113))
    result = assessed(path, statement__all_lines=True, prior_years__development={2023: 0, 2024: 10})
    (item,) = open_items(result)
    assert [each.figures for each in figures(item, OpinionCode.DEVELOPMENT_DIFFERS)["years"]] == [
        {"span": "two-year", "year": 2024}
    ]
    assert opened(assessed(path, statement__all_lines=True)) == ["five_year"]


def test_differences_from_schedule_p(path):
    (path.parent / "schedule_p.csv").write_text(SCHEDULE_P.replace("600,200", "590,230"))
    explained = [{"line": "All", "year": 2023, "measure": "paid", "amount": 10, "reason": "A late cheque."}]
    result = assessed(path, schedule_p__explained=explained)
    flagged = result.reconciliations["net"].flagged
    assert flagged[["year", "measure", "unexplained"]].to_numpy().tolist() == [["2023", "case", -30]]
    assert opened(result) == ["net_schedule_p"]
    table = next(e for e in opinion_report(result, MANIFEST).exhibits() if e.title == "Differences from Schedule P")
    assert list(table.columns[-1].values) == ["A late cheque.", "None given"]
    (path.parent / "schedule_p.csv").write_text(re.sub(",premium|,1600", "", SCHEDULE_P))
    assert figures(open_items(assessed(path))[0], OpinionCode.SCHEDULE_P_INCOMPLETE) == {"measures": ["premium"]}


def test_the_figures_are_those_of_the_locked_study(path):
    path.write_text(STUDY + "  development: {reported: {tail: 1.5}}\n")
    (path.parent / "losses.csv").unlink()
    result, run = assessed(path), History(path.parent).find("latest")
    assert (result.positions["net"].total.estimate, opened(result)) == (approx(1407), ["net_study"])
    assert opened(assessed(path, run=run.id)) == []

    run.lock_file.unlink()
    assert opened(assessed(path, run=run.id)) == ["net_study"]
    stored, manifest = run.folder / "results.json", run.folder / "manifest.json"
    before = file_hash(stored)
    stored.write_text(stored.read_text().replace('"unpaid": 1200.0', '"unpaid": 1201.0'))
    manifest.write_text(manifest.read_text().replace(before, file_hash(stored)))
    with pytest.raises(InputError) as error:
        assessed(path, run=run.id)
    cause = figures(error.value, OpinionCode.LOCKED_STUDY_DIFFERS)["cause"]
    assert cause.figures == {"key": "total.unpaid", "stored": 1201, "again": 1200}


def test_change_from_the_prior_study(path):
    """A year earlier there was no factor past 24 months, so 2022 and 2023 each stood at 800."""
    record_figures(path, valuation=date(2023, 12, 31))
    change = assessed(path).study.change
    assert change[["before", "exposure", "data", "after"]].sum().tolist() == approx([1600, 1000, 400, 3000])


def test_the_history_has_it(path, reserve, monkeypatch):
    run, _ = record_opinion(path)
    monkeypatch.chdir(path.parent)
    for name in ("schedule_p.csv", "risks.md", "losses.csv"):
        (path.parent / name).unlink()
    assert re.search(r"opinion +2024-12-31 +1,407", reserve("runs", "list").stdout)
    for command in ("show", "lock", "verify", "reproduce"):
        assert reserve("runs", command, run.id).exit_code == 0
    assert (
        reserve("runs", "sql", "SELECT sum(carried)::int FROM reserves WHERE side = 'net'").stdout.split()[-1] == "1500"
    )


def test_the_summary_is_kept_out_of_the_report(path):
    (path.parent / "why.md").write_text("The secret cause.")
    run, _ = record_opinion(path, words__five_year="why.md")
    with zipfile.ZipFile(run.folder / "exhibits.xlsx") as book:
        texts = [
            *(book.read(name).decode() for name in book.namelist() if name.endswith(".xml")),
            *((run.folder / n).read_text("utf-8") for n in ("report.html", "results.json")),
        ]
    summary = (run.folder / "opinion-summary.html").read_text("utf-8")
    for words in ("The secret cause.", "CONFIDENTIAL", "D. Carried less low"):
        assert (words in summary, any(words in text for text in texts)) == (True, False)


@pytest.mark.parametrize(
    ("changes", "code", "shown"),
    [
        ({"matreiality": {}}, SettingCode.DID_YOU_MEAN, {"nearest": "materiality"}),
        ({"words__risk": "risks.md"}, SettingCode.DID_YOU_MEAN, {"nearest": "risks"}),
        ({"words__risks": "absent.md"}, SettingCode.CANNOT_OPEN_FILE, {"remedy": OpinionCode.WRITE_NARRATIVE()}),
        ({"logo": "risks.md"}, OpinionCode.LOGO_NOT_IMAGE, {"name": "risks.md"}),
        ({"templates": "absent"}, OpinionCode.NO_TEMPLATES, {"names": OVERRIDABLE}),
        ({"range__defaults__low": 90, "range__defaults__high": 110}, None, "shares of the estimate"),
        (
            {"range__segments": {"All": {"basis": "amounts", "low": 1.1, "high": 1.3}}},
            RegistryCode.RANGE_EXCLUDES_ESTIMATE,
            {"unpaid": 1200},
        ),
        ({"carried": {"Al": 5}}, OpinionCode.NOT_IN_LOCKED_STUDY, {"segment": "Al"}),
        ({"statement__years__2025": {"surplus": 1}}, OpinionCode.AFTER_LOCKED_STUDY, {"valuation": date(2024, 12, 31)}),
        (
            {"statement__years__2024__reserves": 1400},
            OpinionCode.STATEMENT_DOES_NOT_ADD,
            {"reserves": 1400, "total": 1500},
        ),
        ({"discount": {"net": 10}}, OpinionCode.NO_DISCOUNT_RATE, {}),
        ({"ulae__method": "kittel"}, None, "needs a history with incurred"),
        ({"salvage__net__carried": -25}, None, "positive"),
        (
            {"other": [{"title": "Fees", "net": {"carried": 1}, "from_study": "credit_security"}]},
            OpinionCode.NO_SECURITY_COST,
            {"side": "net"},
        ),
        ({"prior_years__gross": {"carried": 1}}, OpinionCode.GROSS_NOT_IN_STUDY, {}),
        ({"ceded": None, "gross": {"study": "."}}, OpinionCode.STUDIES_SHARE_FOLDER, {}),
        (
            {"schedule_p__explained": [{"line": "All", "year": 1999, "measure": "paid", "amount": 1, "reason": "?"}]},
            OpinionCode.NOTHING_TO_EXPLAIN,
            {"line": "All", "year": "1999", "measure": "paid"},
        ),
        ({"run": "absent"}, RunCode.UNKNOWN_RUN, {"name": "absent"}),
    ],
)
def test_bad_input(path, reserve, changes, code, shown):
    """A broken rule of a setting has no code of its own, and is known by its text."""
    done = reserve("opinion", with_opinion(path, **changes), "--draft")
    found = says(done.stderr, code, **shown) if code else shown in done.stderr
    assert (done.exit_code, found) == (2, True), done.stderr
    assert not (path.parent / "draft-opinion" / "report.html").exists()


def test_the_studies_must_be_locked_and_alike(path, reserve, tmp_path):
    assert says(reserve("opinion", write_study(tmp_path / "bare")).stderr, OpinionCode.NO_STUDY_FOR_OPINION)
    record_figures(write_study(path.parents[1] / "gross", STUDY.replace("dollars", "thousands")))
    done = reserve("opinion", with_opinion(path, **with_gross_study()), "--draft")
    assert says(done.stderr, OpinionCode.GROSS_UNITS_DIFFER, gross="thousands", net="dollars")


@pytest.mark.slow
def test_the_demo_leaves_open_only_what_a_person_must_give(tmp_path):
    path = write_demo(tmp_path, "opinion")
    path.write_text(path.read_text("utf-8").replace("draws: 10000", "draws: 200"), "utf-8")
    for each in (tmp_path / DEMO_PRIOR, path):
        record_figures(each)
    result = analyse(open_study(path))
    report = opinion_report(result, MANIFEST)
    assert opened(result) == ["actuary", "conclusion", "illustrative", "net_review", "materiality"]
    assert assert_adds_up(report) > 50
    assert advice_in_body(report) == []
    assert any("track record" in each.title.lower() for each in report.exhibits())
    marked = {each.title for each in report.exhibits() if "ILLUSTRATIVE" in each.subtitle}
    assert {"IRIS ratios 11 to 13", "The bright-line test", "Materiality standards", "Unpaid ULAE"} <= marked
