"""Figures marked `peer` are from chainladder-python 0.10.1."""

import numpy as np
import pytest
from pytest import approx

from reserving_core.codes import MethodCode
from reserving_core.development.factors import Development, Pick
from reserving_core.experience import Experience
from reserving_core.methods.a_priori import APriori
from reserving_core.methods.cape_cod import CapeCod
from reserving_core.methods.expected import Benktander, BornhuetterFerguson
from reserving_core.registry.assumptions import Assumptions
from reserving_core.registry.codes import RegistryCode
from reserving_core.registry.fitting import estimate, estimate_each
from reserving_core.registry.table import MethodName
from reserving_core.triangle import Triangle
from tests.published import TAYLOR_ASHE, TAYLOR_ASHE_RESERVE
from tests.reserving_core.refusals import cautions, parts, refused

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
    assert cautions(result) == {MethodCode.EXPECTED_BELOW_LATEST: {"measure": "paid", "at": ["2000"]}}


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


@pytest.mark.parametrize("method", ["bf", "benktander", "expected_loss_ratio", "cape_cod"])
@pytest.mark.parametrize("given", [None, {"2016..": 0.5}, 0.5])
def test_only_an_a_priori_that_is_estimated_is_marked_as_from_the_data(method, given):
    settings = Assumptions(a_priori=APriori(given), bf=BornhuetterFerguson(chain_ladder_for_oldest=True))
    marked = [each.key for each in estimate(method, PRICED, settings).workings if each.from_data]
    assert marked == ([] if given == 0.5 or method == "cape_cod" else ["loss_ratio"])


def test_nothing_paid_at_the_first_age():
    book = paid([[0, 50, 100], [0, 60], [0]], premium=[200, 200, 200])
    assert estimate("chain_ladder", book).ultimate.tolist() == [100, 120, 0]
    assert cautions(estimate("chain_ladder", book)) == {
        MethodCode.PROJECTED_FROM_ZERO: {"measure": "paid", "at": ["2002"]}
    }
    assert estimate("bf", book, HALF).ultimate.tolist() == [100, 110, 100]


@pytest.mark.parametrize(
    ("method", "book", "why"),
    [
        ("bf", paid([[1, 2], [1]]), MethodCode.NO_VOLUME(measure="premium")),
        ("bf", paid([[1, 2], [1]], premium=[1, np.nan]), MethodCode.VOLUME_MISSING(measure="premium", at=["2001"])),
        ("chain_ladder:reported", paid([[1, 2], [1]]), MethodCode.NO_TRIANGLE(measure="reported", hint=None)),
        ("chain_ladder", paid([[0, 0], [5]]), MethodCode.NO_FACTOR_HISTORY(measure="paid", at=["12-24"])),
        ("chain_ladder", paid([[5, -1], [5]]), MethodCode.FACTOR_NOT_POSITIVE(measure="paid", at=["12-24"])),
        ("chain_ladder", paid([[1, 2, 3], [1, np.nan], [1]]), MethodCode.LATEST_MISSING(measure="paid", at=["2001"])),
        ("chain_ladder", paid([[1], [2]]), MethodCode.ONLY_ONE_AGE()),
    ],
)
def test_a_method_says_why_it_does_not_apply(method, book, why):
    with refused(why):
        estimate(method, book)


def test_a_pick_fills_a_missing_factor():
    assumptions = Assumptions({"paid": Development(picks=(Pick(12, 3),))})
    assert estimate("chain_ladder", paid([[0, 0], [5]]), assumptions).total_reserve == 10


def test_a_refused_member_leaves_the_rest_of_its_batch():
    members = [paid(rows) for rows in ([[1, 2], [3]], [[0, 0], [5]], [[1, 2], [np.nan]], [[2, 3], [4]])]
    fitted = estimate_each("chain_ladder", Experience.stack(members))
    assert [fitted.of(0).total_reserve, fitted.of(3).total_reserve] == [3, 2]
    assert [fitted.of(1).code, fitted.of(2).code] == [MethodCode.NO_FACTOR_HISTORY, MethodCode.LATEST_MISSING]


def test_a_misspelt_method_gets_the_nearest():
    with pytest.raises(ValueError, match="chainladder") as raised:
        MethodName.parse("chainladder:paid")
    assert parts(raised.value.args[0]) == (
        RegistryCode.METHOD_MISSPELT,
        {"method": "chainladder", "nearest": "chain_ladder"},
    )
