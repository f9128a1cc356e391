"""Dates and period labels. Nothing here guesses between day-first and month-first."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache

from reserving_core.calendar import GRAIN_NAMES, month_number, period_label
from reserving_core.messages import Message
from schemas.data import DateOrder
from schemas.findings import bad_input
from tasks.ingest.codes import DataCode, suggest
from tasks.ingest.file_codes import FileCode
from tasks.ingest.reading.numbers import tidy

YEARS = range(1900, 2200)
_MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "januar februar märz april mai juni juli august september oktober november dezember",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "januari februari maart april mei juni juli augustus september oktober november december",
)
_UNACCENTED = str.maketrans("éûä", "eua")
_MONTHS = {
    name[:size]: number
    for names in _MONTH_NAMES
    for number, name in enumerate(names.translate(_UNACCENTED).split(), 1)
    for size in (3, 4, None)
    if name[:size] != "jui"  # Both juin and juillet.
} | {"mrt": 3, "mrz": 3}
_PART_MONTHS = {"q": 3, "t": 3, "k": 3, "h": 6, "s": 6, "m": 1, "": 1}
"""By the letter before a period's number, as in Q1, T1 (trimestre), K1 (kwartaal) and S1 (semestre)."""
LONGEST_LABEL = 80
_TIME = re.compile(r"[t ]\d{1,2}:\d\d(:\d\d(\.\d+)?)?( ?[ap]m)?( ?(z|utc|[+-]\d\d(:?\d\d)?))?$")
_PREFIX = re.compile(r"^(\d{1,2}\. (?=\d{4}$)|(ay|uy|uwy|uw|py|ry|cy|fy|yoa|year|accident year|as (of|at)) ?[-_]?)")
_ISO_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_NUMERIC_DATE = re.compile(r"(\d{1,2})[-/.] ?(\d{1,2})[-/.] ?(\d{4}|\d\d)")
_SPLIT_YEAR = re.compile(r"(\d{4}) ?[-/–] ?(\d\d|\d{4})")
_EXCEL_DAYS = range(20_000, 60_000)
VALUED = re.compile(
    r"(?i)\b(?:as (?:of|at)|valued(?: at| as of)?|valuation date):?\s+"
    r"(\w+ \d\d?,? \d{4}|\d\d? \w+ \d{4}|[\d/.-]{8,10})"
)
"""A valuation date in a title."""


@dataclass(frozen=True)
class Period:
    """`months` months from month number `start`. `year` is set for a label that gives only a year, or two."""

    start: int
    months: int
    year: bool = False
    split: bool = False


When = Period | date


@lru_cache(maxsize=2**16)
def _plain(text: str) -> str:
    if _ISO_DATE.fullmatch(text):
        return text
    label = tidy(text).lower().rstrip("*").translate(_UNACCENTED)
    if len(label) > LONGEST_LABEL:
        return ""
    label = re.sub(r"^(ay|uy|py|ry|fy) ?'?(\d\d)$", lambda found: str(_full_year(found[2])), label)
    # A span of dates is known by its start.
    label = re.sub(r"^([\d/.]{8,10}|\d{4}-\d\d-\d\d) ?(-|–|to|/) ?([\d/.]{8,10}|\d{4}-\d\d-\d\d)$", r"\1", label)
    label = re.sub(r"^(\d)(?:st|nd|rd|th) (q|h)(?:tr|uarter|alf)\b", r"\2\1", label)
    label = _PREFIX.sub("", _TIME.sub("", re.sub(r"\b(qtr|quarter) ?(?=\d)", "q", label))).strip()
    return re.sub(r"^(\d+)[.,]0+$", r"\1", re.sub(r"^([12])[, ](\d{3})$", r"\1\2", label))


def _full_year(digits: str) -> int:
    """A two-digit year is the latest that is not over a year ahead."""
    if len(digits) > 2:
        return int(digits)
    ahead = date.today().year + 1
    return ahead - (ahead - int(digits)) % 100


def _day(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day) if year in YEARS else None
    except ValueError:
        return None


def _period(year: int, number: int, months: int) -> Period | None:
    valid = year in YEARS and 1 <= number <= 12 // months
    return Period(year * 12 + (number - 1) * months, months) if valid else None


def span_label(start: int, months: int) -> str:
    """A period by its first and last month, which leaves nothing to work out.

    >>> span_label(2022 * 12 + 6, 12), parse_when("2022-07..2023-06") == Period(2022 * 12 + 6, 12)
    ('2022-07..2023-06', True)
    """
    return f"{period_label(start, 1)}..{period_label(start + months - 1, 1)}"


def _span(first: Period | None, last: Period | None) -> Period | None:
    if first and last and (months := last.start + 1 - first.start) in GRAIN_NAMES:
        return Period(first.start, months)
    return None


def _parse_period(label: str, split_years: bool) -> Period | None:
    if re.fullmatch(r"\d{4}", label):
        return Period(int(label) * 12, 12, year=True) if int(label) in YEARS else None
    if found := re.fullmatch(r"(\d{4})-(\d\d)\.\.(\d{4})-(\d\d)", label):
        return _span(_period(int(found[1]), int(found[2]), 1), _period(int(found[3]), int(found[4]), 1))
    if split_years and (found := _SPLIT_YEAR.fullmatch(label)):
        return Period(int(found[1]) * 12, 12, year=True, split=True) if int(found[1]) in YEARS else None
    if found := re.fullmatch(r"(\d{4})(?:[-/_ ]?([qtkhsm])|[-/_ ]|(?=\d\d$))(\d{1,2})", label):
        return _period(int(found[1]), int(found[3]), _PART_MONTHS[found[2] or ""])
    if found := re.fullmatch(r"(?:([qtkhs])(\d)|(\d)([qh]))[-/_ ']?(\d{4}|\d\d)", label):
        return _period(_full_year(found[5]), int(found[2] or found[3]), _PART_MONTHS[found[1] or found[4]])
    if found := re.fullmatch(r"(\d{1,2})[-/.](\d{4})|m(\d{1,2}) (\d{4})", label):
        return _period(int(found[2] or found[4]), int(found[1] or found[3]), 1)
    if (found := re.fullmatch(r"(\d{4})[-/ ]([a-z]+)", label)) and found[2] in _MONTHS:
        return _period(int(found[1]), _MONTHS[found[2]], 1)
    if (found := re.fullmatch(r"([a-z]+)[-/ .']*(\d{4}|\d\d)", label)) and found[1] in _MONTHS:
        return _period(_full_year(found[2]), _MONTHS[found[1]], 1)
    return None


def _parse_date(label: str, order: DateOrder) -> date | None:
    if found := re.fullmatch(r"(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})|(\d{4})(\d\d)(\d\d)", label):
        return _day(*map(int, filter(None, found.groups())))
    if found := _NUMERIC_DATE.fullmatch(label):
        day, month = (found[1], found[2]) if order == "day_first" else (found[2], found[1])
        return _day(_full_year(found[3]), int(month), int(day))
    named = re.sub(r"(?<=\d)(st|nd|rd|th)\b|^[a-z]+day,? ", "", label)
    if (found := re.fullmatch(r"(\d{1,2})[-/ .]*([a-z]+)[-/ .,]*(\d{4}|\d\d)", named)) and found[2] in _MONTHS:
        return _day(_full_year(found[3]), _MONTHS[found[2]], int(found[1]))
    if (found := re.fullmatch(r"([a-z]+)[-/ .]+(\d{1,2})[-/ ,]+(\d{4}|\d\d)", named)) and found[1] in _MONTHS:
        return _day(_full_year(found[3]), _MONTHS[found[1]], int(found[2]))
    return None


def parse_when(text: str, order: DateOrder = "day_first", *, split_years: bool = False) -> When | None:
    """A date or a period, or None.

    >>> parse_when("14/03/2022"), parse_when("2023Q2") == Period(2023 * 12 + 3, 3), parse_when("20015")
    (datetime.date(2022, 3, 14), True, None)
    """
    label = _plain(text)
    return _parse_date(label, order) or _parse_period(label, split_years)


def parse_either_order(text: str) -> When | None:
    return parse_when(text) or parse_when(text, "month_first")


def is_when(text: str) -> bool:
    return bool(parse_when(text, split_years=_is_split_year(text)) or parse_when(text, "month_first"))


def _is_split_year(text: str) -> bool:
    found = _SPLIT_YEAR.fullmatch(_plain(text))
    return found is not None and int(found[2]) == (int(found[1]) + 1) % 10 ** len(found[2])


def parse_column(texts: Iterable[str], order: DateOrder | None = None) -> dict[str, When]:
    """The labels that can be read. The whole column decides whether 2011-12 is a month or a split year."""
    labels, order = list(texts), order or "day_first"
    candidates = [text for text in labels if len(text) < 16 and _SPLIT_YEAR.fullmatch(_plain(text))]
    split = sum(map(_is_split_year, candidates)) * 2 > len(candidates)
    parsed = {text: parse_when(text, order, split_years=split and _is_split_year(text)) for text in labels}
    serials = [text for text, when in parsed.items() if not when and _is_serial(text)]
    if len(serials) * 2 > len(labels):
        parsed |= {text: date(1899, 12, 30) + timedelta(int(_plain(text))) for text in serials}
    return {text: when for text, when in parsed.items() if when}


def _is_serial(text: str) -> bool:
    """A date that lost its format in a spreadsheet. Only a column of them counts: a lone 20015 is a typing slip."""
    return bool(re.fullmatch(r"\d{5}", _plain(text))) and int(_plain(text)) in _EXCEL_DAYS


def date_order(texts: Iterable[str], where: str, *, years_suffice: bool = False) -> DateOrder | None:
    """The order that the dates themselves show, or None where it makes no difference."""
    votes: dict[DateOrder, int] = {"day_first": 0, "month_first": 0}
    doubtful = None
    for text in texts:
        if _NUMERIC_DATE.fullmatch(_plain(text)):
            day_first, month_first = (parse_when(text, order) for order in votes)
            if (day_first is None) != (month_first is None):
                votes["day_first" if day_first else "month_first"] += 1
            elif day_first != month_first:
                doubtful = doubtful or text
    if any(votes.values()):
        return max(votes, key=lambda order: votes[order])
    if doubtful and not years_suffice:
        remedy = suggest("date_order", *votes)
        raise bad_input(FileCode.AMBIGUOUS_DATE_ORDER(cell=doubtful.strip(), remedy=remedy), where)
    return None


def first_month(when: When) -> int:
    return when.start if isinstance(when, Period) else month_number(when)


def not_a_date(text: str, role: str) -> Message:
    if not text.strip():
        return DataCode.BLANK_KEY(role=role)
    return FileCode.UNREADABLE_DATE(cell=text.strip(), role=role, first_year=YEARS[0], last_year=YEARS[-1])
