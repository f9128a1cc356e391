"""The select step: weights and overrides give each segment's ultimates, and its outcomes are centred on them."""

from collections.abc import Mapping

from reserving_core.estimate import Estimate
from reserving_core.experience import Experience
from reserving_core.refusal import NotApplicable
from reserving_core.selection.ultimates import Selection, select
from reserving_core.stochastic.aggregation import aggregate, centre
from reserving_core.stochastic.distribution import Simulated
from reserving_core.triangle import LOSS_MEASURES
from schemas.findings import Log, bad_input
from schemas.study import Plan
from tasks.study.fitting import Fits, in_full, indications, planned_methods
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
            segments.append(_segment(file, book, name, {**fits[name], **simulations[name]}, shared[0]))
    log.stop_on_errors()
    simulated = {each.name: each.outcomes for each in segments if isinstance(each.outcomes, Simulated)}
    cases = {"selected": study.aggregation.correlation, "independent": 0.0, "dependent": 1.0}
    complete = len(simulated) == len(segments)
    outcomes = {case: aggregate(simulated, rho, study.simulation) for case, rho in cases.items() if complete}
    return StudyResult(study, book, tuple(segments), shared[0], outcomes)


def _segment(file: StudyFile, book: Book, name: str, fits: Mapping[str, Estimate | str], base: str) -> SegmentResult:
    plan, experience = file.study.plan(name), book.segments[name]
    ordered = {method: fits[method] for method in planned_methods(plan, experience)}
    estimates = {method: fit for method, fit in ordered.items() if isinstance(fit, Estimate)}
    refusals = {method: fit for method, fit in ordered.items() if isinstance(fit, str)}
    try:
        selection = select(experience, indications(plan, experience, estimates), plan.weights, plan.overrides)
    except NotApplicable as fault:
        why = "".join(f" {method}: {reason}." for method, reason in refusals.items())
        remedy = "Pick the missing factors, weight another method, override those origins, or omit the segment."
        raise bad_input(f"{name}: {fault}.{why} {remedy}", file.where(("segments", name))) from None
    carried = book.carried_totals.get(name, float(experience.carried.sum())) if plan.carried is None else plan.carried
    outcomes = _outcomes(plan, experience, ordered, selection, base, file.study.draws)
    return SegmentResult(name, plan, experience, estimates, refusals, selection, carried, outcomes)


def _outcomes(
    plan: Plan, experience: Experience, fits: Mapping[str, Estimate | str], selection: Selection, base: str, draws: int
) -> Simulated | str:
    if plan.distribution.method == "none":
        return "the study asks for none"
    fit = fits[in_full(plan.distribution.method, experience)]
    if isinstance(fit, str) or fit.distribution is None:
        return str(fit)
    to_date = float(experience.diagonal(base).sum())
    # On reported data the method's reserve is IBNR, and the case reserves are added to make it unpaid.
    known = float(fit.latest.sum()) - to_date
    try:
        return centre(
            fit.distribution, known, float(selection.ultimate.sum()) - to_date, plan.distribution.centre, draws
        )
    except NotApplicable as refusal:
        return str(refusal)
