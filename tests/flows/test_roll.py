"""From one valuation to the next, on a book whose every cell can be worked by hand."""

import shutil
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from flows import close
from flows.picks import read_picks
from flows.prepare import open_study
from flows.reproduce import reproduce
from flows.roll import confirm_judgments, roll_study, rolled_copy
from flows.study import analyse, run_study
from reserve_study.cli.app import app
from reserving_core.codes import MethodCode
from reserving_core.structure import Part
from schemas.codes import SettingCode
from schemas.findings import InputError
from tasks.editing.rolling.codes import RollCode
from tasks.ingest.period_codes import PeriodCode
from tasks.opinion.codes import OpinionCode
from tasks.runs.history import History
from tasks.study.codes import StudyCode
from tasks.study.stale_codes import StaleCode
from tests import opinion_case
from tests.messages import codes, figures, says
from tests.recording import record_figures
from tests.spreadsheets import edited

JUNE, DECEMBER = date(2024, 6, 30), date(2024, 12, 31)
AGES, PAID, REPORTED = [0, 12, 24, 36, 48, 60], [0, 400, 600, 750, 780, 790], [0, 600, 750, 800, 810, 812]
HEAD = """\
valuation: 2023-12-31   # the date
draws: 100
hindsight_years: 0
data:
  file: book_2023.csv
  development_grain: year
"""
DEFAULTS = "defaults:\n  methods: [chain_ladder:paid, bf:paid]\n  distribution: {method: none}\n"
JUDGED = """\
segments:
  auto:
    carried: 5500   # from the ledger
    a_priori: {loss_ratio: {..2022: 0.7, 2023: 0.8}, trend: 0.05}
    development:
      paid:
        # Speed has changed.
        picks: [{age: 12, factor: 1.6, reason: Faster.}]
        tail: 1.1
    weights:
      - {origins: ..2022, methods: {chain_ladder:paid: 1}}
      - origins: 2023   # the young year
        methods: {bf:paid: 1}
    overrides:
      - {origin: 2022, ibnr: 400}
"""


def cells(segment="auto", first=2021, scale=1.0):
    """Each year pays 400, 600, 750, 780 and 790 by its year-ends, evenly between them, on premium of 1,000."""
    rows = [
        (
            segment,
            origin,
            day.date(),
            *(scale * np.interp(age, AGES, each) for each in (PAID, REPORTED)),
            1000 * min(age / 12, 1),
        )
        for origin in range(first, 2026)
        for day in pd.date_range(f"{origin}-03-31", "2025-12-31", freq="QE")
        for age in [12 * (day.year - origin) + day.month]
    ]
    return pd.DataFrame(rows, columns=["segment", "origin", "valuation_date", "paid", "reported", "premium"])


def write(folder, more=JUDGED, frame=None, defaults=DEFAULTS):
    (cells() if frame is None else frame).to_csv(folder / "book_2023.csv", index=False)
    (folder / "study.yaml").write_text(HEAD + defaults + more, "utf-8")
    return folder / "study.yaml"


def locked(folder, *arguments, **options):
    record_figures(path := write(folder, *arguments, **options))
    return path


@pytest.fixture(scope="module")
def year_end(tmp_path_factory):
    return locked(tmp_path_factory.mktemp("locked")).parent


@pytest.fixture
def path(year_end, tmp_path):
    return shutil.copytree(year_end, tmp_path / "study") / "study.yaml"


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def segment(path, name="auto"):
    return next(each for each in analyse(open_study(path)).segments if each.name == name)


def refused(work, *arguments):
    with pytest.raises(InputError) as caught:
        work(*arguments)
    return caught.value


def test_a_year_later_bare_judgments_stop_the_study(path):
    edit(path, "2023-12-31", "2024-12-31")
    found = [(each.where.split(", ")[-1], each.figures["cause"].code) for each in refused(segment, path).findings]
    assert found == [
        ("segments.auto.development.paid.tail", StaleCode.TAIL_MOVED),
        ("segments.auto.overrides", StaleCode.AMOUNT_REUSED),
        ("segments.auto.carried", StaleCode.AMOUNT_REUSED),
    ]


def test_changed_judgments_run_and_the_unweighted_year_is_flagged(path):
    for old, new in (("2023-12-31", "2024-12-31"), ("5500", "5600"), ("tail: 1.1", "tail: 1.05"), ("400", "300")):
        edit(path, old, new)
    assert figures(analyse(open_study(path)).key_findings, StaleCode.NEW_ORIGIN_UNWEIGHTED)["origins"] == ["2024"]


def test_the_same_valuation_a_close_and_a_stored_run_are_not_stopped(path):
    # 2021: 750 x 0.1. 2022: 750 + 400 - 600. 2023: 800 x (1 - 1 / (1.6 x 1.25 x 1.1)).
    assert segment(path).selection.unpaid == pytest.approx([75, 550, 800 * (1 - 1 / 2.2)])
    assert close.analyse(open_study(path), JUNE).valuation == JUNE
    roll_study(path, DECEMBER)
    record_figures(path)
    assert [reproduce(each) for each in History(path.parent).runs()] == [[], []]


def test_a_bare_pick_never_lands_on_a_quarter(path):
    edit(path, "grain: year", "grain: quarter")
    assert figures(refused(segment, path), StaleCode.MEANING_CHANGED)["keys"] == "to_age: 24"


@pytest.mark.parametrize("picks", ["[{age: 12, to_age: 24, factor: 1.6}]", "{12-24: 1.6}"])
def test_a_yearly_pick_is_the_product_of_its_quarters(tmp_path, picks):
    path = write(tmp_path, f"  development: {{paid: {{picks: {picks}, tail: 1.1}}}}\n")
    edit(path, "grain: year", "grain: quarter")
    pattern = segment(path).patterns["paid"]
    quarters = np.array([450 / 400, 500 / 450, 550 / 500, 600 / 550]) ** (np.log(1.6) / np.log(1.5))
    assert pattern.factors[3:7] == pytest.approx(quarters)
    assert pattern.to_ultimate[[3, 7]] == pytest.approx([1.6 * 1.25 * 1.1, 1.25 * 1.1])


def test_a_roll_of_a_year(path):
    result = roll_study(path, DECEMBER)
    assert path.read_text() == HEAD.replace("2023-12", "2024-12") + DEFAULTS + (
        "  interpolation: exposure\n"
        "segments:\n"
        "  auto:\n"
        "    # Retired in the roll from 2023-12-31:\n"
        "    # carried: 5500   # from the ledger\n"
        "    a_priori: {loss_ratio: {..2022: 0.7, 2023: 0.8, 2024: 0.84}, trend: 0.05, confirmed: false}\n"
        "    development:\n"
        "      paid:\n"
        "        # Speed has changed.\n"
        "        picks: [{age: 12, to_age: 24, factor: 1.6, reason: Faster., confirmed: false}]\n"
        "        tail: {factor: 1.1, from_age: 36, confirmed: false}\n"
        "    weights:\n"
        "      - {ages: 13.., methods: {chain_ladder:paid: 1}, confirmed: false}\n"
        "      - ages: ..12   # the young year\n"
        "        methods: {bf:paid: 1}\n"
        "        confirmed: false\n"
        "    overrides:\n"
        "      - {origin: 2022, ibnr: 350, as_of: 2024-12-31, confirmed: false}\n"
        "close:\n"
        "  defaults: {interpolation: exposure, default_method: run_off}\n"
    )
    assert figures(result.changes, RollCode.OVERRIDE_RESTATED)["ultimate"] == 1150
    study = analyse(open_study(path))
    own = study.segments[0]
    # At 36 months 1/11 is to come, and the year before brought 2/11. So a third of the 1/11 is left at 48.
    assert own.patterns["paid"].to_ultimate == pytest.approx([2.2, 1.375, 1.1, 33 / 32])
    assert own.selection.ultimate == pytest.approx([780 * 33 / 32, 1150, 825, 400 + 840 * (1 - 1 / 2.2)])
    assert np.isnan(own.carried)
    assert figures(study.key_findings, StudyCode.JUDGMENTS_UNCONFIRMED)["count"] == 6


@pytest.mark.slow
def test_year_end_to_june_to_year_end_loses_nothing(path, year_end, tmp_path):
    edit(
        path,
        "      - {origin: 2022, ibnr: 400}\n",
        "      - {origin: 2022, ibnr: 400}\n      - {origin: 2023, ibnr: 90}\n",
    )
    roll_study(path, JUNE)
    june = segment(path)
    pattern = june.patterns["paid"]
    assert pattern.calendar.ages == (6, 18, 30, 42)
    # The data give about 1.5 from 12 to 24 months, and the pick's extra is shared by the two steps around 18.
    assert (pattern.factors[:2] > [500 / 200, 675 / 500]).all()
    assert pattern.factors[:2].prod() == pytest.approx(675 / 200 * 1.6 / 1.5, rel=0.1)
    assert june.selection.weights["bf:paid"].tolist() == [0, 0, 0, 1]
    assert june.selection.ultimate[1:3] == pytest.approx([1150, 690])
    record_figures(path)
    second = roll_study(path, DECEMBER)
    assert figures(second.changes, RollCode.OVERRIDE_PASSED) == {"measure": "reported", "amount": 750, "ultimate": 690}
    direct = shutil.copytree(year_end, tmp_path / "direct") / "study.yaml"
    roll_study(direct, DECEMBER)
    assert segment(path).selection.ultimate == pytest.approx(segment(direct).selection.ultimate)


def test_june_picks_are_cut_to_the_ages_of_a_year_end(tmp_path):
    more = "  development: {paid: {picks: {6: 2.6, 18: 1.3}, tail: {method: exponential, fit_from: 6}}}\n"
    edit(path := write(tmp_path, more), "2023-12-31", "2024-06-30")
    record_figures(path)
    picks = roll_study(path, DECEMBER).new.study.defaults.development["paid"].picks
    assert [(each.age, each.to_age) for each in picks] == [(12, 18), (18, 30)]
    assert 1.1 < picks[0].factor < 1.5
    assert picks[1].factor == 1.3


@pytest.mark.parametrize(
    ("setting", "code"),
    [
        ("carried: {amount: 5, as_of: 2022-12-31}", StudyCode.AMOUNT_OF_OTHER_DATE),
        ("overrides: [{origin: 2022, ibnr: 5, as_of: 2022-12-31}]", StudyCode.AMOUNT_OF_OTHER_DATE),
        ("development: {paid: {picks: {6-18: 2}}}", MethodCode.PICK_OUTSIDE_AGES),
        ("development: {paid: {picks: {12-36: 2, 24-36: 1.1}}}", MethodCode.PICKS_OVERLAP),
        ("development: {paid: {picks: {24: 1.2}, tail: {factor: 1.1, from_age: 24}}}", MethodCode.PICKS_OVERLAP),
        ("development: {paid: {tail: {factor: 1.1, from_age: 120}}}", MethodCode.TAIL_OUTSIDE_AGES),
        ("development: {paid: {tail: {method: bondy, from_age: 24}}}", SettingCode.INVALID_SETTING),
        ("weights: [{ages: young, methods: {bf:paid: 1}}]", SettingCode.INVALID_SETTING),
        ("weights: [{ages: 12, origins: 2023, methods: {bf:paid: 1}}]", SettingCode.INVALID_SETTING),
        ("weights: [{ages: 1, methods: {bf:paid: 1}}]", StudyCode.REFERENCE_NOT_IN_DATA),
        ("confirmed: false", SettingCode.MARK_MISPLACED),
        ("a_priori: {loss_ratio: 0.7, confirmed: later}", SettingCode.MARK_MISPLACED),
    ],
)
def test_a_setting_that_cannot_hold_is_refused(tmp_path, setting, code):
    assert code in codes(refused(segment, write(tmp_path, f"segments:\n  auto:\n    {setting}\n")))


def test_an_origin_that_is_named_leaves_the_weights_of_its_age(tmp_path):
    more = "  weights: [{ages: ..24, methods: {bf:paid: 1}}, {origins: 2022, methods: {chain_ladder:paid: 1}}]\n"
    path = locked(tmp_path, more)
    assert segment(path).selection.weights["bf:paid"].tolist() == [0, 0, 1]
    weights = roll_study(path, DECEMBER).new.study.defaults.weights
    assert [(each.ages, each.origins) for each in weights] == [("..24", "all"), (None, "2022")]


def test_a_shared_tail_keeps_the_age_that_it_had_in_each_segment(tmp_path):
    frame = pd.concat([cells(), cells("home"), cells("new", 2022)])
    more = "  development:\n    paid: &rule\n      tail: 1.1   # both\n    reported: *rule\n  a_priori: 0.7\n"
    more += "segments:\n  home:\n    rate_history: {changes: {2024-01-01: 0.1}}\n"
    path = locked(tmp_path, more, frame)
    study = roll_study(path, DECEMBER).new.study
    assert [study.plan(name).development["paid"].tail.from_age for name in ("auto", "home", "new")] == [36, 36, 24]
    assert "reported: *rule" in path.read_text()
    # Half of 2024's premium is earned at the higher rate.
    assert study.plan("home").a_priori.loss_ratio == {"..2023": 0.7, "2024": round(0.7 / 1.05, 4)}
    assert study.plan("auto").a_priori.loss_ratio == 0.7


def test_a_roll_through_june_gives_the_a_priori_the_whole_years_rate_level(tmp_path):
    path = locked(tmp_path, "  a_priori: 0.7\n  rate_history: {changes: {2024-01-01: 0.1}}\n")
    wanted = {"..2023": 0.7, "2024": round(0.7 / 1.05, 4)}
    assert roll_study(path, JUNE).new.study.defaults.a_priori.loss_ratio == wanted
    record_figures(path)
    ratios = roll_study(path, date(2025, 3, 31)).new.study.defaults.a_priori.loss_ratio
    assert ratios == wanted | {"2025": pytest.approx(0.7 / 1.1, abs=1e-4)}


def test_a_new_step_without_data_takes_the_locked_pattern(tmp_path):
    frame = cells()
    frame.loc[frame["origin"] == 2021, ["paid", "reported"]] = 0
    path = locked(tmp_path, "  development: {paid: {picks: {24: 1.25}}}\n", frame)
    roll_study(path, DECEMBER)
    assert segment(path).patterns["paid"].factors == pytest.approx([1.5, 1.25, 1.0])


@pytest.mark.slow
def test_components_bases_and_groups(tmp_path):
    for name, scale in (("ceded", 0.2), ("dcc", 0.1)):
        both = pd.concat([cells(scale=scale), cells("home", scale=scale)])
        both.drop(columns="premium").to_csv(tmp_path / f"{name}.csv", index=False)
    more = """\
groups:
  all_lines: {members: [auto, home], development: {paid: {tail: 1.2}}}
segments:
  home:
    benchmark: {paid: {group: all_lines}}
  auto:
    bases:
      gross: {carried: 900}
      net: {overrides: [{origin: 2022, unpaid: 200}]}
    components:
      dcc:
        methods: [ratio_factors:paid]
        ratio_factors: {picks: {12: 1.1}, tail: 1.02}
"""
    path = write(tmp_path, more, pd.concat([cells(), cells("home")]), DEFAULTS.replace(", bf:paid", ""))
    also = "  also: [{file: ceded.csv, basis: ceded}, {file: dcc.csv, component: dcc, basis: gross}]\n"
    edit(path, "  development_grain", f"  basis: gross\n{also}  development_grain")
    record_figures(path)
    stopped = refused(analyse, open_study(path).at(DECEMBER)).findings
    assert {each.where.split(", ")[-1] for each in stopped} == {
        "groups.all_lines.development.paid.tail",
        "segments.auto.bases.gross.carried",
        "segments.auto.bases.net.overrides",
        "segments.auto.components.dcc.ratio_factors.tail",
    }
    file = roll_study(path, DECEMBER).new
    auto = file.study.segments["auto"]
    assert file.study.groups["all_lines"].development["paid"].tail.from_age == 36
    assert (auto.bases["gross"].carried, auto.bases["net"].overrides[0].unpaid) == (None, 200 - 0.8 * 150)
    ratio = auto.components["dcc"].ratio_factors
    assert (ratio.picks, ratio.step_months, ratio.tail, ratio.tail_from_age) == ({12: 1.1}, 12, 1.02, 36)
    edit(path, "grain: year", "grain: quarter")
    dcc = next(each for each in analyse(open_study(path)).segments if each.part == Part("auto", "dcc", "gross"))
    fit = dcc.estimates["ratio_factors:paid"].detail
    assert fit.selected[3:7] == pytest.approx([1.1**0.25] * 4)
    assert fit.to_ultimate[[3, 7, 11]] == pytest.approx([1.1 * 1.02, 1.02, 1.02])


def test_the_dated_settings_of_the_data_the_close_and_the_opinion(path):
    edit(path, "  development_grain", "  control_totals: [{measure: paid, amount: 1750}]\n  development_grain")
    more = """\
close:
  valuation: 2024-09-30
  defaults:
    select: [{origins: ..2022, method: chain_ladder}, {origins: 2023.., method: bf}]
  segments:
    auto:
      accept:
        - {valuation: 2024-06-30, proposal: indicated}
        - {valuation: 2024-12-31, proposal: indicated}
opinion:
  actuary: {role: Appointed actuary}
  review_date: 2024-02-15
  conclusion: reasonable
  carried: {auto: 1}
  statement: {net: {loss: 1, defence: 0, adjusting: 0}, years: {2023: {surplus: 9}}}
  materiality: {basis: surplus, share: 0.1, significant_risk: false, reason: A tenth.}
"""
    path.write_text(path.read_text() + more)
    new = Path(shutil.copy(path.with_name("book_2023.csv"), path.with_name("book_2024.csv")))
    study = roll_study(path, DECEMBER, [new]).new.study
    assert (study.data.file, study.data.control_totals, study.close.valuation) == (("book_2024.csv",), (), None)
    assert [each.origins for each in study.close.defaults.select] == ["..2023", "2024.."]
    assert [each.valuation for each in study.close.segments["auto"].accept] == [DECEMBER]
    opinion = study.opinion
    assert (opinion.review_date, opinion.conclusion, opinion.carried, opinion.statement.net) == (None, None, {}, None)
    assert (opinion.statement.years[2023].surplus, opinion.materiality.significant_risk) == (9, None)
    assert ("opinion", "materiality") in [each.keys for each in study.unconfirmed]


def test_a_file_that_was_redated_by_hand_keeps_its_new_judgments(path):
    edit(path, "2023-12-31", "2024-12-31")
    edit(path, "carried: 5500", "carried: 6000")
    edit(path, "ibnr: 400}", "ibnr: 400}\n      - {origin: 2023, ibnr: 70}")
    plan = roll_study(path, DECEMBER).new.study.segments["auto"]
    assert (plan.carried, [each.ibnr for each in plan.overrides]) == (6000, [350, 70])
    confirm_judgments(path, everything=True)
    text = path.read_text()
    roll_study(path, DECEMBER)
    assert path.read_text() == text


@pytest.mark.parametrize(
    ("to", "old", "new", "code"),
    [
        (date(2024, 12, 30), "", "", RollCode.ROLL_NEEDS_MONTH_END),
        (date(2023, 12, 31), "", "", RollCode.ROLL_NOT_LATER),
        (DECEMBER, "2023-12-31", "2024-06-30", RollCode.FILE_AHEAD_OF_LOCK),
        (DECEMBER, "2023-12-31", "2022-12-31", RollCode.FILE_BEHIND_LOCK),
        (DECEMBER, "  auto:", "  truck: {}\n  auto:", RollCode.ROLLED_FILE_FAILS),
    ],
)
def test_a_roll_that_fails_writes_nothing(path, to, old, new, code):
    edit(path, old, new)
    text = path.read_text()
    assert code in codes(refused(roll_study, path, to))
    assert path.read_text() == text


def test_a_roll_needs_a_locked_study_and_data_that_reach_it(path, tmp_path):
    assert codes(refused(roll_study, write(tmp_path), DECEMBER)) == [RollCode.ROLL_NEEDS_LOCKED_STUDY]
    refused(roll_study, path, date(2026, 12, 31))
    assert open_study(path).study.valuation == date(2023, 12, 31)


def test_the_commands(path):
    def run(*words):
        return CliRunner().invoke(app, [words[0], str(path), *words[1:]])

    text = path.read_text()
    assert says(run("roll", "--to", "2024", "--dry-run").output, RollCode.TAIL_KEPT, age=36, last=48)
    assert path.read_text() == text
    assert run("roll", "--to", "2024-12-31").exit_code == 0
    assert says(run("check").output, StudyCode.JUDGMENTS_UNCONFIRMED, count=6)
    line = next(n for n, each in enumerate(path.read_text().splitlines(), 1) if "tail:" in each)
    assert run("confirm", "--line", str(line), "--line", "1").exit_code == 2
    assert run("confirm", "--line", str(line)).exit_code == 0
    assert "tail: {factor: 1.1, from_age: 36}" in path.read_text()
    assert len(open_study(path).study.unconfirmed) == 5
    run("confirm", "--segment", "auto")
    assert "confirmed" not in path.read_text()


@pytest.mark.slow
def test_an_unattended_study_rolls_a_copy_and_then_that_copy(path):
    text, copy = path.read_text(), rolled_copy(path, DECEMBER)
    assert (copy.source.path.name, len(copy.study.unconfirmed)) == ("study-2024-12-31.yaml", 6)
    edit(copy.source.path, "factor: 1.6", "factor: 1.7")
    record_figures(rolled_copy(path, DECEMBER).source.path)
    rule = rolled_copy(path, date(2025, 12, 31)).study.segments["auto"].development["paid"]
    assert (rule.picks[0].factor, rule.tail.from_age, path.read_text()) == (1.7, 36, text)


@pytest.mark.slow
def test_a_schedule_logs_what_awaits_confirmation(path):
    from flows.codes import JobCode
    from flows.runtime.waiting import WaitingList
    from flows.scheduled import _rolled

    assert _rolled(waiting := WaitingList(path), DECEMBER).name == "study-2024-12-31.yaml"
    assert says(waiting.log_file.read_text(), JobCode.AWAITING_CONFIRMATION, path="study-2024-12-31.yaml")
    assert "auto (paid tail)" in waiting.log_file.read_text()


def test_a_study_of_the_first_format_is_rolled(tmp_path):
    home = shutil.copytree(Path(__file__).parents[1] / "stored_runs" / "format_1", tmp_path / "study")
    run = History(home).last("study", locked=True)
    old = run.table("data").dropna(subset="age").query("measure == 'reported'")
    assert old.groupby("origin")["amount"].max().tolist() == [1000, 800, 400]
    amounts = {1: (200, 400), 2: (600, 800), 3: (1000, 1000), 4: (1000, 1000)}
    rows = [(year, 12 * age, *amounts[age]) for year in range(2022, 2026) for age in range(1, 2027 - year)]
    pd.DataFrame(rows, columns=["origin", "age", "paid", "reported"]).to_csv(home / "losses.csv", index=False)
    own = "segments: {All: {development: {paid: {tail: 1.1}}, overrides: [{origin: 2024, ibnr: 500}]}}\n"
    (home / "study.yaml").write_text((run.folder / "study.yaml").read_text() + own)
    plan = roll_study(home, date(2025, 12, 31)).new.study.plan("All")
    assert (plan.development["paid"].tail.from_age, plan.overrides[0].ibnr) == (36, 100)


@pytest.mark.slow
def test_a_workbook_edit_within_a_span_changes_that_step_alone(path, tmp_path):
    roll_study(path, JUNE)
    before = segment(path).patterns["paid"].factors_with_tail
    run_study(path, draft=True)
    edits = [
        ("Auto", "Paid link ratios", "Selected", "18-30", 1.5),
        ("Auto", "Paid link ratios", "Selected", "Tail", 1.2),
    ]
    edits += [("Auto", "Weights", 2023, title, 0.5) for title in ("Chain ladder, paid", "Bornhuetter-Ferguson, paid")]
    file = read_picks(edited(path.parent / "draft" / "exhibits.xlsx", tmp_path / "e.xlsx", edits), path).new
    assert segment(path).patterns["paid"].factors_with_tail[[0, 1, 3]] == pytest.approx([before[0], 1.5, 1.2])
    assert [each.ages for each in file.study.segments["auto"].weights] == ["25..", "..12", "13..24"]
    waiting = {each.subject for each in file.study.unconfirmed}
    assert waiting & {"paid pick from 6 months", "paid pick from 18 months", "paid tail"} == {"paid pick from 6 months"}


def test_an_unconfirmed_judgment_keeps_the_opinion_a_draft(tmp_path):
    tail = "  development: {paid: {tail: {factor: 1.0, reason: Closed., confirmed: false}}}\n"
    record_figures(path := opinion_case.write_study(tmp_path, opinion_case.STUDY + tail))
    (item,) = opinion_case.open_items(opinion_case.assessed(path))
    assert figures(item, StudyCode.JUDGMENTS_UNCONFIRMED)["judgments"] == ["defaults (paid tail)"]
    confirm_judgments(path, segments=["defaults"])
    record_figures(path)
    assert opinion_case.opened(opinion_case.assessed(path)) == []
    (item,) = opinion_case.open_items(opinion_case.assessed(path, materiality__confirmed=False))
    assert figures(item, OpinionCode.OPINION_UNCONFIRMED)["judgments"] == ["materiality"]


def test_a_shorter_segment_gets_one_tail_for_its_parts_and_a_ratio_gets_no_weights(tmp_path):
    def frame(scale):
        return pd.concat([cells(scale=scale), cells("home", scale=scale), cells("new", 2022, scale)])

    frame(0.1).drop(columns="premium").to_csv(tmp_path / "dcc.csv", index=False)
    more = """\
  development: {paid: {tail: 1.1}}
  weights: [{ages: ..12, methods: {bf:paid: 1}}, {origins: 2022, methods: {chain_ladder:paid: 1}}]
  components: {dcc: {methods: [ratio_factors:paid]}}
"""
    path = write(tmp_path, more, frame(1))
    edit(path, "  development_grain", "  also: [{file: dcc.csv, component: dcc}]\n  development_grain")
    record_figures(path)
    tail = {"factor": 1.1, "from_age": 24, "confirmed": False}
    assert roll_study(path, DECEMBER).new.source.values["segments"] == {
        "auto": {},
        "home": {},
        "new": {"development": {"paid": {"tail": tail}}},
    }


@pytest.mark.slow
def test_a_segments_only_key_can_be_put_back_after_it_is_retired(tmp_path):
    path = locked(tmp_path, "segments:\n  auto:   # the one line\n    # From the ledger.\n    carried: 5500\n")
    roll_study(path, JUNE)
    assert np.isnan(segment(path).carried)
    edit(path, "# carried: 5500", "carried: 6000")
    assert segment(path).carried == 6000
    record_figures(path)
    roll_study(path, DECEMBER)
    edit(path, "# carried: 6000", "carried: 6500")
    assert segment(path).carried == 6500


def test_the_only_key_of_a_basis_can_be_put_back_too(tmp_path):
    path = locked(tmp_path, "segments:\n  auto:\n    bases:\n      net:\n        carried: 5500\n")
    roll_study(path, JUNE)
    edit(path, "# carried: 5500", "carried: 6000")
    assert open_study(path).study.segments["auto"].bases["net"].carried == 6000


@pytest.mark.parametrize(("own", "warned"), [("", [["2021", "2022"]]), (", weights: []", [])])
def test_inherited_weights_that_bring_a_method_into_the_default_weights_are_flagged(tmp_path, own, warned):
    cells(scale=0.1).drop(columns="premium").to_csv(tmp_path / "dcc.csv", index=False)
    more = f"""\
  weights: [{{ages: ..12, methods: {{bf:reported: 1}}}}]
  components: {{loss: {{methods: [bf:reported]}}, dcc: {{methods: [chain_ladder:paid]{own}}}}}
"""
    path = write(tmp_path, more)
    edit(path, "  development_grain", "  also: [{file: dcc.csv, component: dcc}]\n  development_grain")
    found = [
        each for each in analyse(open_study(path)).key_findings if each.code is StudyCode.UNLISTED_METHOD_BY_DEFAULT
    ]
    assert [list(each.figures["origins"]) for each in found] == warned


def test_a_retired_amount_on_one_line_is_kept_as_a_comment(tmp_path):
    path = locked(tmp_path, "segments:\n  auto:\n    bases:\n      net: {carried: 5500}\n")
    assert np.isnan(segment(roll_study(path, JUNE).new.source.path).carried)
    assert [line.strip()[0] for line in path.read_text().splitlines() if "carried: 5500" in line] == ["#"]


def test_the_roll_points_out_the_extract_of_an_earlier_close(path):
    path.write_text(path.read_text() + "close:\n  data: {file: book_2023.csv}\n")
    assert RollCode.CLOSE_DATA_KEPT in [each.message.code for each in roll_study(path, DECEMBER).changes]


def test_the_roll_warns_of_transactions_that_stop_short_of_the_new_date(tmp_path):
    rows = [
        (f"{origin}", f"{origin}-03-01", f"{year}-12-15", 100 / (1 + year - origin))
        for origin in range(2019, 2025)
        for year in range(origin, 2025)
    ]
    payments = pd.DataFrame(rows, columns=["claim", "loss_date", "transaction_date", "paid"])
    payments.to_csv(tmp_path / "claims_2024.csv", index=False)
    payments.query("transaction_date < '2024'").to_csv(tmp_path / "claims_2023.csv", index=False)
    path = tmp_path / "study.yaml"
    path.write_text("valuation: 2023-12-31\ndraws: 100\nhindsight_years: 0\ndata: {file: claims_2023.csv}\n")
    record_figures(path)
    assert PeriodCode.NO_RECENT_TRANSACTIONS in codes(roll_study(path, DECEMBER, dry_run=True).stale)
    assert not roll_study(path, DECEMBER, [tmp_path / "claims_2024.csv"]).stale
