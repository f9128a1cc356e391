"""How the segments' sections are shared out: among processes, and in a large book among volumes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby

from reserving_core.adjustments.benchmark import BorrowedBenchmark
from tasks.document.model import Section, listing, numbered_sections
from tasks.reports.study.segments import whole_segment
from tasks.runs.folder import volume_name
from tasks.study.result import StudyResult

MOST_IN_ONE_REPORT, MOST_IN_A_VOLUME = 60, 50
"""Parts, of which a simple book has one for each segment. Fifty are some 300 pages, and 70,000 formulas."""


def _volumes(sizes: Sequence[int]) -> Iterator[int]:
    """For each segment, from its number of parts. 0 is the main report."""
    volume, filled = 1, 0
    is_large = sum(sizes) > MOST_IN_ONE_REPORT and len(sizes) > 1
    for size in sizes:
        if filled and filled + size > MOST_IN_A_VOLUME:
            volume, filled = volume + 1, 0
        filled += size
        yield volume if is_large else 0


def _lenders(result: StudyResult) -> set[str]:
    benchmarks = (each for part in result.segments for each in part.assumptions.benchmark.values())
    return {each.lender for each in benchmarks if isinstance(each, BorrowedBenchmark)}


def segment_sections(result: StudyResult) -> list[Section]:
    """One whose pattern is used elsewhere is built at once, since other sections' formulas refer to it."""
    alone, segments, sections = len(result.segments) == 1, list(result.by_segment().values()), []
    lenders = _lenders(result)
    for own, volume in zip(segments, _volumes([len(each.segments) for each in segments]), strict=True):
        build = partial(whole_segment, own, alone=alone)
        if any(part.name in lenders for part in own.segments):
            sections.append(replace(build(), volume=volume, lends=True))
        else:
            reads = tuple(f"{each}/factors/" for each in sorted(_lenders(own)))
            sections.append(Section(own.headline.segments[0].title, volume=volume, builder=build, reads=reads))
    return sections


def with_list_of_volumes(sections: Sequence[Section]) -> Sequence[Section]:
    """The list ends the results, since the segments would follow there."""
    rows = []
    for volume, found in groupby((each for each in sections if each.volume), lambda each: each.volume):
        own = list(found)
        numbers = " to ".join(dict.fromkeys((own[0].number, own[-1].number)))
        rows.append((volume_name(volume), numbers, "; ".join(each.title for each in own)))
    if not rows:
        return sections
    note = "Each volume has its segments' results, selections, workings and data, as a report and as a workbook."
    table = listing("Where to find each segment", ("File", "Sections", "Segments"), rows, [note], given=True)
    summary, results, *rest = sections
    results = replace(results, children=[*results.children, Section("The volumes", [table])])
    return numbered_sections([summary, results, *rest])
