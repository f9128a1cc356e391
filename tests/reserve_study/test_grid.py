"""A grid of settings in hindsight: its errors by hand, and whether its note on noise can be believed."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from reserve_study import Experience, Triangle, fit, hindsight, hindsight_grid, read, study
from reserving_core.hindsight.ranking import FEWEST_CLUSTERS, capped_errors, rank
from tasks.backtest.grid_codes import GridCode
from tests.generated import random_experience
from tests.messages import codes, figures, refused

# First factors of 3, 1 and 2, and then none but 1.5 from 24 months.
PAID = Triangle.from_rows([[100, 300, 450, 450], [100, 100, 150], [100, 200], [100]], 2021)
LATEST = {"development.paid.latest": [1, None]}


def test_a_year_back_by_hand():
    """At 2023, 50 was to come on 2022 and 200 on 2023. Of that 150 has been paid, and 100 is today's estimate."""
    result = hindsight_grid(PAID, LATEST)
    assert result.estimates[["estimate", "actual"]].to_numpy().tolist() == [[50 + 50, 250], [50 + 200, 250]]
    assert result.ranking["error"].to_dict() == approx({1: 0, 0: np.log(2.5)})
    assert result.ranking["verdict"].tolist() == ["leader", "untested"]
    assert figures(result.findings, GridCode.GRID_OUTCOME_ESTIMATED)["share"] == approx(100 / 250)
    assert figures(result.findings, GridCode.GRID_TOO_FEW_CLUSTERS) == {"cases": 1, "clusters": 1, "fewest": 8}
    assert fit(PAID, result.best_method, assumptions=result.best_assumptions).totals()["reserve"].tolist() == [300]


def test_a_choice_changes_only_its_own_key():
    shared = {"development": {"paid": {"decay": 0.5, "tail": "bondy"}}}
    grid = {"development.paid.latest": 3, "development.paid.tail.decay": 0.4}
    assert hindsight_grid(PAID, grid, assumptions=shared).best_assumptions == {
        "development": {"paid": {"decay": 0.5, "latest": 3, "tail": {"method": "bondy", "decay": 0.4}}}
    }


def test_a_study_s_selection_stands_in_for_what_has_not_emerged():
    override = {"origin": "2023", "ultimate": 400, "reason": "A large claim."}
    settings = {"draws": 100, "segments": {"All": {"methods": ["chain_ladder:paid"], "overrides": [override]}}}
    assert hindsight_grid(study(source=PAID, settings=settings), LATEST).estimates["actual"].tolist() == [350, 350]


def test_a_refusal_counts_against_a_candidate_and_an_idle_key_is_named():
    result = hindsight_grid(PAID, {"cape_cod.decay": [0.5, 1]}, ["bf", "chain_ladder"])
    assert result.ranking.groupby("method")[["error", "refused"]].max().loc["bf:paid"].tolist() == [1, 1]
    assert figures(result.findings, GridCode.GRID_REFUSALS_COUNTED)["count"] == 2
    assert figures(result.findings, GridCode.GRID_KEY_WITHOUT_EFFECT) == {"key": "cape_cod.decay"}


@pytest.mark.parametrize(
    ("arguments", "fault"),
    [
        ({"grid": {"a": range(30), "b": range(30)}}, ("grid", GridCode.GRID_TOO_LARGE)),
        ({"grid": {"a_priori": [0.5], "a_priori.trend": [0]}}, ("grid", GridCode.GRID_KEYS_OVERLAP)),
        ({"methods": "prior_ultimate"}, ("methods", GridCode.GRID_METHOD_UNTESTABLE)),
        ({"panel": "broad"}, ("panel", GridCode.GRID_ARGUMENT_UNUSED)),
        ({"yardstick": "bf"}, ("yardstick", GridCode.GRID_YARDSTICK_REFUSED)),
        ({"source": PAID.select(origins="2022..")}, ("source", GridCode.GRID_WITHOUT_HISTORY)),
    ],
)
def test_a_grid_that_cannot_be_tested_is_refused(arguments, fault):
    assert refused(hindsight_grid, **{"source": PAID} | arguments) == fault


def test_the_loss_ratio_that_made_the_data_is_found():
    book = read(Experience.stack([random_experience(seed, name=f"s{seed}") for seed in range(12)]))
    result = hindsight_grid(book, {"a_priori": [0.3, 0.6, 0.9]}, "bf:paid", years=2)
    assert result.ranking.set_index("a_priori")["verdict"].to_dict() == {0.6: "leader", 0.9: "behind", 0.3: "behind"}
    assert GridCode.GRID_NOISE in codes(result.findings)


def test_a_miss_of_any_size_counts_once():
    assert capped_errors(np.array([200, 50, 1e9, -5, np.nan]), np.full(5, 100.0)) == approx([np.log(2)] * 2 + [1] * 3)


@pytest.mark.slow
def test_equal_candidates_are_seldom_told_apart_and_the_leader_s_luck_is_taken_back():
    """Ten candidates whose true error is 0.3, on five cases from each segment that err together."""
    rng, orders, clusters = np.random.default_rng(0), [], FEWEST_CLUSTERS
    for _ in range(1000):
        errors = rng.gamma(4, 0.05, (10, clusters)).repeat(5, axis=1) + rng.uniform(0, 0.2, (10, 5 * clusters))
        orders.append(rank(errors, np.arange(clusters).repeat(5), rng))
    assert np.mean([(each.gap > each.margin).any() for each in orders]) <= 0.1
    flattered, chosen = np.mean([(each.error.min(), each.chosen_error) for each in orders], axis=0)
    assert flattered < 0.285
    assert abs(chosen - 0.3) < (0.3 - flattered) / 2


@pytest.mark.slow
def test_a_candidate_on_the_database_is_what_the_hindsight_test_runs():
    panel = {"valuation": 1997, "panel": "horowitz"}
    grid = hindsight_grid(None, {"development.paid.latest": [3, None]}, ["chain_ladder:paid", "carried"], **panel)
    league = hindsight("chain_ladder:paid", **panel)
    assert grid.ranking.loc[[2, 3], "error"].nunique() == 1  # No setting moves a carried reserve.
    own = grid.estimates.query("candidate == 0")
    assert sorted(own["estimate"]) == approx(sorted(league.table("estimates")["unpaid"]))
    assert grid.ranking.loc[0, ["within_20", "bias"]].tolist() == approx(league.table()[["within_20", "bias"]].iloc[0].tolist())  # fmt: skip
    assert not own["estimate"].equals(pd.Series(grid.estimates.query("candidate == 1")["estimate"].to_numpy()))
