"""The made-up group is one that an insurer could have."""

import pandas as pd
import pytest
from pytest import approx

from tasks.editing.generated_group import LINES, LOSS_AND_DCC_RATIO, generate_group


@pytest.fixture(scope="module")
def group():
    return generate_group()


def test_a_seed_gives_one_book(group):
    pd.testing.assert_frame_equal(generate_group().claims, group.claims)
    assert len(generate_group(1).claims) != len(group.claims)


def test_no_balance_is_negative_and_the_treaty_is_as_stated(group):
    assert (group.claims["transaction_date"] >= group.claims["loss_date"]).all()
    balances = group.claims.groupby(["line_of_business", "claim_number"]).sum(numeric_only=True)
    assert balances.min().min() > -0.005
    for name, line in LINES.items():
        paid = balances.loc[name, "loss_paid"]
        ceded = (paid - line.retention).clip(lower=0) + line.quota_share * paid.clip(upper=line.retention)
        assert (paid > line.retention).sum() > 10
        assert balances.loc[name, "ceded_paid"].to_numpy() == approx(ceded.to_numpy(), abs=0.02)


def test_old_years_have_reached_their_ultimates_at_the_price(group):
    old = group.claims[(group.claims["loss_date"].dt.year == 2015) & (group.claims["line_of_business"] == "Homeowners")]
    true = group.ultimates.query("accident_year == 2015 and line_of_business == 'Homeowners'")
    assert old[["loss_paid", "dcc_paid", "salvage_received"]].sum().tolist() == approx(
        true[["loss", "dcc", "salvage"]].sum().tolist(), abs=1
    )
    premium = group.premium[[day.month == 12 for day in group.premium["valuation"]]]["gross_earned_premium"].sum()
    assert group.ultimates[["loss", "dcc"]].sum().sum() / premium == approx(LOSS_AND_DCC_RATIO, abs=0.02)
