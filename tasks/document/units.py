"""What a study's `units` mean."""

import re

_SCALES = {r"millions?|mm?": 1e6, r"thousands?|k|'?000'?s?": 1e3}
_DOLLARS = r"(?:usd|u\.?s\.?|dollars?|\$|in|of|whole|[\s,()])*"


def dollars_in(units: str) -> float | None:
    """The US dollars in one unit, where a study's `units` say so and name no other currency.

    >>> [dollars_in(text) for text in ("thousands of US dollars", "$000s", "USD", "thousands of euros", "")]
    [1000.0, 1000.0, 1.0, None, None]
    """
    text = units.lower()
    for scale, dollars in _SCALES.items():
        if re.fullmatch(f"{_DOLLARS}(?:{scale}){_DOLLARS}", text):
            return dollars
    return 1.0 if re.fullmatch(_DOLLARS, text) and re.search(r"usd|dollar|\$", text) else None
