"""The hindsight test's report."""

from reserving_core.hindsight.trial import CARRIED, titled
from reserving_core.messages import format_list
from reserving_core.registry.table import MethodName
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
from tasks.reports.study.judgments import judgments
from tasks.runs.manifest import Manifest

_OUTCOMES = {
    "emergence": "The outcome is incurred at lag 10, with bulk and IBNR, less paid at the valuation (Horowitz, 2019).",
    "lag10": "The outcome is the method's own measure at lag 10, less paid at the valuation, with every amount floored "
    "at 1 (Meyers, 2019). Methods on paid and on reported are so held to different outcomes.",
}
_PANELS = {
    "broad": "The broad panel has full squares, positive premium, paid and reported throughout, and carried reserves "
    "of at least a million. It does not select on the outcome.",
    "horowitz": "The Horowitz panel selects on the outcome, which must be at least 25 million. It serves to tie out "
    "with the paper, and not to choose a method.",
    "all": "No segment is screened out. Many have zeros, negatives or gaps, and an estimate of nothing against an "
    "outcome of nothing counts as a hit.",
}
_LIMITS = (
    "The segments of one valuation share one reserving cycle, which the intervals do not allow for. Compare the "
    "vintages before trusting a ranking. The data are US liability lines of companies that survived."
)


def scope(result: RetroResult) -> str:
    years = format_list([str(year) for year in sorted(result.estimates["valuation"].unique())])
    panel = result.request.chosen_panel
    which = "Listed segments" if result.request.segments and panel == "all" else f"Panel {panel}"
    count = result.league()["segments"].iloc[0]
    return f"{which} · Valued {years} · {count:,} segments · Outcome {result.request.outcome}"


def _lead(result: RetroResult) -> Text:
    league = result.league()
    best = league.iloc[0]
    share = f"{best['within_20']:.0%} of {best['segments']:,} segments"
    text = f"{titled(league.index[0])} came within 20% of the outcome most often: in {share}."
    if close := [titled(method) for method, high in league["gap_high"].iloc[1:].items() if high >= 0]:  # type: ignore[arg-type]
        text += f" Its lead could be noise against {len(close)} of the {len(league) - 1} others."
    if CARRIED in league.index[1:]:
        text += f" The companies' own carried reserves did so in {league['within_20'][CARRIED]:.0%}."
    if len(covers := ranged(league)):
        low, high = covers["cover_90"].min(), covers["cover_90"].max()
        held = " to ".join(dict.fromkeys(f"{share:.0%}" for share in (low, high)))
        text += f" The 90% ranges held {held} of outcomes. A segment with no estimate counts as a miss."
    return Text([text], style="lead")


def _basis(result: RetroResult) -> list[Block]:
    rows = [
        (
            titled(method),
            "; ".join(f"{subject}: {choice}" for subject, choice, _ in judgments(settings, _measures(method), [method]))
            or "The defaults",
        )
        for method, settings in result.methods.items()
        if method != CARRIED
    ]
    unscored = len(result.universe.segments) - result.league()["segments"].iloc[0]
    lines = [_OUTCOMES[result.request.outcome], _PANELS[result.request.chosen_panel], _LIMITS]
    lines += [f"{unscored:,} segments have not reached lag 10, and are in no score."] * bool(unscored)
    lines += ["Size is mean yearly net premium, in US dollars.", *map(str, result.universe.findings)]
    return [
        Text(lines),
        *([listing("Settings", ("Method", "Settings"), rows)] if rows else []),
        *refusal_table(result.estimates),
    ]


def _measures(method: str) -> list[str]:
    """Those whose development settings the method reads."""
    name = MethodName.parse(method)
    return [name.method.tail_from or name.measure or ""]


def retro_report(result: RetroResult, manifest: Manifest) -> Report:
    subtitle, league, estimates = scope(result), result.league(), result.estimates
    vintages = result.scores.loc[result.scores["by"] == "valuation", "group"].unique().tolist()
    by_vintage = [
        block
        for year in (vintages if len(vintages) > 1 else [])
        for rows in [result.league("valuation", year)]
        for about in [f"Valued {year} · {rows['segments'].iloc[0]:,} segments"]
        for block in (league_table(rows, f"League table, {year}", about), *range_table(rows, f"Ranges, {year}", about))
    ]
    groups = [
        Section(f"By {by}", list(by_group(result, by, subtitle))) for by in ("line", "size", *result.universe.groupings)
    ]
    guide = "A true range lies between the dashed lines of its PP plot, and has a level histogram."
    charts = list(calibration_charts(estimates))
    methods = [method for method in result.methods if method != CARRIED]
    summary = [
        _lead(result),
        *([Text(result.notes, style="small")] if result.notes else []),
        league_table(league, "League table", subtitle),
        *range_table(league, "Ranges", subtitle),
    ]
    sections = [
        Section("Summary", summary),
        Section("Scores", [league_chart(league)], children=[Section("By vintage", by_vintage), *groups]),
        Section("Calibration", [Text([guide]), *charts] if charts else []),
        Section(
            "Estimate against actual",
            [Text(["Unpaid, in thousands. The dashed lines are 20% either way."]), *scatter_charts(estimates)],
        ),
        run_off_section(result.universe, subtitle),
        Section(
            "Basis and provenance",
            [
                *_basis(result),
                *([provenance.method_list(methods)] if methods else []),
                provenance.run_table(manifest, CREDIT),
            ],
        ),
    ]
    return Report(
        "Hindsight test of reserving methods",
        subtitle,
        numbered_sections(sections),
        stamp="" if manifest.id else "Draft",
    )
