"""The lines of the CAS database, and which of them a segment belongs to."""

import re
from typing import Literal

IndustryLine = Literal[
    "commercial_auto", "medical_malpractice", "other_liability",
    "private_passenger_auto", "products_liability", "workers_compensation",
]  # fmt: skip
Line = IndustryLine | Literal["other"]
_SPELLINGS: dict[IndustryLine, str] = {
    "commercial_auto": "com(m|mercial)?auto(liab(ility)?)?",
    "medical_malpractice": "med(ical)?(mal(practice)?|professionalliability)",
    "other_liability": "(oth(er)?|general)liab(ility)?",
    "private_passenger_auto": "(pp|privatepassenger|personal)auto(liab(ility)?)?",
    "products_liability": "prod(ucts?)?liab(ility)?",
    "workers_compensation": "(wk|workers)comp(ensation)?",
}
LINES = tuple(_SPELLINGS)


def line_of(segment: str, given: Line | None = None) -> Line:
    """The `given` line, or the one that a part of the segment's name spells out.

    >>> line_of("Workers' Comp / Texas"), line_of("Commercial auto physical damage")
    ('workers_compensation', 'other')
    """
    parts = [re.sub("[^a-z]", "", part.lower()) for part in segment.split(" / ")]
    named = [line for line, spelling in _SPELLINGS.items() if any(re.fullmatch(spelling, part) for part in parts)]
    return given or (named[0] if len(named) == 1 else "other")
