"""The annual study's report: conclusions, then workings, then data."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from tasks.document.formats import basis_words
from tasks.document.model import Block, Chart, Report, Section, Text, numbered_sections
from tasks.reports import provenance
from tasks.reports.study import across, outcomes, summary
from tasks.reports.study.change import change_blocks
from tasks.reports.study.dimensions import dimension_sections
from tasks.reports.study.emerged import emerged_blocks
from tasks.reports.study.matters import attention_blocks, preparer_notes
from tasks.reports.study.one_year import total_one_year
from tasks.reports.study.segments import labelled
from tasks.reports.study.shared_patterns import shared_pattern_sections
from tasks.reports.study.structure import basis_table, by_component_table
from tasks.reports.study.subtitles import book_subtitle, part_subject, subtitle
from tasks.reports.study.value import security_blocks, systematic_blocks, value_blocks
from tasks.reports.study.volumes import segment_sections, with_list_of_volumes
from tasks.runs.manifest import Manifest
from tasks.study.result import BasisResult, StudyResult

OnBasis = Callable[[StudyResult, str, BasisResult], list[Block]]


def study_report(result: StudyResult, manifest: Manifest) -> Report:
    return unbuilt_report(result, manifest).built()


def unbuilt_report(result: StudyResult, manifest: Manifest) -> Report:
    """Each segment's section is left for whichever process renders it."""
    study = result.study
    titles = {segment.name: segment.title for segment in result.segments}
    methods = [name for segment in result.segments for name in segment.fits]
    run = provenance.run_table(manifest, study.data.credit)
    segments = segment_sections(result)
    shared = shared_pattern_sections(result, lambda title: subtitle(result, part_subject(result, title)))
    sections = [
        Section("Summary", summary.page_one(result), role="summary"),
        Section("Results", children=_results(result)),
        Section("Results by dimension", children=dimension_sections(result)),
        *segments,
        Section("Shared patterns", children=shared, lends=True),
        Section("Data findings", provenance.finding_blocks(result.book.findings, titles)),
        Section("Methods and provenance", [provenance.method_list(methods), run]),
        replace(preparer_notes(result), role="appendix"),
    ]
    byline = subtitle(result, study.company, amounts=False)
    return Report(
        study.title,
        byline,
        with_list_of_volumes(numbered_sections(sections)),
        result.decimals,
        "" if manifest.id else "Draft",
    )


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
    headline = result.headline
    bases = [headline, *(on for on in result.bases.values() if on is not headline)]

    def on_basis(title: str, build: OnBasis, on: BasisResult) -> Section:
        about = book_subtitle(result, on.basis)
        return labelled(result, Section(title, list(_named(result, on, build(result, about, on)))), about)

    def on_each(title: str, build: OnBasis) -> Section:
        return Section(title, [block for on in bases for block in on_basis(title, build, on).blocks])

    titles = [basis_words([on.basis]) for on in bases] if bases[1:] else ["By segment, origin and method"]
    return [
        Section("Matters for attention", attention_blocks(result)),
        Section("What really emerged", emerged_blocks(result, book_subtitle(result, headline.basis)), of_outcomes=True),
        Section("On each basis", [basis_table(result)] if bases[1:] else []),
        *(on_basis(title, _across_segments, on) for title, on in zip(titles, bases, strict=True)),
        Section("Change since the last study", change_blocks(result)),
        on_each("Distribution of outcomes", _outcomes),
        on_each("Systematic risk", systematic_blocks),
        on_each("One-year view", total_one_year),
        on_each("Discounting and risk margins", value_blocks),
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
