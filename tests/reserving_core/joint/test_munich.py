"""The Munich chain ladder on the example of Quarg and Mack (2004), against chainladder-python 0.10.1."""

import numpy as np
import pytest
from pytest import approx

from reserving_core.codes import MethodCode
from reserving_core.development.factors import Development
from reserving_core.development.tails import Tail
from reserving_core.joint.munich import Munich
from reserving_core.refusal import active_messages
from reserving_core.registry.assumptions import Assumptions
from reserving_core.registry.fitting import estimate
from tests.quarg_mack import PAID, REPORTED, book
from tests.reserving_core.refusals import cautions, refused

PEER = {
    ("loglinear", "paid"): [2131, 2381.838566, 4609.623453, 6133.651649, 4954.310174, 4671.887771, 7561.219697],
    ("loglinear", "reported"): [2174, 2443.331419, 4632.325254, 6180.019215, 4955.070052, 4669.756001, 7653.321595],
    ("mack", "paid"): [2131, 2384.842092, 4553.623621, 6069.509293, 4878.950383, 4598.995746, 7504.57586],
    ("mack", "reported"): [2174, 2443.2224, 4634.357895, 6182.347407, 4957.805406, 4672.401782, 7655.377611],
}


@pytest.mark.parametrize(("rule", "measure"), PEER)
def test_ultimates(rule, measure):
    fit = estimate(f"munich:{measure}", book(), Assumptions(munich=Munich(rule)))
    assert fit.ultimate == approx(PEER[rule, measure], abs=1e-5)
    assert active_messages(fit.cautions) == []


def test_parameters():
    fit = estimate("munich", book()).detail
    assert [fit.paid.slope, fit.reported.slope] == approx([0.636021, 0.436187], abs=1e-6)
    assert fit.paid.rho == approx([14.943013, 4.989946, 2.166556, 1.61861, 1.791001, 0.23598], abs=1e-6)
    assert fit.reported.rho == approx([5.710779, 3.819286, 1.918401, 1.460663, 1.63704, 0.221965], abs=1e-6)


def test_the_selected_tail_follows():
    fit = estimate("munich", book(), Assumptions({"paid": Development(tail=Tail(factor=1.1))}))
    assert fit.ultimate == approx(1.1 * np.array(PEER["loglinear", "paid"]))


def test_a_ratio_that_never_varies_gives_no_correction():
    closed = [[*reported[:5], *paid[5:]] for paid, reported in zip(PAID, REPORTED, strict=True)]
    fit = estimate("munich", book(reported=closed))
    assert fit.ultimate[1] == approx(2348 * 2131 / 2102)
    assert cautions(fit)[MethodCode.MUNICH_STEP_UNCORRECTED] == {"at": ["72-84"]}


def test_a_result_far_from_both_chain_ladders_is_refused_or_flagged():
    # The two oldest origins have nearly the same ratio at 72 months, so rho is tiny and the correction huge.
    reported = [REPORTED[0], [*REPORTED[1][:-1], 2438], [*REPORTED[2][:-1], 5200], *REPORTED[3:]]
    data = book(reported=reported)
    with refused(MethodCode.MUNICH_FACTOR_NEGATIVE(at=["2003", "2004", "2005", "2006", "2007"])):
        estimate("munich", data)
    fit = estimate("munich", book(reported=[*reported[:1], [*REPORTED[1][:-1], 2438], *REPORTED[2:]]))
    assert fit.ultimate[2] < PAID[2][-1]
    assert cautions(fit)[MethodCode.MUNICH_OUTSIDE_CHAIN_LADDERS]["at"][0] == "2003"


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (book(paid=[*PAID[:-1], [0]]), MethodCode.MUNICH_AMOUNTS_NOT_POSITIVE(at=["2007"])),
        (book(reported=PAID), MethodCode.MUNICH_RATIOS_CONSTANT(measure="paid")),
        (book([[1, 2], [3]], [[2, 3], [5]]), MethodCode.MUNICH_TOO_FEW_RATIOS(measure="paid", at=["12-24"])),
    ],
)
def test_refusals(data, reason):
    with refused(reason):
        estimate("munich", data)
