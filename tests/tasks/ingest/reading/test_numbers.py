"""The number parser, against a plain oracle that shares none of its patterns, and against DuckDB's short cut."""

import math
import random

import pandas as pd
import pytest

from tasks.ingest.duck import connect
from tasks.ingest.reading.numbers import decimal_mark, exact_text, is_amount, is_dash, parse_amount
from tasks.ingest.reading.records import plain_amount
from tasks.ingest.reading.tables import relation_table

PIECES = [
    *"0123456789" * 2,
    *"..,, '-+()eE$€_%\t\n\xa0−²①٣xd",
    "000",
    "123",
    "234",
    "kr",
    "USD",
    "inf",
    "nan",
    "0x",
    "e5",
]


def noise(rng, count):
    return sorted({"".join(rng.choices(PIECES, k=rng.randint(1, 7))) for _ in range(count)})


def oracle(text, decimal):
    """The only value that a reader could give the text: from its one run of digits and marks, and its sign."""
    point, group = ".," if decimal == "point" else ",."
    text = text.lower().replace("−", "-").replace("kr.", "kr")
    digits = [place for place, each in enumerate(text) if each.isdigit()]
    if not digits:
        return 0.0 if "-" in text else None
    start = digits[0] - (text[digits[0] - 1 : digits[0]] == point)
    run, around = text[start : digits[-1] + 1], text[:start] + text[digits[-1] + 1 :]
    mantissa, has_exponent, exponent = " ".join(run.split()).partition("e")
    if has_exponent and mantissa[1:2] == "." and mantissa[2:].isdecimal():
        point, group = ".,"  # As a program writes it, in any country.
    whole, _, fraction = mantissa.partition(point)
    marks = {each for each in whole if not each.isdecimal()}
    if marks - {group, " ", "'"} or len(marks) > 1 or (marks and len(whole.split(*marks)[-1]) != 3):
        return None
    if not f"0{fraction}".isdecimal() or not (exponent or "0").lstrip("+-").isdecimal():
        return None
    size = float(f"0{''.join(filter(str.isdecimal, whole))}.{fraction}e{exponent or 0}")
    return -size if "-" in around or "(" in around else size


def short_cut(texts, decimal):
    with connect() as connection:
        table = relation_table(connection, connection.from_df(pd.DataFrame({"text": texts})))
        return connection.execute(f"SELECT c0, {plain_amount(table, 0, decimal)} FROM {table.rows}").fetchall()


def disagreements(texts, decimal):
    """Each text whose value differs from the oracle's or from the short cut's. Infinity is refused later."""
    parsed = {text: parse_amount(text, decimal) for text in texts}
    wrong = [text for text, value in parsed.items() if value is not None and value != oracle(text, decimal)]
    quick = [(text, value) for text, value in short_cut(texts, decimal) if value is not None and math.isfinite(value)]
    assert len(quick) > len(texts) / 20
    return wrong + [text for text, value in quick if value != parsed[text]]


@pytest.mark.parametrize("decimal", ["point", "comma"])
def test_noise_is_never_given_a_wrong_value(decimal):
    texts = noise(random.Random(17), 20_000)
    assert sum(map(is_amount, texts)) > len(texts) / 10
    assert disagreements(texts, decimal) == []


@pytest.mark.parametrize("decimal", ["point", "comma"])
def test_a_stored_number_reads_back_exactly(decimal):
    rng = random.Random(5)
    for number in (rng.uniform(-1, 1) * 10.0 ** rng.randint(-120, 120) for _ in range(2000)):
        assert parse_amount(exact_text(number), decimal) == number


@pytest.mark.parametrize(
    "text", ["1$2", "$100$200", "12kr50", "1,250¹", "10²", "①", "1.5e999", "1 234'567", "1e$5", "+-5", "1e+"]
)
def test_what_is_no_amount(text):
    assert not is_amount(text)
    assert not is_dash(text)
    assert all(value is None or math.isinf(value) for _, value in short_cut([text], "point"))


def test_spaces_between_thousands_show_that_a_comma_is_decimal():
    assert decimal_mark(["1 234,567"], "point", "") == "comma"
    assert (parse_amount("1 234,567", "comma"), parse_amount("1 234,567", "point")) == (1234.567, None)
