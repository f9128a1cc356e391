"""Each kind of edit gives the figure of a hand calculation, and the same figure once it is saved and run."""

import pytest

from flows.workbench.codes import WorkbenchCode
from reserving_core.codes import MethodCode
from reserving_core.development.factors import Development
from reserving_core.stochastic.mack import Mack
from schemas.descriptions import describe_setting
from tasks.config.yaml_file import load_yaml
from tasks.editing.changes.codes import EntryCode
from tests.recording import record_study
from tests.workbench_client import unpaid, write_small

PAID, SELECTION = "/segments/auto/development/paid", "/segments/auto/selection"
METHODS = "/segments/auto/methods"
CHAIN_LADDER_2024 = 1000 * 1.5 * 4050 / 3500 * 1.05


def paid_rule(path):
    return load_yaml(path).values["segments"]["auto"]["development"]["paid"]


@pytest.mark.parametrize(
    ("label", "expected"),
    [
        ("paid 2021 12-24", unpaid(4000 / 3000)),
        ("Origin 2022", unpaid(4500 / 3000, 1.2)),
        ("Diagonal at 2023-12-31", unpaid(4500 / 3000, 1.1)),
        ("Simple, all at 12-24", unpaid((2 + 1.5 + 1.25) / 3)),
        ("Use Simple, all", unpaid((2 + 1.5 + 1.25) / 3, 1.15)),
        ("Use Geometric, all", unpaid((2 * 1.5 * 1.25) ** (1 / 3), (1.2 * 1.1) ** 0.5)),
        ("Bondy tail", unpaid(tail=1.05)),
    ],
)
def test_a_click(opened, tmp_path, label, expected):
    bench = opened(path := write_small(tmp_path))
    tab = bench.tab(PAID)
    assert tab.shows(unpaid())
    assert tab.press(label).shows(expected)
    assert bench.saved_as_shown(tab).totals["unpaid"] == pytest.approx(expected)
    assert "# Kept.\n" in path.read_text()
    assert "  # Kept too.\n" in path.read_text()


@pytest.mark.parametrize(
    ("key", "text", "expected"),
    [
        ("latest", "1", unpaid(1.25, 1.1)),
        ("drop_high", "1", unpaid(4000 / 3000, 1.1)),
        ("weight_power", "0", unpaid(4.75 / 3, 1.15)),
        ("decay", "0.5", unpaid((500 + 750 + 2500) / (250 + 500 + 2000), (1200 + 1650) / (1000 + 1500))),
        ("drop_above", "{12: 1.9}", unpaid(4000 / 3000)),
        ("drop_below", "1.15", unpaid(second=1.2)),
        ("drop_valuations", "2022", unpaid(4000 / 3000)),
    ],
)
def test_the_averaging_rule(opened, tmp_path, key, text, expected):
    bench = opened(write_small(tmp_path))
    tab = bench.tab(PAID).set(key, text)
    assert bench.saved_as_shown(tab).totals["unpaid"] == pytest.approx(expected)
    assert tab.set(key, "").shows(unpaid())


def test_a_segment_can_turn_off_what_it_inherits(opened, tmp_path):
    more = "  development:\n    paid: {latest: 1, tail: 1.1, picks: {36: 1.01}, exclude: [{origin: 2021, age: 12}]}\n"
    bench = opened(write_small(tmp_path, more))
    tab = bench.tab(PAID).press("Use Volume, all").type({"Selected tail": ""}).press("paid 2021 12-24")
    assert bench.saved_as_shown(tab).totals["unpaid"] == pytest.approx(unpaid())


def test_a_second_click_takes_the_change_away(opened, tmp_path):
    bench = opened(write_small(tmp_path))
    tab = bench.tab(PAID).press("paid 2021 12-24").type({"Selected 24-36": "1.3"})
    assert tab.labelled("paid 2021 12-24")["aria-pressed"] == "true"
    tab.press("paid 2021 12-24").type({"Selected 24-36": "1.2"})
    assert tab.labelled("paid 2021 12-24")["aria-pressed"] == "false"
    assert len(bench.state.pending) == 1
    assert tab.shows(unpaid(second=1.2))
    assert tab.do("undo").do("undo").shows(unpaid(4000 / 3000, 1.3))
    assert tab.do("redo").shows(unpaid(second=1.3))


def test_one_ratio_comes_back_from_an_excluded_origin(opened, tmp_path):
    more = "segments:\n  auto:\n    development:\n      paid:\n        exclude: [{origin: 2022, reason: A fire.}]\n"
    bench = opened(path := write_small(tmp_path, more))
    tab = bench.tab(PAID).press("paid 2022 12-24")
    assert bench.saved_as_shown(tab).totals["unpaid"] == pytest.approx(unpaid(second=1.2))
    assert paid_rule(path)["exclude"] == [{"origin": 2022, "age": 24, "to_age": 36, "reason": "A fire."}]


def test_the_last_ratio_of_an_age_stays_until_a_factor_is_typed(opened, tmp_path):
    tab = opened(write_small(tmp_path)).tab(PAID)
    assert tab.press("paid 2021 36-48", refused=True).errors == [EntryCode.LAST_RATIO_KEPT]
    assert tab.press("Diagonal at 2024-12-31").remarks == [EntryCode.LAST_RATIOS_SPARED]
    assert tab.shows(unpaid(1.75, 1.2))
    assert tab.press("Diagonal at 2024-12-31").shows(unpaid())
    tab.type({"Selected 36-48": "1.02"}).press("paid 2021 36-48")
    assert tab.type({"Selected 36-48": ""}, refused=True).shows(unpaid(third=1.02))


def test_a_typed_factor_cuts_into_a_longer_pick(opened, tmp_path):
    bench = opened(write_small(tmp_path, "  development: {paid: {picks: {12-36: 2.0}}}\n"))
    second = float((tab := bench.tab(PAID)).labelled("Selected 24-36")["data-value"])
    tab.type({"Selected 12-24": "1.4"})
    assert bench.saved_as_shown(tab).totals["unpaid"] == pytest.approx(unpaid(1.4, second))


def test_a_paste_is_one_change_and_is_taken_whole_or_not_at_all(opened, tmp_path):
    bench = opened(write_small(tmp_path))
    tab = bench.tab(PAID).type({"Selected 12-24": "1.6", "Selected 24-36": "1,100"}, refused=True)
    assert (tab.errors, tab.reply["entry"]["age"]) == ([EntryCode.ENTRY_NOT_A_NUMBER], 24)
    assert tab.shows(unpaid())
    tab.type({"Selected 12-24": "1.6", "Selected 24-36": "1.1", "Selected 36-48": "1.02", "Selected tail": "1.01"})
    assert tab.shows(unpaid(1.6, 1.1, 1.02, 1.01))
    assert tab.do("undo").shows(unpaid())


def test_a_tail_that_cannot_be_fitted_is_refused(opened, tmp_path):
    bench = opened(write_small(tmp_path))
    tab = bench.tab(PAID).press("Exponential tail")
    before = bench.total
    tab.set("fit_from", "36", refused=True)
    assert bench.saved_as_shown(tab).totals["unpaid"] == pytest.approx(before)
    assert before > unpaid()


def test_a_priori_ratios_weights_and_methods(opened, tmp_path):
    bench = opened(path := write_small(tmp_path, "  weights: [{methods: {chain_ladder: 1}}]\n"))
    tab = bench.tab(SELECTION).send({"kind": "method", "key": "bf:paid", "text": "on"})
    tab.type({"A priori 2024": "60"}).type({"Weight 2024 bf:paid": "25%"})
    by_bf = 1000 + 0.6 * 4000 * (1 - 1000 / CHAIN_LADDER_2024)
    expected = unpaid() + 0.25 * (by_bf - CHAIN_LADDER_2024)
    assert bench.saved_as_shown(tab).totals["unpaid"] == pytest.approx(expected)
    assert tab.press("Remove Bornhuetter-Ferguson, paid").shows(unpaid())
    assert tab.press("Remove Chain ladder, paid", refused=True).errors == [EntryCode.LAST_METHOD_KEPT]
    bench.saved_as_shown(tab)
    assert load_yaml(path).values["segments"]["auto"]["methods"] == ["chain_ladder"]


def test_weights_typed_in_turn_all_stand(opened, tmp_path):
    bench = opened(write_small(tmp_path, "  weights: [{methods: {chain_ladder: 1}}]\n", "[chain_ladder, bf, cape_cod]"))
    tab, names = bench.tab(SELECTION), ("chain_ladder", "bf", "cape_cod")
    assert tab.type({"Weight 2024 chain_ladder:paid": "50"}, refused=True).errors == [
        EntryCode.NO_METHOD_TAKES_THE_REST
    ]
    tab.type({"Weight 2024 bf:paid": "30"}).type({"Weight 2024 cape_cod:paid": "0.2"})
    assert [tab.labelled(f"Weight 2024 {name}:paid")["text"] for name in names] == ["50.0%", "30.0%", "20.0%"]
    tab.type({f"Weight 2023 {name}:paid": "30" for name in names}, refused=True)
    assert tab.errors == [EntryCode.TYPED_WEIGHTS_UNBALANCED]
    tab.press("Default weights for 2023")
    assert bench.saved_as_shown(tab).segments[0].selection.by_default.tolist() == [False, False, True, False]


@pytest.mark.parametrize(("form", "text"), [("ultimate", "3,000"), ("unpaid", "2000"), ("loss_ratio", "75%")])
def test_an_override(opened, tmp_path, form, text):
    bench = opened(write_small(tmp_path))
    tab = bench.tab(SELECTION).type({"Override 2024 unpaid": "5"}).type({f"Override 2024 {form}": text})
    assert bench.saved_as_shown(tab).totals["unpaid"] == pytest.approx(unpaid() + 3000 - CHAIN_LADDER_2024)
    tab.type({f"Override 2024 {form}": ""})
    assert bench.saved_as_shown(tab).totals["unpaid"] == pytest.approx(unpaid())


def test_an_a_priori_goes_back_to_its_estimate(opened, tmp_path):
    bench = opened(write_small(tmp_path, "  a_priori: 0.9\n", "[bf]"))
    tab = bench.tab(SELECTION).type({"A priori 2024": ""})
    ratios = bench.saved_as_shown(tab).segments[0].plan.a_priori.loss_ratio
    assert ratios == {"..2023": 0.9}


def test_the_settings_of_a_method(opened, tmp_path):
    bench = opened(write_small(tmp_path, "  a_priori: 0.6\n", "[benktander]"))
    tab = bench.tab("/segments/auto/methods").set("benktander.iterations", "-1", refused=True)
    tab.set("benktander.iterations", "200")
    assert bench.saved_as_shown(tab).totals["unpaid"] == pytest.approx(unpaid())


def test_reasons_and_effects(opened, tmp_path):
    more = "segments:\n  auto:\n    development:\n      paid:\n        picks: [{age: 24, factor: 1.1, reason: Old.}]\n"
    bench = opened(path := write_small(tmp_path, more))
    tab = bench.tab(PAID).press("paid 2021 12-24").type({"Selected 24-36": "1.2"}).type({"Selected tail": "1.1"})
    tab.go("/finish?lines=1").do("reason", number=0, text="A <b>fire</b>: #1").do("remove", number=2)
    shown = [each["text"] for each in tab.page.elements if each["tag"] == "td"]
    first, both = unpaid(4 / 3, 1.1) - unpaid(second=1.1), unpaid(4 / 3, 1.2) - unpaid(second=1.1)
    assert {f"{each:+,.1f}" for each in (first, both - first, both)} <= set(shown)
    assert "<b>" not in tab.page.html
    tab.do("save").type({"Reason for auto paid pick from 24 months": "New."}).do("save")
    assert [each["reason"] for key in ("exclude", "picks") for each in paid_rule(path)[key]] == [
        "A <b>fire</b>: #1",
        "New.",
    ]
    assert "Old." in path.read_text()


def test_a_judgment_is_confirmed(opened, tmp_path):
    bench = opened(path := write_small(tmp_path, "  development: {paid: {tail: {factor: 1.1, confirmed: false}}}\n"))
    bench.tab().press("Confirm defaults paid tail").do("save")
    assert "confirmed" not in path.read_text()


def test_a_segment_with_no_selection_is_mended_here(opened, tmp_path):
    bench = opened(write_small(tmp_path, "  development: {paid: {exclude: [{origin: 2021, age: 36}]}}\n"))
    for page in (
        "",
        "range",
        "finish",
        *(f"segments/auto/{each}" for each in ("selection", "methods", "diagnostics", "range")),
    ):
        assert bench.tab(f"/{page}").total == "–"
    assert (
        bench.state.now.live.refusals["auto"].figures["refusals"][0].figures["cause"].code
        is MethodCode.NO_FACTOR_HISTORY
    )
    tab = bench.tab(PAID).type({"Selected 36-48": "1.05"})
    assert bench.saved_as_shown(tab).totals["unpaid"] == pytest.approx(unpaid())


def test_the_prior_study_and_a_benchmark_are_offered(opened, tmp_path):
    record_study(write_small(tmp_path, "valuation: 2023-12-31\n"))
    more = "  benchmark: {paid: {factors: {12: 3, 24: 1.5, 36: 1.25, 48: 1}, credibility: 1}}\n"
    bench = opened(write_small(tmp_path, more))
    tab = bench.tab(PAID).press("Prior study at 12-24").press("Benchmark at 36-48")
    assert tab.shows(unpaid(1.75, third=1.25))
    tab.press("Use Benchmark")
    assert bench.saved_as_shown(tab).totals["unpaid"] == pytest.approx(unpaid(3, 1.5, 1.25))
    change = bench.wait().settled.result.change
    assert change["after"].sum() == pytest.approx(unpaid(3, 1.5, 1.25) + 7670)
    assert f"{change['after'].sum() - change['before'].sum():,.0f}" in tab.go("/").page.html
    assert f"{change['after'].sum():,.0f}" in tab.go("/change").page.html


def test_the_credibility_of_a_benchmark(opened, tmp_path):
    more = "  benchmark: {paid: {factors: {12: 2.5, 24: 1.5, 36: 1.25, 48: 1}, half_credible_at: 1000}}\n"
    bench = opened(write_small(tmp_path, more))
    tab = bench.tab(PAID).set("credibility", "50")
    assert bench.saved_as_shown(tab).totals["unpaid"] == pytest.approx(unpaid(2, (1.5 + 4050 / 3500) / 2, 1.15))
    assert tab.set("credibility", "100%").set("credibility", "", refused=True).shows(unpaid())


def test_a_row_of_averages_gives_its_figures_whatever_is_inherited(opened, tmp_path):
    bench = opened(write_small(tmp_path, "  development: {paid: {decay: 0.5}}\n"))
    tab = bench.tab(PAID).set("latest", "1").do("save").press("Use Volume, all")
    assert bench.saved_as_shown(tab).totals["unpaid"] == pytest.approx(unpaid())


@pytest.mark.parametrize(
    "benchmark", ["{learned: cycle-1997-2007}", "{factors: {12: 3, 24: 1.5, 36: 1.25, 48: 1}, half_credible_at: 1000}"]
)
def test_a_clicked_average_is_selected_as_it_stands_in_its_row(opened, tmp_path, benchmark):
    more = f"  development: {{paid: {{decay: 0.5, tail: 1.0}}}}\n  benchmark: {{paid: {benchmark}}}\n"
    bench = opened(write_small(tmp_path, more))
    tab = bench.tab(PAID).set("decay", "1")
    assert not tab.shows(unpaid())
    assert tab.labelled("Use Volume, all")["aria-pressed"] == "false"
    assert tab.do("undo").press("Use Volume, all").remarks == [EntryCode.BLEND_ENDED]
    assert tab.labelled("Use Volume, all")["aria-pressed"] == "true"
    assert bench.saved_as_shown(tab).totals["unpaid"] == pytest.approx(unpaid())


def test_undo_passes_a_save_one_change_at_a_time(opened, tmp_path):
    bench = opened(path := write_small(tmp_path))
    tab = bench.tab(PAID).press("paid 2021 12-24").type({"Selected 24-36": "1.3"}).do("save")
    tab.type({"Selected 36-48": "1.01"}).do("save")
    written = path.read_text()
    assert tab.do("undo").shows(unpaid(4000 / 3000, 1.3))
    assert tab.do("undo").shows(unpaid(4000 / 3000))
    assert tab.do("undo").shows(unpaid())
    assert tab.do("redo").do("redo").do("redo").shows(unpaid(4000 / 3000, 1.3, 1.01))
    assert not bench.state.pending
    tab.do("undo").do("undo").type({"Selected tail": "1.1"})
    assert path.read_text() == written
    bench.session.close()
    bench = opened(path)
    assert bench.saved_as_shown(bench.tab(PAID)).totals["unpaid"] == pytest.approx(unpaid(4000 / 3000, tail=1.1))
    assert "  # Kept too.\n" in path.read_text()


def test_undo_past_a_save_never_takes_back_an_outside_edit(opened, tmp_path):
    bench = opened(path := write_small(tmp_path))
    tab = bench.tab(PAID).press("paid 2021 12-24").do("save").do("undo")
    path.write_text(edited := path.read_text().replace("draws: 200", "draws: 300"))
    assert tab.go(PAID).do("merge").attempt("save").errors == [WorkbenchCode.FAULTY_CHANGES_PENDING]
    forged = {"entries": [], "restores": ["draws: 1", edited]}
    assert tab.do("discard").attempt("change", change=forged).errors == [WorkbenchCode.NO_SUCH_CHANGE]
    assert path.read_text() == edited


@pytest.mark.parametrize(("address", "kind", "key"), [(PAID, Development, "decay"), (METHODS, Mack, "approximate")])
def test_a_field_shows_the_description_of_its_setting(opened, tmp_path, address, kind, key):
    tab = opened(write_small(tmp_path, methods="[chain_ladder, mack]")).tab(address)
    assert describe_setting(kind, key)
    assert tab.page.having("title", describe_setting(kind, key).replace("`", ""))
