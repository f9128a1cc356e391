"""Carry a whole workbook's edited inputs into the study file, segment by segment."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

from reserving_core.structure import Basis, Structure
from schemas.findings import Finding, FindingLog, InputError, bad_input
from tasks.config.study_file import StudyFile
from tasks.document.formats import Amount, decimals_for
from tasks.editing.codes import EditCode
from tasks.editing.edits import WorkbookEdits, WorkbookInput, is_number
from tasks.editing.jobs import Job, SegmentOutcome, StudyJob
from tasks.editing.picks import PickChange, PickEditor
from tasks.study.references import check_references


@dataclass(frozen=True)
class PicksResult:
    """`totals` has what `title` names, before and after, on each basis. The headline basis is last.

    `already` counts edits that the file had.
    """

    changes: Sequence[PickChange]
    already: int
    title: str
    totals: Mapping[Basis, tuple[float, float]]
    old: StudyFile
    new: StudyFile
    findings: Sequence[Finding]

    @property
    def headline(self) -> tuple[float, float]:
        return list(self.totals.values())[-1]

    @property
    def adds(self) -> bool:
        """Whether the effects add to the move in the total. Each is on its own part, which may count with any sign."""
        effects, (before, after) = sum(each.effect for each in self.changes), self.headline
        return math.isnan(effects) or not _differs(effects, after - before)


def apply_edits(edits: WorkbookEdits, job: Job, file: StudyFile, *, reason: str, force: bool) -> PicksResult:
    """Nothing is saved. Raises `InputError` with every edit that cannot be taken."""
    log, editors, new = FindingLog(), [], file
    outcomes = {name: job.run(file, name) for name in (*job.pools, *job.segments)}
    entries = _own_inputs(edits, outcomes, job.book.calendar.valuation, log)
    edits.report_unreadable(log)
    for name, first in outcomes.items():
        # A part may borrow from one that has been changed already.
        now = first
        with suppress(InputError):  # The part whose pick caused it has reported it.
            now = first if new is file else job.run(new, name)
        editors.append(editor := PickEditor(job, new, name, now, log, reason=reason, force=force))
        with log.collecting():
            editor.take([each for each in entries if each.written.setting[1] == name])
        new = editor.file
    if isinstance(job, StudyJob):
        check_references(new, job.book, log)
    log.stop_on_errors()
    for editor in editors:
        editor.now = editor.now if editor.file is new else job.run(new, editor.segment)
        _compare_totals(edits, entries[0].scope, outcomes[editor.segment], editor)
    changes = [change for each in editors for change in each.changes]
    if (unexplained := sum(each.new.kind != "expected" for each in changes)) and not reason:
        log.warn(EditCode.PICKS_WITHOUT_REASON(count=unexplained))
    structure = job.book.structure
    last = {each.segment: each.now for each in editors}
    totals = {basis: (_total(structure, basis, outcomes), _total(structure, basis, last)) for basis in structure.bases}
    already, title = sum(each.already for each in editors), editors[0].now.title
    return PicksResult(changes, already, title, totals=totals, old=file, new=new, findings=log.findings)


def _total(structure: Structure, basis: Basis, outcomes: Mapping[str, SegmentOutcome]) -> float:
    signs = (pair for each in structure.segments for pair in structure.signs(each, basis).items())
    return sum(sign * outcomes[name].figure for name, sign in signs)


def _own_inputs(
    edits: WorkbookEdits, outcomes: Mapping[str, SegmentOutcome], valuation: date, log: FindingLog
) -> list[WorkbookInput]:
    """The inputs that were chosen for this study's data. A workbook may hold another study's too, in another scope."""
    marks = {key[1]: state.data for outcome in outcomes.values() for key, state in outcome.inputs.items()}
    matching = [each for each in edits.inputs if marks.get(each.written.setting[1]) == each.written.data]
    if not matching:
        code = EditCode.WORKBOOK_OF_OTHER_DATA if edits.valuation == valuation else EditCode.WORKBOOK_OF_OTHER_VALUATION
        raise bad_input(code(workbook=edits.valuation, study=valuation), edits.saved.name)
    scopes = [each.scope for each in matching]
    scope = max(scopes, key=lambda each: (scopes.count(each), each == ""))
    own = [each for each in matching if each.scope == scope]
    taken = set(map(id, own))
    for entry in (each for each in edits.inputs if each.edited and id(each) not in taken):
        if entry.scope == scope:
            log.error(EditCode.INPUT_OF_OTHER_DATA(), entry.where)
        else:
            log.warn(EditCode.EDIT_OF_OTHER_STUDY(), entry.where)
    return own


def _compare_totals(edits: WorkbookEdits, scope: str, first: SegmentOutcome, editor: PickEditor) -> None:
    """Say where the workbook's figure is not the study's."""
    as_run, shown = edits.total(scope, f"{editor.segment}/{first.part}", first.column)
    decimals = decimals_for(first.figure)
    before, after = Amount(first.figure, decimals), Amount(editor.now.figure, decimals)
    if _differs(as_run, before) and not editor.already:
        editor.warn(EditCode.STUDY_CHANGED_SINCE_RUN(title=first.title, run=Amount(as_run, decimals), study=before))
    elif _differs(shown, after):
        editor.warn(EditCode.WORKBOOK_TOTAL_DIFFERS(title=first.title, workbook=Amount(shown, decimals), study=after))


def _differs(value: float, other: float) -> bool:
    return is_number(value) and not math.isclose(value, other, rel_tol=1e-8, abs_tol=1e-6)
