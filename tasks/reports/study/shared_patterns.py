"""The patterns that segments borrow and that no segment's own methods show: above all, those of pooled groups."""

from collections.abc import Callable
from dataclasses import replace

from reserving_core.messages import format_list
from tasks.document.model import Block, Section, listing
from tasks.reports.cell_formulas.study import PatternReferences, SegmentReferences
from tasks.reports.study.adjustments import pattern_blocks
from tasks.reports.study.judgments import judgment_rows
from tasks.reports.study.triangles import data_triangle
from tasks.study.lenders import Lender, Lenders
from tasks.study.result import StudyResult


def shared_pattern_sections(result: StudyResult, subtitle: Callable[[str], str]) -> list[Section]:
    """A section for each lender. `subtitle` takes its title."""
    lenders, parts = Lenders.followed(result.study, result.book), {each.name: each for each in result.segments}
    blocks: dict[str, list[Block]] = {}
    for lender in lenders.used.values():
        about = subtitle(lender.title)
        if lender.group:
            blocks.setdefault(lender.title, []).extend(pool_blocks(lender, lenders, about))
        elif lender.name in parts and lender.measure not in parts[lender.name].patterns:
            refs = SegmentReferences(parts[lender.name], about)
            blocks.setdefault(lender.title, []).extend(pattern_blocks(refs, lender.pattern))
    return [Section(title, each) for title, each in blocks.items()]


def pool_blocks(pool: Lender, lenders: Lenders, subtitle: str) -> list[Block]:
    refs, members = PatternReferences(pool, subtitle), [lenders.title(name) for name in pool.members]
    data = data_triangle(pool.experience.triangle(pool.measure), subtitle, refs.name(f"data/{pool.measure}"))
    note = (
        f"The sum of {format_list(members, len(members))}, before any adjustment. A cell is empty where any of them "
        "lacks it."
    )
    blocks = [*pattern_blocks(refs, pool.pattern), replace(data, title=f"Pooled {data.title.lower()}", notes=[note])]
    if rows := judgment_rows(pool.plan, [pool.measure], []):
        blocks.append(listing("Judgments and their reasons", ("Subject", "Choice", "Reason"), rows))
    return blocks
