"""A part as a ratio to another's selected ultimate."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from reserving_core.adjustments.inflation import Inflation
from reserving_core.experience import Experience
from reserving_core.methods.ratio_codes import RatioCode
from reserving_core.methods.ratios import RatioBase, RatioDifferences, RatioFactors, SelectedRatio
from reserving_core.refusal import NotApplicable
from reserving_core.registry.assumptions import Assumptions
from reserving_core.registry.fitting import estimate
from reserving_core.triangle import Triangle
from tests.reserving_core.refusals import cautions

LOSS = [[100, 200, 250], [100, 200], [200]]
DCC = [[10, 30, 45], [5, 20], [16]]  # The ratios are 0.10, 0.15, 0.18; 0.05, 0.10; and 0.08.


def experience(paid, **others):
    return Experience({key: Triangle.from_rows(rows, 2022, key) for key, rows in {"paid": paid, **others}.items()})


def fit(method, own=DCC, loss=LOSS, selected=(250, 300, 500), **settings):
    own, loss = (each if isinstance(each, Experience) else experience(each) for each in (own, loss))
    base = RatioBase("loss", "Loss", loss, np.array(selected, dtype=float))
    return estimate(method, own, Assumptions(**settings), ratio_bases={"loss": base})


@pytest.mark.parametrize(
    ("method", "settings", "ultimate"),
    [
        ("ratio_factors", None, [45, 0.12 * 300, 0.08 * 1.75 * 1.2 * 500]),
        ("ratio_factors", RatioFactors(latest=1, tail=1.1), [49.5, 0.132 * 300, 0.08 * 2 * 1.2 * 1.1 * 500]),
        ("ratio_factors", RatioFactors(ultimate_ratio={"2024": 0.15}), [45, 36, 75]),
        ("ratio_differences", None, [45, 0.13 * 300, 0.16 * 500]),
        ("ratio_differences", RatioDifferences(picks={24: 0.01}), [45, 0.11 * 300, 0.14 * 500]),
        ("selected_ratio", None, [45, 30, 40]),
        ("selected_ratio", SelectedRatio({"2023..": 0.2}), [45, 60, 100]),
    ],
)
def test_by_hand(method, settings, ultimate):
    assert fit(method, **({method: settings} if settings else {})).ultimate == approx(ultimate)


@pytest.mark.parametrize(
    ("name", "column", "claims", "unpaid", "newest"),
    [
        ("salvage", "received", 131_333_956.8, (3_053_222.6, 3_001_419.5), (0.325369, 0.325385)),
        ("alae", "paid_alae", 1_633_102.0, (1_716.5, 1_541.0), (0.010557, 0.009816)),
    ],
)
def test_friedlands_data_give_the_figures_that_were_recomputed_from_them(
    reference_data, name, column, claims, unpaid, newest
):
    frame = pd.read_csv(reference_data / f"friedland_{name}.csv").groupby("origin")
    loss, own = (experience(frame[key].agg(list).tolist()) for key in ("paid", column))
    selected = estimate("chain_ladder", loss).ultimate
    fits = [fit(method, own, loss, selected) for method in ("ratio_factors", "ratio_differences")]
    assert selected.sum() == approx(claims, abs=0.05)
    assert [float(each.total_reserve) for each in fits] == approx(unpaid, abs=0.05)
    assert [each.ultimate[-1] / selected[-1] for each in fits] == approx(newest, abs=5e-7)


def test_the_ratio_to_date_is_of_reported_where_both_have_it():
    own, loss = (
        experience(DCC, reported=[[0, 0, 50], [0, 50], [100]]),
        experience(LOSS, reported=[[1, 1, 250], [1, 250], [400]]),
    )
    assert fit("selected_ratio", own, loss).ultimate == approx([50, 60, 125])
    assert fit("selected_ratio", own).ultimate == approx([45, 30, 40])


def test_inflation_is_in_the_base_and_is_not_added_again():
    assert fit("ratio_factors", inflation=Inflation(past=0.0, future=0.1)).ultimate == approx([45, 36, 84])


@pytest.mark.parametrize("method", ["ratio_factors", "ratio_differences", "selected_ratio"])
def test_no_base_and_no_ratio_to_date_are_refused(method):
    with pytest.raises(NotApplicable) as alone:
        estimate(method, experience(DCC))
    with pytest.raises(NotApplicable) as unpaid:
        fit(method, loss=[*LOSS[:2], [0]])
    assert alone.value.refusal.code is RatioCode.NO_RATIO_BASE
    assert (unpaid.value.refusal.code, unpaid.value.refusal.figures["at"]) == (RatioCode.NO_RATIO_TO_DATE, ["2024"])
    assert fit(method, [*DCC[:2], [0]], [*LOSS[:2], [0]], (250, 300, 0)).ultimate[-1] == 0


def test_factors_cannot_develop_a_zero_and_differences_can():
    late = [[0, 30, 45], [5, 20], [0]]
    assert cautions(fit("ratio_factors", late))[RatioCode.RATIO_FROM_ZERO]["at"] == ["2024"]
    assert fit("ratio_differences", late).ultimate[-1] == approx((0.10 + 0.03) * 500)
    assert cautions(fit("ratio_factors", [*late[:2], [16]]))[RatioCode.RATIO_RISES_FROM_ZERO]["at"] == ["12-24"]
    with pytest.raises(NotApplicable) as caught:
        fit("ratio_factors", [[0, 30, 45], [0, 20], [16]])
    assert caught.value.refusal.code is RatioCode.NO_RATIO_DEVELOPMENT
