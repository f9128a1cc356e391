"""Only the settings that a segment's methods read are listed as its judgments."""

import pytest

from reserving_core.bayesian.models import Meyers
from reserving_core.limits.methods import LargeClaims
from reserving_core.methods.a_priori import APriori
from reserving_core.methods.ratios import SelectedRatio
from reserving_core.valuation.re_reserving import OneYear
from schemas.study import Plan
from tasks.study.judgments import list_judgments

SETTINGS = {
    "a_priori": APriori(0.6, reason="a_priori"),
    "meyers": Meyers(reason="meyers"),
    "large_claims": LargeClaims(reason="large_claims"),
    "selected_ratio": SelectedRatio(0.8, reason="selected_ratio"),
}


def listed(method, **more):
    return {each.reason: each.needs_reason for each in list_judgments(Plan(**SETTINGS, **more), ["paid"], [method])}


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        *((name, {}) for name in ("chain_ladder:paid", "cape_cod:paid", "clark_cape_cod:paid", "additive:paid")),
        *((name, {"a_priori": True}) for name in ("bf:paid", "benktander:paid", "expected_loss_ratio:paid")),
        ("csr:paid", {"meyers": False}),
        ("limited:paid", {"large_claims": False}),
        ("selected_ratio", {"selected_ratio": True}),
    ],
)
def test_a_block_is_listed_only_where_a_method_reads_it(method, expected):
    assert listed(method) == expected


def test_the_rule_of_the_one_year_view_reads_the_a_priori():
    assert "a_priori" in listed("chain_ladder:paid", one_year=OneYear("bf"))
