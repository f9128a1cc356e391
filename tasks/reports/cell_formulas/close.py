"""The formulas of a close. Its inputs are the expected loss ratios."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from tasks.close.result import SegmentClose
from tasks.document.formulas import GIVEN, REFUSED, Formula, Input, Ref, Source, added, call, here, when
from tasks.document.model import Exhibit
from tasks.reports.cell_formulas.close_workings import cell, share_emerged
from tasks.reports.cell_formulas.study import LIMITS, fingerprint

Sources = Mapping[str, Source | None]


def _fingerprint(segment: SegmentClose) -> str:
    """Of the date, the data and the opening position."""
    opening, booked = segment.period.opening, segment.period.booked
    amounts = {"opening": opening.ultimate, "best": segment.best, "premium": booked.premium}
    return fingerprint(segment.calendar, amounts | {"paid": booked.paid, "reported": booked.reported})


@dataclass(frozen=True)
class _Origin:
    """Each method gives the sources of this origin's row in the exhibit of that name."""

    segment: SegmentClose
    row: int

    def at(self, part: str, column: str) -> Ref:
        return cell(self.segment, part, self.row, column)

    @property
    def priced(self) -> bool:
        return bool(np.isfinite(self.segment.period.change.premium[self.row]))

    @property
    def ratio(self) -> Formula:
        """An emptied cell would otherwise count as 0."""
        return when(call("ISNUMBER", self.at("basis", "expected")), self.at("basis", "expected"), REFUSED)

    @property
    def new_premium(self) -> Formula:
        if self.segment.holds_premium:
            return self.at("result", "premium")
        return self.at("basis", "premium") - self.at("opening", "premium")

    @property
    def held_ibnr(self) -> Formula:
        """The opening IBNR, plus expected losses on new premium."""
        known = self.priced and np.isfinite(self.segment.period.expected_ratio[self.row])
        return self.at("opening", "ibnr") + (self.ratio * self.new_premium if known else 0.0)

    @property
    def prior(self) -> Formula:
        """The ultimate that emergence is expected of."""
        in_study = np.isfinite(self.segment.best[self.row])
        return self.at("rolled", "best") if in_study else self.ratio * self.at("basis", "full")

    @property
    def run_off(self) -> Formula:
        earned = self.at("rolled", "earned")
        held = self.prior * earned - self.at("rolled", "studied")
        floor = call("MIN", held, self.prior * (earned - self.at("basis", "share")), 0)
        return call("MAX", held - self.prior * self.at("rolled", "since_study"), floor)

    def basis(self) -> Sources:
        segment = self.segment
        setting = ("expected", segment.name, segment.calendar.origins[self.row])
        followed = None
        if np.isfinite(multiple := float(segment.ratio_to_base[self.row])):
            followed = multiple * Ref(f"{segment.base}/basis", self.row, "expected")
        typed = Input(setting, followed, *LIMITS["expected"], _fingerprint(segment))
        return {
            **dict.fromkeys(("age", "premium", "full", "reported"), GIVEN),
            "exceptional": self.at("rolled", "new"),
            "share": share_emerged(segment, self.row),
            "expected": typed if np.isfinite(segment.period.expected_ratio[self.row]) else GIVEN,
            "closing": self.at("closing", "ultimate") / self.at("basis", "premium"),
        }

    def methods(self) -> Sources:
        at, segment = self.at, self.segment
        ordinary, share = at("basis", "reported") - at("rolled", "exceptional"), at("basis", "share")
        expected, chosen = self.ratio * at("basis", "full"), at("methods", segment.chosen[self.row])
        ultimates = {
            "chain_ladder": ordinary / share,
            "bf": ordinary + (1 - share) * expected,
            "a_priori": expected,
            "best_estimate": at("rolled", "best"),
        }
        return {
            **{name: ultimate * at("rolled", "earned") - ordinary for name, ultimate in ultimates.items()},
            "run_off": self.run_off,
            "rebook": self.held_ibnr - at("result", "reported") + at("rolled", "new"),
            "margin": (chosen + at("basis", "reported") - at("closing", "paid")) * segment.load,
            "indicated": chosen + at("methods", "margin") if segment.plan.percentile else chosen,
        }

    def booked(self) -> Sources:
        return {
            "booked": self.at("closing", "booked") - self.at("basis", "reported"),
            "accepted": self._accepted(),
            "indicated": self.at("methods", "indicated"),
        }

    def _accepted(self) -> Source:
        segment, at, calendar = self.segment, self.at, self.segment.calendar
        kind = next((p.kind for p in segment.accepted if p.books and p.origin == calendar.origins[self.row]), None)
        if kind is None:
            return GIVEN
        premium, ultimate, load = at("basis", "premium"), at("closing", "booked"), segment.plan.catastrophe_load
        same = (each for each in segment.plan.accept if (each.valuation, each.proposal) == (calendar.valuation, kind))
        if (ratio := next(each.loss_ratio for each in same if calendar.select(each.origins)[self.row])) is not None:
            return ratio * premium - ultimate
        if kind == "catastrophe_load" and load:
            return -call("MIN", load * premium, ultimate - (self.ratio - load) * premium)
        targets: dict[str, Formula | float] = {
            "indicated": at("booked", "indicated"),
            "rebook": at("methods", "rebook"),
            "catastrophe_year": at("methods", "rebook"),
            "negative_ibnr": 0.0,
            "falling_reported": self.held_ibnr,
        }
        return targets[kind] - at("booked", "booked")

    def result(self) -> Sources:
        at = self.at
        return {
            "premium": at("basis", "premium") - at("opening", "premium") if self.priced else GIVEN,
            "reported": at("basis", "reported") - at("opening", "reported"),
            "ibnr": at("booked", "closing") - at("opening", "ibnr"),
            "commission": at("closing", "commission") - at("opening", "commission"),
        }

    def reserves(self) -> Sources:
        at = self.at
        change = at("closing", "ultimate") - at("opening", "ultimate")
        return {
            "opening": at("opening", "ultimate") - at("opening", "paid"),
            "current": change * at("closing", "current"),
            "prior": change * (1 - at("closing", "current")),
            "paid": at("closing", "paid") - at("opening", "paid"),
        }

    def ultimates(self) -> Sources:
        at, rated = self.at, self.priced and np.isfinite(self.segment.closing.loss_ratio[self.row])
        return {
            "opening": at("opening", "ultimate"),
            "premium": self.new_premium * at("basis", "closing") if rated else GIVEN,
            "ratio": at("closing", "ultimate") - at("opening", "ultimate") - at("ultimates", "premium"),
        }

    def emerged(self, span: str, measure: str) -> Sources:
        at = self.at
        expected = {"expected": self.prior * at("rolled", f"{span}/{measure}")}
        if span != "period":
            return {**expected, "actual": GIVEN, "reserve": GIVEN}
        now = at("closing", "paid") if measure == "paid" else at("basis", "reported")
        return {
            **expected,
            "actual": now - at("opening", measure),
            "reserve": at("opening", "ultimate") - at("opening", measure),
        }


def actual_source(segment: SegmentClose, row: int, span: str, measure: str) -> Source:
    source = _Origin(segment, row).emerged(span, measure)["actual"]
    return GIVEN if source is None else source


def link_segment(table: Exhibit, segment: SegmentClose, part: str) -> Exhibit:
    """`part` is a method of `_Origin`, with any arguments after slashes."""
    method, *arguments = part.split("/")
    sources: Callable[..., Sources] = getattr(_Origin, method)
    rows = [sources(_Origin(segment, segment.calendar.origin_index(origin)), *arguments) for origin in table.rows]
    keys = rows[0] if rows else ()
    return table.linked(f"{segment.name}/{part}", {key: partial(lambda key, row: rows[row][key], key) for key in keys})


def link_detail(
    table: Exhibit, segment: SegmentClose, rests: Mapping[int, tuple[str, int]], others: Sequence[str]
) -> Exhibit:
    """`rests` has, for each row of an origin's remainder, the origin and how many items stand above it."""
    cells: dict[tuple[int, str], Source] = {
        (row, "result"): cell(segment, "result", origin, "result")
        - call("SUM", here(row - items, "result").to(row - 1))
        for row, (origin, items) in rests.items()
    }
    if others:
        cells[len(table.rows) - 1, "result"] = added(cell(segment, "result", origin, "result") for origin in others)
    return replace(table, cells=cells, given=True)
