"""How far the estimate moves with each kind of assumption."""

import numpy as np

from reserving_core.messages import format_list
from reserving_core.registry.table import MethodName, is_learned
from tasks.document.formats import sentence
from tasks.document.model import Block, Chart, Column, Exhibit, Series, Text
from tasks.reports.opinion.context import OpinionContext
from tasks.study.result import StudyResult

_TITLES = {"tail": "Tail", "a_priori": "A priori ratios", "factors": "Factor picks", "inflation": "Inflation"}
_MOVES = {
    "tail": "each tail factor moves by {:g}% of its distance from 1",
    "a_priori": "each ratio moves by {:g}% of itself. Cape Cod's own ratios do not move",
    "factors": "every selected age-to-age factor moves by {:g}% of its distance from 1, with the tail held",
    "inflation": "future payments grow by {:g}% a year more, or less, than the estimate allows for",
}
_BASIS = (
    "One kind of assumption is moved at a time, in all of the net study's segments together. Weights and overrides "
    "are held, and the other reserves are left out. The moves are tests of size, and carry no probability."
)


def _untested(study: StudyResult) -> list[str]:
    tailless = [s.title for s in study.segments if all(each.tail.factor == 1 for each in s.patterns.values())]
    apart = dict.fromkeys(
        MethodName.parse(name).method.title
        for each in study.segments
        for name in each.selection.weights
        if each.estimates[name].pattern is None
    )
    learned = [each.title for each in study.segments if any(map(is_learned, each.selection.weights))]
    unmoved = (
        f"Calibrated reads no pick or a priori ratio, so its share of {format_list(learned)} does not move with them."
    )
    return [
        *[unmoved] * bool(learned),
        *[f"There is no tail to move in {format_list(tailless)}."] * bool(tailless),
        *[f"Weighted methods with no selected pattern of their own may not move: {', '.join(apart)}."] * bool(apart),
    ]


def sensitivity_blocks(context: OpinionContext) -> list[Block]:
    study, about = context.result.study, context.about("The net study's segments")
    stresses = dict(sorted(context.result.stresses.items(), key=lambda pair: -np.nan_to_num(np.ptp(pair[1].total))))
    titles, totals = [_TITLES[key] for key in stresses], np.array([each.total for each in stresses.values()])
    unpaid, x = study.totals["unpaid"], np.arange(len(stresses), dtype=float)
    columns = [
        Column("down", "Moved down", totals[:, 0], "number"),
        Column("up", "Moved up", totals[:, 1], "number"),
        Column("unpaid", "Unpaid before", np.full_like(x, unpaid), "number"),
        *(
            Column(
                f"{key}_share",
                f"{key.capitalize()}, as a share",
                totals[:, end] / unpaid,
                "percent",
                f"{{{key}}} / {{unpaid}}",
            )
            for end, key in enumerate(("down", "up"))
            if unpaid > 0
        ),
    ]
    notes = [
        *(f"{_TITLES[key]}: {_MOVES[key].format(each.size * 100)}." for key, each in stresses.items()),
        *_untested(study),
        *(
            sentence(f"{_TITLES[key]} cannot be moved in {name}: {why}")
            for key, each in stresses.items()
            for name, why in each.refusals.items()
        ),
    ]
    series = [Series("Moved down", x, totals[:, 0], "bars"), Series("Moved up", x, totals[:, 1], "bars", strong=True)]
    by_segment = [Column(key, _TITLES[key], each.changes[:, 1]) for key, each in stresses.items()]
    rows = [each.title for each in study.segments]
    return [
        Text([_BASIS]),
        Chart(
            "Change in unpaid, by the assumption moved",
            series,
            y_title="Change in unpaid",
            categories=titles,
            sideways=True,
        ),
        Exhibit("Change in unpaid, by the assumption moved", "Assumption", titles, columns, about, notes=notes),
        *(
            [Exhibit("Change when moved up, by segment", "Segment", rows, by_segment, about, "Total")]
            if rows[1:]
            else []
        ),
    ]
