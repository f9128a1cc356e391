"""The methods that are formulas in the workbook, and the change in inflation on top of them."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from reserving_core.adjustments.inflation import excess_by_step
from reserving_core.arrays import append, divide
from reserving_core.development.pattern import Pattern
from reserving_core.registry.table import FormulaFamily, LossRatioSource, Method, method_row
from tasks.document.formulas import GIVEN, Formula, Source, call, here, when
from tasks.document.model import Block, Exhibit, Sources
from tasks.reports.blocks import grid
from tasks.reports.cell_formulas.loss_ratios import cape_cod_workings, is_active
from tasks.reports.cell_formulas.ratios import link_ratio_method
from tasks.reports.cell_formulas.study import SegmentReferences

_PAID = "Share paid in the step"


def link_method_blocks(blocks: Sequence[Block], refs: SegmentReferences, name: str) -> Sequence[Block]:
    """A method's exhibit by origin comes first."""
    if method_row(name).formulas is FormulaFamily.RATIO_TO_BASE:
        return link_ratio_method([each for each in blocks if isinstance(each, Exhibit)], refs, name)
    table, *more = blocks
    return [link_method(table, refs, name) if isinstance(table, Exhibit) else table, *more]


def link_method(table: Exhibit, refs: SegmentReferences, name: str) -> Exhibit:
    estimate = refs.segment.estimates[name]
    method, measure = method_row(name), estimate.measure
    if method.formulas is None:
        return table.linked(refs.name(f"method/{name}"), {})
    own = "own_ultimate" if any(column.key == "inflation" for column in table.columns) else "ultimate"
    sources: Sources = {
        "latest": lambda row: refs.to_date(measure, row),
        "to_ultimate": lambda row: refs.pattern(measure, "To ultimate", row),
        "premium": lambda row: refs.to_date("premium", row),
        "On-level factor": GIVEN,
        "Trend factor": GIVEN,
        "loss_ratio": lambda row: _loss_ratio(refs, method, measure, row),
        "remaining": lambda row: _remaining(refs, measure, row),
        "prior": lambda row: _prior(row, refs.segment.plan.benktander.iterations - 1),
        "inflation": lambda row: _inflation(refs, row),
    }
    if method.formulas is FormulaFamily.DEVELOPMENT:
        sources = {**sources, own: lambda row: None if estimate.latest[row] else _from_nothing(row)}
    table = table.linked(refs.name(f"method/{name}"), sources)
    if method.loss_ratio is LossRatioSource.CAPE_COD:
        settings = refs.inputs.assumptions.cape_cod
        return table.with_workings(cape_cod_workings(refs, f"cape cod/{measure}", measure, settings))
    # The report's note says whether the ratios were given, which an edit would make untrue.
    ending = ", or the chain ladder's own." if _may_develop(refs, method) else "."
    note = f"From the exhibit of a priori loss ratios{ending}"
    columns = [replace(each, note=note) if each.key == "loss_ratio" else each for each in table.columns]
    return replace(table, in_workbook=[replace(table, columns=columns)])


def _from_nothing(row: int) -> Formula:
    """An origin with no losses needs no factor, and may have none."""
    return when(here(row, "latest").equals(0), 0, here(row, "latest") * here(row, "to_ultimate"))


def _remaining(refs: SegmentReferences, measure: str, row: int) -> Source:
    return 1 - refs.pattern(measure, "Share emerged", row) if is_active(refs, measure, row) else GIVEN


def _may_develop(refs: SegmentReferences, method: Method) -> bool:
    """Whether some origins may take the chain ladder's loss ratio in place of the a priori."""
    settings = refs.segment.plan.bf
    asked = settings.chain_ladder_when_developed or settings.chain_ladder_for_oldest
    return asked and method.formulas is FormulaFamily.BORNHUETTER_FERGUSON


def _loss_ratio(refs: SegmentReferences, method: Method, measure: str, row: int) -> Formula:
    if method.loss_ratio is LossRatioSource.CAPE_COD:
        return refs.cell(f"cape cod/{measure}", row, "ratio")
    a_priori, settings = refs.cell("a priori", row, "a_priori"), refs.segment.plan.bf
    ratio = when(call("ISNUMBER", a_priori), a_priori, call("NA"))  # An emptied cell would otherwise count as 0.
    if not (_may_develop(refs, method) and is_active(refs, measure, row)):
        return ratio
    to_ultimate = refs.pattern(measure, "To ultimate", row)
    own = here(row, "latest") * to_ultimate / here(row, "premium")
    if settings.chain_ladder_for_oldest and not row:
        return own
    developed = when(call("ISNUMBER", to_ultimate), to_ultimate <= 1, 0)
    return when(developed, own, ratio) if settings.chain_ladder_when_developed else ratio


def _prior(row: int, rounds: int) -> Formula:
    """Benktander's ultimate after some rounds, as the sum of its geometric series."""
    latest, remaining, expected = (here(row, key) for key in ("latest", "remaining", "expected"))
    if rounds == 1:
        return latest + remaining * expected
    series = when(remaining.equals(1), rounds, (1 - remaining**rounds) / (1 - remaining))
    return latest * series + remaining**rounds * expected


def _inflation(refs: SegmentReferences, row: int) -> Formula:
    return (here(row, "own_ultimate") - refs.to_date("paid", row)) * (refs.cell("inflation", row, "factor") - 1)


def link_inflation(table: Exhibit, refs: SegmentReferences, pattern: Pattern) -> Exhibit:
    """`pattern` is the paid pattern, which times the payments."""
    calendar, heads = refs.calendar, refs.heads
    shares = np.diff(append(divide(1.0, pattern.to_ultimate), 1.0))
    ahead = np.arange(len(heads)) >= calendar.latest_index[:, None]
    excess = np.where(ahead, excess_by_step(calendar, refs.segment.plan.inflation), np.nan)
    emerged = [refs.cell("factors/paid", "Share emerged", head) for head in heads]
    steps = [call("MAX", each, 0) for each in (*(later - now for now, later in pairwise(emerged)), 1 - emerged[-1])]
    values, last = np.vstack([excess, np.maximum(shares, 0)]), calendar.origin_count
    timing = replace(
        grid("Future over past prices, by step", table.subtitle, calendar, heads, values, "factor"),
        rows=[*calendar.origins, _PAID], row_kinds={last: "percent"}, ruled=(last,), given=True,
        name=refs.name("prices"), cells={(last, head): step for head, step in zip(heads, steps, strict=True)},
    )  # fmt: skip

    def factor(row: int) -> Formula:
        head = heads[calendar.latest_index[row]]
        paid, prices = (refs.cell("prices", each, head).to(each, "Tail") for each in (last, row))
        mean = call("SUMPRODUCT", paid, prices) / call("SUM", paid)
        return when(call("SUM", paid) > 0, mean, refs.cell("prices", row, "Tail"))

    sources: Sources = {"unpaid": lambda row: 1 - refs.pattern("paid", "Share emerged", row), "factor": factor}
    return table.linked(refs.name("inflation"), sources).with_workings(timing)
