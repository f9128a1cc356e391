"""One segment's exhibits: its result and selection, and then its workings and data."""

from collections.abc import Iterator
from dataclasses import replace

from reserving_core.distribution import Simulated
from tasks.document.model import Block, Chart, Exhibit, Section, Text
from tasks.reports.blocks import histogram, without_units
from tasks.reports.cell_formulas.methods import link_method_blocks
from tasks.reports.cell_formulas.study import SegmentReferences
from tasks.reports.methods.bayesian import comparison_blocks
from tasks.reports.methods.workings import method_blocks
from tasks.reports.study import outcomes, selection, triangles
from tasks.reports.study.adjustments import adjustment_blocks, development_blocks
from tasks.reports.study.checks import asked_diagnostics
from tasks.reports.study.hindsight import hindsight_blocks, track_record_blocks
from tasks.reports.study.judgments import judgment_block
from tasks.reports.study.learned_range import learned_range_blocks
from tasks.reports.study.one_year import segment_one_year
from tasks.reports.study.prior import emergence_tables, prior_ratio_tables, prior_weight_tables
from tasks.reports.study.ranges import range_blocks
from tasks.reports.study.structure import segment_tables
from tasks.reports.study.subtitles import holds_loss, part_subject, subtitle
from tasks.study.result import SegmentResult, SegmentTotal, StudyResult

SHEET_TITLE = 26
"""Characters of a sheet's name that are left after its number."""
SHEET_COMPONENT = 12


def _has_amounts(block: Exhibit | Chart) -> bool:
    if isinstance(block, Chart):  # Only a chart of outcomes has rules, and amounts along x.
        return bool(block.rules) or block.y_kind in ("amount", "number")
    return any(each.kind in ("amount", "number") for each in block.columns)


def labelled(result: StudyResult, section: Section, about: str) -> Section:
    """Each chart and exhibit of amounts names its units. Where there is a basis or a component, all name that too."""
    structure = result.book.structure

    def titled(block: Block) -> Block:
        if isinstance(block, Text) or block.subtitle:
            return block
        if _has_amounts(block):
            return replace(block, subtitle=about)
        is_plain = structure.is_simple and not structure.names_basis
        return block if is_plain else replace(block, subtitle=without_units(about))

    children = [labelled(result, each, about) for each in section.children]
    return replace(section, blocks=list(map(titled, section.blocks)), children=children)


def _parts(result: StudyResult, segment: SegmentTotal) -> list[SegmentResult]:
    return [each for each in result.segments if each.part.segment == segment.name]


def whole_segment(result: StudyResult, *, alone: bool) -> Section:
    """For the `result` of one segment: its parts added up, and then a chapter for each. `alone` if it is the book."""
    (segment,), parts = result.headline.segments, result.segments
    if len(parts) == 1:
        return _with_workings(result, parts[0], alone)
    chapters = [
        replace(_with_workings(result, each, alone=False), sheet=_sheet(result, segment, each)) for each in parts
    ]
    return Section(segment.title, segment_tables(result, segment.name), chapters)


def _with_workings(result: StudyResult, part: SegmentResult, alone: bool) -> Section:
    section = segment_section(result, part, alone=alone)
    selection, rest = section.children[:1], [*section.children[1:], replace(_data(result, part), title="Data")]
    return replace(section, children=[*selection, *(replace(each, role="workings") for each in rest)])


def _sheet(result: StudyResult, segment: SegmentTotal, part: SegmentResult) -> str:
    """A long title is cut in the segment's name, since the rest is what tells the sheets apart."""
    if len(part.title) <= SHEET_TITLE:
        return part.title
    component = result.book.structure.components[part.part.component].title
    brief = component if len(component) <= SHEET_COMPONENT else component.split()[0][:SHEET_COMPONENT]
    kind = f" ({', '.join(filter(None, (brief, part.part.basis)))})"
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


def segment_section(result: StudyResult, segment: SegmentResult, *, alone: bool | None = None) -> Section:
    """Of one part. One with no losses shows only its result and its judgments. The workbook still has its workings."""
    judged, alone = judgment_block(segment), len(result.segments) == 1 if alone is None else alone
    if segment.is_empty:
        words = "This segment has no paid or reported losses, and none are selected. Its workings are in the workbook."
        if not result.book.structure.is_simple:
            words = (
                "This part has no paid or reported amounts, and none are selected. Its workings are in the workbook."
            )
        section = Section(segment.title, [Text([words]), _worked_section(result, segment, alone).folded(), judged])
    else:
        section = _worked_section(result, segment, alone, judged)
    return labelled(result, section, subtitle(result, part_subject(result, segment.title)))


def _part_notes(result: StudyResult, segment: SegmentResult) -> Iterator[str]:
    structure, part = result.book.structure, segment.part
    if structure.components[part.component].recovery:
        yield "Recoveries are positive here, and are taken off in every total."
    if part.component != structure.lead(part.segment).component and "premium" in segment.experience.by_origin:
        yield "Premium is the segment's, and counts only once in any total."


def _worked_section(result: StudyResult, segment: SegmentResult, alone: bool, *judged: Block) -> Section:
    """What is true of a part that is `alone` is true of the book, and is shown there."""
    subject = part_subject(result, segment.title)
    amounts, ratios = subtitle(result, subject), subtitle(result, subject, amounts=False)
    refs, loss = SegmentReferences(segment, amounts), holds_loss(result, segment)
    ratio = "Loss ratio" if loss else "Ratio to premium"
    conclusions: list[Block] = [
        selection.segment_result(refs, ratio, list(_part_notes(result, segment))),
        selection.indication_chart(segment, "Ultimate loss ratios" if loss else "Ultimates as a ratio to premium"),
    ]
    if isinstance(segment.outcomes, Simulated) and not alone:
        carried = outcomes.comparable_carried(result, segment.carried)
        conclusions += histogram("Outcomes", result.reserve_title, segment.outcomes, carried)
    chosen = [
        selection.side_by_side(refs),
        *selection.weight_table(segment, ratios),
        *prior_weight_tables(segment, ratios),
        *prior_ratio_tables(refs, ratio, ratios),
        *([] if alone else emergence_tables(segment, amounts)),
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
