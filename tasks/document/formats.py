"""Figures and dates as the reports write them."""

import math
from collections.abc import Sequence
from datetime import date
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Context, Decimal
from itertools import product
from operator import mul, sub
from typing import Self

from reserving_core.messages import Message
from tasks.document.model import Kind, Value
from tasks.document.units import MoneyUnit, money_unit

_WIDE = Context(prec=400, rounding=ROUND_HALF_UP)
_LARGE_NUMBERS = {"trillion": 12, "billion": 9, "million": 6}
_MOST_COMPARED = 6


def places(kind: Kind, decimals: int) -> int:
    return {"factor": 3, "percent": 1, "count": 0}.get(kind, decimals)


def figure(value: Value, kind: Kind = "amount", decimals: int = 0) -> str:
    """Halves round away from zero, as they do in Excel, so that the workbook and the report agree.

    >>> figure(-1234.5), figure(0.1234, "percent"), figure(-0.2), figure(float("nan"))
    ('-1,235', '12.3%', '0', '')
    """
    if isinstance(value, str):
        return value
    if not math.isfinite(value):
        return "" if math.isnan(value) else "n/a"
    shown, sign = (float(value) * 100, "%") if kind == "percent" else (float(value), "")
    digits = places(kind, decimals)
    # Well away from a half, any way of rounding agrees, and this one is five times as fast.
    if 1 <= (units := abs(shown) * 10**digits) < 1e11 and abs(units % 1 - 0.5) > 1e-3:
        return f"{shown:,.{digits}f}{sign}"
    rounded = Decimal(f"{shown:.15g}").quantize(Decimal(10) ** -digits, context=_WIDE)
    return f"{rounded or abs(rounded):,}{sign}"


def money(value: float, units: str) -> str:
    """An amount in a sentence, as people say it. Units that are not understood are named, and nothing is scaled.

    >>> money(14_744_278, "thousands of US dollars"), money(532.1, "$000"), money(3.1, "€m"), money(14_744_278, "")
    ('$14.7 billion', '$532,000', '€3.1 million', '14.7 million')
    >>> money(14_744.2, "lakhs of rupees")
    '14,744 (lakhs of rupees)'
    """
    return money_together([value], units)[0]


def money_together(values: Sequence[float], units: str, *, headline: bool = False) -> list[str]:
    """The few amounts of one sentence, rounded alike: those that differ look different, and those that add still add.

    With `headline`, the first amount has at least three digits, even if it is not the largest.

    >>> money_together([14_867_100, 14_744_278, 122_822], "thousands of US dollars")
    ['$14.867 billion', '$14.744 billion', '$123 million']
    """
    unit = money_unit(units)
    finite = [float(each) for each in values if math.isfinite(each)]
    noise = 1e-9 * max([1.0, *map(abs, finite)])
    exact = [Decimal(f"{each if abs(each) > noise else 0:.12g}").scaleb(unit.power if unit else 0) for each in finite]
    said = iter(
        [_said(each, unit, units) for each in _rounded_alike(exact, abbreviated=unit is not None, headline=headline)]
    )
    return [next(said) if math.isfinite(each) else "n/a" for each in values]


def money_apart(values: Sequence[float], units: str) -> list[str]:
    """Amounts that need not add, such as the ends of a range. They have more digits only if two would look equal.

    >>> money_apart([23_412, 1_301_000], "dollars"), money_apart([14_744_278, 14_702_000], "dollars")
    (['$23,400', '$1.3 million'], ['$14.74 million', '$14.7 million'])
    """
    said = [money(each, units) for each in values]
    return said if len(set(said)) == len(set(values)) else money_together(values, units)


def _rounded(value: Decimal, step: int, way: str = ROUND_HALF_UP) -> Decimal:
    return value.quantize(Decimal(1).scaleb(step), way, _WIDE)


def _rounded_alike(values: Sequence[Decimal], *, abbreviated: bool, headline: bool) -> list[Decimal]:
    """To one power of ten, which gives the largest amount three digits or more, and the smallest two.

    Amounts that then fail to add get another digit. If they still fail, one is rounded the other way, as in accounts.
    """
    sizes = [abs(each) for each in values]
    if not (largest := max(sizes, default=Decimal(0))):
        return list(values)
    usual = -decimals_for(float(largest))
    if abbreviated and largest >= 100:
        usual = largest.adjusted() - 2 if largest >= 10_000 else 0
    first = min(usual, min(filter(None, sizes)).adjusted() - 1)
    if headline and sizes[0]:
        first = min(first, sizes[0].adjusted() - 2)
    few = len(sizes) <= _MOST_COMPARED
    signs = product((-1, 0, 1), repeat=len(sizes)) if few else ()
    sums = [each for each in signs if abs(sum(map(mul, each, sizes))) <= largest.scaleb(-9)]
    count = len({_rounded(each, largest.adjusted() - 9) for each in sizes})
    for step in range(first, first - 10, -1):
        tried = [tuple(_rounded(each, step) for each in sizes)]
        if few and step < first:
            ends = [{_rounded(each, step, way) for way in (ROUND_FLOOR, ROUND_CEILING)} for each in sizes]
            tried += sorted(product(*ends), key=lambda each: (sum(map(abs, map(sub, each, sizes))), each))
        for rounded in tried:
            if len(set(rounded)) == count and not any(sum(map(mul, each, rounded)) for each in sums):
                return list(map(Decimal.copy_sign, rounded, values))
    return list(values)


def _said(value: Decimal, unit: MoneyUnit | None, units: str) -> str:
    minus, size = "-" if value < 0 else "", abs(value).normalize(_WIDE)
    if unit is None:
        return f"{minus}{size:,f} ({units})"
    for word, power in _LARGE_NUMBERS.items():
        scaled = size.scaleb(-power)
        if scaled >= 1 and scaled == _rounded(scaled, -3):
            return f"{minus}{unit.sign}{scaled:,f} {word}"
    in_cents = unit.sign and size != _rounded(size, 0) and size == _rounded(size, -2)
    return f"{minus}{unit.sign}{size:,.2f}" if in_cents else f"{minus}{unit.sign}{size:,f}"


class Amount(float):
    """A message's figure. With the study's `units` it is written as `money` writes it, and without as a table would.

    >>> f"{Amount(1234.56, decimals=1)}", f"{Amount(12.345)}", f"{Amount(1234.56, units='$000')}"
    ('1,234.6', '12.35', '$1.23 million')
    >>> [f"{each}" for each in Amount.together([1234.56, 1230.0], "$000")]
    ['$1.235 million', '$1.23 million']
    """

    text: str

    def __new__(cls, value: float, decimals: int | None = None, *, units: str | None = None) -> Self:
        amount = super().__new__(cls, value)
        if units is None:
            amount.text = figure(float(value), decimals=decimals_for(value) if decimals is None else decimals)
        else:
            amount.text = money(value, units)
        return amount

    @classmethod
    def together(cls, values: Sequence[float], units: str) -> list[Self]:
        """For amounts that one sentence compares, as `money_together` writes them."""
        amounts = [cls(each) for each in values]
        for amount, text in zip(amounts, money_together(values, units), strict=True):
            amount.text = text
        return amounts

    def __format__(self, spec: str) -> str:
        return self.text


def simulated_share(value: float, draws: int) -> Value:
    """A share of draws. A simulation cannot show that something is impossible, or certain.

    >>> simulated_share(0, 10_000), simulated_share(1, 200), simulated_share(0.005, 200)
    ('under 0.1%', 'over 99.5%', 0.005)
    """
    least = math.ceil(1000 / draws) / 1000
    if value < least:
        return f"under {least:.1%}"
    return f"over {1 - least:.1%}" if value > 1 - least else value


def decimals_for(size: float) -> int:
    """Enough places for amounts that add to about `size`."""
    if abs(size) >= 2000 or not size:
        return 0
    return 1 if abs(size) >= 200 else 2


def reserve_title(measure: str) -> str:
    """What the ultimate less this measure is called."""
    return {"paid": "Unpaid", "reported": "IBNR"}.get(measure, "Development")


def basis_words(bases: Sequence[str]) -> str:
    """
    >>> basis_words(["net"]), basis_words(["ceded"]), basis_words(["gross", "ceded", "net"])
    ('Net of reinsurance', 'Ceded to reinsurers', 'Gross, ceded and net')
    """
    *others, last = bases
    if others:
        return f"{', '.join(others)} and {last}".capitalize()
    return "Ceded to reinsurers" if last == "ceded" else f"{last.capitalize()} of reinsurance"


def long_date(day: date) -> str:
    return f"{day.day} {day:%B %Y}"


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:] + ("" if text[-1:] in ".?!" else ".")


def statement(message: str) -> str:
    """A message as the body of a report shows it: a sentence, without advice to the person who runs the study."""
    return sentence(Message.of(message).statement)


def in_sentence(title: str) -> str:
    """
    >>> in_sentence("Salvage and subrogation"), in_sentence("DCC")
    ('salvage and subrogation', 'DCC')
    """
    return title[0].lower() + title[1:] if title[1:2].islower() else title


def readable(name: str) -> str:
    """A code such as `commercial_auto` as a title. A name with capitals of its own is left alone."""
    return name.replace("_", " ").capitalize() if name.islower() else name
