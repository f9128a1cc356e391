"""Excel's limits, which it counts in UTF-16 units: 31 for a sheet's name, and 32,767 for a cell."""

import re

import pytest
from openpyxl import load_workbook

from flows.study import run_study
from tasks.document.formulas import call
from tasks.render.workbook.calculation import formula_text

CAR = "\U0001f697"


def units(text):
    return len(text.encode("utf-16-le")) // 2


def drafted(path):
    run_study(path, draft=True)
    return load_workbook(path.with_name("draft") / "exhibits.xlsx")


@pytest.mark.usefixtures("without_html")
def test_long_names_with_emoji_and_long_reasons_lose_nothing(study_file):
    first, second = CAR * 40, "x" + CAR * 40
    reasons = [" ".join(f"{word}{n}" for n in range(count)) for word, count in (("long", 9000), ("tall", 500))]
    reasons.append(CAR * 20_000)
    book = drafted(
        study_file(f"""
            draws: 200
            segments:
              auto: {{title: {first}, a_priori: {{loss_ratio: 0.6, reason: {reasons[0]}}}}}
              home:
                title: {second}
                a_priori: {{loss_ratio: 0.6, reason: {reasons[1]}}}
                overrides: [{{origin: 2015, ibnr: 0, reason: {reasons[2]}}}]
        """)
    )
    texts = [cell for sheet in book for row in sheet.values for cell in row if isinstance(cell, str)]
    assert sorted(units(name) for name in book.sheetnames if CAR in name) == [30, 31]
    assert max(map(units, texts)) <= 32_767
    shown = "".join(text for text in texts if units(text) <= 3500)
    assert [reason in shown for reason in reasons] == [True] * 3
    assert max(row.height or 0 for sheet in book for row in sheet.row_dimensions.values()) <= 409


def test_text_in_a_formula_is_split_by_units():
    parts = re.findall(r'"([^"]*)"', formula_text(call("T", CAR * 300), str))
    assert ("".join(parts), max(map(units, parts)) <= 255) == (CAR * 300, True)
