"""Amounts in sentences."""

import pickle
import re
from decimal import Decimal

import numpy as np
import pytest

from tasks.document.formats import Amount, money, money_together


@pytest.mark.parametrize(
    ("value", "units", "said"),
    [
        (14_744_278, "thousands of US dollars", "$14.7 billion"),
        (14_744_278, "", "14.7 million"),
        (14_744_278, "thousands", "14.7 billion"),
        (532_114, "U.S. dollars", "$532,000"),
        (999.7, "USD ($000 omitted)", "999.7 (USD ($000 omitted))"),
        (999.7, "$000 omitted", "$1 million"),
        (4_321.4, "dollars", "$4,321"),
        (12.5, "dollars", "$12.50"),
        (-3.1, "in millions of euros", "-€3.1 million"),
        (2_500, "£'000", "£2.5 million"),
        (2_500, "thousands of Canadian dollars", "C$2.5 million"),
        (1e-12, "$000", "$0"),
        (float("nan"), "$000", "n/a"),
    ],
)
def test_an_amount_reads_as_people_say_it(value, units, said):
    assert money(value, units) == said


@pytest.mark.parametrize(
    "units",
    ["hundreds of dollars", "tens of thousands of dollars", "$M", "10,000 yen", "thousand million euros", "claims"],
)
def test_units_that_are_not_understood_scale_nothing(units):
    assert money(14_744_278, units) == f"14,744,278 ({units})"


def _read(text):
    number, word = re.fullmatch(r"\$([\d,.]+) ?(\w*)", text).groups()
    return Decimal(number.replace(",", "")).scaleb({"": 0, "million": 6, "billion": 9, "trillion": 12}[word])


def test_compared_amounts_differ_and_add_and_each_is_near_its_value():
    random = np.random.default_rng(1)
    for _ in range(500):
        estimate = 10 ** random.uniform(0, 9)
        gap = estimate * 10 ** random.uniform(-5, 0)
        carried, first, difference = map(_read, money_together([estimate + gap, estimate, gap], "$000"))
        assert carried - first == difference > 0
        assert float(first) == pytest.approx(estimate * 1000, rel=0.05)
        assert float(difference) == pytest.approx(gap * 1000, rel=0.05)


def test_amounts_that_do_not_add_when_rounded_gain_only_one_digit():
    """The nearest figures are 817.2, 3.5 and 813.6, or 817.16, 3.52 and 813.65, and neither set adds."""
    assert money_together([817_164_547, 3_519_263, 813_645_284], "€000") == [
        "€817.16 billion",
        "€3.52 billion",
        "€813.64 billion",
    ]


def test_a_figure_keeps_its_value_and_its_words_in_another_process():
    amount = pickle.loads(pickle.dumps(Amount(1234.56, units="$000")))
    assert (float(amount), f"{amount}") == (1234.56, "$1.23 million")
