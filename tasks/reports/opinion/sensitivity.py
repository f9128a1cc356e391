"""How far the estimate moves with each kind of assumption."""

from collections.abc import Iterator

import numpy as np

from reserving_core.adjustments.benchmark import BorrowedBenchmark
from reserving_core.messages import format_list
from reserving_core.registry.table import MethodName, are_ratios, is_learned
from tasks.document.formats import sentence
from tasks.document.model import Block, Chart, Column, Exhibit, Series, Text
from tasks.opinion.ranges import with_ratio_bases
from tasks.reports.opinion.context import OpinionContext, segments_subject
from tasks.study.result import SegmentResult

_TITLES = {"tail": "Tail", "a_priori": "A priori ratios", "factors": "Selected factors", "inflation": "Inflation"}
_MOVES = {
    "tail": "each tail factor moves by {:g}% of its distance from 1",
    "a_priori": "each ratio moves by {:g}% of itself. Cape Cod's own ratios do not move",
    "factors": "every selected age-to-age factor moves by {:g}% of its distance from 1, with the tail held",
    "inflation": "future payments grow by {:g}% a year more, or less, than the estimate allows for",
}
_SCOPE = (
    "One kind of assumption is moved at a time, in all of the study's segments together, net of reinsurance. Weights "
    "and overrides are held, and the other reserves are left out. The moves show how much each assumption matters, "
    "and not how likely it is to be wrong."
)


def _has_no_tail(part: SegmentResult) -> bool:
    return not are_ratios(part.selection.weights) and all(each.tail.factor == 1 for each in part.patterns.values())


def _untested(parts: list[SegmentResult]) -> Iterator[str]:
    weighted = [(each, name) for each in parts for name in each.selection.weights]
    learned: dict[str, dict[str, str]] = {}
    for each, name in (pair for pair in weighted if is_learned(pair[1])):
        learned.setdefault(MethodName.parse(name).method.title, {})[each.name] = each.title
    for method, titles in learned.items():
        names = format_list(list(titles.values()))
        yield f"{method} uses no selected factor or a priori ratio, so its share of {names} does not move with them."
    if tailless := [s.title for s in parts if _has_no_tail(s)]:
        where = "any segment" if len(tailless) == len(parts) > 1 else format_list(tailless)
        yield f"There is no tail to move in {where}."
    if any(are_ratios([name]) for _, name in weighted):
        yield "A ratio method keeps its ratios, and moves with the ultimate that they are applied to."
    if any(isinstance(one, BorrowedBenchmark) for each in parts for one in each.assumptions.benchmark.values()):
        yield "A borrowed pattern is moved once, in each segment that selects it."
    own = [(s, name) for s, name in weighted if not are_ratios([name])]
    if apart := [MethodName.parse(name).method.title for s, name in own if s.estimates[name].pattern is None]:
        yield f"Weighted methods with no selected pattern of their own may not move: {', '.join(dict.fromkeys(apart))}."


def sensitivity_blocks(context: OpinionContext) -> list[Block]:
    study, locked = context.result.study, context.result.studies["net"]
    about = context.about(segments_subject(locked))
    stresses = dict(sorted(context.result.stresses.items(), key=lambda pair: -np.nan_to_num(np.ptp(pair[1].total))))
    titles, (down, up) = [_TITLES[key] for key in stresses], np.transpose([each.total for each in stresses.values()])
    unpaid, x = study.totals["unpaid"], np.arange(len(stresses), dtype=float)
    columns = [
        Column("down", "Moved down", down, "number"),
        Column("up", "Moved up", up, "number"),
        Column("unpaid", "Unpaid as selected", np.full_like(x, unpaid), "number"),
    ]
    if unpaid > 0:
        columns.append(Column("down_share", "Down, % of unpaid", down / unpaid, "percent", "{down} / {unpaid}"))
        columns.append(Column("up_share", "Up, % of unpaid", up / unpaid, "percent", "{up} / {unpaid}"))
    notes = [f"{_TITLES[key]}: {_MOVES[key].format(each.size * 100)}." for key, each in stresses.items()]
    notes += _untested(with_ratio_bases(locked.parts, study))
    if not study.book.structure.is_simple:
        notes.append(
            "Every component and basis is moved the same way, and a rise in a recovery or a cession is taken off."
        )
    for key, each in stresses.items():
        notes += [
            sentence(f"{_TITLES[key]} cannot be moved in {name}: {why.statement}")
            for name, why in each.refusals.items()
        ]
    series = [Series("Moved down", x, down, "bars"), Series("Moved up", x, up, "bars", strong=True)]
    by_segment = [Column(key, _TITLES[key], each.changes[:, 1]) for key, each in stresses.items()]
    title, rows = "Change in unpaid, by the assumption moved", [each.title for each in locked.segments]
    table = Exhibit("Change when moved up, by segment", "Segment", rows, by_segment, about, "Total")
    return [
        Text([_SCOPE]),
        Chart(title, series, y_title="Change in unpaid", categories=titles, sideways=True, subtitle=about),
        Exhibit(title, "Assumption", titles, columns, about, notes=notes),
        *([table] if rows[1:] else []),
    ]
