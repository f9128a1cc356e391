"""One segment of a study, as its exhibits name and refer to it."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from reserving_core.adjustments.benchmark import BorrowedBenchmark
from reserving_core.adjustments.berquist_sherman import RestatedExperience, restate
from reserving_core.arrays import Array
from reserving_core.calendar import Calendar
from reserving_core.registry.assumptions import MethodInputs
from reserving_core.registry.table import JOINT_MEASURES, method_row
from reserving_core.selection.weights import maturity_methods
from reserving_core.stochastic.simulation import Simulation
from tasks.document.formulas import Formula, Input, Ref, Row
from tasks.document.model import Column, Exhibit
from tasks.study.lenders import Lender
from tasks.study.result import SegmentResult

LIMITS = {
    "factor": (1e-6, 1e6),
    "tail": (0.5, 50),
    "a_priori": (0, 10),
    "expected": (0, 10),
    "weight": (0, 1),
    "override": (-1e15, 1e15),
}
"""Each kind of input, with the values that it may take."""


def is_live(method: str) -> bool:
    """Whether its ultimates are formulas in the workbook, and not values."""
    return method_row(method).formulas is not None


def fingerprint(calendar: Calendar, amounts: Mapping[str, Array]) -> str:
    """The valuation date and a hash. Amounts are rounded, since a sum's last digits depend on its order."""
    digest = hashlib.sha256(repr(calendar.origins).encode())
    for key in sorted(amounts):
        digest.update(" ".join([key, *(f"{round(each, 4) + 0.0:.10g}" for each in amounts[key].flat)]).encode())
    return f"{calendar.valuation}/{digest.hexdigest()[:12]}"


@dataclass(frozen=True, eq=False)
class PatternReferences:
    """All that the exhibits of a pattern need. A group's pool has that much, though it has no reserves."""

    segment: SegmentResult | Lender
    subtitle: str = ""

    @cached_property
    def calendar(self) -> Calendar:
        return self.segment.experience.calendar

    @property
    def last(self) -> int:
        return self.calendar.origin_count - 1

    @cached_property
    def history(self) -> RestatedExperience:
        """What the segment's methods were fitted to."""
        plan = self.segment.plan
        return restate(self.segment.experience, plan.berquist_sherman, plan.development_of("reported_count"))

    @cached_property
    def inputs(self) -> MethodInputs:
        return MethodInputs(self.history.experience, "paid", self.segment.assumptions.with_trend(), Simulation())

    @cached_property
    def data_fingerprint(self) -> str:
        experience = self.segment.experience
        triangles = {key: each.values for key, each in experience.triangles.items()}
        return fingerprint(self.calendar, triangles | dict(experience.by_origin))

    def borrowed(self, measure: str) -> BorrowedBenchmark | None:
        found = (each for key, each in self.segment.assumptions.benchmark.items() if key == measure)
        return next((each for each in found if isinstance(each, BorrowedBenchmark)), None)

    @cached_property
    def heads(self) -> list[str]:
        """The columns of a factor exhibit."""
        return [*self.calendar.steps, "Tail"]

    def name(self, part: str) -> str:
        return f"{self.segment.name}/{part}"

    def cell(self, part: str, row: Row, column: str) -> Ref:
        return Ref(f"{self.segment.name}/{part}", row, column)

    def column(self, part: str, column: str) -> Ref:
        """Every origin of a column."""
        return self.cell(part, 0, column).to(self.last)

    def amount(self, measure: str, row: int, age: int, *, restated: bool = False) -> Ref:
        part = "restated" if restated and measure in self.history.measures else "data"
        return self.cell(f"{part}/{measure}", row, str(self.calendar.ages[age]))

    def to_date(self, key: str, row: Row) -> Ref:
        return self.cell("to date", row, key)

    def pattern(self, measure: str, label: str, row: int) -> Ref:
        """A row of the factor exhibit, at an origin's latest age."""
        return self.cell(f"factors/{measure}", label, self.heads[self.calendar.latest_index[row]])

    def input(self, kind: str, *place: str, default: Formula | None = None) -> Input:
        return Input((kind, self.segment.name, *place), default, *LIMITS[kind], self.data_fingerprint)

    def by_origin(self, title: str, columns: list[Column], total: str = "") -> Exhibit:
        return Exhibit(title, self.calendar.origin_title, self.calendar.origins, columns, self.subtitle, total)


@dataclass(frozen=True, eq=False)
class SegmentReferences(PatternReferences):
    segment: SegmentResult

    @cached_property
    def maturity_methods(self) -> dict[str, list[str]]:
        return {measure: maturity_methods(self.segment.indications, measure) for measure in JOINT_MEASURES}
