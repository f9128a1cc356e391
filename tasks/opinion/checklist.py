"""What a final report needs, and which of those things are still open."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from reserving_core.messages import Message
from tasks.document.formats import Amount
from tasks.opinion.codes import OpinionCode
from tasks.opinion.position import ReservePosition
from tasks.opinion.result import OpinionResult
from tasks.opinion.sources import LockedStudy, key_path
from tasks.runs.review import Review
from tasks.runs.review_codes import PeerReviewCode
from tasks.study.judgments import awaiting_confirmation, missing_reasons

TOPICS = {
    "purpose": "purpose, users and scope",
    "company": "the company and its business",
    "conclusion": "the conclusion",
    "range": "the range",
    "reinsurance": "reinsurance",
    "risks": "the major risk factors",
    "bright_line": "the bright line",
    "iris": "the IRIS ratios",
    "five_year": "five years of development",
    "data": "the data",
    "changes": "changes since the prior study",
    "methods": "methods and assumptions",
    "reliances": "reliances",
    "limits": "limits of the work",
}
_ALWAYS = ("purpose", "reinsurance", "risks", "data", "changes", "methods", "reliances", "limits")
_DETAILS = {
    "name": "the name",
    "qualifications": "the qualifications",
    "role": "the role",
    "appointed": "the date of appointment",
    "reason": "the basis of the standard",
    "significant_risk": "whether there is a significant risk",
}
RESERVE_TITLES = {
    "prior_years": "prior years",
    "salvage": "salvage and subrogation",
    "unexpired": "unexpired cover",
    "discount": "discount",
    "ulae": "ULAE",
    "ceded": "ceded reserves",
}
_SAMPLE = "Sample text, which the actuary replaces."
_UNFINISHED = re.compile(r"\b(TODO|TBD|TBC|FIXME)\b")
Findings = list[Message]


@dataclass(frozen=True)
class ChecklistItem:
    """`findings` say what is missing and how to give it. There are none once the item is done."""

    key: str
    title: str
    findings: Findings

    @property
    def reason(self) -> str:
        return " ".join(self.findings)

    @property
    def statement(self) -> str:
        """What is lacking, without how to supply it."""
        return " ".join(each.statement for each in self.findings)

    @property
    def message(self) -> Message:
        return OpinionCode.OPEN_ITEM(title=self.title, causes=self.findings)

    def record(self) -> dict[str, Any]:
        return {"done": not self.findings, "reason": self.reason, "findings": [m.record() for m in self.findings]}


def _give(*keys: str) -> Findings:
    return [OpinionCode.GIVE(keys=[f"opinion.{key}" for key in keys])] if keys else []


def _give_under(parent: str, keys: list[str]) -> Findings:
    return [OpinionCode.GIVE_UNDER(keys=keys, parent=parent, missing=[_DETAILS[key] for key in keys])] if keys else []


def _unset(settings: object, *keys: str) -> list[str]:
    return [key for key in keys if getattr(settings, key) in (None, "")]


def _key(side: str, name: str) -> str:
    return ".".join(map(str, key_path(side, name)))


def _lock(locked: LockedStudy) -> Findings:
    record, run = locked.source.provenance, locked.source.provenance.manifest.id
    if not record.locked:
        return [OpinionCode.STUDY_NOT_LOCKED(run=run)]
    edits = OpinionCode.EDITED_KEYS(keys=record.edited_keys) if record.edited_keys else None
    return [OpinionCode.EDITED_SINCE_LOCK(edits=edits, run=run, key=_key(locked.side, "run"))] if record.edited else []


def review_title(locked: LockedStudy) -> str:
    return "Review of the study" if len(locked.result.bases) > 1 else f"Review of the {locked.side} study"


def _review(review: Review) -> Findings:
    """A sign-off that holds, by someone other than the preparer, and an answer to every comment."""
    findings = [] if review.state == "signed_off" else [*review.faults(), OpinionCode.NOT_SIGNED_OFF(run=review.run)]
    return [*findings, PeerReviewCode.COMMENTS_UNANSWERED(numbers=review.unanswered)] if review.unanswered else findings


def _range(locked: LockedStudy) -> Findings:
    rules, key = locked.settings.range, _key(locked.side, "range")
    spreads = {each.title: rules.of(each.name) for each in locked.segments}
    if lacking := [title for title, each in spreads.items() if each is None]:
        return [OpinionCode.RANGE_MISSING(segments=lacking, key=key)]
    if silent := [title for title, each in spreads.items() if each and not each.reason]:
        return [OpinionCode.RANGE_UNREASONED(segments=silent)]
    return [OpinionCode.CORRELATION_UNREASONED(key=key)] if rules.correlation < 1 and not rules.reason else []


def _reconciled(result: OpinionResult, side: str) -> Iterator[Message]:
    if side not in result.reconciliations:
        yield OpinionCode.GIVE(keys=[_key(side, "schedule_p")])
        return
    flagged, rules = result.reconciliations[side].flagged, result.studies[side].settings.schedule_p
    if absent := flagged[flagged["filed"].isna()]["measure"].unique().tolist():
        yield OpinionCode.SCHEDULE_P_INCOMPLETE(measures=absent)
    elif len(flagged):
        yield OpinionCode.SCHEDULE_P_DIFFERS(count=len(flagged))
        if rules and rules.scale > 1 and (flagged["unexplained"].abs() <= rules.scale).all():
            yield OpinionCode.SCHEDULE_P_ROUNDED()


def _study_items(result: OpinionResult, locked: LockedStudy) -> Iterator[ChecklistItem]:
    side, name, silent = locked.side, locked.side.capitalize(), missing_reasons(locked.result.segments)
    reasons = [silent, OpinionCode.ADD_REASONS()] if silent else []
    if waiting := awaiting_confirmation(locked.result.study.unconfirmed):
        reasons += [waiting, OpinionCode.CONFIRM_AND_LOCK()]
    if side == "net" and result.unconfirmed:
        reasons.append(OpinionCode.OPINION_UNCONFIRMED(judgments=list(result.unconfirmed)))
    own = "the" if len(locked.result.bases) > 1 else f"the {side}"
    if not locked.is_second_basis:
        yield ChecklistItem(f"{side}_study", f"Final version of {own} study", _lock(locked))
        yield ChecklistItem(f"{side}_reasons", f"Reasons for {own} selections", reasons)
        if result.settings.require_review:
            yield ChecklistItem(f"{side}_review", review_title(locked), _review(locked.review))
    yield ChecklistItem(f"{side}_range", f"{name} range and its basis", _range(locked))
    yield ChecklistItem(f"{side}_schedule_p", f"{name} reconciliation to Schedule P", list(_reconciled(result, side)))


def _amounts(position: ReservePosition) -> Findings:
    for key, code in (("estimate", OpinionCode.ESTIMATE_MISSING), ("carried", OpinionCode.CARRIED_MISSING)):
        if titles := [line.title for line in position.lines if np.isnan(getattr(line, key))]:
            return [code(side=position.side, reserves=titles)]
    return []


def _position_items(position: ReservePosition) -> Iterator[ChecklistItem]:
    side, name, gap = position.side, position.side.capitalize(), position.uncovered
    untied = _give(f"statement.{side}") if np.isnan(position.stated) else []
    if position.disagrees:
        direction = "more" if gap > 0 else "less"
        untied.append(OpinionCode.STATEMENT_DIFFERS(gap=Amount(abs(gap)), direction=direction, side=side))
    yield ChecklistItem(f"{side}_amounts", f"{name} estimates and carried amounts", _amounts(position))
    yield ChecklistItem(f"{side}_statement", f"{name} tie to the annual statement", untied)


def _unreasoned(result: OpinionResult) -> Findings:
    """The reserves that are in a total, and have no reason."""
    settings, used = result.settings, {line.source for each in result.positions.values() for line in each.lines}
    keys = [key for key in RESERVE_TITLES if key in used and (each := getattr(settings, key)) and not each.reason]
    others = [f"'{other.title}'" for other in settings.other if not other.reason]
    places, titles = [*(f"opinion.{key}" for key in keys), *others], [*(RESERVE_TITLES[key] for key in keys), *others]
    return [OpinionCode.GIVE_REASON(reserves=places, titles=titles)] if places else []


def _salvage(result: OpinionResult, unset: Findings) -> Findings:
    """A study can give the estimate. Only its carried amounts can say what the statement anticipates."""
    if not all(each.salvage.terms for each in result.studies.values()):
        return [*unset, OpinionCode.GIVE_SALVAGE_BASIS()]
    return [OpinionCode.GIVE_ANTICIPATED()] if np.isnan(result.studies["net"].salvage.total("carried")) else []


def _scope_items(result: OpinionResult) -> Iterator[ChecklistItem]:
    gross = [] if "gross" in result.positions else [OpinionCode.GIVE_GROSS()]
    yield ChecklistItem("gross", "Gross and ceded reserves", gross)
    titles = {"prior_years": "Prior years", "salvage": "Salvage and subrogation", "discount": "Discount"}
    if any(each.result.book.calendar.by_policy for each in result.studies.values()):
        titles["unexpired"] = "Unexpired cover in the policy periods"
    for key, title in titles.items():
        findings = [OpinionCode.GIVE_ZEROS(key=f"opinion.{key}")] if _unset(result.settings, key) else []
        yield ChecklistItem(key, title, _salvage(result, findings) if key == "salvage" and findings else findings)
    yield ChecklistItem("ulae", "Adjusting and other expense", _give(*_unset(result.settings, "ulae")))
    yield ChecklistItem("reasons", "Reasons for the other reserves", _unreasoned(result))


def _materiality(result: OpinionResult) -> Findings:
    if (chosen := result.deviation.selected) is None:
        return _give("materiality")
    if keys := _unset(chosen.rule, "reason", "significant_risk"):
        return _give_under("opinion.materiality", keys)
    return [OpinionCode.STANDARD_UNKNOWN()] if np.isnan(chosen.amount) else []


def _development(result: OpinionResult) -> Findings:
    spans = {key: each for key, each in result.history.development.items() if each.all_lines}
    if differing := [
        OpinionCode.DEVELOPMENT_IN_YEAR(span=key.replace("_", "-"), year=year)
        for key, each in spans.items()
        for year, gap in zip(result.history.years, each.filed - each.derived, strict=True)
        if abs(gap) > result.settings.tolerance
    ]:
        return [OpinionCode.DEVELOPMENT_DIFFERS(years=differing)]
    unchecked = any(np.isfinite(each.filed[-1] + each.data[-1]) and np.isnan(each.prior[-1]) for each in spans.values())
    return [OpinionCode.DEVELOPMENT_UNCHECKED()] if unchecked else []


def _test_items(result: OpinionResult) -> Iterator[ChecklistItem]:
    history, statement, remedies = result.history, result.settings.statement, [OpinionCode.GIVE_YEARS()]
    if statement.all_lines and history.rebooked:
        remedies.append(OpinionCode.GIVE_LATEST_DEVELOPMENT(segments=history.rebooked))
    if statement.all_lines and np.isnan(history.development["one_year"].prior[-1]):
        remedies.append(OpinionCode.GIVE_PRIOR_ROW())
    yield ChecklistItem("materiality", "Materiality and the finding on risk", _materiality(result))
    needs = _unset(result.settings, "capital") + [f"statement.{key}" for key in _unset(statement, "net")]
    yield ChecklistItem("bright_line", "Figures for the bright-line test", _give(*needs))
    ratios = [number for number, ratio in history.iris.items() if ratio.meaningful and np.isnan(ratio.value)]
    yield ChecklistItem("iris", "IRIS ratios", [OpinionCode.IRIS_UNKNOWN(ratios=ratios), *remedies] if ratios else [])
    findings = [OpinionCode.FIVE_YEAR_UNKNOWN(), *remedies] if history.often_adverse is None else _development(result)
    yield ChecklistItem("five_year", "Five-year development test", findings)


def _narrative(topic: str, text: str | None) -> Findings:
    if text is None:
        return [OpinionCode.NARRATIVE_MISSING(topic=topic)]
    if mark := _UNFINISHED.search(text):
        return [OpinionCode.NARRATIVE_UNFINISHED(topic=topic, mark=mark[0])]
    return [] if text else [OpinionCode.NARRATIVE_EMPTY(topic=topic)]


def _narrative_items(result: OpinionResult) -> Iterator[ChecklistItem]:
    """Some topics are needed only when a figure, or the actuary's own finding, calls for them."""
    conclusion, chosen, verdicts = result.settings.conclusion, result.deviation.selected, set(result.verdicts.values())
    history, narrative = result.history, result.attachments.narrative
    called = {
        "conclusion": conclusion and (conclusion != "reasonable" or verdicts - {conclusion}),
        "bright_line": result.deviation.bright_line and chosen and chosen.rule.significant_risk is False,
        "iris": history.unusual or not all(each.meaningful for each in history.iris.values()),
        "five_year": history.often_adverse,
    }
    for topic in (each for each in TOPICS if each in _ALWAYS or called.get(each) or each in narrative):
        yield ChecklistItem(f"words_{topic}", f"Discussion of {TOPICS[topic]}", _narrative(topic, narrative.get(topic)))


def _illustrations(result: OpinionResult) -> Iterator[Message]:
    if keys := result.settings.illustrative:
        yield OpinionCode.ILLUSTRATIVE_FIGURES(keys=keys)
    if topics := [topic for topic in TOPICS if _SAMPLE in result.attachments.narrative.get(topic, "")]:
        yield OpinionCode.SAMPLE_NARRATIVE(topics=topics)


def checklist(result: OpinionResult) -> list[ChecklistItem]:
    settings, company = result.settings, _unset(result.study.study, "company", "units")
    person = _unset(settings.actuary, "name", "qualifications", "role", "appointed")
    unnamed = [OpinionCode.GIVE(keys=company)] if company else []
    return [
        ChecklistItem("actuary", "The appointed actuary", _give_under("opinion.actuary", person)),
        ChecklistItem("conclusion", "The actuary's conclusion", _give(*_unset(settings, "conclusion"))),
        ChecklistItem("review_date", "Review date", _give(*_unset(settings, "review_date"))),
        ChecklistItem("company", "Company name and units", unnamed),
        ChecklistItem("illustrative", "The company's own figures and text", list(_illustrations(result))),
        *(item for each in result.studies.values() for item in _study_items(result, each)),
        *(item for each in result.positions.values() for item in _position_items(each)),
        *_scope_items(result),
        *_test_items(result),
        *_narrative_items(result),
    ]
