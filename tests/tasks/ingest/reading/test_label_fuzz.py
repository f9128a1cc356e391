"""No label may crash or stall the parsers of dates, periods and ages, or give an absurd date."""

import random
import time

import pytest

from schemas.findings import InputError
from tasks.ingest.reading import dates
from tasks.ingest.reading.axes import parse_age
from tasks.ingest.reading.numbered import origin_numbers
from tasks.ingest.reading.period_labels import JOIN, period_labels

SEEDS = [
    "2023",
    "2023Q2",
    "Q2 2023",
    "2Q23",
    "2023-24",
    "2023/2024",
    "202306",
    "2023-06-30",
    "30/06/2023",
    "June 30, 2023",
    "30 juin 2023",
    "Jun-23",
    "AY23",
    "44926",
    "2023-06-30T00:00:00Z",
    "1/1/2023 - 12/31/2023",
    "1st quarter 2023",
    "2023 H1",
    "12",
    "12m",
    "Lag 1",
    "60+",
    "1.2e+01",
    "Two years later",
    "AY 1",
]
PIECES = [*"0123456789-/.,+' eqmht²٣①½İ\x00\n", JOIN, "9999", "0000", "e+999", "e-999", "age", "dev", "to", "déc"]


def mutated(chance):
    label = chance.choice(SEEDS)
    for _ in range(chance.randrange(4)):
        place = chance.randrange(len(label) + 1)
        label = (
            label[:place]
            + chance.choice([*PIECES, "", "", chance.choice(SEEDS)])
            + label[place + chance.randrange(3) :]
        )
    return label


def check(labels):
    """The number of labels that are read."""
    try:
        order = dates.date_order(labels, "")
    except InputError:
        order = "day_first"
    known = dates.parse_column(period_labels(labels, ["Year", "Quarter"][: len(labels) % 3]).values(), order)
    assert all(dates.first_month(when) // 12 in dates.YEARS for when in known.values()), labels
    ages = [age.number for age in map(parse_age, labels) if age]
    assert all(number == 0 or 0.01 <= number < 1900 for number in ages), labels
    assert all(number < 2 * len(labels) for number in origin_numbers(labels).values()), labels
    return len(known) + len(ages)


def test_mutated_labels():
    chance = random.Random(0)
    assert sum(check([mutated(chance) for _ in range(chance.randrange(1, 5))]) for _ in range(2000)) > 1000


@pytest.mark.parametrize("labels", [["Two years later", "1"], ["1.0e-999", "1.5e-09"], [f"2023{JOIN}²", f"{JOIN}"]])
def test_labels_that_once_failed(labels):
    check(labels)


@pytest.mark.parametrize("piece", ["1", " ", "d", "dev ", "at ", "1/", "as of ", "end of ", "1+", f"1{JOIN}"])
def test_a_very_long_label_is_quickly_refused(piece):
    label, start = piece * 20_000 + "!", time.process_time()
    assert check([label, f"2023{JOIN}{label}"]) == 0
    assert not dates.VALUED.search(f"as of {label}x y") or piece in ("1", "1/")
    assert time.process_time() - start < 2
