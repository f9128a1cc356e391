"""Figures marked `peer` are from chainladder-python 0.10.1."""

import numpy as np
import pytest
from pytest import approx

from reserving_core.development.factors import Development, Pick
from reserving_core.experience import Experience
from reserving_core.methods.a_priori import APriori
from reserving_core.methods.cape_cod import CapeCod
from reserving_core.methods.expected import Benktander
from reserving_core.refusal import NotApplicable, active_messages
from reserving_core.registry.assumptions import Assumptions
from reserving_core.registry.fitting import estimate, estimate_each
from reserving_core.registry.table import MethodName
from reserving_core.triangle import Triangle
from tests.published import TAYLOR_ASHE, TAYLOR_ASHE_RESERVE

PRICED = Experience({"paid": TAYLOR_ASHE}, {"premium": 1e7 + 4e5 * np.arange(10)})
HALF = Assumptions(a_priori=APriori(0.5))


def paid(rows, **by_origin):
    return Experience({"paid": Triangle.from_rows(rows, 2000)}, by_origin)


def test_taylor_ashe_1983():
    result = estimate("chain_ladder", PRICED)
    assert result.total_reserve == approx(TAYLOR_ASHE_RESERVE, abs=0.01)
    assert result.reserve[[1, 9]] == approx([94_633.81, 4_625_810.69], abs=0.01)


@pytest.mark.parametrize(
    ("method", "assumptions", "peer"),
    [
        ("bf", HALF, 21_571_779.932),
        ("benktander", HALF, 20_881_356.166),
        ("cape_cod", Assumptions(), 19_802_308.393),
        ("cape_cod", Assumptions(cape_cod=CapeCod(trend=0.03, decay=0.8)), 21_497_862.679),
    ],
)
def test_against_peer(method, assumptions, peer):
    assert estimate(method, PRICED, assumptions).total_reserve == approx(peer, abs=0.01)


def test_expected_loss_ratio_by_origin():
    assumptions = Assumptions(a_priori=APriori({"2000": 0.5, "2001..": 0.8}))
    result = estimate("expected_loss_ratio", paid([[10, 60], [30]], premium=[100, 200]), assumptions)
    assert result.ultimate.tolist() == [50, 160]
    assert active_messages(result.cautions) == ["expected losses are below paid to date for 2000"]


@pytest.mark.parametrize(
    ("method", "assumptions"),
    [
        ("benktander", Assumptions(a_priori=APriori(0.5), benktander=Benktander(1000))),
        ("cape_cod", Assumptions(cape_cod=CapeCod(decay=0))),
    ],
)
def test_limits_that_are_the_chain_ladder(method, assumptions):
    assert estimate(method, PRICED, assumptions).total_reserve == approx(TAYLOR_ASHE_RESERVE)


def test_cape_cod_on_level():
    # Used-up premium at today's rates is 100 x 1.5 + 200 x 0.5 = 250, and losses are 100.
    result = estimate("cape_cod", paid([[30, 60], [40]], premium=[100, 200]), Assumptions(on_level={"2000": 1.5}))
    assert result.ultimate[1] == approx(40 + 0.5 * 200 * 0.4)


def test_an_a_priori_that_is_estimated_says_so():
    result = estimate("bf", PRICED, Assumptions(a_priori=APriori({"2016..": 0.5})))
    assert "for 2015 estimated from the data" in next(w.note for w in result.workings if w.key == "loss_ratio")


def test_nothing_paid_at_the_first_age():
    book = paid([[0, 50, 100], [0, 60], [0]], premium=[200, 200, 200])
    assert estimate("chain_ladder", book).ultimate.tolist() == [100, 120, 0]
    assert "paid is zero for 2002" in active_messages(estimate("chain_ladder", book).cautions)[0]
    assert estimate("bf", book, HALF).ultimate.tolist() == [100, 110, 100]


@pytest.mark.parametrize(
    ("method", "book", "why"),
    [
        ("bf", paid([[1, 2], [1]]), "no premium"),
        ("bf", paid([[1, 2], [1]], premium=[1, np.nan]), "premium is missing for 2001"),
        ("chain_ladder:reported", paid([[1, 2], [1]]), "no reported triangle"),
        ("chain_ladder", paid([[0, 0], [5]]), "no paid history from which to take a factor at 12-24"),
        ("chain_ladder", paid([[5, -1], [5]]), "not positive"),
        ("chain_ladder", paid([[1, 2, 3], [1, np.nan], [1]]), "latest paid is missing for 2001"),
        ("chain_ladder", paid([[1], [2]]), "only one age"),
    ],
)
def test_a_method_says_why_it_does_not_apply(method, book, why):
    with pytest.raises(NotApplicable, match=why):
        estimate(method, book)


def test_a_pick_fills_a_missing_factor():
    assumptions = Assumptions({"paid": Development(picks=(Pick(12, 3),))})
    assert estimate("chain_ladder", paid([[0, 0], [5]]), assumptions).total_reserve == 10


def test_a_refused_member_leaves_the_rest_of_its_batch():
    members = [paid(rows) for rows in ([[1, 2], [3]], [[0, 0], [5]], [[1, 2], [np.nan]], [[2, 3], [4]])]
    fitted = estimate_each("chain_ladder", Experience.stack(members))
    assert [fitted.of(0).total_reserve, fitted.of(3).total_reserve] == [3, 2]
    assert "no paid history" in fitted.of(1)
    assert "is missing" in fitted.of(2)


def test_a_misspelt_method_gets_the_nearest():
    with pytest.raises(ValueError, match="Did you mean 'chain_ladder'"):
        MethodName.parse("chainladder:paid")
