"""Amounts as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import Literal

from reserving_core.messages import Message
from schemas.findings import bad_input
from tasks.ingest.codes import suggest
from tasks.ingest.file_codes import FileCode

DecimalMark = Literal["point", "comma"]
NO_VALUE = frozenset({"", "na", "n/a", "n.a.", "#n/a", "nan", "nat", "<na>", "null", "\\n", "none", "xxx", "xx", "."})
UNCALCULATED = "=(a formula with no saved value)"
"""Stands in a workbook's cell, so that it cannot pass for an empty one."""
CURRENCY = r"(?:us|au|ca|nz|hk|[acrs])?[$€£¥₹]|usd|eur|gbp|cad|aud|chf|jpy|sek|nok|dkk|zar|inr|kr\.?"
_CURRENCY = re.compile(CURRENCY)
_BROKEN = re.compile(rf"^[^\d.,]*[\d.,].*(?:{CURRENCY})\D*\d")
"""Digits on both sides of a currency are two amounts, or none."""
_EXACT = re.compile(r"\d\.\d+e[+-]?\d+")
_PLAINLY_POINT = re.compile(r"-?\d+\.\d\d?")
_KEPT_AS_TEXT = re.compile(r"'[-+(\d]")
_DASHES = str.maketrans(dict.fromkeys("−–—‐‑", "-") | {"’": "'"})


def _pattern(group: str, point: str) -> re.Pattern[str]:
    # One mark throughout: in 1 234,567 the comma cannot be a thousands separator.
    thousands = "|".join(rf"[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+" for mark in (group, "'", " "))
    whole = rf"\d+|{thousands}|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    return re.compile(rf"(?:(?:{whole})(?:[{point}]\d*)?|[{point}]\d+)(?:e[+-]?\d+)?")


_FORMS: dict[DecimalMark, re.Pattern[str]] = {"point": _pattern(",", "."), "comma": _pattern(".", ",")}
_PLAIN: dict[DecimalMark, re.Pattern[str]] = {
    "point": re.compile(r"-?[0-9]{1,30}(\.[0-9]+)?"),
    "comma": re.compile(r"-?[0-9]{1,30}"),
}
"""Most amounts, which `float` reads as they stand."""


def tidy(text: str) -> str:
    """Without outer space, invisible marks, or the wrapping by which a spreadsheet keeps a cell as text."""
    if not text.isascii():
        text = "".join(each for each in unicodedata.normalize("NFKC", text) if unicodedata.category(each) != "Cf")
    text = " ".join(text.split())
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1]
    return text[1:] if _KEPT_AS_TEXT.match(text) else text


def is_blank(text: str) -> bool:
    return tidy(text).lower() in NO_VALUE


def exact_text(number: float) -> str:
    """A stored number as text that reads back the same under either decimal mark."""
    return str(int(number)) if number.is_integer() else f"{number:.16e}"


def _has_footnote(text: str) -> bool:
    """A raised or ringed digit, which `tidy` would join to the amount."""
    return any(unicodedata.category(each) == "No" for each in text)


def _unsigned(text: str) -> tuple[float, str]:
    plain = tidy(text).lower().translate(_DASHES)
    body = _CURRENCY.sub("", plain).strip()
    if (body != plain and _BROKEN.search(plain)) or (not text.isascii() and _has_footnote(text)):
        return 1.0, plain + "?"
    if body.startswith("(") and body.endswith(")"):
        return -1.0, body[1:-1].strip()
    if body in ("-", "--"):
        return 1.0, "0"  # The accounting format's zero.
    if body.startswith("-") != body.endswith("-"):
        return -1.0, (body[1:] if body.startswith("-") else body[:-1]).strip()
    return 1.0, body.removeprefix("+")


def parse_amount(text: str, decimal: DecimalMark) -> float | None:
    """The amount, or None if the text is not one.

    >>> parse_amount(" $1,250.50 ", "point"), parse_amount("(1.250,50)", "comma"), parse_amount("1,25", "point")
    (1250.5, -1250.5, None)
    """
    if _PLAIN[decimal].fullmatch(text):
        return float(text)
    sign, body = _unsigned(text)
    if not _EXACT.fullmatch(body):
        if not _FORMS[decimal].fullmatch(body):
            return None
        group, point = (",", ".") if decimal == "point" else (".", ",")
        body = re.sub(f"[{group}' ]", "", body).replace(point, ".")
    return sign * number if math.isfinite(number := float(body)) else None


def is_dash(text: str) -> bool:
    return _unsigned(text)[1] == "0" and "0" not in text


def is_amount(text: str) -> bool:
    return any(parse_amount(text, decimal) is not None for decimal in _FORMS)


def decimal_mark(texts: Iterable[str], default: DecimalMark | None, where: str) -> DecimalMark:
    """The mark under which most amounts can be read.

    Where every amount reads both ways and some differ, as 1.234 does, `default` settles it or nothing does.
    """
    votes, doubtful = {"point": 0, "comma": 0}, None
    for text in texts:
        if _PLAINLY_POINT.fullmatch(text):
            votes["point"] += 1
        elif "." in text or "," in text:
            point, comma = parse_amount(text, "point"), parse_amount(text, "comma")
            if (point is None) != (comma is None):
                votes["comma" if point is None else "point"] += 1
            elif point != comma:
                doubtful = doubtful or text
    if any(votes.values()):
        return "comma" if votes["comma"] > votes["point"] else "point"
    if doubtful and not default:
        remedy = suggest("decimal", "point", "comma")
        raise bad_input(FileCode.AMBIGUOUS_DECIMAL_MARK(cell=doubtful.strip(), remedy=remedy), where)
    return default or "point"


def not_an_amount(text: str, decimal: DecimalMark) -> Message:
    if text == UNCALCULATED:
        return FileCode.FORMULA_WITHOUT_VALUE(remedy=FileCode.RECALCULATE())
    code = FileCode.OTHER_DECIMAL_MARK if is_amount(text) else FileCode.NOT_AN_AMOUNT
    return code(cell=text.strip(), decimal=decimal)
