"""What one part of a book takes from another: a selected ultimate, or a selected pattern."""

from datetime import date

import pandas as pd
import pytest
from pytest import approx

import reserve_study
from flows.prepare import open_study, prepare
from reserving_core.calendar import Calendar
from tasks.render.workbook.cells import Cells
from tasks.render.workbook.layout import lay_out
from tasks.reports.study.report import study_report
from tasks.runs.manifest import new_manifest
from tasks.study.borrowing_codes import BorrowingCode
from tasks.study.codes import StudyCode
from tasks.study.judgments import missing_reasons
from tasks.study.sensitivity import sensitivity_of
from tasks.study.totals import analyse_parts
from tasks.study.waves import in_turn
from tests.exhibit_checks import assert_adds_up
from tests.group_book import group_frames, write_group
from tests.messages import codes, figures
from tests.tasks.study.test_structure import by_hand

PLAIN = "defaults:\n  methods: [chain_ladder:paid]\n  distribution: {method: none}\n"
RATIOS = PLAIN + "  bases: {net: {methods: [selected_ratio]}}\n  components: {dcc: {methods: [ratio_factors]}}\n"


def ultimates(result):
    return {each.name.removeprefix("All / "): each.selection.ultimate.tolist() for each in result.segments}


def report_of(result):
    return study_report(result, new_manifest("study", result.book.calendar.valuation, seed=0, inputs={}, flow_run=None))


def formulas(result, name, key):
    cells = Cells([table for sheet in lay_out(report_of(result)) for table in sheet.tables])
    table = cells.named[name]
    return {table.labels[row]: cell for row, column, cell in cells.of(table) if column == table.places[key]}


def test_ratios_follow_the_selection_of_their_base(tmp_path):
    """Gross loss is selected at 200 and 300. DCC is 10% of it and then 20%, and 2024 has paid 10 of 120."""
    settings = RATIOS + "segments: {All: {overrides: [{origin: 2024, ultimate: 300}]}}"
    result = reserve_study.study(write_group(tmp_path, settings, frames=by_hand()))
    assert ultimates(result)["dcc / gross"] == approx([40, 300 * 10 / 120 * 2])
    assert ultimates(result)["loss / net"] == approx([120, 300 * 100 / 120])


def test_parts_come_in_as_few_waves_as_they_need_and_in_order(tmp_path):
    file, waves = open_study(write_group(tmp_path, RATIOS)), []

    def each(work, inputs):
        waves.append([given.name for given in inputs])
        return in_turn(work, inputs)

    book = prepare(file)
    found = analyse_parts(file.study, book, segments=["home"], selection_only=True, each=each)
    assert [given.name for given in found] == list(book.structure.segments["home"])
    assert waves == [["home / loss / gross", "home / salvage / gross"], ["home / loss / net", "home / dcc / gross"]]


@pytest.mark.parametrize(
    ("own", "net"), [("", [100, 120]), (", weights: [{origins: 2023, methods: {chain_ladder: 1}}]", [120, 120])]
)
def test_a_listed_ratio_takes_the_weight_and_stays_with_its_part(tmp_path, own, net):
    settings = f"""{PLAIN}  weights: [{{methods: {{chain_ladder: 1}}}}]
  bases: {{net: {{methods: [selected_ratio], selected_ratio: 0.5{own}}}}}
  components: {{dcc: {{methods: [selected_ratio]}}}}"""
    found = ultimates(reserve_study.study(write_group(tmp_path, settings, frames=by_hand())))
    assert (found["loss / net"], found["dcc / gross"]) == (approx(net), approx([40, 20]))


def test_a_part_period_is_cut_once_and_the_workbook_follows(tmp_path):
    calendar = Calendar(date(2019, 1, 1), 5, tuple(range(6, 55, 12)), date(2023, 6, 30))
    settings = """
        defaults:
          distribution: {method: none}
          bases: {net: {methods: [selected_ratio], selected_ratio: {ratio: {2022..: 0.8}}}}
          components:
            dcc: {methods: [ratio_factors:reported, ratio_differences], ratio_factors: {latest: 2, picks: {6: 1.1}}}
            salvage: {methods: [ratio_factors, ratio_factors:reported], ratio_factors: {ultimate_ratio: {2023: 0.04}}}
    """
    result = reserve_study.study(write_group(tmp_path, settings, calendar=calendar))
    found = ultimates(result)
    assert found["auto / loss / net"][-1] == approx(0.8 * found["auto / loss / gross"][-1])
    assert found["auto / salvage / gross"][-1] == approx(0.04 * found["auto / loss / gross"][-1])
    assert assert_adds_up(report_of(result)) > 20
    assert formulas(result, "auto / dcc / gross/ultimates", "ultimate")["2023"].role == "formula"


def test_a_ratio_moves_with_its_base(tmp_path):
    """The gross factor of 2 becomes 2.1, so 2024 gains 12, of which DCC takes a sixth and net five sixths."""
    result = reserve_study.study(write_group(tmp_path, RATIOS, frames=by_hand()))
    moved = [sensitivity_of(each, result).to_factors(0.1) for each in result.segments[:3]]
    assert moved == approx([12, 10, 2])


@pytest.mark.parametrize(
    ("settings", "code"),
    [
        ("defaults: {selected_ratio: 0.8, bases: {net: {methods: [selected_ratio]}}}", BorrowingCode.RATIO_WITHOUT_BASE),
        ("defaults: {bases: {net: {methods: [selected_ratio], selected_ratio: {ratio: {1990: 0.8}}}}}", StudyCode.REFERENCE_NOT_IN_DATA),
        ("defaults: {methods: [ratio_factors]}", BorrowingCode.RATIO_METHOD_WITHOUT_BASE),
        ("defaults: {bases: {net: {methods: [ratio_factors]}}}", BorrowingCode.RATIO_METHOD_WITHOUT_BASE),
        ("groups: {G: {members: [All], components: {alae: {}}}}", StudyCode.COMPONENT_NOT_ANALYSED),
    ],
)  # fmt: skip
def test_a_setting_in_the_wrong_place_is_an_error(tmp_path, settings, code):
    with pytest.raises(reserve_study.InputError) as caught:
        reserve_study.study(write_group(tmp_path, settings, frames=by_hand()))
    assert code in codes(caught.value)


@pytest.fixture
def linked(write):
    """Big's factors are 2 and 1.1, mid's 1.5 and thin's 4. Pooled, they are 590 / 310 and 1.1."""
    rows = {"big": {2022: [100, 200, 220], 2023: [100, 200], 2024: [100]}, "mid": {2023: [100, 150], 2024: [100]}}
    rows["thin"] = {2023: [10, 40], 2024: [10]}
    cells = [
        (name, origin, 12 * (at + 1), paid)
        for name, own in rows.items()
        for origin, amounts in own.items()
        for at, paid in enumerate(amounts)
    ]
    write("paid.csv", pd.DataFrame(cells, columns=["segment", "origin", "age", "paid"]).to_csv(index=False))
    head = "data: {file: paid.csv}\nhindsight_years: 0\n" + PLAIN
    return lambda text: reserve_study.study(write("study.yaml", head + text))


def link(to, name="thin"):
    return f"{name}: {{benchmark: {{paid: {{{to}}}}}}}"


@pytest.mark.parametrize(
    ("segments", "groups", "thin"),
    [
        (link("segment: big"), "", [44, 22]),
        (link("segment: big, credibility: 0.25"), "", [44, 27.5]),
        (link("segment: big") + ", big: {development: {paid: {picks: {12: 3}, tail: 2}}}", "", [88, 66]),
        (link("segment: big") + ", big: {methods: [additive, clark], overrides: [{origin: 2022, unpaid: 0}, {origin: 2023, unpaid: 0}, {origin: 2024, unpaid: 0}]}", "", [44, 22]),
        (link("segment: mid") + ", " + link("segment: big, credibility: 0.5", "mid"), "", [44, 19.25]),
        (link("group: G"), "G: [big, mid, thin]", [44, 11 * 590 / 310]),
        (link("group: G"), "G: {members: [big, mid], development: {paid: {picks: {12: 3}, tail: bondy}}}", [48.4, 36.3]),
    ],
)  # fmt: skip
def test_a_segment_takes_a_selected_pattern(linked, segments, groups, thin):
    result = linked(f"segments: {{{segments}}}\ngroups: {{{groups}}}")
    assert ultimates(result)["thin"] == approx(thin)
    assert assert_adds_up(report_of(result))
    assert formulas(result, "thin/benchmark/paid", "12-24")["Benchmark"].role == "formula"
    assert formulas(result, "thin/factors/paid", "Tail")["Selected"].formula


@pytest.mark.parametrize(
    ("segments", "code", "line"),
    [
        (link("segment: bog"), BorrowingCode.UNKNOWN_LENDER, 7),
        (link("group: big"), BorrowingCode.UNKNOWN_LENDER, 7),
        (link("segment: thin"), BorrowingCode.LINK_TO_ITSELF, 7),
        (link("segment: big") + "\n  " + link("segment: thin", "big"), BorrowingCode.CIRCULAR_LINK, 7),
    ],
)
def test_a_bad_link_is_one_error_at_its_line(linked, segments, code, line):
    with pytest.raises(reserve_study.InputError) as caught:
        linked(f"segments:\n  {segments}")
    (finding,) = (each for each in caught.value.findings if each.severity == "error")
    assert finding.code is code
    assert f"line {line}," in finding.where


@pytest.mark.parametrize(
    ("defaults", "segments", "name", "expected", "code"),
    [
        ("tail: 1.02", link("segment: big"), "thin", [40.8, 20.4], BorrowingCode.DEFAULT_TAIL_REPLACES_LENT),
        ("tail: 1.02", "thin: {benchmark: {paid: {segment: big}}, development: {paid: {tail: null}}}", "thin", [44.88, 22.44], None),
        ("tail: 1.02", "thin: {benchmark: {paid: {segment: big}}, development: {paid: {tail: 1.5}}}", "thin", [60, 30], None),
        ("tail: 1.02", link("segment: mid"), "thin", [40.8, 15.3], None),
        ("picks: {12: 3}", link("segment: big"), "thin", [44, 33], None),
        ("picks: {12: 3}", link("segment: big") + ", big: {development: {paid: {picks: {12: 5}}}}", "thin", [44, 33], BorrowingCode.DEFAULT_PICKS_REPLACE_LENT),
        ("", link("segment: mid", "big") + ", mid: {development: {paid: {tail: 1.3}}}", "big", [220, 220, 165], BorrowingCode.LENDER_TAIL_NOT_TAKEN),
        ("", "thin: {benchmark: {reported: {segment: big}}}", "thin", [40, 40], BorrowingCode.BORROWER_LACKS_MEASURE),
    ],
)  # fmt: skip
def test_a_borrower_that_does_not_follow_its_lender_is_flagged(linked, defaults, segments, name, expected, code):
    result = linked(f"  development: {{paid: {{{defaults}}}}}\nsegments: {{{segments}}}")
    assert ultimates(result)[name] == approx(expected)
    assert [each for each in codes(result.book.findings) if isinstance(each, BorrowingCode)] == ([code] if code else [])


def test_hindsight_does_not_see_the_lender_s_later_data(study_file):
    def then(settings):
        path = study_file(f"hindsight_years: 1\n{PLAIN}{settings}")
        return next(each for each in reserve_study.study(path).segments if each.name == "home").history[0].estimates

    last_step = "development: {paid: {picks: {84: 1.01}}}"
    borrower = f"segments: {{home: {{benchmark: {{paid: {{segment: auto}}}}, {last_step}}}}}"
    assert then(borrower) == then(f"segments: {{home: {{{last_step}}}}}")


def test_a_fault_in_a_pool_is_placed_in_its_group(linked):
    with pytest.raises(reserve_study.InputError) as caught:
        linked(
            f"segments: {{{link('group: G')}}}\ngroups: {{G: {{members: [big], development: {{paid: {{picks: {{120: 2}}}}}}}}}}"
        )
    assert "groups.G.development.paid" in caught.value.findings[-1].where


def test_a_ratio_has_its_own_picks_and_tail_and_not_those_of_a_pattern(tmp_path):
    dcc = "{methods: [ratio_factors], ratio_factors: {picks: {12-24: 3}, tail: 1.1}, development: {paid: {tail: 1.5}}}"
    result = reserve_study.study(write_group(tmp_path, f"{PLAIN}  components: {{dcc: {dcc}}}", frames=by_hand()))
    assert ultimates(result)["dcc / gross"] == approx([44, 240 * 10 / 120 * 3 * 1.1])
    assert BorrowingCode.TAIL_IGNORED_BY_RATIO in codes(result.key_findings)


def test_a_groups_picks_need_a_borrower_and_a_reason(linked):
    group = "groups: {G: {members: [big, mid], development: {paid: {picks: {12: 3}}}}}\n"
    assert figures(linked(group).book.findings, BorrowingCode.GROUP_PATTERN_UNUSED)["group"] == "G"
    borrower = f"segments: {{{link('group: G, reason: Too thin.')}}}"
    assert missing_reasons(linked(group + borrower).segments)
    assert not missing_reasons(linked(f"groups: {{G: [big, mid]}}\n{borrower}").segments)
    assert missing_reasons(linked(f"segments: {{{link('segment: big')}}}").segments)


def test_parts_are_matched_and_one_with_no_match_keeps_its_own(tmp_path):
    frames = group_frames()
    frames["salvage"] = frames["salvage"].query("segment == 'home'")
    settings = f"""{PLAIN}segments: {{home: {{benchmark: {{paid: {{segment: auto}}, reported: {{group: G}}}}, methods: [chain_ladder, chain_ladder:reported]}}}}
groups: {{G: {{members: [auto, home], components: {{dcc: {{development: {{reported: {{picks: {{12: 1.7}}}}}}}}}}}}}}"""
    result = reserve_study.study(write_group(tmp_path, settings, frames=frames))
    patterns = {each.name: each.patterns for each in result.segments}
    for part in ("loss / gross", "loss / net", "dcc / gross"):
        assert patterns[f"home / {part}"]["paid"].factors == approx(patterns[f"auto / {part}"]["paid"].factors)
    assert patterns["home / dcc / gross"]["reported"].factors[0] == approx(1.7)
    assert patterns["home / loss / net"]["reported"].factors[0] != approx(1.7)
    assert codes(result.book.findings).count(BorrowingCode.OWN_PATTERN_KEPT) == 1
    assert assert_adds_up(report_of(result))
