"""A book with components and bases: what is analysed, on which settings, and how it adds up."""

import pandas as pd
import pytest
from pytest import approx

import reserve_study
from tasks.ingest.structure_codes import StructureCode
from tasks.study.book_findings import recovery_findings
from tasks.study.codes import StudyCode
from tasks.study.key_findings import key_findings
from tasks.study.positions import position_table
from tests.group_book import PAID_ONLY, ROWS, group_frames, with_states, write_group
from tests.messages import codes, figures


def by_hand(**changed):
    keys = {"origin": [2023, 2023, 2024], "age": [12, 24, 12]}
    frames = {name: pd.DataFrame(keys | {"paid": paid}) for name, paid in (ROWS | changed).items()}
    return frames | {"loss": frames["loss"].assign(premium=400), "ceded": frames["ceded"].assign(premium=100)}


def unpaid(result):
    return {basis: each.totals["unpaid"] for basis, each in result.bases.items()}


def test_the_bases_add_with_their_signs_and_premium_counts_once(tmp_path):
    result = reserve_study.study(write_group(tmp_path, PAID_ONLY, frames=by_hand()))
    assert unpaid(result) == approx({"gross": 120 + 30 - 20, "ceded": 70, "net": 50 + 30 - 20})
    assert [each.totals["premium"] for each in result.bases.values()] == [800, 200, 600]
    assert result.totals["paid"] == 320 - 100 + 50 - 25


def test_ceded_can_be_the_basis_that_is_developed(tmp_path):
    result = reserve_study.study(write_group(tmp_path, PAID_ONLY, data="bases: [gross, ceded]", frames=by_hand()))
    assert unpaid(result) == approx({"gross": 130, "ceded": 60, "net": 70})


def test_components_can_be_reserved_together(tmp_path):
    """Gross with DCC is 110, 240 and 130, and net with DCC is 90, 160 and 110."""
    together = "components: {loss_and_dcc: {of: [loss, dcc]}}"
    result = reserve_study.study(write_group(tmp_path, PAID_ONLY, data=together, frames=by_hand()))
    assert (unpaid(result)["gross"], unpaid(result)["net"]) == approx((130 * 130 / 110 - 20, 110 * 70 / 90 - 20))


def test_recoveries_and_cessions_entered_as_negatives_give_the_same(tmp_path):
    negative = by_hand(salvage=(-5, -15, -10), ceded=(-20, -80, -20))
    result = reserve_study.study(write_group(tmp_path, PAID_ONLY, frames=negative))
    assert unpaid(result) == approx({"gross": 130, "ceded": 70, "net": 60})
    assert codes(result.book.findings).count(StructureCode.RECOVERIES_NEGATIVE) == 2


def test_a_part_inherits_settings_but_no_amount(tmp_path):
    settings = """
        defaults: {a_priori: 0.6, development: {paid: {tail: 1.02}}, components: {dcc: {development: {paid: {latest: 3}}}}}
        segments:
          auto:
            overrides: [{origin: 2022, unpaid: 5}]
            carried: 1000
            bases: {net: {a_priori: 0.7, development: {paid: {average: simple}}}, gross: {carried: 1300}}
            components: {dcc: {a_priori: 0.06}}
    """
    result = reserve_study.study(write_group(tmp_path, settings))
    plans = {each.name.removeprefix("auto / "): each.plan for each in result.segments if each.part.segment == "auto"}
    seen = {
        name: (each.a_priori.loss_ratio, len(each.overrides), rule.tail.factor, rule.average, rule.latest)
        for name, each in plans.items()
        for rule in [each.development_of("paid")]
    }
    assert seen == {
        "loss / gross": (0.6, 1, 1.02, "volume", None),
        "loss / net": (0.7, 0, 1.02, "simple", None),
        "dcc / gross": (0.06, 0, 1.02, "volume", 3),
        "salvage / gross": (None, 0, 1.02, "volume", None),
    }
    assert [each.segments[0].carried for each in result.bases.values()] == [1300, 300, 1000]


@pytest.mark.parametrize(
    ("settings", "code", "known"),
    [
        ("segments: {auto: {components: {alae: {a_priori: 0.1}}}}", StudyCode.COMPONENT_NOT_ANALYSED, ["loss", "dcc", "salvage"]),
        ("defaults: {bases: {ceded: {a_priori: 0.5}}}", StudyCode.BASIS_NOT_ESTIMATED, ["gross", "net"]),
        ("segments: {auto: {components: {dcc: {bases: {net: {a_priori: 0.1}}}}}}", StudyCode.BASIS_NOT_ESTIMATED, ["gross"]),
    ],
)  # fmt: skip
def test_settings_for_a_part_that_is_not_analysed_are_an_error(tmp_path, settings, code, known):
    with pytest.raises(reserve_study.InputError) as caught:
        reserve_study.study(write_group(tmp_path, settings))
    assert figures(caught.value, code)["known"] == known


def test_ceded_with_no_gross_is_refused(tmp_path):
    write_group(tmp_path)
    with pytest.raises(reserve_study.InputError) as caught:
        reserve_study.read(tmp_path / "ceded.csv", basis="ceded")
    assert StructureCode.CEDED_ALONE in codes(caught.value)


def test_the_parts_of_a_segment_stand_at_one_percentile(tmp_path):
    result = reserve_study.study(write_group(tmp_path))
    parts = {each.name: each.outcomes for each in result.segments}
    loss, dcc, salvage = (parts[f"auto / {name} / gross"] for name in ("loss", "dcc", "salvage"))
    assert salvage.standard_deviation == approx(0, abs=1e-6)
    assert result.bases["gross"].segments[0].outcomes.quantile(0.9) == approx(
        loss.quantile(0.9) + dcc.quantile(0.9) - salvage.mean
    )
    assert result.outcomes["selected"].mean == approx(result.totals["unpaid"])
    assert result.bases["ceded"].segments[0].outcomes.code is StudyCode.CEDED_RANGE_WITHHELD


def test_positions_tie_to_the_data_and_to_each_basis(tmp_path):
    result = reserve_study.study(write_group(tmp_path))
    sums = position_table(result).groupby(["basis", "component"])[["paid", "unpaid", "premium"]].sum()
    latest = {name: each[each["valuation_date"] == "2022-12-31"]["paid"].sum() for name, each in group_frames().items()}
    assert sums.loc["gross", "paid"].to_dict() == approx(
        {"loss": latest["loss"], "dcc": latest["dcc"], "salvage": -latest["salvage"]}
    )
    assert sums.loc["ceded", "paid"].to_dict() == approx({"loss": latest["ceded"], "dcc": 0, "salvage": 0})
    for basis, each in result.bases.items():
        assert sums.loc[basis].sum().to_dict() == approx({key: each.totals[key] for key in sums})


def test_ibnr_is_allocated_by_origin_and_net_is_gross_less_ceded(tmp_path):
    """In 2024, TX has three quarters of each premium, and OK has all that has been paid."""
    settings = PAID_ONLY.replace("{methods", "{allocation: premium, methods")
    table = position_table(with_states(write_group(tmp_path, settings, frames=by_hand())))
    loss = table.query("component == 'loss' and origin == '2024'").set_index(["basis", "state"])["unpaid"]
    assert loss.to_dict() == approx({
        ("gross", "TX"): 90, ("gross", "OK"): 30, ("ceded", "TX"): 52.5, ("ceded", "OK"): 17.5, ("net", "TX"): 37.5, ("net", "OK"): 12.5,
    })  # fmt: skip


def test_with_gross_derived_an_unceded_component_is_a_ratio_to_the_net_loss(tmp_path):
    """Net loss is 80, 120 and 100, so its ultimates are 120 and 150."""
    settings = (
        "defaults: {methods: [chain_ladder:paid], components: {dcc: {methods: [selected_ratio], selected_ratio: 0.5}}}"
    )
    result = reserve_study.study(write_group(tmp_path, settings, data="bases: [net, ceded]", frames=by_hand()))
    (dcc,) = (each for each in result.segments if each.part.component == "dcc")
    assert dcc.selection.ultimate == approx([60, 75])


def test_a_line_with_nothing_ceded_has_its_gross_range_for_its_net(tmp_path):
    frames = group_frames()
    frames["ceded"] = frames["ceded"].assign(**{key: 0.0 for key in ("paid", "reported") if key in frames["ceded"]})
    result = reserve_study.study(write_group(tmp_path, "", data="bases: [gross, ceded]", frames=frames))
    gross, net = (result.bases[basis].outcomes["selected"] for basis in ("gross", "net"))
    assert gross.standard_deviation > 0
    assert net.draws == approx(gross.draws)


def test_recoveries_that_make_the_reserve_negative_are_pointed_out(tmp_path):
    """Salvage of 10 develops by 15, so 140 is to come, against 50 of net loss and 30 of DCC."""
    result = reserve_study.study(write_group(tmp_path / "high", PAID_ONLY, frames=by_hand(salvage=(1, 15, 10))))
    ((_, message),) = recovery_findings(result)
    assert (message.code, result.totals["unpaid"]) == (StudyCode.RECOVERIES_ABOVE_COST, approx(-60))
    assert not list(recovery_findings(reserve_study.study(write_group(tmp_path, PAID_ONLY, frames=by_hand()))))


@pytest.mark.parametrize(("latest", "setting", "count"), [(420, "earned", 1), (420, "full", 0), (210, "earned", 0)])
def test_a_whole_year_s_premium_at_mid_year_is_pointed_out(tmp_path, latest, setting, count):
    cells = {"origin": [2023, 2023, 2024], "valuation": ["2023-06-30", "2024-06-30", "2024-06-30"]}
    pd.DataFrame(cells | {"paid": [50, 200, 60]}).to_csv(tmp_path / "loss.csv", index=False)
    pd.DataFrame({"origin": [2023, 2024], "premium": [400, latest]}).to_csv(tmp_path / "premium.csv", index=False)
    data = f"{{file: loss.csv, also: [{{file: premium.csv}}], year_end: 12, part_period_premium: {setting}}}"
    (tmp_path / "study.yaml").write_text(f"data: {data}\ndraws: 200\nhindsight_years: 0\n", "utf-8")
    found = codes(key_findings(reserve_study.study(tmp_path)))
    assert found.count(StudyCode.PREMIUM_LIKE_FULL_PERIOD) == count
