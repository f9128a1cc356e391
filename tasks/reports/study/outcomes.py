"""Exhibits of the distribution of outcomes."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from reserving_core.distribution import Simulated
from reserving_core.messages import format_list
from reserving_core.refusal import Refusal
from reserving_core.registry.table import is_learned, method_title
from reserving_core.stochastic.aggregation import align, deviation_weights, euler_shares, tail_weights
from tasks.document.formats import money, sentence, statement
from tasks.document.model import Block, Chart, Column, Exhibit, Series, Text
from tasks.reports.blocks import histogram, percentile_table, without_units
from tasks.reports.study.learned_range import range_records
from tasks.study.codes import StudyCode
from tasks.study.result import BasisResult, SegmentResult, StudyResult
from tasks.study.stability import instability, unstable_segments

MOST_NAMED = 20
_CENTRING = {"shift": "shifted to the selection", "scale": "scaled to the selection", "none": "centred on its own mean"}
_NOT_A_RANGE = (
    "This is a distribution of outcomes: what may finally be paid. It is not a range of reasonable estimates, which "
    "should be narrower."
)
_LEARNED = (
    "The learned range is built around the study's own selection. Its width is learned from the errors that similar "
    "selections made in hindsight, on US liability lines over one reserving cycle. Another cycle, or another line, may "
    "differ."
)
_FROM_TRIANGLES = "A range that is fitted to the triangles alone reflects only the variation that they show."
_NET_IN_PROPORTION = (
    "Gross and ceded each have a range of their own. In the learned range of the net, ceded keeps its share of the "
    "gross in every outcome. That is exact for a quota share, and gives no credit for a treaty that caps large losses."
)
_BASES_TIED = {
    "ceded": (
        "Gross and net each have a range of their own, from their own triangles. Ceded has none: it is their "
        "difference, and its spread depends on how closely they move together, which the triangles do not show."
    ),
    "net": (
        "Gross and ceded each have a range of their own. A net outcome is the gross less the ceded at the same "
        "percentile. That is exact for a quota share. For any other treaty it gives the narrowest spread that the net "
        "could have, and estimating net directly gives a safer one."
    ),
    "gross": (
        "Net and ceded each have a range of their own. A gross outcome is their sum at the same percentile. That is "
        "exact for a quota share, and for any other treaty gives the widest spread that the gross could have."
    ),
}
"""By the basis that is derived."""


def _caveat(result: StudyResult) -> str:
    fitted = any(each.range_method and not is_learned(each.range_method) for each in result.segments)
    parts = [_NOT_A_RANGE]
    parts += [_LEARNED] if any(each.learned for each in result.segments) else []
    parts += [_FROM_TRIANGLES] if fitted else []
    return " ".join([*parts, *range_records(result)])


def unreliable_note(result: StudyResult, on: BasisResult, most: int | None = None) -> list[str]:
    """For any exhibit of percentiles. It names every segment at fault, or the first `most`."""
    if not (titles := [segment.title for segment in on.parts if instability(segment)]):
        return []
    also = " So are those of the total." if unstable_segments(result, on) and len(on.parts) > 1 else ""
    return [
        f"The percentiles of {format_list(titles, most or len(titles))} are unreliable, because the simulation is "
        f"unstable.{also}"
    ]


def _source(segment: SegmentResult) -> str:
    if not isinstance(segment.outcomes, Simulated):
        return f"none, because {segment.outcomes.statement}"
    if segment.learned and segment.learned.width.whole > 0:
        return "the learned range, around the selection"
    if segment.range_method is None:
        return "taken as certain, with no spread"
    return f"{method_title(segment.range_method)}, {_CENTRING[segment.plan.distribution.centre]}"


def tie_notes(result: StudyResult) -> Iterator[str]:
    """How the parts of a segment are joined in its range."""
    structure = result.book.structure
    if len(structure.components) > 1:
        yield (
            "A segment's components arise from the same claims, so they are taken to move together: in every outcome, "
            "each stands at the same percentile of its own distribution. That gives the widest spread that their sum "
            "could have."
        )
    recoveries = [each for each in result.segments if structure.components[each.part.component].recovery]
    if any(each.has_spread for each in recoveries):
        yield (
            "Recoveries that have a range of their own are assumed to rise with the losses. They are deducted, which "
            "narrows the range."
        )
    elif recoveries:
        yield "Recoveries are deducted at their estimate, so they neither widen nor narrow the range."
    if structure.derived_basis == "net" and any(each.learned for each in result.segments):
        yield _NET_IN_PROPORTION
    elif structure.derived_basis:
        yield _BASES_TIED[structure.derived_basis]


def has_no_range(on: BasisResult) -> bool:
    """Whether this is a derived basis that can have none."""
    outcomes = on.segments[0].outcomes
    return isinstance(outcomes, Refusal) and outcomes.code is StudyCode.CEDED_RANGE_WITHHELD


def _source_notes(on: BasisResult, *, several_bases: bool = False) -> list[str]:
    sources: dict[str, list[str]] = {}
    for part in on.parts:
        sources.setdefault(_source(part), []).append(part.title)
    for segment in on.segments:
        if isinstance(why := segment.outcomes, Refusal) and why.code is StudyCode.DEDUCTION_TOO_WIDE:
            sources[f"none, because {why.statement}"] = [segment.title]
    label = f"{on.basis} range" if several_bases else "range"
    return [
        sentence(
            f"Source of the {label}{'' if len(sources) == 1 else ' for ' + format_list(titles, MOST_NAMED)}: {text}"
        )
        for text, titles in sources.items()
    ]


def _percentiles(result: StudyResult, subtitle: str, on: BasisResult) -> Exhibit | None:
    study, notes = result.study, _source_notes(on)
    rows = {
        s.title: (s.outcomes, comparable_carried(result, s.carried))
        for s in on.segments
        if isinstance(s.outcomes, Simulated)
    }
    if not rows:
        return None
    count, carried = len(rows), comparable_carried(result, on.totals["carried"])
    if len(on.segments) > 1 and on.outcomes:
        labels = {"selected": "Total", "independent": "Total, if independent", "dependent": "Total, if fully dependent"}
        rows |= {label: (on.outcomes[case], carried) for case, label in labels.items()}
        notes.append(f"The total combines the segments by {study.aggregation.describe()}. Percentiles do not add.")
        notes += [f"Reason: {study.aggregation.reason}"] if study.aggregation.reason else []
    table = percentile_table(f"{result.reserve_title} outcomes by percentile", subtitle, rows)
    return replace(table, notes=[*notes, _accuracy(result, on)], ruled=(count,), strong=(count,))


def _no_distribution(result: StudyResult, on: BasisResult) -> Text:
    return Text(_source_notes(on, several_bases=len(result.bases) > 1))


def outcome_blocks(result: StudyResult, subtitle: str) -> list[Block]:
    """On the headline basis."""
    on = result.headline
    if (table := _percentiles(result, subtitle, on)) is None:
        return [_no_distribution(result, on)]
    total, carried = on.outcomes.get("selected"), comparable_carried(result, on.totals["carried"])
    chart = histogram("Outcomes in total", result.reserve_title, total, carried) if total else []
    meaning = Text([_caveat(result), *tie_notes(result), *unreliable_note(result, on)])
    return [meaning, table, *chart, *_allocation(result, subtitle)]


def further_outcome_blocks(result: StudyResult, subtitle: str, on: BasisResult) -> list[Block]:
    """On a basis other than the headline's."""
    if has_no_range(on):
        return [Text([statement(StudyCode.CEDED_RANGE_WITHHELD())], style="small")]
    if table := _percentiles(result, subtitle, on):
        return [replace(table, notes=[*table.notes, *unreliable_note(result, on)])]
    return [_no_distribution(result, on)]


def _accuracy(result: StudyResult, on: BasisResult) -> str:
    if not on.outcomes or (len(on.segments) == 1 and not any(each.range_method for each in on.parts)):
        return f"The figures come from {result.study.draws:,} simulations."
    total = on.outcomes["selected"]
    errors = [money(float(total.quantile_error(level)), result.study.units) for level in (0.95, 0.995)]
    return (
        f"The figures come from {result.study.draws:,} simulations. The sampling error of the total is {errors[0]} at "
        f"the 95th percentile, and {errors[1]} at the 99.5th."
    )


def _allocation(result: StudyResult, subtitle: str) -> list[Block]:
    """The total's risk, allocated back by Euler's rule, beside each segment's own."""
    own = {s.name: s.outcomes for s in result.headline.segments if isinstance(s.outcomes, Simulated)}
    if len(own) < 2 or not result.outcomes:
        return []
    draws = np.array([each.draws for each in align(own, result.study.aggregation, result.study.simulation).values()])
    total, titles = draws.sum(axis=0), result.headline.titles
    alone = np.array([euler_shares(each, tail_weights(each, 0.99)) for each in draws])
    shared = euler_shares(draws, tail_weights(total, 0.99))
    columns = [
        Column("own", "Standard deviation alone", draws.std(axis=1, ddof=1)),
        Column("part", "Standard deviation allocated", euler_shares(draws, deviation_weights(total, 1))),
        Column("alone", "TVaR 99% less mean, alone", alone),
        Column("shared", "TVaR 99% less mean, allocated", shared),
        Column("benefit", "Diversification benefit", alone - shared, formula="{alone} - {shared}"),
    ]
    notes = [
        "TVaR 99% is the average of the worst 1% of outcomes. Alone is the segment on its own. Allocated is its "
        "contribution to the total, by Euler's rule, so that the segments add to the total's own figure."
    ]
    x = np.arange(len(titles), dtype=float)
    blocks: list[Block] = [
        Exhibit("Risk allocated to the segments", "Segment", titles, columns, subtitle, "Total", notes=notes)
    ]
    if len(x) <= 20:
        series = [Series("Allocated", x, shared, "bars"), Series("Alone", x, alone, "hollow")]
        blocks.append(Chart("TVaR 99% less mean", series, categories=titles, sideways=True))
    if isinstance(result.study.aggregation.correlation, Mapping):
        matrix = result.study.aggregation.matrix(list(own))
        pairs = [Column(str(place), title, matrix[place], "factor") for place, title in enumerate(titles)]
        blocks.append(
            Exhibit("Correlations between segments", "Segment", titles, pairs, without_units(subtitle), numbered=False)
        )
    return blocks


def comparable_carried(result: StudyResult, amount: float) -> float:
    """Carried is unpaid, so it has no place in a distribution of IBNR."""
    return amount if result.base == "paid" else np.nan
