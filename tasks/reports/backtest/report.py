"""The hindsight test's report."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from reserving_core.hindsight.trial import CARRIED, ESTIMATORS, SELECTIONS, estimator_title
from reserving_core.messages import format_list, plural
from reserving_core.registry.assumptions import Assumptions
from reserving_core.registry.table import MethodName
from schemas.findings import Finding
from tasks.backtest.scoring import RetroResult
from tasks.document.model import Block, Report, Section, Text, listing, numbered_sections
from tasks.ingest.reading.cas import CREDIT
from tasks.reports import provenance
from tasks.reports.backtest.run_off import run_off_section
from tasks.reports.backtest.scores import (
    by_group,
    calibration_charts,
    league_chart,
    league_table,
    range_table,
    ranged,
    refusal_table,
    scatter_charts,
)
from tasks.reports.backtest.through_time import through_time
from tasks.reports.preparer import preparer_section, stated
from tasks.reports.study.judgments import judgment_rows
from tasks.runs.manifest import Manifest
from tasks.study.defaults import LEARNED_MEASURES
from tasks.study.planned_methods import DEFAULT_METHODS

MOST_ON_PAGE_ONE = 8
"""With more methods, their chart would push the league table off page one."""
_OUTCOMES = {
    "emergence": (
        "The outcome is incurred losses at ten years of development, including bulk and IBNR reserves, less the "
        "losses paid by the valuation (Horowitz, 2019)."
    ),
    "lag10": (
        "The outcome is the method's own measure at ten years of development, less the losses paid by the valuation, "
        "with any amount under 1 raised to 1 (Meyers, 2019). Paid and reported methods are therefore tested against "
        "different outcomes."
    ),
}
_PANELS = {
    "broad": (
        "The broad panel has the books with ten full years of development, with premium, paid and reported amounts "
        "that are all positive, and with carried reserves of at least $1 million. The outcome plays no part in "
        "choosing them."
    ),
    "horowitz": (
        "The Horowitz panel keeps only books whose outcome is at least $25 million. Because that uses hindsight, it "
        "serves to reproduce the paper, and not to choose a method."
    ),
    "all": (
        "No book is screened out. Many have zeros, negative amounts or gaps. An estimate of zero is counted as "
        "correct if the outcome is zero."
    ),
}
_PANEL_TITLES = {"broad": "Broad panel", "horowitz": "Horowitz panel", "all": "All books"}
_OUTCOME_TITLES = {"emergence": "Against incurred at ten years", "lag10": "Against each method's measure at ten years"}
_A_TEST = (
    "A book is one company's business in one line. Each test estimates a book's unpaid claims from the data known at "
    "one valuation, and compares that with what later emerged. A method that gives no estimate counts as a miss."
)
_LIMITS = (
    "All the books at one valuation share one reserving cycle, and the confidence intervals do not allow for that. A "
    "ranking is more credible if it holds at several valuations. The data are US liability lines of companies that "
    "survived."
)
_CALIBRATION_GUIDE = (
    "If a method's ranges are right, the outcomes fall evenly across their percentiles. Its probability (PP) plot "
    "then stays between the dashed lines, and its histogram is level."
)
_SCATTER_GUIDE = (
    "Each point is one test. Amounts are unpaid claims in thousands of US dollars, and the dashed lines mark an "
    "error of 20% either way."
)


def scope(result: RetroResult) -> str:
    panel = result.request.chosen_panel
    which = "Listed books" if result.request.segments and panel == "all" else _PANEL_TITLES[panel]
    years = format_list(result.years) if len(result.years) < 3 else f"{result.years[0]} to {result.years[-1]}"
    tests = plural(result.league()["segments"].iloc[0], "test")
    return f"{which} · Valued {years} · {tests} · {_OUTCOME_TITLES[result.request.outcome]}"


def leaders(league: pd.DataFrame) -> list[str]:
    """The methods that came within 20% most often."""
    return league.index[np.isclose(league["within_20"], league["within_20"].max(), rtol=0, atol=1e-12)].tolist()


def _ranking(league: pd.DataFrame) -> list[str]:
    best, others = leaders(league), league.drop(index=leaders(league))
    names = format_list([*map(estimator_title, best)], len(best))
    share = f"{league['within_20'].max():.0%} of {plural(league['segments'].iloc[0], 'test')}"
    if best[1:]:
        sentences = [f"{names} tied for first place: each came within 20% of the outcome in {share}."]
    elif others.empty:
        sentences = [f"{names} came within 20% of the outcome in {share}."]
    else:
        sentences = [f"{names} came within 20% of the outcome most often: in {share}."]
    if close := int((others["gap_high"] >= 0).sum()):
        rivals = "the other method" if len(others) == 1 else f"{close} of the other {len(others)} methods"
        sentences.append(f"The lead over {rivals} could be due to chance.")
    if CARRIED in others.index:
        sentences.append(f"The companies' own carried reserves came that close in {others['within_20'][CARRIED]:.0%}.")
    return sentences


def _lead(result: RetroResult) -> list[Block]:
    league = result.league()
    sentences = _ranking(league)
    if len(covers := ranged(league)):
        held = " to ".join(dict.fromkeys(f"{share:.0%}" for share in covers["cover_90"].agg(["min", "max"])))
        sentences.append(f"The 90% ranges contained {held} of the outcomes.")
    return [Text([" ".join(sentences)], style="lead"), Text([_A_TEST, *(each.statement for each in result.notes)])]


def _assumptions(result: RetroResult) -> list[Block]:
    rows = [
        (estimator_title(method), _settings(method, each))
        for method, each in result.methods.items()
        if method != CARRIED
    ]
    unscored = len(result.universe.segments) - result.league()["segments"].iloc[0]
    lines = [_OUTCOMES[result.request.outcome], _PANELS[result.request.chosen_panel], _LIMITS]
    if unscored:
        lines.append(
            f"The scores leave out {plural(unscored, 'test')} for which ten years of development are not yet known."
        )
    lines += ["A book's size is its average yearly net premium, in US dollars.", *map(stated, result.universe.findings)]
    settings = [listing("Settings", ("Method", "Settings"), rows)] if rows else []
    methods = [method for method in result.methods if method not in ESTIMATORS]
    method_list = [provenance.method_list(methods)] if methods else []
    return [Text(lines), *settings, *refusal_table(result.refusals), *method_list]


def _settings(method: str, settings: Assumptions) -> str:
    """With the development settings of only the measure that the method reads."""
    if method in SELECTIONS:
        chosen = judgment_rows(settings, list(LEARNED_MEASURES), list(DEFAULT_METHODS))
    else:
        name = MethodName.parse(method)
        chosen = judgment_rows(settings, [name.method.tail_from or name.measure or ""], [method])
    return "; ".join(f"{subject}: {choice}" for subject, choice, _ in chosen) or "The defaults"


def _by_valuation(result: RetroResult) -> Iterator[Block]:
    vintages = result.scores.loc[result.scores["by"] == "valuation", "group"].unique().tolist()
    for year in vintages if len(vintages) == 2 else []:
        rows = result.league("valuation", year)
        subtitle = f"Valued {year} · {plural(rows['segments'].iloc[0], 'test')}"
        yield league_table(rows, f"League table, {year}", subtitle)
        yield from range_table(rows, f"Ranges, {year}", subtitle)


def retro_report(result: RetroResult, manifest: Manifest) -> Report:
    subtitle, league, estimates = scope(result), result.league(), result.estimates
    groups = [Section(f"By {by}", list(by_group(result, by, subtitle))) for by in result.universe.dimensions]
    charts = list(calibration_charts(estimates))
    tables = [league_table(league, "League table", subtitle), *range_table(league, "Ranges", subtitle)]
    first, later = ([league_chart(league)], []) if len(league) <= MOST_ON_PAGE_ONE else ([], [league_chart(league)])
    sections = [
        Section("Summary", [*_lead(result), *first, *tables]),
        Section("Through time", list(through_time(result, subtitle))),
        Section("Scores", later, [Section("By valuation", list(_by_valuation(result))), *groups]),
        Section("Calibration of the ranges", [Text([_CALIBRATION_GUIDE]), *charts] if charts else []),
        Section("Estimate against actual", [Text([_SCATTER_GUIDE]), *scatter_charts(estimates)]),
        run_off_section(result.universe, subtitle),
        Section("Basis and provenance", [*_assumptions(result), provenance.run_table(manifest, CREDIT)]),
        preparer_section([*result.universe.findings, *(Finding("note", each) for each in result.notes)]),
    ]
    stamp = "" if manifest.id else "Draft"
    return Report("Hindsight test of reserving methods", subtitle, numbered_sections(sections), stamp=stamp)
