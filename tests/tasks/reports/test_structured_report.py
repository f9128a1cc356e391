"""The report of a book with components, bases, groups and dimensions, against figures worked by hand."""

from datetime import date

import pandas as pd
import pytest
from pytest import approx

import reserve_study
from flows.study import run_study
from tasks.document.model import Exhibit, Text
from tasks.render.workbook.cells import Cells
from tasks.render.workbook.layout import lay_out
from tasks.reports.study.report import study_report
from tasks.runs.manifest import new_manifest
from tasks.study.codes import StudyCode
from tests.exhibit_checks import assert_adds_up
from tests.group_book import GROUPS, PAID_ONLY, SCALES, scaled_frames, with_states, write_group
from tests.messages import figures
from tests.recording import record_study

OF_TEXT = {
    "Warnings from the data review",
    "How the data were read",
    "Methods",
    "Provenance",
    "Findings, with advice",
    "Further matters, most serious first",
}


def report_of(result):
    return study_report(result, new_manifest("study", result.book.calendar.valuation, seed=0, inputs={}, flow_run=None))


def studied(folder, more=PAID_ONLY, **settings):
    result = reserve_study.study(write_group(folder, more, **{"frames": scaled_frames()} | settings))
    return result, report_of(result)


def titled(report, title):
    return next(each for each in report.exhibits() if each.title == title)


def column(table, key):
    own = next(each for each in table.columns if key in (each.key, each.title))
    total = {table.total: table.total_of(own)} if table.total else {}
    return dict(zip(table.rows, own.values, strict=True)) | total


def words(report):
    return " ".join(
        line for section in report.sections for b in section.walk() if isinstance(b, Text) for line in b.lines
    )


@pytest.fixture(scope="module")
def group(tmp_path_factory):
    return studied(tmp_path_factory.mktemp("group"), PAID_ONLY + GROUPS + "value: {discount: 0.21}")[1]


def test_the_report_has_lines_nested_groups_and_totals_on_each_basis(group):
    table = next(each for each in group.exhibits() if each.name == "by basis")
    sizes = {"Auto": 1, "Truck": 2, "Motor": 3, "Home": 10, "Personal": 13, "Farm": 100, "Of which Rural": 102, "Total": 113}  # fmt: skip
    assert [*table.rows, table.total] == list(sizes)
    assert table.indents == {0: 2, 1: 2, 2: 1, 3: 1}
    each = {"gross_reserve": 130, "ceded_reserve": 70, "net_reserve": 60, "gross_premium": 800, "net_premium": 600}
    for key, amount in each.items():
        assert column(table, key) == approx({row: amount * size for row, size in sizes.items()})
    assert column(table, "gross_ratio") == approx(dict.fromkeys(sizes, (440 + 80 - 45) / 800))
    assert "estimated at 6,780, net of reinsurance: 14,690 gross, less 7,910 ceded" in words(group)
    assert list(column(group.exhibits()[0], "reserve").values()) == approx([14_690, 7_910, 6_780])


def test_components_come_below_with_a_recovery_taken_off(group):
    table = [each for each in group.sections[0].blocks if isinstance(each, Exhibit)][-1]
    unpaid = {"Loss": 50, "DCC": 30, "Salvage and subrogation": -20, "Total": 60}
    assert column(table, "net_reserve") == approx({row: 113 * each for row, each in unpaid.items()})
    assert list(column(table, "ceded_reserve").values()) == approx([113 * 70, 0, 0, 113 * 70])


@pytest.mark.parametrize(("basis", "unpaid", "paid", "premium"), [("gross", 130, 120, 400), ("ceded", 70, 60, 100), ("net", 60, 60, 300)])  # fmt: skip
def test_every_exhibit_across_segments_is_on_its_basis(group, basis, unpaid, paid, premium):
    """`paid` is in 2024, for 2023. All that is unpaid is paid in the middle of next year, and 1.21 ^ 0.5 is 1.1."""
    for title in ("Results by segment", "Results by component", "Results by accident year", "Discounted unpaid"):
        assert column(titled(group, f"{title}: {basis}"), "unpaid")["Total"] == approx(113 * unpaid)
    assert column(titled(group, f"Results by accident year: {basis}"), "premium")["2024"] == 113 * premium
    assert column(titled(group, f"Movement in the last year: {basis}"), "paid")["Total"] == 113 * paid
    assert column(titled(group, f"Discounted unpaid: {basis}"), "value")["Home"] == approx(10 * unpaid / 1.1)


def test_methods_are_compared_within_each_component(group):
    totals = [
        column(titled(group, f"Unpaid by method, for {title}"), "chain_ladder:paid")["Total"] / 113
        for title in ("loss: gross", "loss: net", "DCC: net", "salvage and subrogation: net")
    ]
    assert totals == approx([120, 50, 30, -20])


def test_parts_are_chapters_of_their_segment_with_a_sheet_each(group):
    home = next(each for each in group.sections if each.title == "Home")
    parts = ["Loss, gross", "Loss, net", "DCC, gross", "Salvage and subrogation, gross"]
    assert [each.title for each in home.children] == [f"Home ({each})" for each in parts]
    assert [column(each, "unpaid")["Total"] for each in home.blocks[1:]] == approx([1300, 700, 600])
    assert {"5 Home", "5-3 Home (DCC, gross)", "5-4 Home (Salvage, gross)"} <= {sheet.name for sheet in lay_out(group)}
    records = [any(getattr(b, "title", "").startswith("Track record") for b in each.walk()) for each in home.children]
    assert records == [True, True, False, False]


def unnamed(report):
    """The titles of the exhibits and charts that name no basis."""
    shown = (*report.exhibits(), *report.charts())
    return {each.title for each in shown if not any(b in each.subtitle.lower() for b in ("gross", "ceded", "net"))}


def test_a_simple_book_says_its_basis_only_if_it_is_given(tmp_path):
    scaled_frames()["loss"].to_csv(tmp_path / "loss.csv", index=False)
    reports = []
    for setting in ("", ", reinsurance: gross"):
        (tmp_path / "study.yaml").write_text(f"draws: 200\ndata: {{file: loss.csv{setting}}}\n{PAID_ONLY}", "utf-8")
        reports.append(report_of(reserve_study.study(tmp_path)))
    plain, gross = reports
    assert [each.title for each in plain.exhibits()] == [each.title for each in gross.exhibits()]
    assert unnamed(plain) == {each.title for each in (*plain.exhibits(), *plain.charts())}
    assert unnamed(gross) <= OF_TEXT
    assert ("reinsurance" in words(plain), "13,600, gross of reinsurance." in words(gross)) == (False, True)


def test_page_one_warns_of_two_segments_with_one_premium(tmp_path):
    loss = scaled_frames()["loss"].query("segment == 'auto'")
    pd.concat([loss, loss.assign(segment="auto ALAE", paid=[10, 40, 10])]).to_csv(tmp_path / "loss.csv", index=False)
    (tmp_path / "study.yaml").write_text(f"data: {{file: loss.csv}}\n{PAID_ONLY}", "utf-8")
    result = reserve_study.study(tmp_path)
    assert figures(result.key_findings[0], StudyCode.SEGMENTS_SHARE_PREMIUM)["premium"] == 800
    assert report_of(result).sections[0].blocks[2].lines[0] == result.key_findings[0].message.statement


def test_carried_is_set_against_the_estimate_on_its_own_basis(tmp_path):
    carried = "".join(f"  {name}: {{carried: {60 * n}, bases: {{gross: {{carried: {100 * n}}}}}}}\n" for name, n in SCALES.items())  # fmt: skip
    result, report = studied(tmp_path, f"{PAID_ONLY}{GROUPS}segments:\n{carried}")
    gaps = [column(titled(report, f"Results by segment: {basis}"), "gap")["Personal"] for basis in result.bases]
    assert gaps == approx([13 * -30, 13 * (40 - 70), 0])
    assert column(titled(report, "Gross unpaid by segment, against carried"), "share")["Total"] == approx(-30 / 130)
    short = [each.figures["gap"] for each in result.key_findings if each.code is StudyCode.CARRIED_BELOW_ESTIMATE]
    assert sorted(short) == approx([30, 60, 300, 3000])
    assert_adds_up(report)


@pytest.mark.slow
@pytest.mark.parametrize("bases", ["gross, net", "gross, ceded", "net, ceded"])
def test_every_exhibit_adds_up_names_its_basis_and_follows_an_edit(tmp_path, bases):
    method = "ratio_factors" if "gross" in bases else "chain_ladder"
    asked = f"""
        defaults: {{one_year: {{}}, components: {{salvage: {{methods: [{method}]}}}}}}
        groups: {{both: {{members: [auto, home]}}}}
        systematic: {{trend_error: 0.01}}
        value: {{discount: 0.03, margins: {{percentile: 0.75}}}}
    """
    result, report = studied(tmp_path, asked, data=f"bases: [{bases}]", frames=None)
    assert assert_adds_up(report) > 100
    assert unnamed(report) <= OF_TEXT
    cells = Cells([table for sheet in lay_out(report) for table in sheet.tables])
    across = [table for name, table in cells.named.items() if name.startswith("by ") or "/by " in name]
    assert len(across) > 20
    assert {cell.role for table in across for *_, cell in cells.of(table)} == {"formula", "data"}
    ranges = {each.title.split(": ")[1]: each for each in report.exhibits() if "outcomes by percentile" in each.title}
    assert set(ranges) == ({"gross", "net"} if bases == "gross, net" else set(result.bases))
    for basis, table in ranges.items():
        assert column(table, "mean")["Total"] == approx(result.bases[basis].totals["unpaid"])
    for key in ("low", "high"):  # The group is the whole book.
        ends = column(titled(report, "Net unpaid by segment"), key)
        assert ends["Both"] == approx(ends["Total"])


def test_exhibits_by_dimension_tie_to_the_positions(tmp_path):
    """All is allocated on premium: as asked, or, for Home's DCC, for want of case reserves."""
    settings = PAID_ONLY.replace("{methods", "{allocation: premium, methods")
    settings += "segments: {home: {components: {dcc: {allocation: case}}}}"
    result = with_states(write_group(tmp_path, settings, frames=scaled_frames()))
    report, positions = report_of(result), result.positions()
    for basis, unpaid in (("gross", 130), ("ceded", 70), ("net", 60)):
        table = titled(report, f"Results by state: {basis}")
        assert column(table, "unpaid") == approx({"OK": 28.25 * unpaid, "TX": 84.75 * unpaid, "Total": 113 * unpaid})
        sums = positions[positions["basis"] == basis].groupby("state")["ultimate"].sum()
        assert column(table, "ultimate") == approx(sums.to_dict() | {"Total": sums.sum()})
    assert column(titled(report, "Results by state: net"), "premium")["TX"] == 0.75 * 113 * 600
    assert column(titled(report, "Unpaid by state and segment: net"), "Home") == approx(
        {"OK": 150, "TX": 450, "Total": 600}
    )
    rules = titled(report, "How IBNR is allocated")
    assert list(zip(rules.rows, *(each.values for each in rules.columns), strict=True)) == [
        ("Home (DCC, gross)", "Case reserves", "2024"),
        ("All others", "Premium", ""),
    ]
    cells = Cells([table for sheet in lay_out(report) for table in sheet.tables])
    table = cells.named["allocated/state/net"]
    assert [cells.at[table, 0, table.places[key]].role for key in ("paid", "unpaid")] == ["data", "value"]
    assert cells.fault_lines() == []


def test_a_derived_ceded_is_allocated_on_the_settings_of_the_net(tmp_path):
    settings = PAID_ONLY.replace("{methods", "{allocation: premium, bases: {net: {allocation: case}}, methods")
    rules = titled(
        report_of(with_states(write_group(tmp_path, settings, frames=scaled_frames()))), "How IBNR is allocated"
    )
    assert column(rules, "Allocated on")["Home (Loss, ceded)"] == "Case reserves"


@pytest.mark.slow
@pytest.mark.usefixtures("without_html")
def test_the_change_is_on_a_basis_that_both_studies_have(tmp_path):
    """A year ago the study was of gross loss alone, at a loss ratio of 25%."""
    path = write_group(tmp_path, PAID_ONLY, frames=scaled_frames())
    text = path.read_text("utf-8")
    earlier = "defaults: {methods: [expected_loss_ratio], a_priori: 0.25, distribution: {method: none}}"
    path.write_text(f"data: {{file: loss.csv, basis: gross}}\n{earlier}", "utf-8")
    record_study(path, valuation=date(2023, 12, 31))
    path.write_text(text, "utf-8")
    result, _ = run_study(path, draft=True)
    table = titled(report_of(result), "Change in ultimates, by segment")
    assert result.change_bases == ("gross", "gross")
    assert [column(table, key)["Total"] for key in ("before", "after")] == approx([113 * 100, 113 * 475])
    assert "Gross of reinsurance" in table.subtitle


def test_the_terminal_shows_each_basis_and_the_components(tmp_path, reserve, without_html):
    run = reserve("study", write_group(tmp_path, PAID_ONLY + GROUPS, frames=scaled_frames()), "--draft")
    lines = [line.split() for line in run.stdout.splitlines()]
    assert ["Total", "14,690", "7,910", "6,780", "90,400", "59.4%", "67,800", "50.8%"] in lines
    assert ["DCC", "3,390", "0", "3,390"] in lines
