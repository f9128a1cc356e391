"""The actuarial report: the conclusion, what supports it, the locked study's workings, and the data."""

from dataclasses import replace

from schemas.findings import Finding
from schemas.study import NO_METHOD
from tasks.document.formats import long_date
from tasks.document.model import Block, Report, Section, Text, numbered_sections
from tasks.opinion.checklist import review_title
from tasks.opinion.result import OpinionResult
from tasks.opinion.sources import LockedStudy
from tasks.reports import provenance
from tasks.reports.opinion import breakdown, development, deviation, entered, front, run_off
from tasks.reports.opinion.context import OpinionContext, segments_subject, study_name, workbook_scope
from tasks.reports.opinion.discount import discount_blocks
from tasks.reports.opinion.glossary import glossary, model_limits
from tasks.reports.opinion.key_findings import opinion_key_findings, range_against_outcomes, segments_against_outcomes
from tasks.reports.opinion.positions import position_chart
from tasks.reports.opinion.ranges import range_section, range_workings
from tasks.reports.opinion.reconciliation import reconciliation_blocks
from tasks.reports.opinion.salvage import salvage_blocks
from tasks.reports.opinion.sensitivity import sensitivity_blocks
from tasks.reports.opinion.ulae import ulae_blocks
from tasks.reports.preparer import preparer_section, stated
from tasks.reports.review import review_tables
from tasks.reports.study import across, outcomes
from tasks.reports.study.change import change_table
from tasks.reports.study.segments import data_sections, segment_section
from tasks.reports.study.shared_patterns import shared_pattern_sections
from tasks.reports.study.structure import basis_notes, by_component_table, component_notes, segment_tables
from tasks.reports.study.value import systematic_blocks
from tasks.runs.manifest import Manifest
from tasks.study.result import SegmentResult, SegmentTotal, StudyResult


def _scope(context: OpinionContext) -> Section:
    return Section(
        "Scope and conclusion",
        [front.engagement(context), *context.pending("actuary", "review_date", "company")],
        [
            Section("Purpose, users and scope", context.narrative("purpose")),
            Section("The company", context.narrative("company")),
            Section("Conclusion", front.conclusion_blocks(context)),
            Section(front.FURTHER, front.further_matters(context)),
        ],
    )


def _reserves(context: OpinionContext) -> Section:
    chart = [] if front.has_room_for_chart(context) else position_chart(context.result.positions["net"])
    kinds = [block for side in context.result.studies for block in breakdown.kind_blocks(context, side)]
    return Section(
        "Reserves",
        children=[
            Section("Gross, ceded and net", [*breakdown.ceded_blocks(context), *context.narrative("reinsurance")]),
            Section("The annual statement", [*breakdown.statement_blocks(context), *kinds]),
            Section("The range of reasonable estimates", [*range_section(context), *chart, *range_workings(context)]),
            Section("Adjusting and other expense (ULAE)", ulae_blocks(context)),
            Section("Salvage and subrogation", salvage_blocks(context)),
            Section("Discount and margins", discount_blocks(context)),
            Section("Prior years and other reserves", [*entered.entered_blocks(context), *context.pending("reasons")]),
        ],
    )


def _as_booked(context: OpinionContext) -> StudyResult:
    """With the opinion's own carried amounts, which may have been booked after the study."""
    study, carried = (
        context.result.study,
        {line.name: line.carried for line in context.result.positions["net"].of("segment")},
    )
    parts = tuple(replace(each, carried=carried.get(each.name, each.carried)) for each in study.segments)
    totals = tuple(replace(each, carried=carried[each.name]) for each in study.headline.segments)
    return replace(
        study, segments=parts, bases={**study.bases, study.headline.basis: replace(study.headline, segments=totals)}
    )


def _outcomes(context: OpinionContext) -> list[Block]:
    study, about = (
        _as_booked(context),
        context.about(f"{segments_subject(context.result.studies['net'])}, not discounted"),
    )
    doubts = [
        Text([each.statement]) for each in (*range_against_outcomes(context), *segments_against_outcomes(context))
    ]
    meaning, *blocks = outcomes.outcome_blocks(study, about)
    return [meaning, *doubts, *blocks, *systematic_blocks(study, about)]


def _risk(context: OpinionContext) -> Section:
    return Section(
        "Risk",
        children=[
            Section("Material adverse deviation", deviation.materiality_blocks(context)),
            Section("Major risk factors", context.narrative("risks")),
            Section("The bright-line test", deviation.bright_line_blocks(context)),
            Section("Sensitivity", sensitivity_blocks(context)),
            Section("Distribution of outcomes", _outcomes(context)),
        ],
    )


def _change(context: OpinionContext, locked: LockedStudy) -> list[Block]:
    change, earlier = locked.result.change, locked.result.earlier
    if change is None or earlier is None:
        return [Text([f"There is no earlier locked {locked.side} study, so no change in its estimates is shown."])]
    about = context.about(f"{locked.side.capitalize()}, since {long_date(earlier)}")
    titles = {each.name: each.title for each in locked.segments}
    return [change_table(change, "segment", about, titles), change_table(change, "origin", about)]


def _development(context: OpinionContext) -> Section:
    changes = [block for each in context.result.studies.values() for block in _change(context, each)]
    return Section(
        "Development",
        children=[
            Section("IRIS ratios", development.iris_blocks(context)),
            Section("The five-year test", development.five_year_blocks(context)),
            Section("Run-off of carried reserves", run_off.run_off_blocks(context)),
            Section("Change from the prior study", [*context.narrative("changes"), *changes]),
        ],
    )


def _results(context: OpinionContext, locked: LockedStudy) -> list[Block]:
    study, on, about = locked.result, locked.result.bases[locked.basis], context.about(segments_subject(locked))
    return [
        *([across.by_segment_table(study, about, on)] if on.segments[1:] else []),
        *([by_component_table(study, on, about)] if len(study.book.structure.components) > 1 else []),
        *across.by_method_tables(study, about, on),
    ]


def _selection(context: OpinionContext, locked: LockedStudy) -> Section:
    structure, noted = locked.result.book.structure, list(map(stated, locked.result.key_findings))
    shape = [*component_notes(structure), *basis_notes(structure)]
    blocks: list[Block] = [
        *([Text([" ".join(shape)])] if shape else []),
        *(block for each in context.result.sides_of(locked) for block in _results(context, each)),
        *([Text(noted, "Key findings of the study", "list")] if noted else []),
        *context.pending(f"{locked.side}_reasons"),
    ]
    return Section(f"The {study_name(locked)}", blocks, scope=workbook_scope(locked))


def _methods(context: OpinionContext) -> Section:
    studies = context.result.separate_studies
    segments = [segment for each in studies for segment in each.result.segments]
    names = [name for each in segments for name in each.indications]
    names += [each.plan.distribution.method for each in segments if each.plan.distribution.method not in NO_METHOD]
    where = "Each segment's own section lists its judgments with their reasons, and shows how its methods have fared."
    return Section(
        "Methods, reliances and limits",
        children=[
            Section(
                "Methods and assumptions", [*context.narrative("methods"), provenance.method_list(names), Text([where])]
            ),
            *(_selection(context, each) for each in studies),
            Section("Reliances", context.narrative("reliances")),
            Section("Limits", [*context.narrative("limits"), model_limits()]),
        ],
    )


def _titled(context: OpinionContext, locked: LockedStudy) -> StudyResult:
    """Beside a second study, every exhibit of a segment must say which it is from."""
    study = locked.result
    structure = study.book.structure
    if len(context.result.separate_studies) == 1 or (structure.names_basis and not structure.is_simple):
        return study
    parts = tuple(replace(each, title=f"{each.title}, {locked.side}") for each in study.segments)
    totals = tuple(replace(each, title=f"{each.title}, {locked.side}") for each in study.headline.segments)
    return replace(study, segments=parts, bases={locked.basis: replace(study.headline, segments=totals)})


def _workings(study: StudyResult, part: SegmentResult) -> Section:
    """Its range of outcomes bears on no figure here, and could be misread."""
    section = segment_section(study, part)
    return replace(section, children=[each for each in section.children if not each.of_outcomes])


def _chapter(study: StudyResult, segment: SegmentTotal) -> Section:
    """A part's sheet is named for its kind first, since Excel cuts a long name short."""
    parts = [each for each in study.segments if each.part.segment == segment.name]
    if len(parts) == 1:
        return _workings(study, parts[0])
    sheets = (" ".join(filter(None, (each.part.basis, each.part.component, segment.title))) for each in parts)
    children = [replace(_workings(study, each), sheet=sheet) for each, sheet in zip(parts, sheets, strict=True)]
    return Section(segment.title, segment_tables(study, segment.name), children)


def _segments(context: OpinionContext, locked: LockedStudy) -> list[Section]:
    study = _titled(context, locked)
    return [replace(_chapter(study, each), scope=workbook_scope(locked)) for each in study.headline.segments]


def _shared(context: OpinionContext, locked: LockedStudy) -> list[Section]:
    """The workbook's borrowed factors are formulas on these."""
    side = f", {locked.side}" if len(context.result.separate_studies) > 1 else ""
    sections = shared_pattern_sections(locked.result, lambda title: context.about(title + side))
    return [replace(each, title=each.title + side, scope=workbook_scope(locked)) for each in sections]


def _data(context: OpinionContext) -> Section:
    studies, parts = context.result.studies.values(), [Section("Sources", context.narrative("data"))]
    for each in studies:
        side = f", {each.side}" if len(studies) > 1 else ""
        titles = {s.name: s.title for s in each.result.segments} | {s.name: s.title for s in each.segments}
        parts.append(Section(f"Reconciliation to Schedule P{side}", reconciliation_blocks(context, each)))
        if each.side == "gross" or len(each.result.bases) == 1:  # A study's findings follow the last of its sides.
            title = f"Data findings{side}" if len(each.result.bases) == 1 else "Data findings"
            parts.append(Section(title, provenance.finding_blocks(each.result.book.findings, titles)))
    triangles = [
        replace(one, scope=workbook_scope(each))
        for each in context.result.separate_studies
        for one in data_sections(_titled(context, each))
    ]
    return Section("Data", children=[*parts, *triangles])


def _record(context: OpinionContext, manifest: Manifest) -> Section:
    runs = [replace(provenance.run_table(manifest), title="Provenance of this report")]
    for each in context.result.separate_studies:
        table = provenance.run_table(each.source.provenance.manifest, each.result.study.data.credit)
        runs.append(replace(table, title=f"Provenance of the {study_name(each)}"))
        if each.review.state != "not_reviewed":
            runs += review_tables(each.review, review_title(each))
    return Section("Checklist and provenance", [front.checklist_table(context), *runs])


def _for_preparer(context: OpinionContext) -> Section:
    """Only a draft has it, since the final report goes to the regulator."""
    lacking = [Finding("warning", each, segment=item.title) for item in context.open_items for each in item.findings]
    noted = [Finding("warning", each) for each in opinion_key_findings(context)]
    noted += [each for locked in context.result.separate_studies for each in locked.result.key_findings]
    return preparer_section([*lacking, *noted] if context.stamp else [])


def opinion_report(result: OpinionResult, manifest: Manifest) -> Report:
    context = OpinionContext(result, bool(manifest.id))
    sections = [
        Section("Summary", front.page_one(context)),
        *(build(context) for build in (_scope, _reserves, _risk, _development, _methods)),
        *(section for each in result.separate_studies for section in _segments(context, each)),
        Section(
            "Shared patterns", children=[one for each in result.separate_studies for one in _shared(context, each)]
        ),
        _data(context),
        Section("Glossary", [glossary()]),
        _record(context, manifest),
        _for_preparer(context),
    ]
    return Report(result.settings.title, context.byline, numbered_sections(sections), context.decimals, context.stamp)
