"""What two runs have in common, and why a change between them may not all be development."""

from dataclasses import replace

from reserving_core.messages import Message
from reserving_core.prior import shared_periods
from reserving_core.structure import Basis, Part, Structure, describe
from schemas.findings import bad_input
from schemas.study import Study
from tasks.ingest.book import Book
from tasks.runs.history import Run
from tasks.runs.stored_book import load_calendars
from tasks.study.bases import checked_basis
from tasks.study.codes import StudyCode
from tasks.study.prior import units_differ


def common_bases(was: Structure, now: Structure) -> tuple[Basis, Basis]:
    """The bases on which two runs are compared: the later's headline, or else one that both have, or else their own."""
    named = was.names_basis and now.names_basis
    shared = [each for each in (now.headline, *now.bases) if named and each in was.bases]
    return (shared[0], shared[0]) if shared else (was.headline, now.headline)


def is_alike(was: Structure, now: Structure, segment: str, basis: Basis) -> bool:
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
    if not (changed := [each for each in now.segments if each in was.segments and not is_alike(was, now, each, basis)]):
        return []
    earlier, later = (
        dict.fromkeys(describe(p.component, p.basis) for name in changed for p in each.segments[name].values())
        for each in (was, now)
    )
    return [StudyCode.STRUCTURE_CHANGED(segments=changed, earlier=list(earlier), later=list(later))]


def scope_warnings(earlier: Run, study: Study, book: Book) -> list[Message]:
    """For a later study whose units, origins or segments are not those of the `earlier`."""
    old, then, now = earlier.study(), next(iter(load_calendars(earlier.folder).values())), book.calendar
    if units_differ(old, study):
        return [StudyCode.UNITS_CHANGED(earlier=old.units, later=study.units)]
    warnings = list[Message]()
    if shared_periods(then, now) is None:
        earlier_origins, later = (f"{each.origin_title.lower()} from {each.start}" for each in (then, now))
        warnings.append(StudyCode.ORIGINS_DO_NOT_NEST(earlier=earlier_origins, later=later))
    if alone := sorted(earlier.structure().segments.keys() ^ book.structure.segments.keys()):
        warnings.append(StudyCode.SEGMENTS_IN_ONE_RUN(segments=alone))
    return warnings


def compared_basis(earlier: Run, later: Run, basis: Basis | None = None) -> Basis:
    """Raises `InputError` for runs that cannot be compared, or that lack the `basis` asked for."""
    for run in (earlier.verified(), later.verified()):
        if "selection.parquet" not in run.manifest.files:
            raise bad_input(StudyCode.NO_ULTIMATES_TO_COMPARE(kind=run.manifest.kind), run.id)
        checked_basis(run.structure(), basis, run.id)
    return basis or common_bases(earlier.structure(), later.structure())[1]
