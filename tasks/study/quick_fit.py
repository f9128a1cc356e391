"""One method on every segment of a book, with no study file."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from reserving_core.estimate import Estimate
from reserving_core.refusal import Refusal, active_messages
from reserving_core.registry.assumptions import Assumptions
from reserving_core.registry.fitting import estimate_each
from reserving_core.registry.table import MethodName, method_title
from reserving_core.stochastic.simulation import Simulation
from reserving_core.tabular import Tabular
from schemas.findings import DEFAULT_SEGMENT, Finding, finding_records
from tasks.ingest.book import Book, warnings_of
from tasks.ingest.codes import DataCode
from tasks.study.codes import StudyCode
from tasks.study.estimate_records import estimate_record, estimate_table
from tasks.study.industry import with_industry

_ONE_YEAR = "one_year_standard_error"


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Tabular):
    """By segment: the `estimates`, and for the segments with none, the `refusals`."""

    method: str
    book: Book
    estimates: Mapping[str, Estimate]
    refusals: Mapping[str, Refusal]

    def record(self) -> dict[str, Any]:
        """What `reserve fit --json` prints."""
        fits: dict[str, Estimate | Refusal] = {**self.estimates, **self.refusals}
        return {
            "valuation": self.book.calendar.valuation,
            "segments": [estimate_record(name, self.method, fits[name]) for name in self.book.segments],
            "findings": finding_records(self.book.findings),
        }

    def table(self) -> pd.DataFrame:
        """A row for each segment and origin."""
        table = estimate_table(self.record()["segments"]).drop(columns="method")
        return table if table[_ONE_YEAR].notna().any() else table.drop(columns=_ONE_YEAR)

    def totals(self) -> pd.DataFrame:
        """A row for each segment. `status` is `ok`, or the reason that it has no estimate."""
        rows = {
            each["segment"]: (each["total"] or {}) | {"status": each["status"]} for each in self.record()["segments"]
        }
        amounts = ["latest", "ultimate", "reserve", "standard_error"]
        if any(_ONE_YEAR in row for row in rows.values()):
            amounts.append(_ONE_YEAR)
        frame = pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="segment"), [*amounts, "status"])
        return frame.astype(dict.fromkeys(amounts, np.float64))

    @property
    def warnings(self) -> list[Finding]:
        """Of the calendar, the data and the method."""
        unended = (self.book.calendar.earned_share < 1).any() and self.estimates
        return [
            *([Finding("warning", StudyCode.PART_PERIOD_FITTED())] if unended else []),
            *(each for each in self.book.findings if each.severity == "warning"),
            *(
                Finding("warning", text.framed(after="."), segment="" if name == DEFAULT_SEGMENT else name)
                for name, each in self.estimates.items()
                for text in active_messages(each.cautions)
            ),
        ]

    def _shown(self) -> pd.DataFrame:
        alone = len(self.book.segments) == len(self.estimates) == 1
        return next(iter(self.estimates.values()))._shown() if alone else self.totals()

    def _remarks(self) -> list[str]:
        return [f"{method_title(self.method)}, at {self.book.calendar.valuation}.", *warnings_of(self.warnings)]


def fit_book(book: Book, method: MethodName, assumptions: Assumptions, simulation: Simulation) -> Fit:
    as_reported = any(each.code is DataCode.INCURRED_READ_AS_REPORTED for each in book.findings)
    if method.measure == "incurred" and "incurred" not in book.measures and as_reported:
        method = MethodName(method.name, "reported")  # The reading says so, and the result is labelled so.
    method = method.on(book.measures)
    fits: dict[str, Estimate | Refusal] = {}
    for batch in book.batches():
        fitted = estimate_each(method, batch, with_industry(assumptions, batch.calendar), simulation)
        fits |= {name: fitted.of(member) for member, name in enumerate(batch.names)}
    estimates = {name: fit for name in book.segments if isinstance(fit := fits[name], Estimate)}
    refusals = {name: fit for name in book.segments if isinstance(fit := fits[name], Refusal)}
    return Fit(str(method), book, estimates, refusals)
