"""A CSV file is loaded if it is small, and scanned in place if it is large. The two must agree."""

import random
from collections import Counter
from datetime import date, timedelta

import numpy as np
import pytest

import reserve_study
from tasks.ingest.codes import DataCode
from tasks.ingest.file_codes import FileCode
from tasks.ingest.reading import grids, layouts, sources, streaming
from tests.tasks.ingest.findings import found, refusal

ABOUT_SPEED = (FileCode.UNEVEN_ROWS, FileCode.LOADED_WHOLE)
REMARKS = ["", "rear end", "Müller, J.", "first line\nsecond line", "a\n\nb", 'a 5" pipe', "x;y|z"]


def payments(count):
    rng, rows = random.Random(count), []
    for number in range(count):
        loss = date(2021, 1, 1) + timedelta(rng.randrange(1461))
        paid = loss + timedelta(rng.randrange((date(2025, 1, 1) - loss).days))
        rows.append((f"C{number}", loss, paid, rng.randrange(100, 900_000) / 100))
    return rows


def by_hand(rows):
    sums = np.zeros((4, 4))
    for _, loss, paid, amount in rows:
        sums[loss.year - 2021, paid.year - loss.year] += amount
    return np.where(np.add.outer(range(4), range(4)) < 4, sums.cumsum(axis=1), np.nan)


def written(rows, rng):
    """The payments in a random form."""
    separator, ends = rng.choice(",,;\t|"), rng.choice([["\n"], ["\n"], ["\r\n"], ["\r\n"], ["\r"], ["\n", "\r\n"]])
    quoted, bare_quotes, ragged, indent = (rng.random() < 0.2 for _ in range(4))
    remarks, day = rng.sample(REMARKS, rng.randint(1, 3)), rng.choice(["%Y-%m-%d", "%Y-%m-%d", "%d/%m/%Y"])

    def line(*cells):
        marks = f"{separator}\n" if bare_quotes else f'{separator}\n"'
        texts = ['"{}"'.format(c.replace('"', '""')) if quoted or set(c) & set(marks) else c for c in cells]
        text = (f"{separator} " if indent else separator).join(texts)
        return text.rstrip(separator) if ragged else text

    header = line("claim_id", rng.choice(["loss date", "loss\ndate"]), "payment date", "payment", "remark")
    titles = rng.choice(
        [[], [], [line("Société exemple\nPayments\nall lines"), ""], ["", line("Payments", "", ""), ""]]
    )
    units = rng.choice([[], [], [line("", "date", "date", "USD", "")]])
    body = [line(c, a.strftime(day), b.strftime(day), f"{x:.2f}", rng.choice(remarks)) for c, a, b, x in rows]
    for _ in range(rng.choice([0, 0, 1, 4])):
        gap = rng.choice(
            [[""], ["", ""], ["  "], [separator * 4], ["", header], [line("Subtotal", "", "", "9.50", "")]]
        )
        place = rng.randrange(5, len(body))
        body[place:place] = gap
    total = line("Total", "", "", f"{sum(row[3] for row in rows):.2f}", "")
    footer = rng.choice([[], [], [total], ["", total, line("End of report")], ["", ""]])
    text = "".join(each + rng.choice(ends) for each in [*titles, header, *units, *body, *footer])
    text = rng.choice([text, text, text.rstrip("\r\n"), text + "\x1a"])
    return text.encode(rng.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16", "cp1252"]))


@pytest.fixture
def read(monkeypatch):
    """Read with a given threshold. Gives the book or the error, and the path that gave its table."""
    taken = []

    def spy(module, name, path):
        original = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *arguments: taken.append(path) or original(*arguments))

    spy(streaming, "streamed_table", "streamed")
    spy(layouts, "block_table", "loaded")

    def read(path, stream_from):
        taken[:] = [None]
        monkeypatch.setattr(sources, "STREAM_FROM", stream_from)
        try:
            return reserve_study.read(path), taken[-1]
        except reserve_study.InputError as error:
            return error, taken[-1]

    return read


@pytest.fixture
def in_miniature(monkeypatch):
    """Chunks and an outline so small that a short file has many of the one, and mostly lies outside the other."""
    for name, size in (("CHUNK", 257), ("FIRST_ROWS", 4), ("LATER_ROWS", 3)):
        monkeypatch.setattr(streaming, name, size)


def said(result):
    return [
        (each.severity, each.code, each.where, each.figures) for each in result.findings if each.code not in ABOUT_SPEED
    ]


def assert_paid(book, rows):
    np.testing.assert_allclose(book.segments["All"].triangles["paid"].values, by_hand(rows), rtol=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_one_book_in_many_forms_gives_one_triangle_and_the_same_findings(read, in_miniature, tmp_path, seed):
    rng, path, kinds = random.Random(seed), tmp_path / "book.csv", Counter()
    for _ in range(12):
        rows = payments(rng.choice([80, 150, 400]))
        path.write_bytes(written(rows, rng))
        (small, loaded), (large, streamed) = read(path, 10**9), read(path, 0)
        assert (loaded, streamed) == ("loaded", "streamed")
        assert_paid(small, rows)
        assert_paid(large, rows)
        assert said(large) == said(small)
        kinds[bool(found(large, FileCode.UNEVEN_ROWS))] += 1
    assert kinds[True]
    assert kinds[False]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_files_truly_over_the_threshold(read, tmp_path, seed):
    rows, path = payments(60_000), tmp_path / "book.csv"
    path.write_bytes(written(rows, random.Random(seed)))
    book, taken = read(path, sources.STREAM_FROM)
    assert taken == "streamed"
    assert_paid(book, rows)


ROWS = payments(120)
LINES = [f"{claim},{loss},{paid},{amount},ok" for claim, loss, paid, amount in ROWS]
HEADER = "claim_id,loss_date,payment_date,payment,remark"


@pytest.mark.parametrize("end", ["\n", "\r\n"])
@pytest.mark.parametrize(
    "top", ['"Payments\nall lines\nin full"\n' + HEADER, HEADER.replace("loss_date", '"loss\ndate"')]
)
def test_a_line_break_in_a_title_or_a_header_loses_no_record(read, tmp_path, top, end):
    (tmp_path / "a.csv").write_bytes(end.join([top.replace('"\nclaim', f'"{end}claim'), *LINES, ""]).encode())
    book, taken = read(tmp_path / "a.csv", 0)
    assert (taken, found(book, FileCode.UNEVEN_ROWS)) == ("streamed", [])
    assert_paid(book, ROWS)


@pytest.mark.parametrize(
    ("late", "code", "place"),
    [
        (["", "", 'X,2022-01-05,2022-02-01,5,"a\nb"', "Y,2022-01-05,2022-02-01,5O,"], FileCode.NOT_AN_AMOUNT, 'row 106, column "payment"'),
        (["X,2022-01-05,2022-02-01,1,250.00,ok"], FileCode.ROW_WIDER_THAN_HEADER, "row 102"),
        (["X,2022-01-05"], DataCode.BLANK_KEY, 'row 102, column "payment_date"'),
        (['X,2022-01-05,2022-02-01,5,"never closed'], FileCode.UNCLOSED_QUOTE, "row 102"),
        (['X,2022-01-05,2022-02-01,5,"', 'Y,2022-01-05,2022-02-01,5,"'], FileCode.QUOTE_SWALLOWS_ROWS, "row 102"),
        (['X,2022-01-05,2022-02-01,5,"big', LINES[0], 'Y,2022-01-05,2022-02-01,5,"small'], FileCode.QUOTE_SWALLOWS_ROWS, "row 102"),
        (["X,2022-01-05,2022-02-01,5," + "x" * 140_000], FileCode.MALFORMED_CSV, "row 102"),
    ],
    ids=["after blank and wrapped lines", "wide", "short", "unclosed", "ditto marks", "two stray quotes", "endless cell"],
)  # fmt: skip
def test_a_fault_far_down_is_named_alike(read, in_miniature, write, late, code, place):
    path = write("a.csv", "\n".join([HEADER, *LINES[:100], *late, *LINES[100:], ""]))
    small, large = (read(path, threshold)[0] for threshold in (10**9, 0))
    assert found(large, code, place)
    assert said(large) == said(small)


@pytest.mark.parametrize("amount", ["1_000", "+-5", "inf", "nan", "1e30"])
def test_what_only_duckdb_takes_for_an_amount_is_treated_alike(read, in_miniature, write, amount):
    path = write("a.csv", "\n".join([HEADER, *LINES[:100], f"X,2022-01-05,2022-02-01,{amount},", *LINES[100:], ""]))
    small, large = (read(path, threshold)[0] for threshold in (10**9, 0))
    assert isinstance(large, reserve_study.InputError) == (amount != "nan")
    assert said(large) == said(small)


@pytest.mark.parametrize("gap", ["", ",,,,"])
def test_a_second_table_far_down_is_found(read, in_miniature, write, gap):
    premium = [gap, "accident_year,earned premium", *(f"{year},{year}000" for year in range(2021, 2025))]
    book, taken = read(write("a.csv", "\n".join([HEADER, *LINES, *premium])), 0)
    assert taken == "loaded"
    assert_paid(book, ROWS)
    assert book.segments["All"].by_origin["premium"].tolist() == [2021e3, 2022e3, 2023e3, 2024e3]


@pytest.mark.parametrize("threshold", [0, 10**9])
def test_a_late_byte_that_is_not_utf_8_is_pointed_out(read, tmp_path, threshold):
    text = "\n".join([HEADER, LINES[0] + "é", *LINES[1:]])
    (tmp_path / "a.csv").write_bytes(text.encode() + "é\n".encode("cp1252"))
    book, _ = read(tmp_path / "a.csv", threshold)
    assert found(book, FileCode.MIXED_ENCODINGS, row=121)
    assert_paid(book, ROWS)
    assert found(refusal(tmp_path / "a.csv", encoding="utf-8"), FileCode.WRONG_ENCODING)


def test_the_short_cut_through_simple_lines_finds_what_the_full_survey_does(in_miniature, monkeypatch, tmp_path):
    rng, path, short_cut, taken = random.Random(0), tmp_path / "a.csv", streaming._simple_lines, Counter()

    def counted(file, chunk):
        result = short_cut(file, chunk)
        taken[result is not None] += 1
        return result

    def survey(simple_lines):
        monkeypatch.setattr(streaming, "_simple_lines", simple_lines)
        if file := streaming._survey(streaming.PlainFile(path, ","), ""):
            empty, wrapped = ([int(line) for each in lines for line in each] for lines in (file.empty, file.wrapped))
            return file.blanks, empty, wrapped, file.line_ends, file.indented, file.lines
        return None

    for _ in range(300):
        end = rng.choice(["\n", "\r\n"])
        text = end.join(LINES[:40])
        at = rng.choice([rng.randrange(len(text)), text.index("\n", rng.randrange(1000)) + 1])
        stray = rng.choice(["\n", "\r", "\r\n", f",,{end}", f" {end}", f"\xa0{end}", " ", ", ", "\0", "\x1a", '"', "é"])
        path.write_bytes((text[:at] + stray + text[at:]).encode())
        assert survey(counted) == survey(lambda *_: None)
    assert taken[True] > taken[False] > 100


def test_a_plain_file_with_accents_is_checked_in_one_pass(read, in_miniature, monkeypatch, tmp_path):
    (tmp_path / "a.csv").write_text("\n".join([HEADER, *(line + "é€" * 9 for line in LINES)]), encoding="utf-8-sig")
    monkeypatch.setattr(grids, "detect_encoding", lambda *_: pytest.fail("the bytes were read again"))
    book, taken = read(tmp_path / "a.csv", 0)
    assert (taken, book.settled["encoding"]) == ("streamed", "utf-8")
    assert_paid(book, ROWS)


def test_a_character_cut_short_at_the_end_of_a_large_file_is_not_utf_8(read, tmp_path):
    (tmp_path / "a.csv").write_bytes("\n".join([HEADER, *LINES]).encode() + "é".encode()[:1])
    assert found(read(tmp_path / "a.csv", 0)[0], FileCode.READ_AS_WINDOWS_1252)
