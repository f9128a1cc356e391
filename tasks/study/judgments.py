"""Every choice in a segment's plan, with the actuary's reason."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Any

from reserving_core.adjustments.benchmark import BorrowedBenchmark
from reserving_core.development.factors import Development
from reserving_core.messages import Message
from reserving_core.registry.assumptions import GIVEN_RATIOS, SETTING_TITLES, Assumptions, CustomSettings
from reserving_core.registry.table import METHODS, LossRatioSource, MethodName, method_row, method_title
from reserving_core.selection.ultimates import FORMS
from reserving_core.triangle import in_words
from schemas.study import PLACEHOLDER, Plan, UnconfirmedJudgment
from tasks.document.formats import readable
from tasks.study.codes import StudyCode
from tasks.study.defaults import LEARNED_REASON, with_learned_reasons
from tasks.study.planned_methods import ONE_YEAR_METHOD
from tasks.study.result import SegmentResult
from tasks.study.setting_words import changed_settings, option_texts, span_words, value_words

_SUBJECTS = {"distribution": "Range of outcomes", "ranges": "Ranges compared", "one_year": "One-year view"}


@dataclass(frozen=True)
class Judgment:
    """An opinion stays a draft while one that `needs_reason` has none."""

    subject: str
    choice: str
    reason: str = ""
    needs_reason: bool = True
    is_tail: bool = False


def _development(measure: str, rule: Development) -> Iterator[Judgment]:
    name = in_words(measure).capitalize()
    if changed_settings(rule, "exclude", "picks", "tail", "smooth") or rule.reason:
        yield Judgment(f"{name} factors", rule.describe(), rule.reason)
    for each in rule.exclude:
        ratios = "All link ratios" if each.age is None else f"The link ratio from {each.age} months"
        ratios = f"The link ratios from {each.age} to {each.to_age} months" if each.to_age else ratios
        yield Judgment(f"{name} exclusion", f"{ratios} of {each.origin}", each.reason)
    if rule.smooth:
        yield Judgment(f"{name} smoothing", rule.smooth.describe(), rule.smooth.reason)
    for pick in rule.picks:
        factor = f"{pick.factor:.3f}" if round(pick.factor, 3) == pick.factor else pick.factor
        ages = f"{pick.age} to {pick.to_age}" if pick.to_age else pick.age
        yield Judgment(f"{name} pick", f"{factor} from {ages} months", pick.reason)
    if changed_settings(rule.tail) or rule.tail.reason:
        choice = "; ".join(
            filter(None, (rule.tail.describe(), changed_settings(rule.tail, "method", "years", "decay")))
        )
        yield Judgment(f"{name} tail", choice, rule.tail.reason, is_tail=True)


def list_judgments(plan: Assumptions, measures: list[str], methods: list[str]) -> Iterator[Judgment]:
    """`measures` and `methods` are the segment's own: the defaults may speak of others."""
    plan = with_learned_reasons(plan)
    one_year = plan.one_year if isinstance(plan, Plan) else None
    run = [method_row(name) for name in (*methods, *((one_year.rule, ONE_YEAR_METHOD) if one_year else ()))]
    unused = {row.settings for row in METHODS.values()} - {row.settings for row in run}
    if not any(row.loss_ratio is LossRatioSource.A_PRIORI for row in run):
        unused.add("a_priori")
    for measure, rule in plan.development.items():
        if measure in measures:
            yield from _development(measure, rule)
    for key in (each.name for each in fields(plan) if each.name not in unused):
        settings: Any = getattr(plan, key)
        reason = getattr(settings, "reason", "")
        if is_dataclass(settings) and (changed_settings(settings) or reason):
            subject = _SUBJECTS.get(key) or SETTING_TITLES.get(key, in_words(key).capitalize())
            choice = changed_settings(settings) or "the standard settings"
            yield Judgment(
                subject, choice[0].upper() + choice[1:], reason, needs_reason=key in ("a_priori", *GIVEN_RATIOS)
            )
    for measure, each in plan.benchmark.items():
        if measure in measures:
            source = f"Industry {in_words(each.industry)}" if each.industry else each.source or "A given pattern"
            source = f"The selected pattern of the {' '.join(each.link)}" if each.link else source
            source = f"The industry pattern for the line (parameter set {each.learned})" if each.learned else source
            given = 0.0 if each.is_taken_whole else each.credibility
            weight = f"{given:.0%}" if isinstance(given, float | int) else "by age"
            choice = f"{source.rstrip('.')}; credibility of the segment's own factors {weight}"
            yield Judgment(
                f"{in_words(measure).capitalize()} benchmark", choice, each.reason, needs_reason=bool(each.link)
            )
    for name in dict.fromkeys(MethodName.parse(each).name for each in methods):
        if source := METHODS[name].source:
            own = plan.custom.get(name, CustomSettings())
            choice = "; ".join([f"The actuary's own method, from {source}", *option_texts(own)])
            yield Judgment(METHODS[name].title, choice, own.reason, needs_reason=False)
    if plan.on_level != 1:
        yield Judgment("On-level factors", value_words(plan.on_level), needs_reason=False)
    if isinstance(plan, Plan):
        yield from _selections(plan)


def _selections(plan: Plan) -> Iterator[Judgment]:
    if plan.default_weights:
        yield Judgment("Default weights", f"By age (parameter set {plan.default_weights})", LEARNED_REASON)
    for weighting in plan.weights:
        parts = "; ".join(f"{weight:.0%} {method_title(name)}" for name, weight in weighting.methods.items())
        which = span_words(weighting.origins) if weighting.ages is None else f"ages {span_words(weighting.ages)}"
        yield Judgment(f"Weights, {which}", parts, weighting.reason)
    for each in plan.overrides:
        yield Judgment(
            f"Override, {each.origin}",
            f"{FORMS[each.form]} {value_words(getattr(each, each.form), percent=each.form == 'loss_ratio')}",
            each.reason,
        )


def _pooled(assumptions: Assumptions) -> Iterator[Judgment]:
    """The selections of the groups whose patterns a segment takes."""
    for measure, each in assumptions.benchmark.items():
        if isinstance(each, BorrowedBenchmark) and each.pooled:
            for judgment in _development(measure, each.pooled):
                yield replace(judgment, subject=f"{judgment.subject} of the group {each.lender}")


def awaiting_confirmation(judgments: Iterable[UnconfirmedJudgment]) -> Message | None:
    """Of the study itself, and not of its close or its opinion."""
    if not (own := [each for each in judgments if each.is_of_study]):
        return None
    owners = list(dict.fromkeys(readable(each.holder) for each in own))
    return StudyCode.JUDGMENTS_UNCONFIRMED(count=len(own), owners=owners, judgments=list(map(str, own)))


def missing_reasons(segments: Sequence[SegmentResult]) -> Message | None:
    """What `reserve init` wrote is no reason, unless the segment has no losses to develop."""
    lacking, hint = [], None
    for segment in segments:
        own = list_judgments(segment.plan, list(segment.experience.triangles), list(segment.fits))
        for each in (*own, *_pooled(segment.assumptions)):
            if each.needs_reason and not each.reason:
                lacking.append(StudyCode.JUDGMENT_WITHOUT_REASON(segment=segment.title, subject=each.subject))
                hint = StudyCode.TAIL_REASON_GOES_INSIDE() if each.is_tail else hint
            elif each.needs_reason and each.reason == PLACEHOLDER and not segment.is_empty:
                lacking.append(StudyCode.JUDGMENT_IS_PLACEHOLDER(segment=segment.title, subject=each.subject))
    return StudyCode.REASONS_MISSING(judgments=list(dict.fromkeys(lacking)), hint=hint) if lacking else None
