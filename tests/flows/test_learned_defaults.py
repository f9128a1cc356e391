"""The defaults that new study files get, from `init` to the hindsight test and the roll."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from flows import backtest
from flows.prepare import open_study
from flows.study import analyse
from reserving_core.learned.codes import LearnedCode
from reserving_core.learned.sets import NEWEST_SET
from schemas.findings import InputError
from tasks.backtest.cycle_record import cycle_record
from tasks.backtest.held_out import held_out_set
from tasks.backtest.settings import RetroRequest
from tasks.editing.rolling.codes import RollCode
from tasks.reports.study.learned_range import learned_range_blocks, range_records
from tasks.reports.study.summary import summary_table
from tasks.study.codes import StudyCode
from tasks.study.defaults import default_plan
from tasks.study.judgments import list_judgments
from tests.generated import long_frame, random_experience
from tests.messages import codes, says
from tests.recording import record_figures

DEFAULTS = f"""
draws: 1000
hindsight_years: 0
defaults:
  development: {{paid: {{decay: 0.9}}, reported: {{decay: 0.4}}}}
  benchmark: {{paid: {{learned: {NEWEST_SET}}}, reported: {{learned: {NEWEST_SET}}}}}
  default_weights: {NEWEST_SET}
  distribution: {{method: learned}}
"""


def run(path):
    return analyse(open_study(path))


@pytest.fixture(scope="module")
def new_study(tmp_path_factory, reserve):
    folder = tmp_path_factory.mktemp("new")
    assert reserve("init", folder).exit_code == 0
    return folder / "study.yaml"


@pytest.mark.slow
def test_selected_in_hindsight_is_the_study_that_init_writes(new_study, write):
    result = run(new_study)
    listed = write("listed.csv", "line,company\ncommercial_auto,1767\nworkers_compensation,1767\n")
    request = RetroRequest(2007, segments=listed, methods=["selected", "selected:held_out"], draws=10_000)
    rows = backtest.analyse(request).estimates.set_index(["method", "line"])
    for each in result.segments:
        row = rows.loc["selected", each.name]
        assert [row["unpaid"], row["p05"], row["p995"]] == pytest.approx(
            [each.totals["unpaid"], *each.outcomes.quantile([0.05, 0.995])]
        )
        # The range measures a selection against the default one, which it works out by its own route.
        assert each.learned.sources.reserve == pytest.approx(each.selection.unpaid)
        assert rows.loc["selected:held_out", each.name]["unpaid"] != pytest.approx(row["unpaid"])


def test_a_new_file_needs_no_reason_for_what_was_learned(new_study):
    plan = open_study(new_study).study.defaults
    assert [
        each.subject
        for each in list_judgments(plan, ["paid", "reported"], ["bf"])
        if each.needs_reason and not each.reason
    ] == []


def test_a_study_of_the_database_shows_what_emerged(new_study, reserve):
    assert reserve("study", new_study, "--draft").exit_code == 0
    record = json.loads((new_study.parent / "draft" / "results.json").read_text("utf-8"))
    # Group 1767's incurred at ten years less paid at 2007, added up from the database's rows.
    assert record["emerged"]["workers_compensation"] == 728_919
    assert all(each["p05"] < each["unpaid"] < each["p95"] for each in record["segments"][0]["origins"][-5:])


@pytest.mark.parametrize("lines", ["[workers_compensation]", "[workers_compensation, commercial_auto]"])
def test_what_emerged_may_lie_beyond_every_draw(write, reserve, lines):
    path = write("study.yaml", f"draws: 200\nhindsight_years: 0\ndata: {{cas: {{company: 1767, lines: {lines}}}}}")
    assert reserve("study", path, "--draft").exit_code == 0
    assert "over 99.5%" in (path.parent / "draft" / "report.html").read_text("utf-8")


def test_a_held_out_set_is_named_for_the_company_s_fold_and_the_year_s_block():
    assert len({held_out_set("1767", year) for year in range(1997, 2008)}) == 3
    assert len({held_out_set(str(company), 2001) for company in range(100)}) == 5
    assert default_plan(held_out_set("1767", 2001)) != default_plan()


@pytest.mark.parametrize(
    "pick",
    [
        "development: {paid: {picks: {12-24: 3.0}}}",
        "development: {reported: {picks: {84-96: 1.2}}}",
        "development: {paid: {tail: 1.3}}",
        "development: {reported: {tail: 1.3}}",
        "a_priori: 0.95",
    ],
)
def test_every_pick_moves_the_selection_and_its_range(study_file, pick):
    plain, picked = (run(study_file(DEFAULTS + more)).segments for more in ("", f"segments: {{auto: {{{pick}}}}}"))
    assert picked[0].totals["unpaid"] > 1.01 * plain[0].totals["unpaid"]
    assert picked[0].outcomes.mean == pytest.approx(picked[0].totals["unpaid"])
    assert picked[0].learned.sources.reserve == pytest.approx(plain[0].learned.sources.reserve)


def test_a_segment_that_names_its_own_average_gets_that_average(study_file):
    auto, home = run(study_file(DEFAULTS + "segments: {auto: {development: {paid: {latest: 3}}}}")).segments
    paid = auto.experience.triangle("paid").values
    assert auto.patterns["paid"].averages[0] == pytest.approx(paid[4:7, 1].sum() / paid[4:7, 0].sum())
    assert home.plan.development_of("paid").decay == 0.9


def test_the_learned_weights_go_to_the_methods_that_are_listed(study_file):
    auto, home = run(
        study_file(DEFAULTS + "segments: {auto: {methods: [chain_ladder:paid]}, home: {methods: [clark]}}")
    ).segments
    assert (list(auto.selection.weights), list(home.selection.weights)) == (["chain_ladder:paid"], ["clark:paid"])


def test_capital_and_margins_stand_on_the_learned_range_with_no_more_settings(study_file):
    more = "aggregation: {correlation: 1}\nvalue: {margins: {percentile: 0.75}, cost_of_capital: {rate: 0.06}}"
    result = run(study_file(DEFAULTS + more))
    one_year = sum(each.learned.one_year.quantile([0.995])[0] - each.totals["unpaid"] for each in result.segments)
    assert result.discounted.capital[:, 0].sum() == pytest.approx(one_year, rel=0.05)
    margin = result.outcomes["selected"].quantile([0.75])[0] - result.totals["unpaid"]
    assert result.discounted.margins["Percentile 75"].sum() == pytest.approx(margin, rel=1e-3)


def test_the_exhibits_of_the_range_give_one_standard_deviation(study_file):
    result = run(study_file(DEFAULTS))
    auto = result.segments[0]
    origins, sources, *_ = learned_range_blocks(result, auto, "")
    totals = [
        next(each.total for each in table.columns if each.key == key)
        for table, key in ((origins, "deviation"), (sources, "alone"))
    ]
    assert totals == pytest.approx([float(auto.outcomes.standard_deviation)] * 2)


def test_a_slip_of_units_withholds_the_range_with_its_reason(study_file):
    result = run(study_file(DEFAULTS + "segments: {auto: {overrides: [{origin: 2022, unpaid: 500000000}]}}"))
    assert result.segments[0].outcomes.code is LearnedCode.SELECTION_FAR_FROM_EVIDENCE
    assert not result.outcomes


def test_a_segment_too_small_to_matter_does_not_take_away_the_total_s_range(tmp_path, write):
    frame = long_frame(random_experience(1, name="auto"), random_experience(2, name="home"))
    frame.loc[frame["segment"] == "home", ["paid", "reported", "incurred", "premium"]] //= 10_000
    frame.to_csv(tmp_path / "losses.csv", index=False)
    more = "segments: {home: {overrides: [{origin: 2022, unpaid: 3000}]}}"
    result = run(write("study.yaml", f"data: {{file: losses.csv}}{DEFAULTS}{more}"))
    home, auto = result.segments
    assert home.plan.distribution.method == "certain"
    assert result.outcomes["selected"].standard_deviation == pytest.approx(auto.outcomes.standard_deviation)


def test_net_keeps_the_upper_tail_when_ceded_is_estimated(tmp_path, write):
    gross, ceded = (long_frame(random_experience(seed)).drop(columns=["incurred", "segment"]) for seed in (1, 2))
    ceded[["paid", "reported"]] = ceded[["paid", "reported"]] ** 2 / 1e7
    gross.assign(ceded_paid=ceded["paid"], ceded_reported=ceded["reported"]).to_csv(
        tmp_path / "losses.csv", index=False
    )
    data = """data:
  file: losses.csv
  bases: [gross, ceded]
  amounts:
    - {basis: gross, columns: {paid: paid, reported: reported}}
    - {basis: ceded, columns: {paid: ceded_paid, reported: ceded_reported}}"""
    result = run(write("study.yaml", f"{data}{DEFAULTS}value: {{margins: {{percentile: 0.995}}}}"))
    net, whole = (result.bases[each] for each in ("net", "gross"))
    top = whole.outcomes["selected"].quantile([0.995])[0] * net.totals["unpaid"] / whole.totals["unpaid"]
    assert net.outcomes["selected"].quantile([0.995]) == pytest.approx(top)
    assert net.discounted.margins["Percentile 99.5"].sum() == pytest.approx(top - net.outcomes["selected"].mean)


@pytest.mark.parametrize(
    ("steps", "premium", "code"),
    [
        ([100 * 0.85**age for age in range(10)], 900, StudyCode.LEARNED_TAIL_LARGE),
        ([700, 250, 0], 1500, StudyCode.LEARNED_TAIL_LARGE),
        ([0] * 5, 1500, StudyCode.PREMIUM_WITHOUT_LOSSES),
    ],
)
def test_page_one_points_out_what_the_defaults_cannot_know(write, steps, premium, code):
    count, paid = len(steps), np.cumsum(steps)
    rows = [
        f"{2010 + row},{12 * (age + 1)},{paid[age]},{premium}" for row in range(count) for age in range(count - row)
    ]
    write("losses.csv", "\n".join(["origin,age,paid,premium", *rows]))
    more = "segments: {All: {overrides: [], development: {paid: {picks: {12-24: 1, 24-36: 1, 36-48: 1, 48-60: 1}}}}}"
    result = run(
        write("study.yaml", f"data: {{file: losses.csv, incremental: false}}{DEFAULTS}{'' if paid.any() else more}")
    )
    assert code in codes(result.key_findings)


@pytest.mark.parametrize(
    "setting",
    ["default_weights: newest", "distribution: {method: learned, centre: none}", "benchmark: {paid: {learned: ../x}}"],
)
def test_bad_settings_are_refused(study_file, setting):
    with pytest.raises(InputError):
        open_study(study_file(f"defaults: {{{setting}}}"))


def test_an_old_file_keeps_the_bootstrap_and_is_told_its_record(study_file):
    result = run(study_file("draws: 200\nhindsight_years: 0"))
    assert [(each.range_method, each.learned) for each in result.segments] == [("odp:paid", None)] * 2
    assert f"{cycle_record().loc[('odp:paid', 'all'), 'inside_90']:.0%}" in next(range_records(result))


def test_page_one_withholds_a_range_that_does_not_hold_its_own_mean(study_file):
    result = run(study_file("draws: 200\nhindsight_years: 0"))
    auto = result.segments[0]
    auto.outcomes.draws[:3] *= -1000
    assert np.isnan(next(each for each in summary_table(result, "").columns if each.key == "low").values[0])


def test_init_names_the_lines_and_the_units(tmp_path, reserve):
    names = ("WC - Texas", "Auto physical damage")
    frame = long_frame(*(random_experience(seed, name=name) for seed, name in enumerate(names)))
    frame.drop(columns="incurred").rename(columns={"paid": "Paid ($000)"}).to_csv(tmp_path / "losses.csv", index=False)
    assert reserve("init", tmp_path, "--data", tmp_path / "losses.csv").exit_code == 0
    study = open_study(tmp_path).study
    assert (study.units, [study.plan(name).line for name in names]) == (
        "thousands of dollars",
        ["workers_compensation", None],
    )


@pytest.mark.slow
@pytest.mark.usefixtures("without_html")
@pytest.mark.parametrize(
    ("own", "takes_selection", "method"),
    [
        ("defaults: {development: {paid: {average: volume}}, distribution: {method: odp}}", True, "learned"),
        ("segments: {auto: {development: {paid: {latest: 3}}}}", False, "learned"),
        ("defaults: {distribution: {method: odp, reason: House practice.}}", True, "odp"),
        ("segments: {auto: {distribution: {centre: scale}}}", True, "odp"),
    ],
)
def test_the_roll_writes_the_new_defaults_where_nothing_was_chosen(study_file, reserve, own, takes_selection, method):
    record_figures(path := study_file(f"valuation: 2021-12-31\ndraws: 100\nhindsight_years: 0\n{own}"))
    done = reserve("roll", path, "--to", "2022-12-31")
    plan, new = open_study(path).study.defaults, default_plan()
    assert plan.distribution.method == method
    assert (replace(plan, distribution=new.distribution) == new) is takes_selection
    assert says(done.output, RollCode.SELECTION_KEPT) is not takes_selection


@pytest.mark.slow
@pytest.mark.usefixtures("without_html")
@pytest.mark.parametrize("listed", ["", "segments:\n  GL:\n    # A comment.\n  home:\n"])
def test_the_roll_names_the_lines_and_the_next_study_explains_the_change(tmp_path, write, reserve, listed):
    frame = long_frame(random_experience(1, name="GL"), random_experience(2, name="home"))
    frame.to_csv(tmp_path / "losses.csv", index=False)
    head = "data: {file: losses.csv}\nvaluation: 2021-12-31\ndraws: 100\nhindsight_years: 0\n"
    earlier = record_figures(path := write("study.yaml", head + listed))
    assert reserve("roll", path, "--to", "2022-12-31").exit_code == 0
    assert [open_study(path).study.plan(name).line for name in ("GL", "home")] == ["other_liability", None]
    before, after = (
        json.loads((each.folder / "results.json").read_text("utf-8")) for each in (earlier, record_figures(path))
    )
    change = after["change"]
    explained = change["total"]["exposure"] + change["total"]["data"] + sum(change["causes"].values())
    assert explained == pytest.approx(after["total"]["ultimate"] - before["total"]["ultimate"])
    assert 0 not in (change["causes"]["factors"], change["causes"]["weights"])


@pytest.mark.slow
def test_the_shipped_scores_are_those_of_the_hindsight_test():
    """At the worst valuation of the cycle."""
    scores = backtest.analyse(RetroRequest(2001, methods=["selected:held_out"], draws=2000)).league().iloc[0]
    shipped = cycle_record().loc[("held_out", "2001"), ["within_20", "inside_90", "above_995", "total_ratio", "width"]]
    found = pd.Series(
        scores[["within_20", "cover_90", "breach", "total_ratio", "width"]].to_numpy(float), shipped.index
    )
    assert found.to_dict() == pytest.approx(shipped.to_dict(), abs=1e-4)
