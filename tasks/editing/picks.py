"""Carry one segment's edited inputs into the study file, one at a time, and measure each."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

from reserving_core.messages import Message, format_list
from reserving_core.registry.table import MethodName
from reserving_core.selection.ultimates import FORMS
from reserving_core.selection.weights import SLACK, weighted_origins
from reserving_core.triangle import in_words
from schemas.findings import Finding, FindingLog, InputError
from tasks.config.study_file import StudyFile, parse_study
from tasks.editing.codes import EditCode
from tasks.editing.edits import WorkbookInput
from tasks.editing.jobs import Job, SegmentOutcome, Setting
from tasks.editing.sheets import one_line
from tasks.editing.yaml_text import rewritten

_SUBJECTS = {
    "factor": "{} factor from {} months",
    "tail": "{} tail",
    "a_priori": "a priori loss ratio, {}",
    "expected": "expected loss ratio, {}",
}
_RULES = {"factor": "average", "tail": "by rule", "a_priori": "estimated", "expected": "by rule", "weight": "default"}


@dataclass(frozen=True)
class PickValue:
    """One input's number, or an origin's weights by method."""

    values: Mapping[Setting, float]
    by_rule: bool = False

    def same(self, other: "PickValue") -> bool:
        """Two choices by rule are the same choice, even if an earlier pick has moved their values."""
        if self.by_rule or other.by_rule:
            return self.by_rule == other.by_rule
        mine, theirs = self._normal(), other._normal()
        pairs = ((mine.get(key, 0.0), theirs.get(key, 0.0)) for key in {*mine, *theirs})
        return all(math.isclose(a, b, rel_tol=1e-12) or (math.isnan(a) and math.isnan(b)) for a, b in pairs)

    def _normal(self) -> dict[Setting, float]:
        total = sum(self.values.values()) if self.kind == "weight" else 1
        return {key: value / (total or 1) for key, value in self.values.items()}

    @property
    def kind(self) -> str:
        return next(iter(self.values))[0]

    def __str__(self) -> str:
        if self.kind == "weight":
            text = ", ".join(f"{key[-1]} {value:.4g}" for key, value in self.values.items() if value)
        else:
            text = ", ".join(f"{v:,.{6 if self.by_rule else 15}g}" for v in self.values.values() if math.isfinite(v))
        return (text or "none") + (f" ({_RULES[self.kind]})" if self.by_rule else "")


@dataclass(frozen=True)
class PickChange:
    """`effect` is on top of the changes before it. It is NaN if the job could not run until a later one was made."""

    segment: str
    subject: str
    old: PickValue
    new: PickValue
    effect: float


def _subject(setting: Setting) -> str:
    kind, _, *place = setting
    if kind == "override":
        return f"Override, {place[0]}: {FORMS[place[1]]}"
    text = _SUBJECTS[kind].format(*map(in_words, place))
    return text[0].upper() + text[1:]


@dataclass
class PickEditor:
    """`file` and `now` move on with each change."""

    job: Job
    file: StudyFile
    segment: str
    now: SegmentOutcome
    log: FindingLog
    reason: str
    force: bool
    changes: list[PickChange] = field(default_factory=list)
    already: int = 0
    failure: InputError | None = None

    def warn(self, message: Message) -> None:
        self.log.warn(message, segment=self.now.name)

    def take(self, entries: Sequence[WorkbookInput]) -> None:
        """Weights come last, since a default weight that was left alone follows the other picks."""
        first = self.now
        for entry in (each for each in entries if each.edited and each.written.setting[0] != "weight"):
            if choices := self._decide([entry], first):
                kind, _, *place = entry.written.setting
                self._apply(_subject(entry.written.setting), *choices, kind, *place, entry.typed)
        for origins, old, new in list(self._weights([each for each in entries if each.written.setting[0] == "weight"])):
            weights = {key[-1]: value for key, value in new.values.items()}
            self._apply(f"Weights, {format_list(origins)}", old, new, "weight", origins, weights)
        if self.failure:
            raise self.failure
        for method in (name for name in self.now.refusals if name not in first.refusals):
            title = MethodName.parse(method).title
            self.warn(EditCode.PICKS_LOSE_METHOD(method=title, cause=self.now.refusals[method]))

    def _weights(self, entries: Sequence[WorkbookInput]) -> Iterator[tuple[list[str], PickValue, PickValue]]:
        """Neighbouring origins that had one set of weights, and now have another, change together."""
        rows = [list(row) for _, row in groupby(entries, lambda each: each.written.setting[2])]
        edited = [row for row in rows if any(each.edited for each in row)]
        decided = [(row[0].written.setting[2], choices) for row in edited if (choices := self._decide(row, self.now))]
        if not decided:
            return
        calendar = self.job.book.segments[self.segment].calendar
        weightings = self.file.study.plan_of(self.segment, self.job.book.structure).weights

        def alike(each: tuple[str, tuple[PickValue, PickValue]]) -> object:
            origin, (old, new) = each
            within = [bool(each[calendar.origin_index(origin)]) for each in weighted_origins(weightings, calendar)]
            return within, str(old), list(new.values.values())

        for _, group in groupby(decided, alike):
            origins, pairs = zip(*group, strict=True)
            yield list(origins), pairs[0][0], pairs[0][1]

    def _decide(self, entries: Sequence[WorkbookInput], study: SegmentOutcome) -> tuple[PickValue, PickValue] | None:
        """The study's choice and the workbook's, unless they are the same or the workbook's cannot be taken."""
        where = next(each.where for each in entries if each.edited)
        if faults := [Finding("error", each.problem, each.where) for each in entries if each.problem]:
            self.log.findings += faults
            return None
        if any(e.written.setting not in study.inputs and (e.edited or e.written.value) for e in entries):
            self.log.error(EditCode.INPUT_NO_LONGER_USED(), where)
            return None
        entries, group = [each for each in entries if each.written.setting in study.inputs], entries[0].written.setting
        size = 3 if group[0] == "weight" else len(group)
        states = {key: state for key, state in study.inputs.items() if key[:size] == group[:size]}
        now = PickValue({key: state.value for key, state in states.items()}, any(s.by_rule for s in states.values()))
        then = PickValue({e.written.setting: _as_run(e) for e in entries}, any(e.written.formula for e in entries))
        new = PickValue({e.written.setting: _wanted(e, now) for e in entries})
        if new.kind == "weight" and not abs((total := sum(new.values.values())) - 1) < SLACK:
            self.log.error(EditCode.EDITED_WEIGHTS_UNBALANCED(percent=100 * total, weights=str(new)), where)
        elif new.same(now):
            self.already += 1
        elif then.same(now) or self.force:
            return now, new
        else:
            self.log.error(EditCode.PICK_CONFLICT(run=str(then), study=str(now), workbook=str(new)), where)
        return None

    def _apply(self, subject: str, old: PickValue, new: PickValue, kind: str, *arguments: Any) -> None:
        writer = self.job.writer(self.file, self.segment, self.reason)
        writer.selected = self.now.selected
        getattr(writer, kind)(*arguments)
        self.file = parse_study(rewritten(self.file.source, writer.values))
        before, self.failure = self.now.figure, None
        try:
            self.now = self.job.run(self.file, self.segment)
        except InputError as error:
            self.failure = error
        effect = math.nan if self.failure else self.now.figure - before
        self.changes.append(PickChange(self.now.name, subject, old, new, effect))
        if writer.dropped:
            self.warn(EditCode.OLD_REASON_DROPPED(subject=subject, reason=one_line(writer.dropped)))


def _as_run(entry: WorkbookInput) -> float:
    return value if isinstance(value := entry.written.value, float) else math.nan


def _wanted(entry: WorkbookInput, now: PickValue) -> float:
    if entry.typed is not None:
        return entry.typed
    return float(f"{now.values[entry.written.setting] if entry.written.formula else _as_run(entry):.15g}")
