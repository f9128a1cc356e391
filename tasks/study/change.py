"""Explain the change in ultimates between two runs, in parts that add up exactly."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from reserving_core.arrays import Array
from reserving_core.messages import Message
from reserving_core.structure import Basis, Part, Structure, describe
from schemas.findings import InputError, bad_input
from schemas.study import Study
from tasks.ingest.book import Book
from tasks.runs.history import Run
from tasks.runs.selections import on_basis
from tasks.runs.stored_book import load_stored_book
from tasks.study.bases import checked_basis
from tasks.study.codes import StudyCode
from tasks.study.result import SegmentResult, StudyResult
from tasks.study.totals import segment_inputs
from tasks.study.waves import analyse_in_waves

PARTS = {
    "exposure": "New exposure",
    "data": "New data",
    "assumptions": "Assumptions",
    "judgment": "Judgment",
    "unseparated": "Not separable",
}


def common_bases(was: Structure, now: Structure) -> tuple[Basis, Basis]:
    """The bases on which two runs are compared: the later's headline, or else one that both have, or else their own."""
    named = was.names_basis and now.names_basis
    shared = [each for each in (now.headline, *now.bases) if named and each in was.bases]
    return (shared[0], shared[0]) if shared else (was.headline, now.headline)


def _alike(was: Structure, now: Structure, segment: str, basis: Basis) -> bool:
    """Whether the same parts make a segment in both runs, so that the earlier settings mean what they meant.

    The lead part counts too, since it takes the segment's amounts. Data that name no basis match any single one.
    """
    named = (was.names_basis and now.names_basis) or len(was.bases) + len(now.bases) > 2

    def shape(structure: Structure) -> tuple[object, set[object]]:
        def key(part: Part) -> object:
            return part.component, replace(structure.components[part.component], title=""), named and part.basis

        signs = structure.signs(segment, basis if basis in structure.bases else structure.headline)
        return key(structure.lead(segment)), {key(structure.parts[name]) for name in signs}

    return segment in was.segments and shape(was) == shape(now)


def change_warnings(was: Structure, now: Structure, basis: Basis) -> list[Message]:
    """Why a change between two runs is not all development."""
    if was.names_basis and now.names_basis and basis not in was.bases:
        return [StudyCode.RUNS_SHARE_NO_BASIS(earlier=was.headline, later=basis)]
    if not (changed := [each for each in now.segments if each in was.segments and not _alike(was, now, each, basis)]):
        return []
    earlier, later = (
        dict.fromkeys(describe(p.component, p.basis) for name in changed for p in each.segments[name].values())
        for each in (was, now)
    )
    return [StudyCode.STRUCTURE_CHANGED(segments=changed, earlier=list(earlier), later=list(later))]


def _ultimates(study: Study, judged: Study, book: Book, segments: Collection[str], basis: Basis) -> dict[str, Array]:
    """By segment, on the assumptions of `study` with the weights and overrides of `judged`. NaN where that fails."""
    inputs = []
    for segment in segments:
        with suppress(InputError):  # It borrows a pattern that these data cannot give, and so is not separable.
            inputs += [each.for_selection() for each in segment_inputs(study, book, [segment])]
    for place, each in enumerate(inputs):
        plan = judged.plan_of(each.name, book.structure)
        own, filled = (
            replace(one, weights=plan.weights, overrides=plan.overrides) for one in (each.plan, each.assumptions)
        )
        inputs[place] = replace(each, plan=own, assumptions=filled)
    results = {given.name: each for given, each in analyse_in_waves(inputs).items() if isinstance(each, SegmentResult)}

    def ultimate(name: str) -> Array:
        unknown = np.full(book.segments[name].calendar.origin_count, np.nan)
        return results[name].selection.ultimate if name in results else unknown

    signs = {segment: book.structure.signs(segment, basis).items() for segment in segments}
    return {segment: np.sum([sign * ultimate(name) for name, sign in signs[segment]], axis=0) for segment in segments}


def _paired(before: pd.DataFrame, after: pd.DataFrame) -> tuple[pd.DataFrame, pd.Series, pd.Series]:
    """The ultimates side by side, which rows both runs have, and each row's change."""
    sides = [
        frame.set_index(["segment", "origin"])["ultimate"].rename(name)
        for name, frame in (("after", after), ("before", before))
    ]
    frame = pd.concat(sides, axis=1).reset_index().assign(**dict.fromkeys(PARTS, 0.0))
    shared = frame["before"].notna() & frame["after"].notna()
    return frame.fillna({"before": 0, "after": 0}), shared, frame["after"].fillna(0) - frame["before"].fillna(0)


def study_change(
    earlier: Run, study: Study, book: Book, selection: pd.DataFrame, basis: Basis | None = None
) -> pd.DataFrame:
    """A row for each segment and origin, with `before`, `PARTS` and `after`, by default on the headline basis.

    The earlier plan is run on the new data; then the new assumptions, with the earlier weights and overrides. What is
    left is judgment. Origins that come or go, and the further part of one that had not ended, are exposure.
    """
    old, old_book = earlier.study(), load_stored_book(earlier.folder)
    was, now, basis = earlier.structure(), book.structure, basis or book.structure.headline
    before, after = on_basis(earlier.table("selection"), was, basis), on_basis(selection, now, basis)
    frame, shared, change = _paired(before, after)
    segments = [each for each in now.segments if _alike(was, now, each, basis)]
    rolled, assumed = (_ultimates(each, old, book, segments, basis) for each in (old, study))
    steps: dict[tuple[str, str], tuple[float, float, float]] = {}
    for name in segments:
        calendar, then = book.calendar_of(name), old_book.calendar_of(name)
        shares = dict(zip(then.origins, then.earned_share.tolist(), strict=True))
        rows = zip(calendar.origins, calendar.earned_share, rolled[name], assumed[name], strict=True)
        for origin, share, first, second in rows:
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
    """On the headline basis, or else on one that the earlier study has too."""
    was, now = prior.verified().structure(), result.book.structure
    before, after = common_bases(was, now)
    change = study_change(prior, result.study, result.book, result.part_table(), after)
    bases = (before, after) if was.names_basis and now.names_basis else None
    warnings = tuple(change_warnings(was, now, after))
    return replace(
        result, change=change, earlier=prior.manifest.valuation, change_bases=bases, change_warnings=warnings
    )


def compared_basis(earlier: Run, later: Run, basis: Basis | None = None) -> Basis:
    """Raises `InputError` for runs that cannot be compared, or that lack the `basis` asked for."""
    for run in (earlier.verified(), later.verified()):
        if "selection.parquet" not in run.manifest.files:
            raise bad_input(StudyCode.NO_ULTIMATES_TO_COMPARE(kind=run.manifest.kind), run.id)
        checked_basis(run.structure(), basis, run.id)
    return basis or common_bases(earlier.structure(), later.structure())[1]


def run_change(earlier: Run, later: Run, basis: Basis) -> pd.DataFrame:
    """Between studies, as `study_change`. With a close, exposure is new premium at the later ratio."""
    was, now = earlier.structure(), later.structure()
    if earlier.manifest.kind == later.manifest.kind == "study":
        book = replace(load_stored_book(later.folder), structure=now)
        return study_change(earlier, later.study(), book, later.table("selection"), basis)
    before, after = earlier.selection(basis), later.selection(basis)
    frame, shared, change = _paired(before, after)
    index = pd.MultiIndex.from_frame(frame[["segment", "origin"]])
    old, new = (each.set_index(["segment", "origin"]).reindex(index).reset_index() for each in (before, after))
    volume = ((new["premium"] - old["premium"]) * new["ultimate"] / new["premium"].where(new["premium"] != 0)).fillna(0)
    # Premium on another basis is not new exposure.
    alike = frame["segment"].isin([each for each in now.segments if _alike(was, now, each, basis)])
    frame["exposure"] = np.where(shared, volume.where(alike, 0.0), change)
    # A close books what it does not adjust, so only accepted adjustments can be told apart from the rest.
    frame["judgment"] = np.where(shared, new.get("adjustment", 0.0), 0.0)
    frame["unseparated"] = change - frame["exposure"] - frame["judgment"]
    return frame
