"""The select step: weights and overrides give each segment's ultimates."""

from collections.abc import Mapping

from reserving_core.estimate import Estimate
from reserving_core.refusal import NotApplicable
from reserving_core.selection.ultimates import select
from reserving_core.triangle import LOSS_MEASURES
from schemas.findings import Log, bad_input
from tasks.study.fitting import Fits, indications, planned_methods
from tasks.study.result import SegmentResult, StudyResult
from tasks.study.study_file import StudyFile
from tasks.triangles.book import Book


def select_reserves(file: StudyFile, book: Book, fits: Fits, simulations: Fits) -> StudyResult:
    """Raises `InputError` if any origin is left with no estimate, since the total would then be short."""
    study, log, segments = file.study, Log(), []
    shared = [m for m in LOSS_MEASURES if all(m in each.triangles for each in book.segments.values())]
    if not shared:
        raise bad_input("no loss measure, paid or reported, is in every segment, so the segments cannot be added.")
    for name in dict.fromkeys([*study.segments, *book.segments]):
        with log.collecting():
            segments.append(_segment(file, book, name, {**fits[name], **simulations[name]}))
    log.stop_on_errors()
    return StudyResult(study, book, tuple(segments), shared[0])


def _reasons(refusals: Mapping[str, str]) -> str:
    methods: dict[str, list[str]] = {}
    for method, reason in refusals.items():
        methods.setdefault(reason, []).append(method)
    return "".join(f" {', '.join(names)}: {reason}." for reason, names in methods.items())


def _segment(file: StudyFile, book: Book, name: str, fits: Mapping[str, Estimate | str]) -> SegmentResult:
    plan, experience = file.study.plan(name), book.segments[name]
    ordered = {method: fits[method] for method in planned_methods(plan, experience)}
    estimates = {method: fit for method, fit in ordered.items() if isinstance(fit, Estimate)}
    refusals = {method: fit for method, fit in ordered.items() if isinstance(fit, str)}
    try:
        selection = select(experience, indications(plan, experience, estimates), plan.weights, plan.overrides)
    except NotApplicable as fault:
        usable = ", ".join(indications(plan, experience, estimates))
        remedy = f"Weight a method that has one ({usable})" if usable else "Pick the missing factors"
        problem = f"{fault}.{_reasons(refusals)} {remedy}, override those origins, or list the segment under data.omit."
        where = file.where(("segments", name))
        raise bad_input(problem if name in where else f"{name}: {problem}", where) from None
    carried = book.carried_totals.get(name, float(experience.carried.sum())) if plan.carried is None else plan.carried
    return SegmentResult(name, plan, experience, estimates, refusals, selection, carried)
