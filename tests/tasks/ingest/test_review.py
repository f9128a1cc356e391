import pytest

import reserve_study
from tests.generated import long_frame, random_experience

FRAME = long_frame(random_experience(1))


def warnings(frame, **settings):
    return [each.message for each in reserve_study.read(frame, **settings).findings if each.severity == "warning"]


def changed(origin, year, **factors):
    frame = FRAME.copy()
    rows = (frame["origin"] == origin) & frame["valuation_date"].str.startswith(year)
    for column, factor in factors.items():
        frame.loc[rows, column] *= factor
    return frame


def test_clean_data_raise_nothing():
    assert warnings(FRAME) == []


@pytest.mark.parametrize(
    ("frame", "words"),
    [
        (changed("2017", "2019", paid=1.5), "Paid is above reported for 2017 at 36 months"),
        (changed("2017", "2019", paid=0.5), "Cumulative paid falls for 2017 at 24-36 months"),
        (changed("2021", "2022", reported=3), "reported link ratio is an outlier for 2021 at 12-24 months"),
        (changed("2017", "2019", paid=float("nan")), "no paid amount for 2017 at 36 months"),
        (changed("2017", "", premium=float("nan")), "Premium is missing, zero or negative for 2017"),
        (changed("2017", "", premium=3), "Premium for 2017 is far from"),
        (changed("2017", "2018", premium=1.1), "premium changes from one valuation to the next"),
        (FRAME.assign(premium=FRAME["premium"] / 1000), "same units"),
        (FRAME.assign(case=1), "Reported is not paid plus case"),
        (FRAME.iloc[[*range(len(FRAME)), 3]], "Duplicates"),
    ],
)
def test_warnings(frame, words):
    assert words in "\n".join(warnings(frame))


def test_cumulatives_declared_as_increments_are_queried():
    assert "Are they cumulative?" in "\n".join(warnings(FRAME.drop(columns="incurred"), incremental=True))


def test_control_totals(refusal):
    latest = FRAME[FRAME["valuation_date"] == "2022-12-31"]
    total = {"measure": "paid", "amount": latest["paid"].sum(), "source": "ledger"}
    case = {"measure": "case", "origins": "2022", "amount": (latest["reported"] - latest["paid"]).iloc[-1]}
    notes = [each.message for each in reserve_study.read(FRAME, control_totals=[total, case]).findings]
    assert sum("within 0.5 of the control total" in note for note in notes) == 2
    assert "a difference of -7.00" in refusal(FRAME, control_totals=[total | {"amount": total["amount"] + 7}])
    assert "cannot be checked" in refusal(FRAME, control_totals=[{"measure": "exposure", "amount": 1}])
