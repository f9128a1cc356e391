"""Read a workbook's edited inputs back into the study file. Either all of them are written, or none."""

from datetime import date
from pathlib import Path

from flows import close
from flows.prepare import open_study, prepare
from schemas.findings import bad_input
from tasks.config.study_file import StudyFile
from tasks.editing.codes import EditCode
from tasks.editing.edits import WorkbookEdits
from tasks.editing.jobs import CloseJob, Job, StudyJob
from tasks.editing.read_back import PicksResult, apply_edits
from tasks.editing.sheets import open_workbook
from tasks.editing.yaml_text import save_study


def _job(file: StudyFile, edits: WorkbookEdits, valuation: date | None, against: str | None) -> Job:
    """The close or the study that wrote the workbook."""
    if not edits.inputs:
        raise bad_input(EditCode.WORKBOOK_WITHOUT_INPUTS(), edits.saved.name)
    if edits.is_of_close:
        return CloseJob(close.analyse(file, valuation or edits.valuation, against))
    if against:
        raise bad_input(EditCode.AGAINST_NEEDS_CLOSE(), "--against")
    return StudyJob.of(file, prepare(file.at(valuation)))


def read_picks(
    workbook: Path,
    path: Path,
    *,
    valuation: date | None = None,
    against: str | None = None,
    reason: str = "",
    force: bool = False,
    dry_run: bool = False,
) -> PicksResult:
    edits = WorkbookEdits(open_workbook(workbook))
    file = open_study(path)
    job = _job(file, edits, valuation, against)
    result = apply_edits(edits, job, file, reason=reason.strip(), force=force)
    if result.changes and not dry_run:
        save_study(file.source, result.new.source.text)
    return result
