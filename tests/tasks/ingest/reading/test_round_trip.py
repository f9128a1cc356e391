"""Write a triangle in a random style, and read it back."""

import csv
import io
import random
from datetime import date

import numpy as np
import pandas as pd
import pytest

import reserve_study
from reserving_core.calendar import Calendar, month_end, month_number
from tests.generated import long_frame, random_experience


def random_calendar(rng):
    origin_months = rng.choice([12, 12, 6, 3, 1])
    step = rng.choice([months for months in (12, 6, 3, 1) if origin_months // 4 <= months <= origin_months])
    start = date(rng.randint(1995, 2015), rng.choice([1, 1, 7]) if origin_months == 12 else 1, 1)
    count = rng.randint(5, 9)
    span = count * origin_months - step * rng.randrange(origin_months // step)
    return Calendar(
        start, count, tuple(range(step, span + 1, step)), month_end(month_number(start) + span - 1), origin_months, step
    )


def amount_style(rng, separator):
    european = separator != "," and rng.random() < 0.5
    group, pattern = rng.choice(["", ",", " ", "'"]), rng.choice(["{}", "${}", " {} ", "{} €"])

    def write(value):
        text = f"{abs(value):,.2f}".replace(",", group)
        text = pattern.format(text.translate(str.maketrans(",.", ".,")) if european else text)
        return f"({text.strip()})" if value < 0 else text

    return write


def as_rows(rng, triangle, write, incremental):
    calendar, values = triangle.calendar, triangle.increments if incremental else triangle.values
    day = rng.choice(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%b-%Y", "%Y%m%d"])
    age = rng.choice(["{}", "{}m", "{} months", "Age {}"])
    label = rng.choice(
        [
            lambda row, column: age.format(calendar.ages[column]),
            lambda row, column: str(column + 1),
            lambda row, column: str(column),
            lambda row, column: month_end(int(calendar.valued[row, column])).strftime(day),
        ]
    )
    cells = [
        (calendar.origins[row], label(row, column), write(values[row, column]))
        for row, column in np.argwhere(calendar.known)
    ]
    if rng.random() < 0.5:
        rng.shuffle(cells)
        header = (
            rng.choice(["origin", "Accident Period", "ORIGIN_PERIOD"]),
            "Development",
            rng.choice(["paid", "Paid Loss", "amount"]),
        )
        order = rng.sample(range(3), 3)
        return [[row[place] for place in order] for row in (header, *cells)]
    heads, filler = list(dict.fromkeys(cell[1] for cell in cells)), rng.choice(["", "", "NA", "XXX"])
    known = {cell[:2]: cell[2] for cell in cells}
    rows = [[origin, *(known.get((origin, head), filler) for head in heads)] for origin in calendar.origins]
    total = [["Total", *[write(1e6)] * len(heads)]] * rng.randint(0, 1)
    return [[rng.choice(["", "Origin", "AY"]), *heads], *rows[:: rng.choice([1, -1])], *total]


@pytest.mark.parametrize("seed", [*range(20), *(pytest.param(n, marks=pytest.mark.slow) for n in range(20, 80))])
def test_text(tmp_path, seed):
    rng = random.Random(seed)
    triangle = random_experience(seed, random_calendar(rng)).triangles["paid"]
    separator, incremental, text = rng.choice(",;\t|"), rng.random() < 0.3, io.StringIO()
    titles = [["Société exemple"], []] * rng.randint(0, 1)
    rows = as_rows(rng, triangle, amount_style(rng, separator), incremental)
    csv.writer(text, delimiter=separator, lineterminator=rng.choice(["\n", "\r\n", "\r"])).writerows(titles + rows)
    path = tmp_path / "triangle.txt"
    path.write_bytes(text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])))
    read = reserve_study.read(path, incremental=incremental or None).segments["All"].triangles["paid"]
    assert read.calendar == triangle.calendar
    np.testing.assert_allclose(read.values, triangle.values, rtol=1e-12)


@pytest.mark.parametrize("seed", range(3))
def test_row_order_does_not_matter(seed):
    frame = long_frame(*(random_experience(each, name=f"line {each}") for each in range(3)))
    frame["paid"] /= 7
    fits = [
        reserve_study.fit(rows, "odp", draws=100).table() for rows in (frame, frame.sample(frac=1, random_state=seed))
    ]
    pd.testing.assert_frame_equal(*fits, check_exact=True)


@pytest.mark.parametrize("method", ["mack", "odp", "cape_cod"])
def test_a_segment_alone_equals_the_same_segment_in_a_file(method):
    short, long = random_experience(1, Calendar.annual(2017, 6), "short"), random_experience(2, name="long")
    alone, together = (
        reserve_study.fit(long_frame(*each), method, draws=100).totals() for each in ([short], [long, short])
    )
    pd.testing.assert_series_equal(alone.loc["short"], together.loc["short"], check_exact=True)
