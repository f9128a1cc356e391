"""Explain the change in ultimates between two runs, in parts that add up exactly."""

from dataclasses import replace

import numpy as np
import pandas as pd

from reserving_core.arrays import Array
from reserving_core.experience import Experience
from reserving_core.refusal import Refusal
from reserving_core.stochastic.simulation import Simulation
from schemas.findings import bad_input
from schemas.study import Plan, Study
from tasks.ingest.book import Book
from tasks.runs.history import Run
from tasks.runs.stored_book import load_stored_book
from tasks.study.codes import StudyCode
from tasks.study.industry import with_industry
from tasks.study.result import StudyResult
from tasks.study.segment import SegmentInputs, analyse_segment

PARTS = {
    "exposure": "New exposure",
    "data": "New data",
    "assumptions": "Assumptions",
    "judgment": "Judgment",
    "unseparated": "Not separable",
}


def _ultimates(name: str, experience: Experience, plan: Plan, simulation: Simulation) -> Array:
    """NaN throughout where the plan does not work on these data."""
    given = SegmentInputs(name, experience, plan, with_industry(plan, experience.calendar), simulation=simulation)
    result = analyse_segment(given.for_selection())
    if isinstance(result, Refusal):
        return np.full(experience.calendar.origin_count, np.nan)
    return result.selection.ultimate


def _paired(before: pd.DataFrame, after: pd.DataFrame) -> tuple[pd.DataFrame, pd.Series, pd.Series]:
    """The ultimates side by side, which rows both runs have, and each row's change."""
    sides = [
        frame.set_index(["segment", "origin"])["ultimate"].rename(name)
        for name, frame in (("after", after), ("before", before))
    ]
    frame = pd.concat(sides, axis=1).reset_index().assign(**dict.fromkeys(PARTS, 0.0))
    shared = frame["before"].notna() & frame["after"].notna()
    return frame.fillna({"before": 0, "after": 0}), shared, frame["after"].fillna(0) - frame["before"].fillna(0)


def study_change(earlier: Run, study: Study, book: Book, selection: pd.DataFrame) -> pd.DataFrame:
    """A row for each segment and origin, with `before`, `PARTS` and `after`.

    The earlier plan is run on the new data; then the new assumptions, with the earlier weights and overrides. What is
    left is judgment. Origins that come or go, and the further part of one that had not ended, are exposure.
    """
    old, old_book = earlier.study(), load_stored_book(earlier.folder)
    frame, shared, change = _paired(earlier.table("selection"), selection)
    steps: dict[tuple[str, str], tuple[float, float, float]] = {}
    for name in (each for each in book.segments if each in old_book.segments):
        experience, was, now = (
            book.segments[name],
            old.plan_of(name, old_book.structure),
            study.plan_of(name, book.structure),
        )
        calendar, then = experience.calendar, old_book.segments[name].calendar
        rolled = _ultimates(name, experience, was, old.simulation)
        unjudged = replace(now, weights=was.weights, overrides=was.overrides)
        assumed = _ultimates(name, experience, unjudged, study.simulation)
        shares = dict(zip(then.origins, then.earned_share.tolist(), strict=True))
        for origin, share, first, second in zip(calendar.origins, calendar.earned_share, rolled, assumed, strict=True):
            steps[name, origin] = (first * (1 - shares.get(origin, 0) / share), first, second)
    keys = zip(frame["segment"], frame["origin"], strict=True)
    growth, first, second = np.array([steps.get(key, (np.nan,) * 3) for key in keys]).T
    separable = shared & np.isfinite(first + second)
    frame["exposure"] = np.where(separable, growth, np.where(shared, 0, change))
    frame["data"] = np.where(separable, first - growth - frame["before"], 0)
    frame["assumptions"] = np.where(separable, second - first, 0)
    frame["judgment"] = np.where(separable, frame["after"] - second, 0)
    frame["unseparated"] = np.where(shared & ~separable, change, 0)
    return frame


def with_change(result: StudyResult, prior: Run) -> StudyResult:
    change = study_change(prior.verified(), result.study, result.book, result.part_table())
    return replace(result, change=change, earlier=prior.manifest.valuation)


def run_change(earlier: Run, later: Run) -> pd.DataFrame:
    """Between studies, as `study_change`. With a close, exposure is new premium at the later ratio."""
    for run in (earlier.verified(), later.verified()):
        if "selection.parquet" not in run.manifest.files:
            raise bad_input(StudyCode.NO_ULTIMATES_TO_COMPARE(kind=run.manifest.kind), run.id)
    before, after = earlier.table("selection"), later.table("selection")
    if earlier.manifest.kind == later.manifest.kind == "study":
        return study_change(earlier, later.study(), load_stored_book(later.folder), after)
    frame, shared, change = _paired(before, after)
    index = pd.MultiIndex.from_frame(frame[["segment", "origin"]])
    old, new = (each.set_index(["segment", "origin"]).reindex(index).reset_index() for each in (before, after))
    volume = ((new["premium"] - old["premium"]) * new["ultimate"] / new["premium"].where(new["premium"] != 0)).fillna(0)
    frame["exposure"] = np.where(shared, volume, change)
    # A close books what it does not adjust, so only accepted adjustments can be told apart from the rest.
    frame["judgment"] = np.where(shared, new.get("adjustment", 0.0), 0.0)
    frame["unseparated"] = change - frame["exposure"] - frame["judgment"]
    return frame
