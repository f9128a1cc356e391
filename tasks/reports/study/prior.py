"""The prior study's selections, beside today's."""

from dataclasses import replace

import numpy as np

from reserving_core.arrays import Array, divide
from reserving_core.registry.table import method_title
from tasks.document.formats import long_date
from tasks.document.formulas import GIVEN, TOTAL, Source
from tasks.document.model import Column, Exhibit, Sources
from tasks.reports.blocks import positive
from tasks.reports.cell_formulas.loss_ratios import uses_a_priori
from tasks.reports.cell_formulas.study import PatternReferences, SegmentReferences
from tasks.reports.study.against_expected import against_expected_tables
from tasks.study.against_expected import against_expected
from tasks.study.result import SegmentResult


def with_prior_factors(table: Exhibit, refs: PatternReferences, measure: str) -> Exhibit:
    """Two more rows under a factor exhibit."""
    if not isinstance(refs.segment, SegmentResult) or not (prior := refs.segment.prior):
        return table
    factors, to_ultimate = prior.factors(measure, refs.calendar)
    if np.isnan(to_ultimate).all():
        return table
    note = f"The prior rows are the selection at {long_date(prior.calendar.valuation)}"
    if set(refs.calendar.ages) - set(prior.calendar.ages):
        note += ", interpolated at the ages that it did not have, with its tail spread over the years after its last"
    columns = [
        replace(each, values=np.array([*each.values, factors[place], to_ultimate[place]]))
        for place, each in enumerate(table.columns)
    ]
    rows, ruled = [*table.rows, "Prior selected", "Prior to ultimate"], [*table.ruled, len(table.rows)]
    return replace(table, rows=rows, columns=columns, ruled=ruled, notes=[*table.notes, f"{note}."])


def prior_ultimate_columns(segment: SegmentResult) -> list[Column]:
    """For a table with the selected `ultimate`."""
    calendar, prior = segment.experience.calendar, segment.prior
    if not (prior and prior.has_origins_of(calendar)):
        return []
    before = np.nan_to_num(prior.amount("ultimate", calendar))
    note = f"At {long_date(prior.calendar.valuation)}, for the exposure earned by that date."
    return [
        Column("prior", "Prior selected", before, note=note),
        Column("change", "Change", segment.selection.ultimate - before, formula="{ultimate} - {prior}"),
    ]


def prior_weight_tables(segment: SegmentResult, subtitle: str) -> list[Exhibit]:
    """On the prior study's own origins."""
    if not (prior := segment.prior) or not prior.weights:
        return []
    then = prior.calendar
    columns = [
        Column("age", "Age then, in months", [str(age) for age in then.ages_at_valuation], "text"),
        *(Column(name, method_title(name), positive(each), "percent") for name, each in prior.weights.items()),
    ]
    title = f"Prior weights, at {long_date(then.valuation)}"
    return [Exhibit(title, then.origin_title, then.origins, columns, subtitle, given=True)]


def _ratio(key: str, title: str, top: Array, bottom: Array) -> Column:
    total = float(divide(np.nansum(top), positive(np.asarray(np.nansum(bottom)))))
    return Column(key, title, divide(top, positive(bottom)), "percent", total=total)


def prior_ratio_tables(refs: SegmentReferences, ratio: str, subtitle: str) -> list[Exhibit]:
    """`ratio` is what the ultimate over premium is called."""
    segment, calendar, prior, name = refs.segment, refs.calendar, refs.segment.prior, ratio.lower()
    if not (prior and prior.has_origins_of(calendar) and (segment.amounts["premium"] > 0).any()):
        return []
    columns = [
        _ratio("prior", f"Prior selected {name}", *(prior.amount(key, calendar) for key in ("ultimate", "premium"))),
        _ratio("ratio", f"Selected {name}", segment.selection.ultimate, segment.amounts["premium"]),
    ]
    if uses_a_priori(refs):
        columns[:0] = [
            Column("prior_a_priori", "Prior a priori ratio", prior.by_origin(prior.a_priori, calendar), "percent"),
            Column("a_priori", "A priori ratio", refs.inputs.expectation.loss_ratio, "percent"),
        ]
    table = replace(
        refs.by_origin("Ratios to premium, compared with the prior study", columns, "Total"), subtitle=subtitle
    ).known()
    sources: Sources = {
        "prior": GIVEN,
        "prior_a_priori": GIVEN,
        "a_priori": lambda row: refs.cell("a priori", row, "a_priori"),
        "ratio": lambda row: refs.cell("result", row, "ratio"),
    }
    table = table.linked(refs.name("prior ratios"), sources)
    totals: dict[tuple[int, str], Source] = {
        (TOTAL, "prior"): GIVEN,
        (TOTAL, "ratio"): refs.cell("result", TOTAL, "ratio"),
    }
    return [replace(table, cells={**table.cells, **totals})]


def emergence_tables(segment: SegmentResult, subtitle: str) -> list[Exhibit]:
    if not (prior := segment.prior):
        return []
    about = f"{subtitle} · Since {long_date(prior.calendar.valuation)}"
    return against_expected_tables(against_expected(prior, segment.experience), about)
