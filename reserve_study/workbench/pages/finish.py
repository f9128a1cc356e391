"""The Finish page: the pending changes, and then the draft, the run of record, its lock and its review."""

import json
import math
from dataclasses import dataclass
from datetime import date, datetime
from difflib import unified_diff
from pathlib import Path
from typing import Any

from flows.workbench.files import FileStamp
from flows.workbench.runs import DRAFT, outputs_in, recorded_studies
from flows.workbench.snapshot import PendingChange
from reserve_study.workbench.pages.judgments import judgment_sheet
from reserve_study.workbench.places import part_place
from reserve_study.workbench.sheets import signed
from reserve_study.workbench.view import PageView
from reserving_core.registry.assumptions import GIVEN_RATIOS
from schemas.findings import InputError
from tasks.document.formats import long_date
from tasks.document.model import Exhibit
from tasks.editing.changes.judgments import WrittenJudgment, written_judgments
from tasks.editing.changes.model import ChangedCell
from tasks.editing.yaml_text import rewritten
from tasks.reports.review import review_state, review_tables
from tasks.runs.history import Run
from tasks.runs.people import current_person
from tasks.runs.review_file import read_review
from tasks.study.defaults import is_learned
from tasks.study.records import POSITIONS

MOST_RUNS = 8
_OUTPUT_TITLES = {
    "summary.html": "Summary",
    "summary.pdf": "Summary (PDF)",
    "report.html": "Report",
    "report.pdf": "Report (PDF)",
    "exhibits.xlsx": "Workbook",
    POSITIONS: "Positions (CSV)",
    "results.json": "Results (JSON)",
}
_OF_A_VOLUME = {".html": "Report", ".pdf": "Report (PDF)", ".xlsx": "Workbook"}
Links = list[tuple[str, str]]
"""Each has a title and an address."""


@dataclass(frozen=True)
class ShownChange:
    """`effects` are on the book's total on each basis, after the changes before it."""

    owner: str
    address: str
    cells: list[ChangedCell]
    effects: list[str]
    stale: bool
    reason: str | None
    fault: str


@dataclass(frozen=True)
class ShownOutputs:
    """Those of the whole book, in the order of reading, and those of each volume by its number."""

    whole: Links
    volumes: dict[int, Links]


@dataclass(frozen=True)
class ShownRun:
    """`differs` says what has changed since it was made, if anything."""

    run: Run
    about: str
    differs: str
    outputs: ShownOutputs
    state: str
    unanswered: list[int]
    review: list[Exhibit]


def _change(view: PageView, step: PendingChange) -> ShownChange:
    change, before, after, live = step.change, step.before.live, step.after.live, view.state.now.live
    owner, address = change.part or "The study", ""
    if live and change.part in (*live.setting.pools, *live.book.segments):
        place = part_place(live, change.part, "development" if change.measure else "selection", change.measure)
        owner, address = live.pattern_owner(change.part, place.measure).title, place.address
    bases = live.book.structure.bases if live else ()
    known = [
        after.moved_from(before, each) if before and after and each in after.setting.signs else None for each in bases
    ]
    named = ", ".join(
        dict.fromkeys(" ".join(map(str, filter(None, (e.kind, e.origin, e.age)))) for e in change.entries)
    )
    return ShownChange(
        owner,
        address,
        step.account.cells
        or [ChangedCell(f"{change.measure} {named}".strip().capitalize(), "", change.entries[0].text)],
        ["" if each is None else signed(each, view.decimals) for each in known],
        stale=any(each and each.is_stale for each in (before, after)),
        reason=change.reason if any(each.takes_reason for each in step.account.cells) else None,
        fault=" ".join(each.message for each in step.fault.findings) if step.fault else "",
    )


def _outputs(folder: Path, run: str) -> ShownOutputs:
    addresses, volumes = {name: f"/outputs/{run}/{name}" for name in outputs_in(folder)}, dict[int, Links]()
    for name in (Path(each) for each in addresses if each not in _OUTPUT_TITLES):
        link = _OF_A_VOLUME[name.suffix], addresses[name.name]
        volumes.setdefault(int(name.stem.rpartition("-")[2]), []).append(link)
    whole = [(title, addresses[name]) for name, title in _OUTPUT_TITLES.items() if name in addresses]
    return ShownOutputs(whole, dict(sorted(volumes.items())))


def _about(view: PageView, results: dict[str, Any]) -> str:
    """A run's valuation and its headline."""
    words, bases = f"As at {long_date(date.fromisoformat(results['valuation']))}", results.get("bases") or {}
    if (unpaid := (results.get("total") or {}).get("unpaid")) is None:
        return words
    return f"{words}, {'net unpaid' if len(bases) > 1 else 'unpaid'} {view.amount(unpaid)}"


def _differs(view: PageView, run: Run) -> str:
    state, recorded = view.state, run.manifest.inputs
    if state.pending or recorded.get(state.path.name) != state.saved.source.digest:
        return "Differs from the current selections"
    if state.saved.file and state.saved.live and view.folder.input_hashes(state.saved.file) == recorded:
        return ""
    return "The data have changed since"


def _run(view: PageView, run: Run) -> ShownRun:
    review = read_review(run)
    return ShownRun(
        run,
        _about(view, run.results() | {"valuation": str(run.manifest.valuation)}),
        differs=_differs(view, run),
        outputs=_outputs(run.folder, run.id),
        state=review_state(review),
        unanswered=review.unanswered,
        review=review_tables(review),
    )


def _difference(view: PageView) -> list[str]:
    """The lines that Save would change."""
    old = view.state.saved.source
    try:
        new = rewritten(old, view.state.now.source.values)
    except InputError as error:
        return [str(error)]
    return list(unified_diff(old.text.splitlines(), new.text.splitlines(), n=2, lineterm=""))[2:]


def _is_current(view: PageView, made: float, results: dict[str, Any]) -> bool:
    """A draft keeps no hashes. It must be newer than its inputs, and agree with the totals on the screen."""
    state, live = view.state, view.state.now.live
    if state.pending or live is None:
        return False
    inputs = (FileStamp.of(state.path), *view.folder.data_stamp(live.file.study.data))
    drafted = {basis: each.get("unpaid") for basis, each in results.get("bases", {}).items()}
    totals = [(drafted.get(basis), live.total(basis)) for basis in live.book.structure.bases]
    agree = live.is_stale or all(then is None or math.isclose(then, now, abs_tol=1e-6) for then, now in totals)
    return agree and all(max(each.written, each.touched) <= made for each in inputs)


def _draft(view: PageView) -> dict[str, Any] | None:
    path = view.folder.path / DRAFT / "results.json"
    try:
        made, results = path.stat().st_mtime, json.loads(path.read_text("utf-8"))
    except (OSError, ValueError):
        return None  # There is no draft, or one is being put in place.
    return {
        "made": datetime.fromtimestamp(made),
        "about": _about(view, results),
        "current": _is_current(view, made, results),
        "outputs": _outputs(path.parent, DRAFT),
    }


def _needs_reason(judgment: WrittenJudgment, learned: str | None) -> bool:
    """A method's own settings do not, nor does the usual average, nor a default of the `learned` set."""
    selects = {"development", "a_priori", "weights", "overrides", "benchmark", *GIVEN_RATIOS} & {*judgment.path}
    is_default = learned and is_learned(judgment.path, judgment.settings, learned)
    return bool(selects) and judgment.settings != {"average": "volume"} and not is_default


def finish_page(view: PageView) -> dict[str, Any]:
    state, live, faults = view.state, view.state.now.live, list[str]()
    try:
        runs = [_run(view, each) for each in recorded_studies(view.folder.path)[:MOST_RUNS]]
    except InputError as error:
        runs, faults = [], list(map(str, error.findings))
    values, saved = state.now.source.values, state.saved.live
    # A pending change has its own place for a reason.
    listed = () if state.pending or not live else ("defaults", "segments", "groups")
    silent = [each for key in listed for each in written_judgments(values.get(key), (key,)) if not each.reason]
    learned = live.file.study.defaults.default_weights if live else None
    bases, person = live.book.structure.bases if live else (), current_person(None)
    return {
        "changes": [_change(view, each) for each in state.pending],
        "bases": [f"{each} {view.reserve_word}" if bases[1:] else view.reserve_word for each in bases],
        "effects": [signed(live.moved_from(saved, each), view.decimals) if live and saved else "" for each in bases],
        "difference": _difference(view) if state.pending and "lines" in view.query else None,
        "silent": judgment_sheet("", "silent", (each for each in silent if _needs_reason(each, learned))),
        "draft": _draft(view),
        "runs": runs,
        "faults": faults,
        "reviewer": person.name if person else "",
    }
