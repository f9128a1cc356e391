"""The annual study's report: conclusions, then workings, then data."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from reserving_core.distribution import Simulated
from tasks.document.formats import basis_words
from tasks.document.model import Block, Chart, Report, Section, Text, numbered_sections
from tasks.reports import provenance
from tasks.reports.blocks import histogram
from tasks.reports.cell_formulas.methods import link_method_blocks
from tasks.reports.cell_formulas.study import SegmentReferences
from tasks.reports.methods.bayesian import comparison_blocks
from tasks.reports.methods.workings import method_blocks
from tasks.reports.study import across, outcomes, selection, summary, triangles
from tasks.reports.study.adjustments import adjustment_blocks, development_blocks
from tasks.reports.study.change import change_blocks
from tasks.reports.study.checks import asked_diagnostics
from tasks.reports.study.dimensions import dimension_sections
from tasks.reports.study.emerged import emerged_blocks
from tasks.reports.study.hindsight import hindsight_blocks, track_record_blocks
from tasks.reports.study.judgments import judgment_block, unconfirmed_blocks
from tasks.reports.study.learned_range import learned_range_blocks
from tasks.reports.study.one_year import segment_one_year, total_one_year
from tasks.reports.study.prior import emergence_tables, prior_ratio_tables, prior_weight_tables
from tasks.reports.study.ranges import range_blocks
from tasks.reports.study.shared_patterns import shared_pattern_sections
from tasks.reports.study.structure import by_component_table, segment_tables
from tasks.reports.study.subtitles import book_subtitle, holds_loss, part_subject, subtitle
from tasks.reports.study.value import security_blocks, systematic_blocks, value_blocks
from tasks.runs.manifest import Manifest
from tasks.study.result import BasisResult, SegmentResult, SegmentTotal, StudyResult

SHEET_TITLE = 26
"""Characters of a sheet's name that are left after its number."""
OnBasis = Callable[[StudyResult, str, BasisResult], list[Block]]


def study_report(result: StudyResult, manifest: Manifest) -> Report:
    study = result.study
    titles = {segment.name: segment.title for segment in result.segments}
    methods = [name for segment in result.segments for name in segment.fits]
    run = provenance.run_table(manifest, study.data.credit)
    review = Section("Data findings", provenance.finding_blocks(result.book.findings, titles))
    shared = shared_pattern_sections(result, lambda title: subtitle(result, part_subject(result, title)))
    sections = [
        Section("Summary", summary.page_one(result)),
        Section("Results", children=_results(result)),
        Section("Results by dimension", children=dimension_sections(result)),
        *(_whole_segment(result, segment) for segment in result.headline.segments),
        Section("Shared patterns", children=shared),
        Section("Data", children=[review, *data_sections(result)]),
        Section("Methods and provenance", [provenance.method_list(methods), run]),
    ]
    byline = subtitle(result, study.company, amounts=False)
    return Report(study.title, byline, numbered_sections(sections), result.decimals, "" if manifest.id else "Draft")


def _labelled(result: StudyResult, section: Section, about: str) -> Section:
    """Where there is a basis or a component to name, the charts name it too."""
    structure = result.book.structure
    return section if structure.is_simple and not structure.names_basis else section.subtitled(about)


def _named(result: StudyResult, on: BasisResult, blocks: Iterable[Block]) -> Iterator[Block]:
    """Exhibits that recur on each basis have it in their titles. Only the headline basis has charts."""
    for block in blocks:
        if isinstance(block, Chart) and on is not result.headline:
            continue
        if isinstance(block, Text) or len(result.bases) == 1 or block.title.lower().startswith(on.basis):
            yield block
        else:
            yield replace(block, title=f"{block.title}: {on.basis}")


def _results(result: StudyResult) -> list[Section]:
    """The headline basis comes first."""
    findings, headline = result.key_findings, result.headline
    overflow = [Text([str(each) for each in findings], style="list")] if len(findings) > summary.ON_PAGE_ONE else []
    bases = [headline, *(on for on in result.bases.values() if on is not headline)]

    def on_basis(title: str, build: OnBasis, on: BasisResult) -> Section:
        about = book_subtitle(result, on.basis)
        return _labelled(result, Section(title, list(_named(result, on, build(result, about, on)))), about)

    def on_each(title: str, build: OnBasis) -> Section:
        return Section(title, [block for on in bases for block in on_basis(title, build, on).blocks])

    titles = [basis_words([on.basis]) for on in bases] if bases[1:] else ["By segment, origin and method"]
    return [
        Section("Matters for attention", [*overflow, *unconfirmed_blocks(result.study)]),
        Section("What really emerged", emerged_blocks(result, book_subtitle(result, headline.basis)), of_outcomes=True),
        *(on_basis(title, _across_segments, on) for title, on in zip(titles, bases, strict=True)),
        Section("Change since the last study", change_blocks(result)),
        on_each("Distribution of outcomes", _outcomes),
        on_each("Systematic risk", systematic_blocks),
        on_each("One-year view", total_one_year),
        on_each("Value", value_blocks),
        on_basis("Cost of credit security", lambda result, about, _: security_blocks(result, about), headline),
    ]


def _outcomes(result: StudyResult, about: str, on: BasisResult) -> list[Block]:
    if on is result.headline:
        return outcomes.outcome_blocks(result, about)
    return outcomes.further_outcome_blocks(result, about, on)


def _across_segments(result: StudyResult, about: str, on: BasisResult) -> list[Block]:
    structure, tables = result.book.structure, []
    if on is not result.headline and not outcomes.has_no_range(on):
        tables.append(replace(summary.summary_table(result, about, on), notices=[]))
    if len(result.segments) > 1:
        tables.append(across.by_segment_table(result, about, on))
        tables += [by_component_table(result, on, about)] if len(structure.components) > 1 else []
        tables.append(across.by_origin_table(result, about, on))
    if on is result.headline or on.basis != structure.derived_basis:
        tables += across.by_method_tables(result, about, on)
    return [table for table in (*tables, across.movement_table(result, about, on)) if table.columns]


def _parts(result: StudyResult, segment: SegmentTotal) -> list[SegmentResult]:
    return [each for each in result.segments if each.part.segment == segment.name]


def _whole_segment(result: StudyResult, segment: SegmentTotal) -> Section:
    """Its parts added up, and then a chapter for each."""
    parts = _parts(result, segment)
    if len(parts) == 1:
        return segment_section(result, parts[0])
    chapters = [replace(segment_section(result, each), sheet=_sheet(segment, each)) for each in parts]
    return Section(segment.title, segment_tables(result, segment.name), chapters)


def _sheet(segment: SegmentTotal, part: SegmentResult) -> str:
    """A long title is cut in the segment's name, since the rest is what tells the sheets apart."""
    if len(part.title) <= SHEET_TITLE:
        return part.title
    kind = f" ({', '.join(filter(None, (part.part.component[:12], part.part.basis)))})"
    return segment.title[: SHEET_TITLE - len(kind)].strip() + kind


def data_sections(result: StudyResult) -> list[Section]:
    """One for each segment."""
    if result.book.structure.is_simple:
        return [_data(result, segment) for segment in result.segments]
    return [
        Section(segment.title, children=[_data(result, part) for part in _parts(result, segment)])
        for segment in result.headline.segments
    ]


def _data(result: StudyResult, segment: SegmentResult) -> Section:
    """The triangles, to which the formulas of the segment's own section refer."""
    about, refs = subtitle(result, part_subject(result, segment.title)), SegmentReferences(segment)
    found = segment.experience.triangles.items()
    return Section(
        segment.title, [triangles.data_triangle(each, about, refs.name(f"data/{key}")) for key, each in found]
    )


def _method(refs: SegmentReferences, name: str) -> list[Block]:
    return [*link_method_blocks(method_blocks(name, refs.segment.estimates[name], refs.subtitle), refs, name)]


def segment_section(result: StudyResult, segment: SegmentResult) -> Section:
    """Of one part. One with no losses shows only its result and its judgments. The workbook still has its workings."""
    judged = judgment_block(segment)
    if segment.is_empty:
        words = "This segment has no paid or reported losses, and none are selected. Its workings are in the workbook."
        if not result.book.structure.is_simple:
            words = (
                "This part has no paid or reported amounts, and none are selected. Its workings are in the workbook."
            )
        section = Section(segment.title, [Text([words]), _worked_section(result, segment).folded(), judged])
    else:
        section = _worked_section(result, segment, judged)
    return _labelled(result, section, subtitle(result, part_subject(result, segment.title), amounts=False))


def _part_notes(result: StudyResult, segment: SegmentResult) -> Iterator[str]:
    structure, part = result.book.structure, segment.part
    if structure.components[part.component].recovery:
        yield "Recoveries are positive here, and are taken off in every total."
    if part.component != structure.lead(part.segment).component and "premium" in segment.experience.by_origin:
        yield "Premium is the segment's, and counts only once in any total."


def _worked_section(result: StudyResult, segment: SegmentResult, *judged: Block) -> Section:
    subject = part_subject(result, segment.title)
    amounts, ratios = subtitle(result, subject), subtitle(result, subject, amounts=False)
    refs, loss = SegmentReferences(segment, amounts), holds_loss(result, segment)
    ratio = "Loss ratio" if loss else "Ratio to premium"
    conclusions: list[Block] = [
        selection.segment_result(refs, ratio, list(_part_notes(result, segment))),
        selection.indication_chart(segment, "Ultimate loss ratios" if loss else "Ultimates as a ratio to premium"),
    ]
    if isinstance(segment.outcomes, Simulated) and len(result.segments) > 1:
        carried = outcomes.comparable_carried(result, segment.carried)
        conclusions += histogram("Outcomes", result.reserve_title, segment.outcomes, carried)
    chosen = [
        selection.side_by_side(refs),
        *selection.weight_table(segment, ratios),
        *prior_weight_tables(segment, ratios),
        *prior_ratio_tables(refs, ratio, ratios),
        *(emergence_tables(segment, amounts) if len(result.segments) > 1 else []),
        *track_record_blocks(result, segment, ratios),
        *judged,
    ]
    ranges = [*learned_range_blocks(result, segment, amounts), *range_blocks(segment, amounts)]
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
            Section("Ranges", ranges, of_outcomes=True),
            Section("One-year view", segment_one_year(segment, amounts), of_outcomes=True),
            Section("Hindsight", hindsight_blocks(result, segment, amounts, ratios)),
            Section("Diagnostics", triangles.diagnostic_exhibits(refs, ratios)),
            Section("Further diagnostics", asked_diagnostics(segment.plan.diagnostics, segment.experience, amounts)),
        ],
    )
