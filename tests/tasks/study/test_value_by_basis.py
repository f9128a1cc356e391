"""Discounting, margins and ranges on each basis of a book with components."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import reserve_study
from tasks.study.codes import StudyCode
from tasks.study.records import study_record
from tests.group_book import PAID_ONLY, group_frames, scaled_frames, write_group
from tests.messages import codes, figures


def test_each_part_is_paid_on_its_own_pattern(tmp_path):
    """At the valuation, loss has paid half and DCC a quarter. Loss is done in a year, and DCC has a half left then."""
    frames = {}
    for name, paid in {"loss": (100, 200, 200), "ceded": (20, 40, 40), "dcc": (10, 20, 40), "salvage": (5, 10, 10)}.items():  # fmt: skip
        cells = [(2022 + row, 12 * (age + 1), paid[age]) for row in range(3) for age in range(3 - row)]
        frames[name] = pd.DataFrame(cells, columns=["origin", "age", "paid"])
    result = reserve_study.study(write_group(tmp_path, PAID_ONLY + "value: {discount: 0.21}", frames=frames))
    record, second = study_record(result), 20 / 1.1**3
    first = {"gross": 100 + 30 - 5, "ceded": 20, "net": 80 + 30 - 5}
    present = {basis: each["value"]["present_value"]["total"] for basis, each in record["bases"].items()}
    assert present == approx({basis: each / 1.1 + second * (basis != "ceded") for basis, each in first.items()})
    assert record["value"]["payout"]["total"] == approx([105, 20])


@pytest.mark.parametrize("bases", ["gross, net", "gross, ceded", "net, ceded"])
def test_at_no_interest_the_values_are_the_outcomes_of_their_basis(tmp_path, bases):
    asked = "value: {discount: 0, margins: {standard_deviation: 1}}"
    result = reserve_study.study(write_group(tmp_path, asked, data=f"bases: [{bases}]"))
    for basis, on in result.bases.items():
        assert on.discounted.present == approx([each.totals["unpaid"] for each in on.segments])
        if (bases, basis) == ("gross, net", "ceded"):
            assert (on.discounted.margins, on.discounted.lacking.code) == ({}, StudyCode.CEDED_RANGE_WITHHELD)
            continue
        draws = on.outcomes["selected"].draws
        assert on.discounted.values.sum(axis=0) == approx(draws)
        assert [each.sum() for each in on.discounted.margins.values()] == approx([np.std(draws, ddof=1)])


def test_capital_is_of_each_basis_and_the_headline_must_have_it(tmp_path):
    asked = "value: {discount: 0.03, cost_of_capital: {rate: 0.06}}\ndefaults: "
    result = reserve_study.study(write_group(tmp_path, asked + "{one_year: {}}"))
    for on in (result.bases["gross"], result.bases["net"]):
        loss = np.sum([each.draws for each in on.one_year_losses.values()], axis=0)
        assert on.discounted.capital[:, 0].sum() == approx(np.quantile(loss, 0.995))
    with pytest.raises(reserve_study.InputError) as caught:
        reserve_study.study(write_group(tmp_path, asked + "{components: {loss: {one_year: {}}}}"))
    assert figures(caught.value, StudyCode.BLOCK_NOT_POSSIBLE)["cause"].figures["segment"] == "auto / dcc / gross"


def test_credit_security_is_on_a_segments_net_unpaid(tmp_path):
    asked = "credit_security: {rate: 0.01, timing: opening, segments: [home]}"
    result = reserve_study.study(write_group(tmp_path, PAID_ONLY + asked, frames=scaled_frames()))
    assert result.security.cost.sum() == approx(0.01 * 600)


def test_a_ratio_with_no_pattern_is_paid_as_the_loss_is(tmp_path):
    frames = scaled_frames()
    frames["dcc"] = frames["dcc"].assign(paid=frames["dcc"]["paid"] * (frames["dcc"]["age"] == 24))
    ratio = "{components: {dcc: {methods: [ratio_differences]}}, methods"
    result = reserve_study.study(write_group(tmp_path, PAID_ONLY.replace("{methods", ratio) + "value: {discount: 0.21}", frames=frames))  # fmt: skip
    assert result.bases["gross"].discounted.present[0] == approx((120 + 0.2 * 240 - 20) / 1.1)


def test_a_net_has_no_range_if_the_ceded_varies_more_than_the_gross(tmp_path):
    frames = group_frames()
    ceded = frames["ceded"]
    late = np.where((ceded["segment"] == "auto") & (ceded["origin"].astype(int) % 2 == 0), 1, 0.02)
    frames["ceded"] = ceded.assign(paid=ceded["paid"] * np.where(ceded["valuation_date"] == "2022-12-31", 4, late))
    result = reserve_study.study(write_group(tmp_path, data="bases: [gross, ceded]", frames=frames))
    spreads = {basis: result.bases[basis].segments[0].outcomes.standard_deviation for basis in ("gross", "ceded")}
    assert spreads["ceded"] > spreads["gross"]
    assert result.outcomes == {}
    assert StudyCode.SEGMENT_WITHOUT_DISTRIBUTION in codes(result.key_findings)
