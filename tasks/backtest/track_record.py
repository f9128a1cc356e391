"""How each method fared in hindsight on the broad panels, as counts by line and size, and the look-up for a segment."""

from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np
import pandas as pd

from reserving_core.experience import Experience
from reserving_core.hindsight.panels import size_band
from reserving_core.hindsight.trial import CARRIED
from reserving_core.lines import Line
from reserving_core.registry.built_in import BUILT_IN
from reserving_core.scores import within
from reserving_core.triangle import LOSS_MEASURES, in_words
from tasks.document.units import dollars_in

FILE = "track_record.csv"
FEWEST = 15
"""A group of fewer segments is widened to its whole line."""


def every_method() -> list[str]:
    """Each method on paid and on reported, where it takes a measure, and the carried reserves."""
    alone = {name: method for name, method in BUILT_IN.items() if method.stands_alone}
    named = {name: [each for each in method.measures if each in LOSS_MEASURES[:2]] for name, method in alone.items()}
    return [*(f"{name}:{each}".rstrip(":") for name, measures in named.items() for each in measures or [""]), CARRIED]


def tally(estimates: pd.DataFrame) -> pd.DataFrame:
    """From a hindsight test's estimates. A method that the database can never feed is left out."""
    unpaid, actual, place = (estimates[key].to_numpy() for key in ("unpaid", "actual", "percentile"))
    close = within(unpaid, actual, 0.2)
    counts = {
        "segments": np.ones_like(close),
        "within_20": close,
        "too_low": ~close & (unpaid < actual),
        "too_high": ~close & (unpaid > actual),
        "ranges": np.isfinite(place),
        "inside_90": (place >= 0.05) & (place <= 0.95),
        "above_995": place > 0.995,
    }
    keys = ["method", "line", "size"]
    fed = estimates.groupby("method")["unpaid"].transform("count") > 0
    return estimates[keys].assign(**counts)[fed].groupby(keys, as_index=False).sum()


@cache
def _shipped() -> pd.DataFrame:
    with (files(__package__) / FILE).open(encoding="utf-8") as text:
        return pd.read_csv(text)


def size_of(experience: Experience, units: str) -> str | None:
    """The band of mean yearly premium over the latest ten years, or None where that is not known in dollars."""
    dollars, a_year = dollars_in(units), 12 // experience.calendar.origin_months
    premium = experience.diagonal("premium")[-10 * a_year :]
    if dollars is None or np.isnan(premium).all():
        return None
    return size_band(np.full((1, 1), np.nanmean(premium) * a_year * dollars / 1000))[0]


@dataclass(frozen=True, eq=False)
class TrackRecord:
    """`counts` by method, over the `segments` that `group` describes. `why` says why the group is no narrower."""

    group: str
    why: tuple[str, ...]
    segments: int
    counts: pd.DataFrame


@cache
def track_record(line: Line, size: str | None) -> TrackRecord:
    rows, why = _shipped(), []
    if line == "other":
        why.append("This segment has not been assigned to any of the database's six lines.")
    else:
        rows = rows[rows["line"] == line]
    if size is None:
        why.append("Its size cannot be compared, because that needs premium in US dollars.")
    elif _count(sized := rows[rows["size"] == size]) < FEWEST:
        why.append(f"Only {_count(sized)} of them are of a similar size, so all sizes are included.")
        size = None
    else:
        rows = sized
    kind = "all six lines" if line == "other" else in_words(line)
    group = f"{kind}, " + (f"with a yearly premium of {size.lower()} dollars" if size else "of all sizes")
    return TrackRecord(group, tuple(why), _count(rows), rows.groupby("method").sum(numeric_only=True))


@cache
def range_counts(method: str) -> tuple[int, int, int] | None:
    """On both panels: the segments, those inside the 90% range, and those above the 99.5th percentile."""
    totals = _shipped().loc[lambda rows: rows["method"] == method].sum(numeric_only=True)
    return (int(totals["segments"]), int(totals["inside_90"]), int(totals["above_995"])) if totals["ranges"] else None


def _count(rows: pd.DataFrame) -> int:
    return int(rows.loc[rows["method"] == CARRIED, "segments"].sum())
