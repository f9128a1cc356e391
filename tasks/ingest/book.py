"""A book of business: its segments as triangles, and what is known about how they were read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from reserving_core.calendar import Calendar, month_end
from reserving_core.experience import Experience
from reserving_core.structure import LOSS, Basis, Structure
from reserving_core.tabular import Tabular
from schemas.findings import Finding


@dataclass(frozen=True, repr=False)
class Book(Tabular):
    """`segments` has an `Experience` for each part of the `structure`, by name. In a simple book, a part is a segment.

    `carried_totals` are carried reserves that the data give in total only. `reporting` has the amounts at the
    valuation in each cell of the `dimensions`: its columns are part, origin, each dimension, premium, paid, reported.
    """

    segments: Mapping[str, Experience]
    carried_totals: Mapping[str, float]
    findings: tuple[Finding, ...]
    settled: Mapping[str, Any]
    structure: Structure
    dimensions: tuple[str, ...] = ()
    reporting: pd.DataFrame | None = None

    def calendar_of(self, segment: str) -> Calendar:
        """All parts of a segment share it."""
        return self.segments[next(iter(self.structure.segments[segment]))].calendar

    def experience(self, segment: str, component: str = LOSS, basis: Basis | None = None) -> Experience:
        """One part's data. `basis` is needed only where the component is on two."""
        parts = self.structure.segments.get(segment, {}).items()
        found = [name for name, part in parts if part.component == component and basis in (None, part.basis)]
        if len(found) != 1:
            raise KeyError(f"{len(found)} parts match. The book has {', '.join(self.segments)}")
        return self.segments[found[0]]

    def only(self, segment: str) -> "Book":
        """One segment, with all of its parts."""
        parts = self.structure.segments[segment]
        structure = replace(self.structure, parts=parts)
        return replace(self, segments={name: self.segments[name] for name in parts}, structure=structure)

    @property
    def calendar(self) -> Calendar:
        """The first segment's. All share the grains, the basis and the valuation."""
        return next(iter(self.segments.values())).calendar

    @property
    def measures(self) -> list[str]:
        return list(dict.fromkeys(key for each in self.segments.values() for key in (*each.triangles, *each.by_origin)))

    def batches(self) -> list[Experience]:
        """The segments, stacked wherever they share a calendar and measures."""
        groups: dict[object, list[Experience]] = {}
        for each in self.segments.values():
            groups.setdefault((each.calendar, frozenset(each.triangles), frozenset(each.by_origin)), []).append(each)
        return [Experience.stack(group) for group in groups.values()]

    def table(self) -> pd.DataFrame:
        """Every known amount, cumulative, a row each. An amount by origin has no age."""
        parts = []
        for name, experience in self.segments.items():
            calendar = experience.calendar
            rows, columns = np.nonzero(calendar.known)
            keys = {
                "origin": np.array(calendar.origins)[rows],
                "age": np.array(calendar.ages)[columns],
                "valuation": [month_end(month) for month in calendar.valued[rows, columns].tolist()],
            }
            for measure, triangle in experience.triangles.items():
                amounts = triangle.values[rows, columns]
                parts.append(pd.DataFrame({"segment": name, "measure": measure, **keys, "amount": amounts}))
            for measure, values in experience.by_origin.items():
                dated = {"origin": calendar.origins, "valuation": calendar.valuation}
                parts.append(pd.DataFrame({"segment": name, "measure": measure, **dated, "amount": values}))
        return pd.concat(parts, ignore_index=True).dropna(subset="amount").astype({"age": "Int64"})

    def _shown(self) -> pd.DataFrame:
        rows = [
            {"origins": f"{each.calendar.origins[0]} to {each.calendar.origins[-1]}", **each.table().sum(skipna=False)}
            for each in self.segments.values()
        ]
        return pd.DataFrame(rows, pd.Index(list(self.segments), name="segment"))

    def _remarks(self) -> list[str]:
        return [f"Valued at {self.calendar.valuation}.", *warnings_of(self.findings)]


def warnings_of(findings: Sequence[Finding]) -> list[str]:
    return [f"Warning: {each}" for each in findings if each.severity == "warning"]
