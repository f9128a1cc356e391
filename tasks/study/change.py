"""Explain the change in ultimates between two runs, in parts that add up exactly."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from reserving_core.arrays import Array
from reserving_core.calendar import Calendar, month_number
from reserving_core.prior import shared_periods
from reserving_core.structure import Basis, Structure
from schemas.findings import InputError
from schemas.study import Plan, Study
from tasks.ingest.book import Book
from tasks.runs.history import Run
from tasks.runs.selections import on_basis
from tasks.runs.stored_book import load_stored_book
from tasks.study.against_expected import COLUMNS, MEASURES, against_expected, by_period, in_one_study, surprise
from tasks.study.causes import ChangeEffect, WalkInputs, WalkResult, walk_segment
from tasks.study.compared import change_warnings, common_bases, is_alike, scope_warnings
from tasks.study.lenders import Lenders
from tasks.study.plan_changes import CAUSES
from tasks.study.prior import Priors, load_priors, matched_parts, run_priors, units_differ
from tasks.study.prior_plan import PriorLenders
from tasks.study.result import StudyResult
from tasks.study.segment import SegmentInputs
from tasks.study.totals import segment_inputs
from tasks.study.waves import in_turn

PARTS = {
    "exposure": "New exposure",
    "data": "Experience",
    "assumptions": "Assumptions",
    "judgment": "Judgment",
    "unseparated": "Not separable",
}
STEPS = {
    "exposure": PARTS["exposure"],
    "data": PARTS["data"],
    **{str(key): title for key, title in CAUSES.items()},
    "unseparated": PARTS["unseparated"],
}
"""Between two studies, assumptions and judgment are divided by cause."""
_DIVIDED = {"assumptions": ["factors", "tail", "a_priori", "methods"], "judgment": ["weights", "overrides"]}
_JUDGMENT = ["segment", "part", "cause", "key", "subject", "before", "after", "effect", "on_new_exposure"]
WalkMap = Callable[[Callable[[WalkInputs], WalkResult], Sequence[WalkInputs]], Iterable[tuple[WalkInputs, WalkResult]]]
JudgmentRow = tuple[str, str, str, str, str, str, str, float, float]


@dataclass(frozen=True, eq=False)
class Comparison:
    """A study against an `earlier` one, on one basis. `selection` is by part, and `priors` are those that it took."""

    earlier: Run
    study: Study
    book: Book
    selection: pd.DataFrame
    priors: Priors
    basis: Basis
    each: WalkMap = in_turn

    @cached_property
    def _was(self) -> Structure:
        return self.earlier.structure()

    @cached_property
    def _old(self) -> Lenders:
        return Lenders(self.earlier.study(), replace(load_stored_book(self.earlier.folder), structure=self._was))

    @cached_property
    def _selections(self) -> Priors:
        return run_priors(self.earlier, self.study, self.book.structure)

    @cached_property
    def _stored(self) -> pd.DataFrame:
        return self.earlier.table("selection")

    @cached_property
    def _carried(self) -> PriorLenders:
        names = matched_parts(self._was, self.book.structure)
        today = Lenders(self.study, self.book)
        return PriorLenders(
            self._old.study, self.book, earlier=self._old, today=today, names=names, selections=self._selections
        )

    @cached_property
    def _inputs(self) -> dict[str, SegmentInputs]:
        return {each.name: each for each in segment_inputs(self.study, self.book, priors=self.priors)}

    @cached_property
    def _explained(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        now = self.book.structure
        before, after = (
            dict(list(on_basis(table, structure, self.basis).groupby("segment", sort=False)))
            for table, structure in ((self._stored, self._was), (self.selection, now))
        )
        frames, judgments = [], list[JudgmentRow]()
        walks = self._walks({str(name): rows for name, rows in after.items() if name in before})
        for name in map(str, dict.fromkeys([*after, *before])):
            frame, rows = self._segment(name, before.get(name), after.get(name), walks.get(name))
            frames.append(frame.rename_axis("origin").reset_index().assign(segment=name))
            judgments += rows
        whole = pd.concat(frames, ignore_index=True)
        whole = whole.assign(**{key: whole[causes].sum(axis=1) for key, causes in _DIVIDED.items()})
        ordered = ["segment", "origin", "after", "before", *PARTS, *CAUSES, "prior_years", "prior_years_unpaid"]
        listed = pd.DataFrame(judgments, columns=_JUDGMENT).astype({"effect": float, "on_new_exposure": float})
        return whole[ordered], listed

    @property
    def change(self) -> pd.DataFrame:
        """A row for each segment and origin, with `before`, `after`, and both `PARTS` and `STEPS` between them.

        `prior_years` is the development of the origins before the current year, which had `prior_years_unpaid`.
        """
        return self._explained[0]

    @property
    def judgments(self) -> pd.DataFrame:
        """A row for each that has changed. Its `effect` is within its cause, and `on_new_exposure` within exposure."""
        return self._explained[1]

    def _segment(
        self, name: str, before: pd.DataFrame | None, after: pd.DataFrame | None, effects: list[ChangeEffect] | None
    ) -> tuple[pd.DataFrame, list[JudgmentRow]]:
        if before is None or after is None:
            sides = [
                {} if each is None else dict(zip(each["origin"], each["ultimate"], strict=True))
                for each in (before, after)
            ]
            return _side_by_side(*sides)[0], []
        then, now = self._old.book.calendar_of(name), self.book.calendar_of(name)
        nested = shared_periods(then, now)
        old, new = nested or (list(then.origins), list(now.origins))
        ultimates = after["ultimate"].to_numpy()
        frame, shared = _side_by_side(by_period(before["ultimate"].to_numpy(), old), by_period(ultimates, new))
        if not (nested and self._is_comparable(name)):
            return _unseparated(frame, shared | (nested is None)), []

        def added(values: Array, periods: list[str] = new) -> pd.Series:
            return pd.Series(by_period(values, periods)).reindex(frame.index, fill_value=0.0)

        # The share of each origin's exposure that the earlier study had. What changes on the rest is new exposure.
        earned = added(then.earned_share * then.origin_months, old) / added(now.earned_share * now.origin_months)
        earned, rows = earned.where(shared, 0.0), list[JudgmentRow]()
        if then.origin_months != now.origin_months:
            own = self.against_expected[self.against_expected["segment"] == name]
            emerged = surprise(own, "origin").reindex(frame.index).fillna(0.0)
            frame["methods"] = ((frame["after"] - emerged) * earned - frame["before"]).where(shared, 0.0)
            texts = ("Selections made afresh", then.origin_title, now.origin_title)
            rows.append((name, name, "methods", "data.origin_grain", *texts, frame["methods"].sum(), 0.0))
        elif effects is None:
            return _unseparated(frame, shared), []
        else:
            for one in (each for each in effects if not each.is_idle):
                amounts = added(np.full(len(new), np.nan) if one.amounts is None else one.amounts)
                frame[one.cause] += (amounts * earned).fillna(0.0)
                effect, on_new = (float((amounts * share).to_numpy().sum()) for share in (earned, 1 - earned))
                rows.append((name, one.part, one.cause, one.key, one.subject, one.before, one.after, effect, on_new))
        frame["exposure"] = (frame["after"] * (1 - earned)).where(shared, frame["exposure"])
        developed = frame["after"] - frame["before"] - frame["exposure"]
        frame["data"] = (developed - frame[list(CAUSES)].sum(axis=1)).where(shared, 0.0)
        earlier_years = shared & (added((now.starts < _year_start(now)).astype(np.float64)) > 0)
        frame["prior_years"] = developed.where(earlier_years, 0.0)
        frame["prior_years_unpaid"] = added(before["unpaid"].to_numpy(), old).where(earlier_years, 0.0)
        return frame, rows

    def _prior_plan(self, name: str) -> Plan:
        try:
            return self._carried.assumptions(name)
        except InputError:  # Its lender has gone, or has no pattern now, so today's benchmark stands in.
            return replace(self._carried.plan(name), benchmark=self._inputs[name].assumptions.benchmark)

    def _is_comparable(self, name: str) -> bool:
        same = is_alike(self._was, self.book.structure, name, self.basis)
        return same and not units_differ(self._old.study, self.study)

    def _walks(self, selected: Mapping[str, pd.DataFrame]) -> dict[str, list[ChangeEffect] | None]:
        """For those of the segments that have the same origins' length, components and bases in both studies."""
        structure, inputs = self.book.structure, {}
        for segment, rows in selected.items():
            then, now = self._old.book.calendar_of(segment), self.book.calendar_of(segment)
            if shared_periods(then, now) and then.origin_months == now.origin_months and self._is_comparable(segment):
                today = {name: self._inputs[name] for name in structure.segments[segment]}
                plans, signs = {name: self._prior_plan(name) for name in today}, structure.signs(segment, self.basis)
                inputs[segment] = WalkInputs(today, structure, signs, plans, rows["ultimate"].to_numpy())
        walked = [each.effects for _, each in self.each(walk_segment, list(inputs.values()))]
        return dict(zip(inputs, walked, strict=True))

    def _movements(self) -> Iterator[pd.DataFrame]:
        was, now = self._was, self.book.structure
        basis = self.basis if self.basis in was.bases else was.headline
        left = {name: sign for each in was.segments for name, sign in was.signs(each, basis).items()}
        for segment in now.segments:
            for name, sign in now.signs(segment, self.basis).items():
                if both := left.get(old := self._carried.names.get(name, "")) == sign:
                    del left[old]
                rows = against_expected(self._selections[name] if both else None, self.book.segments[name])
                yield rows.assign(segment=segment, actual=sign * rows["actual"], expected=sign * rows["expected"])
        for name, sign in left.items():
            own = self._stored[self._stored["segment"] == name]
            gone = [
                row for key in MEASURES for row in in_one_study(list(own["origin"]), -sign * own[key].to_numpy(), key)
            ]
            yield pd.DataFrame(gone, columns=COLUMNS).assign(segment=was.parts[name].segment)

    @cached_property
    def against_expected(self) -> pd.DataFrame:
        """By segment, with its parts added. An origin has a row for each reason that some of it has no expectation."""
        rows = pd.concat(
            [each for each in self._movements() if len(each)] or [pd.DataFrame(columns=["segment", *COLUMNS])]
        )
        return rows.groupby(["segment", *COLUMNS[:3]], sort=False).sum(min_count=1).reset_index()


def _year_start(calendar: Calendar) -> int:
    """The month number in which the valuation's financial year began."""
    month = month_number(calendar.valuation)
    return month - (month - calendar.year_end) % 12


def _side_by_side(before: Mapping[str, float], after: Mapping[str, float]) -> tuple[pd.DataFrame, pd.Series]:
    """The ultimates by origin, and which origins both have. One that comes or goes is exposure."""
    frame = pd.DataFrame(
        {"before": pd.Series(before, dtype=float), "after": pd.Series(after, dtype=float)}
    ).sort_index()
    shared = frame.notna().all(axis=1)
    frame = frame.fillna(0.0).assign(**dict.fromkeys((*STEPS, "prior_years", "prior_years_unpaid"), 0.0))
    return frame.assign(exposure=(frame["after"] - frame["before"]).where(~shared, 0.0)), shared


def _unseparated(frame: pd.DataFrame, rows: pd.Series) -> pd.DataFrame:
    change = frame["after"] - frame["before"]
    return frame.assign(exposure=change.where(~rows, 0.0), unseparated=change.where(rows, 0.0))


def compare_runs(earlier: Run, later: Run, basis: Basis | None = None) -> Comparison:
    """Two recorded studies, by default on the later's headline basis."""
    book = replace(load_stored_book(later.folder), structure=later.structure())
    selection, priors = later.table("selection"), load_priors(later.folder)
    return Comparison(earlier, later.study(), book, selection, priors, basis or book.structure.headline)


def with_change(result: StudyResult, prior: Run, each: WalkMap = in_turn) -> StudyResult:
    """On the headline basis, or else on one that the earlier study has too."""
    study, book = result.study, result.book
    was, now = prior.verified().structure(), book.structure
    before, after = common_bases(was, now)
    priors = {part.name: part.prior for part in result.segments if part.prior}
    compared = Comparison(prior, study, book, result.part_table(), priors, after, each)
    return replace(
        result,
        change=compared.change,
        changed_judgments=compared.judgments,
        against_expected=None if units_differ(prior.study(), study) else compared.against_expected,
        earlier=prior.manifest.valuation,
        change_bases=(before, after) if was.names_basis and now.names_basis else None,
        change_warnings=(*change_warnings(was, now, after), *scope_warnings(prior, study, book)),
    )


def run_change(earlier: Run, later: Run, basis: Basis) -> pd.DataFrame:
    """Between studies, as `Comparison.change`. With a close, exposure is new premium at the later ratio."""
    if earlier.manifest.kind == later.manifest.kind == "study":
        return compare_runs(earlier, later, basis).change
    was, now = earlier.structure(), later.structure()
    old, new = (each.selection(basis).set_index(["segment", "origin"]) for each in (earlier, later))
    frame = pd.concat([new["ultimate"].rename("after"), old["ultimate"].rename("before")], axis=1)
    old, new = (each.reindex(frame.index).reset_index() for each in (old, new))
    shared = frame.notna().all(axis=1).to_numpy()
    frame = frame.fillna(0.0).reset_index().assign(**dict.fromkeys(PARTS, 0.0))
    change = frame["after"] - frame["before"]
    volume = ((new["premium"] - old["premium"]) * new["ultimate"] / new["premium"].where(new["premium"] != 0)).fillna(0)
    # Premium on another basis is not new exposure.
    alike = frame["segment"].isin([each for each in now.segments if is_alike(was, now, each, basis)])
    frame["exposure"] = np.where(shared, volume.where(alike, 0.0), change)
    # A close books what it does not adjust, so only accepted adjustments can be told apart from the rest.
    frame["judgment"] = np.where(shared, new.get("adjustment", 0.0), 0.0)
    frame["unseparated"] = change - frame["exposure"] - frame["judgment"]
    return frame


def change_record(change: pd.DataFrame) -> dict[str, Any]:
    """The amounts of a row add from `before` to `after`, so those that divide them further stand apart, in `causes`."""
    amounts, causes = ["after", "before", *PARTS], [key for key in CAUSES if key in change]
    rows = change[["segment", "origin", *amounts]].to_dict("records")
    record = {"origins": rows, "total": change[amounts].sum().to_dict()}
    if not causes:
        return record
    rows = [row | {"causes": each} for row, each in zip(rows, change[causes].to_dict("records"), strict=True)]
    return record | {"origins": rows, "causes": change[causes].sum().to_dict()}
