from datetime import date

import numpy as np
import pytest
from pytest import approx

from reserving_core.calendar import Calendar
from reserving_core.experience import Experience
from reserving_core.methods.a_priori import APriori
from reserving_core.refusal import NotApplicable
from reserving_core.registry.assumptions import Assumptions
from reserving_core.registry.codes import RegistryCode
from reserving_core.registry.fitting import estimate
from reserving_core.selection.ultimates import Override, select
from reserving_core.selection.weights import Weighting
from reserving_core.triangle import Triangle
from tests.messages import figures

# Paid is 25%, 75% and 100% emerged, and reported 70%, 100% and 100%.
BOOK = Experience(
    {
        "paid": Triangle.from_rows([[25, 75, 100], [30, 90], [50]], 2000),
        "reported": Triangle.from_rows([[77, 110, 110], [70, 100], [140]], 2000, "reported"),
    },
    {"premium": [200, 200, 200]},
)
NAMES = ("chain_ladder:paid", "chain_ladder:reported", "bf:paid", "bf:reported")
FITS = {name: estimate(name, BOOK, Assumptions(a_priori=APriori(0.5))) for name in NAMES}


def test_default_weights_move_from_bf_to_development():
    weights = select(BOOK, FITS).weights
    # The paid indications of 2000 and 2002, 100 and 125, are below reported to date, and get no weight.
    assert [weights[name].tolist() for name in NAMES] == [[0, 0.25, 0], [1, 0.5, 0.5], [0, 0.25, 0], [0, 0, 0.5]]


def test_weights_give_ultimate_ibnr_and_unpaid():
    chosen = select(BOOK, FITS, [Weighting({"chain_ladder:paid": 0.5, "bf:reported": 0.5}, "2002")])
    assert (chosen.ultimate[2], chosen.case[2], chosen.ibnr[2], chosen.unpaid[2]) == approx((185, 90, 45, 135))
    assert chosen.by_default.tolist() == [True, True, False]


@pytest.mark.parametrize("form", [{"ultimate": 150}, {"unpaid": 100}, {"ibnr": 10}, {"loss_ratio": 0.75}])
def test_each_form_of_override(form):
    assert select(BOOK, FITS, overrides=[Override("2002", **form)]).ultimate[2] == 150


def test_the_weight_of_a_method_with_no_estimate_is_spread_and_named():
    chosen = select(BOOK, FITS, [Weighting({"chain_ladder:paid": 0.25, "relative_1": 0.75})])
    assert chosen.ultimate == approx([100, 120, 200])
    assert chosen.lost == ("relative_1",)


def test_an_origin_with_no_estimate_is_refused_unless_overridden():
    weightings = [Weighting({"relative_1": 1}, "2002")]
    with pytest.raises(NotApplicable) as caught:
        select(BOOK, FITS, weightings)
    assert figures(caught.value, RegistryCode.NO_WEIGHTED_ESTIMATE) == {"at": ["2002"]}
    assert select(BOOK, FITS, weightings, [Override("2002", ultimate=1)]).ultimate[2] == 1


def test_a_half_year_keeps_half_of_its_projection():
    calendar = Calendar(date(2023, 1, 1), 2, (6, 18), date(2024, 6, 30))
    book = Experience({"paid": Triangle(np.array([[10, 100], [20, np.nan]]), calendar)})
    assert select(book, {"chain_ladder:paid": estimate("chain_ladder", book)}).unpaid.tolist() == [0, 80]
