"""What a study's `units` mean."""

import re
from dataclasses import dataclass
from functools import cache

_POWERS = {
    r"billions?|bn": 9,
    r"millions?|m[mn]?|mio|(?:1,)?000,000s?": 6,
    r"thousands?|k|(?:1,?)?000s?": 3,
    r"whole|": 0,
}
_SIGNS = {
    r"(?:usd|(?:us|united states) ?(?:\$|dollars?)|\$ ?usd?|\$|dollars?)": "$",
    r"(?:eur|euros?|€)": "€",
    r"(?:gbp|(?:british )?pounds?(?: sterling)?|sterling|£)": "£",
    r"(?:jpy|(?:japanese )?yen|¥)": "¥",
    r"(?:cad|ca?\$|canadian dollars?)": "C$",
    r"(?:aud|au?\$|australian dollars?)": "A$",
    r"(?:nzd|nz\$|new zealand dollars?)": "NZ$",
    r"(?:chf|swiss francs?)": "CHF\u00a0",
    **{
        code.lower(): f"{code}\u00a0" for code in ("BRL", "CNY", "DKK", "HKD", "INR", "MXN", "NOK", "SEK", "SGD", "ZAR")
    },
    "": "",
}


@dataclass(frozen=True)
class MoneyUnit:
    """One unit is 10 to the `power` of the currency with this `sign`, which is empty if none is named."""

    sign: str
    power: int


@cache
def money_unit(units: str) -> MoneyUnit | None:
    """None unless every word is understood, since a wrong scale is worse than none.

    >>> money_unit("thousands of US dollars"), money_unit("£m"), money_unit("lakhs of rupees")
    (MoneyUnit(sign='$', power=3), MoneyUnit(sign='£', power=6), None)
    """
    if re.search(r"(?<![A-Za-z])M(?![A-Za-z])", units):  # A thousand to some American readers, a million to others.
        return None
    text = re.sub(r"\b(?:amounts|in|of|omitted)\b|[()\[\]]", " ", re.sub(r"['’]|\.(?!\d)", "", units.lower()))
    text = " ".join(text.split())
    signs = {currency: sign for currency, sign in _SIGNS.items() if re.search(currency, text)}
    for scale, power in _POWERS.items():
        for currency, sign in signs.items():
            if re.fullmatch(f"{currency},? ?(?:{scale})|(?:{scale}),? ?{currency}", text):
                return MoneyUnit(sign, power)
    return None


def dollars_in(units: str) -> float | None:
    """The US dollars in one unit, where a study's `units` say so and name no other currency.

    >>> [dollars_in(text) for text in ("thousands of US dollars", "$000s", "USD", "thousands of euros", "")]
    [1000.0, 1000.0, 1.0, None, None]
    """
    unit = money_unit(re.sub(r"\bM\b", "m", units))
    return 10.0**unit.power if unit and (unit.sign == "$" or (unit.power and not unit.sign)) else None
