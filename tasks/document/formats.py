"""Figures and dates as the reports write them."""

import math
from collections.abc import Sequence
from datetime import date
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import Self

from tasks.document.model import Kind, Value

_WIDE = Context(prec=400, rounding=ROUND_HALF_UP)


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
    scaled = Decimal(f"{value * 100 if kind == 'percent' else value:.15g}")
    rounded = scaled.quantize(Decimal(10) ** -places(kind, decimals), context=_WIDE)
    return f"{rounded or abs(rounded):,}{'%' if kind == 'percent' else ''}"


class Amount(float):
    """A message's figure that its sentence writes as the report would.

    >>> f"{Amount(1234.56, decimals=1)}", f"{Amount(12.345)}"
    ('1,234.6', '12.35')
    """

    decimals: int

    def __new__(cls, value: float, decimals: int | None = None) -> Self:
        amount = super().__new__(cls, value)
        amount.decimals = decimals_for(value) if decimals is None else decimals
        return amount

    def __format__(self, spec: str) -> str:
        return figure(float(self), decimals=self.decimals)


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


def in_sentence(title: str) -> str:
    """
    >>> in_sentence("Salvage and subrogation"), in_sentence("DCC")
    ('salvage and subrogation', 'DCC')
    """
    return title[0].lower() + title[1:] if title[1:2].islower() else title


def readable(name: str) -> str:
    """A code such as `commercial_auto` as a title. A name with capitals of its own is left alone."""
    return name.replace("_", " ").capitalize() if name.islower() else name
