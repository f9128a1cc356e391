"""The summary for the board, and the line between the report's readers and its preparer."""

import json
import re
from dataclasses import replace

import pandas as pd
import pytest
from pytest import approx

import reserve_study
from reserving_core.messages import Code
from schemas.findings import Finding
from schemas.study import Study
from tasks.document.model import Chart, Exhibit, Report, Section, Text, numbered_sections
from tasks.render.html import HtmlRenderer
from tasks.reports.preparer import PREPARER_NOTES
from tasks.reports.study.against_expected import against_expected_tables
from tasks.reports.study.matters import attention_blocks, page_one_matters, preparer_notes
from tasks.reports.study.report import study_report
from tasks.reports.study.summary import page_one
from tasks.runs.manifest import new_manifest
from tasks.study.key_findings import with_key_findings
from tests.generated import long_frame, random_experience
from tests.group_book import GROUPS, PAID_ONLY, scaled_frames, write_group

QUICK = "draws: 200\nhindsight_years: 0\n"


def scaled_book(folder, carried):
    """Segment `sN` is N times a triangle whose chain ladder unpaid is 120. `carried` gives a reserve from N."""
    rows = [
        (f"s{n}", *cell, n * paid)
        for n in carried
        for *cell, paid in ((2023, 12, 100), (2023, 24, 200), (2024, 12, 120))
    ]
    pd.DataFrame(rows, columns=["segment", "origin", "age", "paid"]).to_csv(folder / "losses.csv", index=False)
    segments = json.dumps({f"s{n}": {"carried": each} for n, each in carried.items()})
    tail = "development: {paid: {tail: {factor: 1, reason: Closed.}}}, methods:"
    text = (
        "units: thousands of US dollars\ndata: "
        f"{{file: losses.csv}}\n{QUICK}{PAID_ONLY.replace('methods:', tail)}segments: {segments}"
    )
    (folder / "study.yaml").write_text(text, "utf-8")
    return reserve_study.study(folder)


def cells(table, key):
    column = next(each for each in table.columns if each.key == key)
    return dict(zip(table.rows, column.values, strict=True)) | {"Total": table.total_of(column)}


@pytest.fixture(scope="module")
def forty(tmp_path_factory):
    """Unpaid is 820 x 120 = 98,400. Each carried reserve is a fifth short, but that of s2 is 50 times its estimate."""
    return scaled_book(tmp_path_factory.mktemp("forty"), {n: 96 * n for n in range(1, 41)} | {2: 12_000})


def test_the_lead_gives_the_estimate_against_carried_in_amounts_that_add(forty):
    """Carried is 818 x 96 + 12,000 = 90,528."""
    assert page_one(forty)[0].lines[0] == (
        "Unpaid claims at 31 December 2024 are estimated at $98.4 million. The carried reserve of $90.5 million is "
        "$7.9 million (8.0%) below the estimate."
    )


def test_many_segments_are_shown_largest_first_with_the_rest_in_one_row(forty):
    table = next(each for each in page_one(forty) if isinstance(each, Exhibit))
    largest = {f"S{n}": 120 * n for n in range(40, 31, -1)}
    assert list(cells(table, "reserve").items()) == list(
        (largest | {"31 other segments": 496 * 120, "Total": 98_400}).items()
    )
    assert cells(table, "share")["31 other segments"] == approx((494 * 96 + 12_000) / (496 * 120) - 1)
    assert len(table.in_workbook[0].rows) == 40


def test_matters_are_ranked_by_amount_and_many_of_a_kind_take_one_line(forty):
    short, over = page_one_matters(forty).sized
    assert (short.size, short.finding.segment) == (approx(818 * 24), "S40")
    assert (over.size, over.finding.segment) == (approx(12_000 - 240), "S2")
    assert "39 segments, by $19.6 million" in short.text


def test_the_actuarial_report_has_just_the_findings_that_the_summary_left(forty):
    (table,) = attention_blocks(forty)
    assert sorted(table.rows) == sorted(f"S{n}" for n in range(1, 40) if n != 2)


def test_a_gap_that_is_small_for_its_segment_but_large_for_the_book_comes_first(tmp_path):
    result = scaled_book(tmp_path, {100: 12_000 - 900, 5: 600 - 200})
    assert [(each.finding.segment, each.size) for each in page_one_matters(result).sized] == [
        ("S100", 900),
        ("S5", 200),
    ]


def test_no_chart_or_share_is_scaled_to_a_segment_with_almost_nothing_unpaid(tmp_path):
    blocks = page_one(scaled_book(tmp_path, {100: 12_000, 50: 6_600, 1: 5_000}))
    (chart,) = [each for each in blocks if isinstance(each, Chart)]
    assert list(chart.categories) == ["S100", "S50", "Total"]
    assert list(chart.series[-1].y) == approx([1, 1.1, 23_600 / 18_120])
    assert "S1." in chart.note
    assert cells(blocks[1], "share")["S1"] == "over 200%"


class Alert(Code):
    A = "A" + " word" * 45
    B = "B" + " word" * 45
    C = "C" + " word" * 45
    D = "D" + " word" * 45
    E = "E" + " word" * 45
    F = "F" + " word" * 45
    G = "G" + " word" * 45


def with_alerts(result, codes):
    alerts = [Finding("warning", code(), "losses.csv", "s1", material=True) for code in codes]
    return with_key_findings(replace(result, book=replace(result.book, findings=tuple(alerts))))


def test_a_warning_of_a_wrong_figure_is_on_page_one_though_its_segment_is_tiny(forty):
    assert [each.finding.code for each in page_one_matters(with_alerts(forty, [Alert.A])).unsized] == [Alert.A]


def test_the_fullest_first_page_holds_its_matters_and_counts_those_left_over(forty):
    from weasyprint import HTML

    result = with_alerts(forty, Alert)
    matters = page_one_matters(result)
    assert (len(matters.sized), len(matters.unsized), matters.warnings_left) == (2, 5, 2)
    report = Report("Study", "Company", numbered_sections([Section("Summary", page_one(result))]))
    pages = HTML(string=HtmlRenderer(report).render(paged=True)).render().pages
    first = " ".join(getattr(box, "text", "") for box in pages[0]._page_box.descendants())
    assert "2 more warnings" in first
    assert len(pages) <= 3


def test_actual_against_expected_speaks_of_a_subtotal_only_where_it_has_one():
    known = [("2023", "paid", "expected", 5.0, 4.0)]
    for rows, has_subtotal in ((known, False), ([*known, ("2024", "paid", "new_origin", 3.0, 0.0)], True)):
        (table,) = against_expected_tables(
            pd.DataFrame(rows, columns=["origin", "measure", "status", "actual", "expected"]), ""
        )
        assert (bool(table.subtotals), "subtotal" in " ".join(table.notes)) == (has_subtotal, has_subtotal)


def _two_lines(folder, more, change=lambda frame: frame):
    frame = long_frame(random_experience(1, name="auto"), random_experience(2, name="home"))
    change(frame).to_csv(folder / "losses.csv", index=False)
    (folder / "study.yaml").write_text(f"units: $000\ndata: {{file: losses.csv}}\n{QUICK}{more}", "utf-8")
    return folder


def _wild(folder):
    """The second segment's first column nearly cancels, so its bootstrap is unstable."""
    triangles = {"steady": [[1000, 1500, 1650, 1700], [1000, 1501, 1650], [1000, 1499], [1000]], "wild": [[9, 30, 31, 31], [-8, 1, 3], [1, 2], [1]]}  # fmt: skip
    rows = [f"{name},{2021 + year},{12 * (age + 1)},{paid}" for name, each in triangles.items() for year, row in enumerate(each) for age, paid in enumerate(row)]  # fmt: skip
    (folder / "losses.csv").write_text("\n".join(["line,year,age,paid", *rows]), "utf-8")
    (folder / "study.yaml").write_text("data: {file: losses.csv, incremental: false}\nhindsight_years: 1", "utf-8")
    return folder


MANY_SETTINGS = """
defaults:
  methods: [chain_ladder:paid, bf:reported, cape_cod, mack:paid, additive, clark, munich, frequency_severity, glm]
  development: {paid: {weight_power: 3, drop_above: 1.0001, tail: {method: exponential, fit_from: 24}}}
  a_priori: {loss_ratio: 0.7}
  mack: {every_year: true}
  inflation: {past: 0.02, future: 0.04}
  one_year: {}
  ranges: {base: paid}
  diagnostics: [mack_tests, claim_counts]
  benchmark: {reported: {learned: cycle-1997-2007}}
groups: {both: {members: [auto, home], development: {paid: {latest: 3}}}}
systematic: {trend_error: 0.01}
value: {discount: 0.03, margins: {percentile: 0.75}}
"""
RATIO_WITH_A_TAIL = (
    "components: {salvage: {methods: [ratio_factors], development: {paid: {tail: {factor: 1.1}}}}}, methods"
)
STUDIES = {
    "an unstable range": _wild,
    "nothing paid": lambda folder: _two_lines(
        folder, "", lambda f: f.assign(paid=f["paid"].where(f["segment"] == "auto", 0))
    ),
    "many settings": lambda folder: _two_lines(folder, MANY_SETTINGS),
    "a group": lambda folder: write_group(
        folder, PAID_ONLY.replace("methods", RATIO_WITH_A_TAIL) + GROUPS, frames=scaled_frames()
    ),
}


@pytest.fixture(scope="module", params=list(STUDIES))
def studied(request, tmp_path_factory):
    result = reserve_study.study(STUDIES[request.param](tmp_path_factory.mktemp("study")))
    return result, study_report(
        result, new_manifest("study", result.book.calendar.valuation, seed=0, inputs={}, flow_run=None)
    )


def texts(block):
    yield block.title
    if isinstance(block, Text):
        yield from block.lines
    elif isinstance(block, Chart):
        yield from (block.note, block.subtitle, *(each.label for each in block.series))
    else:
        yield from (block.subtitle, *block.rows, *block.notes, *block.formula_notes())
        yield from (text for each in block.columns for text in (each.title, *each.values) if isinstance(text, str))


def operator_words():
    """A key of the study file that is no plain word, a path of keys, a flag, a command, or code."""
    schema = Study.model_json_schema()
    keys = {key for each in (schema, *schema["$defs"].values()) for key in each.get("properties", ())}
    joined, any_key = "|".join(key for key in keys if "_" in key), "|".join(keys)
    commands = "study|init|roll|picks|retro|close|opinion|finance|check|lock|open|fit|refit|compare"
    return re.compile(
        rf"\b({joined})\b|\b({any_key})\.({any_key})\b|--[a-z]|reserve ({commands}) [-A-Z]|`|\[\[|\['|\.yaml|study file"
    )


def test_the_body_has_nothing_that_is_meant_for_the_preparer(studied):
    result, report = studied
    pattern, body = operator_words(), [each for each in report.sections if each.title != PREPARER_NOTES]
    # A name in double quotes is a column of the user's data.
    lines = {re.sub(r'"[^"]*"', "", text) for section in body for block in section.walk() for text in texts(block)}
    assert [each for each in lines if pattern.search(each)] == []
    advised = [each for each in result.key_findings if each.message.statement != each.message]
    appendix = " ".join(text for block in preparer_notes(result).walk() for text in texts(block))
    assert pattern.search(appendix)
    assert [each.code for each in advised if each.message[1:] not in appendix] == []


def test_only_an_exhibit_with_amounts_names_the_units(studied):
    def has_amounts(table: Exhibit) -> bool:
        return bool({"amount", "number"} & {*(each.kind for each in table.columns), *table.row_kinds.values()})

    # Average claim sizes are amounts, shown to three places.
    ratios = [each for each in studied[1].exhibits() if not has_amounts(each) and not each.title.startswith("Average")]
    assert len(ratios) > 5
    assert [each.title for each in ratios if " · In " in each.subtitle] == []
