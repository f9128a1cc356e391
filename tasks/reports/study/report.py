"""The annual study's report: conclusions, then workings, then data."""

from reserving_core.distribution import Simulated
from tasks.document.formats import long_date
from tasks.document.model import Block, Report, Section, Text, numbered_sections
from tasks.reports import provenance
from tasks.reports.blocks import histogram
from tasks.reports.cell_formulas.methods import link_method_blocks
from tasks.reports.cell_formulas.study import SegmentReferences
from tasks.reports.methods.bayesian import comparison_blocks
from tasks.reports.methods.workings import method_blocks
from tasks.reports.study import outcomes, selection, summary, triangles
from tasks.reports.study.adjustments import adjustment_blocks, development_blocks
from tasks.reports.study.change import change_table
from tasks.reports.study.checks import asked_diagnostics
from tasks.reports.study.hindsight import hindsight_blocks, track_record_blocks
from tasks.reports.study.judgments import judgment_block
from tasks.reports.study.one_year import segment_one_year, total_one_year
from tasks.reports.study.ranges import range_blocks
from tasks.reports.study.shared_patterns import shared_pattern_sections
from tasks.reports.study.value import security_blocks, systematic_blocks, value_blocks
from tasks.runs.manifest import Manifest
from tasks.study.result import SegmentResult, StudyResult


def subtitle(result: StudyResult, subject: str, *, amounts: bool = True) -> str:
    """The segment, the valuation date and the units."""
    parts = [subject, f"As at {long_date(result.book.calendar.valuation)}"]
    if amounts:
        parts.append(f"In {result.study.units}" if result.study.units else "In the data's units")
    return " · ".join(filter(None, parts))


def study_report(result: StudyResult, manifest: Manifest) -> Report:
    study, findings, whole = result.study, result.key_findings, subtitle(result, "All segments")
    overflow = [Text([str(each) for each in findings], style="list")] if len(findings) > summary.ON_PAGE_ONE else []
    titles = {segment.name: segment.title for segment in result.segments}
    methods = [name for segment in result.segments for name in segment.fits]
    run = provenance.run_table(manifest, study.data.credit)
    review = Section("Data findings", provenance.finding_blocks(result.book.findings, titles))
    sections = [
        Section("Summary", summary.page_one(result, whole)),
        Section(
            "Results",
            children=[
                Section("Matters for attention", overflow),
                Section("By segment, origin and method", _across_segments(result, whole)),
                Section("Change since the last study", _change(result)),
                Section("Distribution of outcomes", outcomes.outcome_blocks(result, whole)),
                Section("Systematic risk", systematic_blocks(result, whole)),
                Section("One-year view", total_one_year(result, whole)),
                Section("Value", value_blocks(result, whole)),
                Section("Cost of credit security", security_blocks(result, whole)),
            ],
        ),
        *(segment_section(result, segment) for segment in result.segments),
        Section("Shared patterns", children=shared_pattern_sections(result, lambda title: subtitle(result, title))),
        Section("Data", children=[review, *data_sections(result)]),
        Section("Methods and provenance", [provenance.method_list(methods), run]),
    ]
    byline = subtitle(result, study.company, amounts=False)
    return Report(study.title, byline, numbered_sections(sections), result.decimals, "" if manifest.id else "Draft")


def data_sections(result: StudyResult) -> list[Section]:
    return [_data(result, segment) for segment in result.segments]


def _data(result: StudyResult, segment: SegmentResult) -> Section:
    """The triangles, to which the formulas of the segment's own section refer."""
    about, refs = subtitle(result, segment.title), SegmentReferences(segment)
    found = segment.experience.triangles.items()
    return Section(
        segment.title, [triangles.data_triangle(each, about, refs.name(f"data/{key}")) for key, each in found]
    )


def _method(refs: SegmentReferences, name: str) -> list[Block]:
    return [*link_method_blocks(method_blocks(name, refs.segment.estimates[name], refs.subtitle), refs, name)]


def _change(result: StudyResult) -> list[Block]:
    if result.change is None or result.earlier is None:
        return []
    about = subtitle(result, f"Since {long_date(result.earlier)}")
    return [change_table(result.change, by, about) for by in ("segment", "origin")]


def _across_segments(result: StudyResult, whole: str) -> list[Block]:
    several = [summary.by_segment_table, summary.by_origin_table] if len(result.segments) > 1 else []
    tables = [build(result, whole) for build in (*several, summary.by_method_table, summary.movement_table)]
    return [table for table in tables if table.columns]


def segment_section(result: StudyResult, segment: SegmentResult) -> Section:
    """A segment with no losses shows only its result and its judgments. The workbook still has its workings."""
    judged = judgment_block(segment)
    if not segment.is_empty:
        return _worked_section(result, segment, judged)
    words = "This segment has no paid or reported losses, and none are selected. Its workings are in the workbook."
    return Section(segment.title, [Text([words]), _worked_section(result, segment).folded(), judged])


def _worked_section(result: StudyResult, segment: SegmentResult, *judged: Block) -> Section:
    amounts, ratios = subtitle(result, segment.title), subtitle(result, segment.title, amounts=False)
    refs = SegmentReferences(segment, amounts)
    conclusions: list[Block] = [selection.segment_result(refs), selection.indication_chart(segment)]
    if isinstance(segment.outcomes, Simulated) and len(result.segments) > 1:
        carried = outcomes.comparable_carried(result, segment.carried)
        conclusions += histogram("Outcomes", result.reserve_title, segment.outcomes, carried)
    chosen = [
        selection.side_by_side(refs),
        *selection.weight_table(segment, ratios),
        *track_record_blocks(result, segment, ratios),
        *judged,
    ]
    factors = [block for each in segment.patterns.values() for block in development_blocks(refs, each, ratios)]
    return Section(
        segment.title,
        conclusions,
        [
            Section("Selection", chosen),
            Section("Adjustments", adjustment_blocks(refs)),
            Section("Development", factors),
            Section("Methods", [block for name in segment.shown_estimates for block in _method(refs, name)]),
            Section("Bayesian models compared", comparison_blocks(segment.estimates, ratios)),
            Section("Ranges", list(range_blocks(segment, amounts)), of_outcomes=True),
            Section("One-year view", segment_one_year(segment, amounts), of_outcomes=True),
            Section("Hindsight", hindsight_blocks(result, segment, amounts, ratios)),
            Section("Diagnostics", triangles.diagnostic_exhibits(refs, ratios)),
            Section("Further diagnostics", asked_diagnostics(segment.plan.diagnostics, segment.experience, amounts)),
        ],
    )
