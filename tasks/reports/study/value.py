"""Exhibits of systematic risk, payout, discount, margins and the cost of credit security."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from reserving_core.arrays import Array, divide
from reserving_core.distribution import Simulated
from reserving_core.valuation.payout import discount_factors, mid_years
from tasks.document.formats import sentence
from tasks.document.model import Block, Chart, Column, Exhibit, Kind, Series
from tasks.reports.blocks import histogram, percentile_table
from tasks.reports.study.one_year import one_year_basis
from tasks.reports.study.selection import ratio_column
from tasks.study.discounting import payout_pattern
from tasks.study.result import BasisResult, DiscountedReserves, StudyResult
from tasks.study.setting_words import changed_settings

_TIMINGS = {
    "closing": (
        "Fees are charged on closing balances and are discounted from mid-year, so the opening balance bears none."
    ),
    "opening": "Fees are charged on opening balances, and are paid at the start of each year.",
    "average": "Fees are charged on average balances, and are paid at mid-year.",
}


def _reason(reason: str) -> list[str]:
    return [f"Reason: {reason}"] if reason else []


def _years(count: int) -> list[str]:
    return [str(year) for year in range(1, count + 1)]


def _bars(title: str, values: Array) -> Chart:
    return Chart(
        title, [Series("", np.arange(len(values), dtype=float), values, "bars")], "Year", categories=_years(len(values))
    )


def systematic_blocks(result: StudyResult, subtitle: str, on: BasisResult | None = None) -> list[Block]:
    """By default on the headline basis."""
    on = on or result.headline
    settings, discounted = result.study.systematic, on.discounted
    if settings is None or discounted is None or discounted.systematic is None:
        return []
    total, carried = Simulated(discounted.systematic.sum(axis=0)), on.totals["carried"]
    rows = {s.title: (Simulated(draws), s.carried) for s, draws in zip(on.segments, discounted.systematic, strict=True)}
    rows |= {"Total": (total, carried), "Total, without systematic risk": (on.outcomes["selected"], carried)}
    notes = [
        "Systematic risk, such as a change in claims inflation, affects all segments at once. It raises the mean as "
        f"well as the spread. It follows Gluck's model, with {changed_settings(settings) or 'nothing set to vary'}.",
        *_reason(settings.reason),
    ]
    if discounted.slowed:
        share = max(discounted.slowed, 0.001)
        notes[0] += (
            f" In up to {share:.1%} of the simulations, slower payment makes the payments of at least one year "
            "negative."
        )
    count = len(on.segments)
    table = replace(
        percentile_table("Outcomes with systematic risk", subtitle, rows), notes=notes, ruled=(count,), strong=(count,)
    )
    return [table, *histogram("Outcomes with systematic risk, in total", "Unpaid", total, carried)]


def _payout_notes(result: StudyResult, on: BasisResult) -> Iterator[str]:
    if len(on.parts) > len(on.segments):
        yield "Each component and basis of a segment is paid out on its own pattern, and then added or deducted."
    for part in on.parts:
        lender, pattern = payout_pattern(part, result)
        if lender is not part and part.selection.unpaid.any():
            yield f"{part.title} has no paid pattern of its own, and is paid on that of {lender.title}."
        elif "paid" in part.patterns and not np.allclose(
            part.patterns["paid"].factors, pattern.factors, equal_nan=True
        ):
            yield f"{part.title} is paid out on the pattern of its paid losses before the Berquist-Sherman adjustment."


def value_blocks(result: StudyResult, subtitle: str, on: BasisResult | None = None) -> list[Block]:
    """By default on the headline basis."""
    on = on or result.headline
    settings, discounted = result.study.value, on.discounted
    if settings is None or discounted is None:
        return []
    titles = on.titles
    unpaid, payout = discounted.payouts.sum(axis=1), discounted.payouts.sum(axis=0)
    times, rates = mid_years(len(payout)), settings.discount
    described = (
        "spot rates of " + ", ".join(f"{rate:.2%} at year {term}" for term, rate in sorted(rates.items()))
        if isinstance(rates, Mapping)
        else f"{rates:.2%} a year"
    )
    term = divide((discounted.payouts * times).sum(axis=1), unpaid)
    columns = [
        Column("unpaid", "Unpaid", unpaid),
        Column("value", "Present value", discounted.present),
        Column("discount", "Discount", unpaid - discounted.present, formula="{unpaid} - {value}"),
        ratio_column("share", "Discount, % of unpaid", unpaid - discounted.present, unpaid, "{discount} / {unpaid}"),
        Column("term", "Mean term in years", term, "factor", total=float(divide(payout @ times, payout.sum()))),
    ]
    notes = [
        f"Discounted at {described}. Payments are assumed to fall in the middle of each year.",
        *_reason(settings.reason),
    ]
    if discounted.lacking:
        notes.append(
            sentence(f"Some or all of the margins are not given on this basis: {discounted.lacking.statement}")
        )
    factors = discount_factors(rates, times)
    yearly = [
        *(
            Column(str(place), title, each)
            for place, (title, each) in enumerate(zip(titles, discounted.payouts, strict=True))
            if len(titles) > 1
        ),
        Column("paid", "Expected payments", payout),
        Column("factor", "Discount factor", factors, "factor"),
        Column("value", "Present value", payout * factors, formula="{paid} * {factor}"),
    ]
    how = (
        "Each origin period's selected unpaid is paid out on the selected paid pattern. Payments in the tail fall "
        "away at the rate of the last year observed."
    )
    return [
        Exhibit("Discounted unpaid", "Segment", titles, columns, subtitle, "Total", notes=notes),
        *_margin_blocks(result, titles, discounted, subtitle),
        Exhibit(
            "Expected payout",
            "Year",
            _years(len(payout)),
            yearly,
            subtitle,
            "Total",
            notes=[how, *_payout_notes(result, on)],
        ),
        _bars("Expected payout", payout),
        *_capital_blocks(result, on, discounted, subtitle),
    ]


def _margin_blocks(
    result: StudyResult, titles: list[str], discounted: DiscountedReserves, subtitle: str
) -> list[Block]:
    if not discounted.margins:
        return []
    means = discounted.present if discounted.values is None else discounted.values.mean(axis=1)
    margins = {title: np.append(each, each.sum()) for title, each in discounted.margins.items()}
    mean, count = float(means.sum()), len(means)
    outcomes = None if discounted.values is None else Simulated(discounted.values.sum(axis=0))
    columns = [Column("mean", "Mean present value", [*means, mean, np.nan, np.nan], "number")]
    for title, each in margins.items():
        level = float(outcomes.cdf(mean + each[-1])) if outcomes else np.nan
        columns.append(Column(title, title, [*each, each[-1] / mean if mean else np.nan, level], "number"))
    rows = [*titles, "Total", "Margin, % of the mean", "Confidence level"]
    notes = [
        "Each margin is set on the total's discounted outcomes"
        + (", with systematic risk," if result.study.systematic else "")
        + (
            " and is allocated by each segment's contribution to it, so the segments add. The confidence level is the "
            "share of those outcomes that the mean and margin cover."
        )
    ]
    kinds: dict[int, Kind] = dict.fromkeys((count + 1, count + 2), "percent")
    table = Exhibit("Risk margins", "Segment", rows, columns, subtitle, notes=notes, row_kinds=kinds)
    table = replace(table, ruled=(count,), strong=(count,))
    series = [Series("", np.arange(len(margins), dtype=float), [each[-1] for each in margins.values()], "bars")]
    return [table, Chart("Risk margins in total", series, categories=list(margins), sideways=True)]


def _capital_blocks(result: StudyResult, on: BasisResult, discounted: DiscountedReserves, subtitle: str) -> list[Block]:
    settings = result.study.value.cost_of_capital if result.study.value else None
    if settings is None or discounted.capital is None or discounted.capital_costs is None:
        return []
    capital = discounted.capital.sum(axis=0)
    columns = [
        Column("capital", "Opening capital", capital, "number"),
        Column("cost", "Present value of its cost", discounted.capital_costs.sum(axis=0)),
    ]
    fading = f", times the larger of {settings.decay:g}^t and {settings.floor:g}" if settings.decay < 1 else ""
    notes = [
        f"Capital is next year's total loss at the {settings.level:.1%} level, allocated to the segments and run off "
        f"with their unpaid. It costs {settings.rate:.2%} at each year's end{fading}.",
        *one_year_basis(on),
    ]
    return [
        Exhibit("Cost-of-capital risk margin", "Year", _years(len(capital)), columns, subtitle, "Total", notes=notes)
    ]


def security_blocks(result: StudyResult, subtitle: str) -> list[Block]:
    settings, cost = result.study.credit_security, result.security
    if settings is None or cost is None:
        return []
    blocks: list[Block] = []
    if settings.history:
        fees, faces, reserves = (
            np.array([getattr(each, key) for each in settings.history])
            for key in ("cost", "face_amount", "loss_reserve")
        )
        columns = [
            Column("face", "Face amount", faces),
            Column("cost", "Cost", fees),
            Column("reserve", "Loss reserve", reserves),
            ratio_column("to_reserve", "Cost, % of reserve", fees, reserves, "{cost} / {reserve}"),
            ratio_column("to_face", "Cost, % of face amount", fees, faces, "{cost} / {face}"),
        ]
        blocks.append(
            Exhibit("Cost ratios", "Year", [str(each.year) for each in settings.history], columns, subtitle, "Total")
        )
    balance = "{closing}" if settings.timing == "closing" else "{charged}"
    columns = [
        Column("paid", "Losses paid", cost.paid),
        Column("closing", "Closing balance", cost.closing),
        *([Column("charged", "Balance charged", cost.charged)] if settings.timing != "closing" else []),
        Column("cost", "Cost", cost.cost, formula=f"{settings.fee:.10g} * {balance}"),
        Column("factor", "Discount factor", cost.discount, "factor", note=f"At {settings.interest:.2%} a year."),
        Column("discounted", "Discounted cost", cost.discounted, formula="{cost} * {factor}"),
    ]
    notes = [
        _TIMINGS[settings.timing],
        "This reserve is not included in the study's estimate of unpaid claims.",
        *_reason(settings.reason),
    ]
    if settings.inverse_power:
        notes.insert(
            1, f"The payout is an inverse power curve, with everything left paid in year {settings.final_year}."
        )
    table = Exhibit(
        "Reserve for the cost of credit security",
        "Year",
        _years(len(cost.paid)),
        columns,
        subtitle,
        "Total",
        notes=notes,
    )
    return [*blocks, table, _bars("Yearly cost of credit security", cost.cost)]
