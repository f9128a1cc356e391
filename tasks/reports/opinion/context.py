"""What every part of the opinion's documents needs: its figures in words, its subtitles and its open items."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tasks.document.formats import Amount, figure, long_date, money_together
from tasks.document.formulas import TOTAL, Formula, Ref, Source, added
from tasks.document.model import Block, Column, Exhibit, Text, Value
from tasks.document.units import money_unit
from tasks.opinion.checklist import ChecklistItem, checklist
from tasks.opinion.codes import OpinionCode
from tasks.opinion.result import OpinionResult
from tasks.opinion.sources import LockedStudy
from tasks.reports.study.subtitles import subtitle
from tasks.study.result import SegmentResult, Terms

Step = tuple[str, Sequence[Value], Sequence[Source | None]]
"""A row's label, and by column its figures and where they come from."""
_SCALES = {0: "", 3: " thousand", 6: " million", 9: " billion"}
ESTIMATES = {"low": "Low", "estimate": "Point estimate", "high": "High"}
UNKNOWN = "Cannot be determined"
_SOURCES = ("statement", "prior_years", "salvage", "ulae", "discount", "other", "ceded", "unexpired")
"""The entered figures that reach a total."""


@dataclass(frozen=True, eq=False)
class OpinionContext:
    result: OpinionResult
    recorded: bool

    @cached_property
    def decimals(self) -> int:
        return self.result.study.decimals

    @cached_property
    def checklist(self) -> list[ChecklistItem]:
        unrecorded = [] if self.recorded else [OpinionCode.NOT_RECORDED()]
        return [*checklist(self.result), ChecklistItem("recorded", "Recording of this report", unrecorded)]

    @property
    def open_items(self) -> list[ChecklistItem]:
        return [item for item in self.checklist if item.findings]

    @property
    def stamp(self) -> str:
        return "DRAFT" if self.open_items else ""

    @property
    def byline(self) -> str:
        return " · ".join(filter(None, (self.result.study.study.company, f"As at {long_date(self.result.valuation)}")))

    def amount(self, value: float) -> Amount:
        """As people say it."""
        return Amount(value, units=self.result.study.study.units)

    def amounts(self, *values: float, exact: bool = False) -> list[str]:
        """Those that one sentence compares."""
        return list(map(self.exact, values)) if exact else money_together(values, self.result.study.study.units)

    def exact(self, value: float) -> str:
        """An amount that the opinion states, to the digits of its tables, such as "$14,744,278 thousand"."""
        units, size = self.result.study.study.units, figure(abs(value), decimals=self.decimals)
        minus = "-" if round(value, self.decimals) < 0 else ""
        if (unit := money_unit(units)) is None:
            return f"{minus}{size} ({units})"
        return f"{minus}{unit.sign}{size}{_SCALES[unit.power]}"

    def illustrates(self, *keys: str) -> bool:
        return bool(set(keys) & set(self.result.settings.illustrative))

    def about(self, subject: str, *keys: str, totals: bool = False) -> str:
        """A subtitle. It is marked if the exhibit draws on any of the opinion's `keys` that is illustrative."""
        marked = self.illustrates(*keys, *(_SOURCES if totals else ()))
        return subtitle(self.result.study, subject) + (" · HAS ILLUSTRATIVE FIGURES" if marked else "")

    def about_side(self, side: str, *keys: str, totals: bool = False) -> str:
        return self.about(f"{side.capitalize()} of reinsurance", *keys, totals=totals)

    def pending(self, *keys: str) -> list[Block]:
        """Those of these items that are open, for the place where the reader would look for them."""
        lines = [item.message.statement for item in self.open_items if item.key in keys]
        return [Text(lines, style="open")] if lines else []

    def narrative(self, topic: str) -> list[Block]:
        text = self.result.attachments.narrative.get(topic)
        return [*([Text(text.split("\n\n"), style="markdown")] if text else []), *self.pending(f"words_{topic}")]


def workbook_scope(locked: LockedStudy) -> str:
    return "" if locked.source.home == "net" else locked.source.home


def scoped(locked: LockedStudy, name: str) -> str:
    """The workbook's name for an exhibit of that study."""
    return ":".join(filter(None, (workbook_scope(locked), name)))


def signed_formula(terms: Terms, cell: Callable[[SegmentResult], Formula]) -> Formula:
    plus, minus = ([cell(part) for sign, part in terms if sign == wanted] for wanted in (1, -1))
    if not minus:
        return added(plus)
    return added(plus) - added(minus) if plus else -added(minus)


def unpaid_formula(locked: LockedStudy, terms: Terms) -> Formula:
    return signed_formula(terms, lambda part: Ref(scoped(locked, f"{part.name}/result"), TOTAL, "unpaid"))


def study_name(locked: LockedStudy) -> str:
    """A study that gives both sides is neither the net one nor the gross one."""
    return "study" if len(locked.result.bases) > 1 else f"{locked.side} study"


def segments_subject(locked: LockedStudy) -> str:
    if len(locked.result.bases) > 1:
        return f"The study's segments, {locked.side} of reinsurance"
    return f"The {locked.side} study's segments"


def yes_or_no(answer: bool | None) -> str:
    return {None: UNKNOWN, True: "Yes", False: "No"}[answer]


def reason_notes(reason: str, subject: str = "Reason") -> list[str]:
    return [f"{subject}: {reason}"] if reason else []


def steps_table(title: str, about: str, heads: Mapping[str, str], steps: Sequence[Step]) -> Exhibit:
    """A calculation down the page."""
    columns = [
        Column(key, head, [values[place] for _, values, _ in steps], "number")
        for place, (key, head) in enumerate(heads.items())
    ]
    cells = {
        (row, key): source
        for row, (_, values, sources) in enumerate(steps)
        for key, value, source in zip(heads, values, sources, strict=True)
        if source is not None and (isinstance(value, str) or np.isfinite(value))
    }
    rows = [label for label, _, _ in steps]
    return Exhibit(title, "", rows, columns, about, numbered=False, cells=cells)
