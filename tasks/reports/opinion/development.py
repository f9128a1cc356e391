"""The regulators' tests of development: the IRIS ratios and the five-year test."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reserving_core.messages import format_list, plural
from reserving_core.opinion.iris import development_shares, held_ratios
from tasks.document.formulas import GIVEN, Formula, Ref, added, here, when
from tasks.document.model import Block, Column, Exhibit, Sources, Text
from tasks.opinion.statement import SPANS, YEARS, StatementHistory
from tasks.reports.opinion.context import UNKNOWN, OpinionContext, yes_or_no

_IRIS = {11: "11: one-year development", 12: "12: two-year development", 13: "13: estimated deficiency"}
SPAN_NAMES = {"one_year": "One-year", "two_year": "Two-year"}
_NOW = YEARS - 1


def _statement(row: int, key: str) -> Ref:
    return Ref("opinion/statement", row, key)


def _about(context: OpinionContext) -> str:
    return context.about_side("net", "statement", "prior_years")


def yearly_table(context: OpinionContext, title: str, years: Sequence[int], columns: Sequence[Column]) -> Exhibit:
    return Exhibit(title, "Year", list(map(str, years)), columns, _about(context), given=True)


def _statement_table(context: OpinionContext) -> Exhibit:
    history = context.result.history
    columns = [
        Column("surplus", "Surplus", history.surplus, "number"),
        Column("reserves", "Loss and expense reserves", history.reserves, "number"),
        Column("premium", "Earned premium", history.premium, "number"),
        *(
            Column(key, f"{SPAN_NAMES[key]} development", each.used, "number")
            for key, each in history.development.items()
        ),
    ]
    derived = any((np.isnan(each.filed) & np.isfinite(each.used)).any() for each in history.development.values())
    notes = ["Development above zero is adverse. It is of losses and defence costs, as in Schedule P, Part 2."]
    if derived:
        notes.append("Where the filed development was not entered, it is worked out as in the next exhibit.")
    table = yearly_table(context, "Figures of the annual statement", history.years, columns)
    return replace(table, notes=notes, name="opinion/statement").known()


def _derived_table(context: OpinionContext) -> Exhibit:
    history, columns = context.result.history, list[Column]()
    for key, each in history.development.items():
        span = SPAN_NAMES[key]
        columns += [
            Column(f"{key}_data", f"{span}, in the triangles", each.data[1:], "number"),
            Column(f"{key}_prior", "Prior row", (each.prior + 0 * each.data)[1:], "number"),
            Column(key, f"{span}, total", each.derived[1:], "number", f"{{{key}_data}} + {{{key}_prior}}"),
            Column(f"{key}_filed", "As filed", each.filed[1:], "number"),
        ]
    notes = [
        "Development is the change in carried ultimates over one year, or two, on the origins that had begun by the "
        "earlier date."
    ]
    table = yearly_table(context, "Development in the study's data", history.years[1:], columns)
    return replace(table, notes=notes).known()


def _deficiency() -> Formula:
    held = [
        (_statement(_NOW - span, "reserves") + _statement(_NOW, key)) / _statement(_NOW - span, "premium")
        for key, span in SPANS.items()
    ]
    return _statement(_NOW, "premium") * added(held) / 2 - _statement(_NOW, "reserves")


def _iris_table(context: OpinionContext) -> Exhibit:
    history = context.result.history
    ratios, year = history.iris, history.years[-1]
    verdicts = ["Unusual" if number in history.unusual else "Usual" for number in ratios]
    verdicts = ["" if np.isnan(each.value) else text for each, text in zip(ratios.values(), verdicts, strict=True)]
    values = [each.value if each.meaningful else "Not meaningful" for each in ratios.values()]
    dates = f"Surplus is at the end of {year - 1} for ratio 11, {year - 2} for ratio 12 and {year} for ratio 13."
    columns = [
        Column("amount", "Amount", [each.amount for each in ratios.values()], "number"),
        Column("surplus", "Surplus", [each.surplus for each in ratios.values()], "number", note=dates),
        Column("value", "Ratio", values, "percent", "{amount} / {surplus}"),
        Column("limit", "Unusual at or above", [history.limits.unusual_from(number) for number in ratios], "percent"),
        Column("verdict", "Result", verdicts, "number"),
    ]
    held = held_ratios(history.reserves[-3:], history.premium[-3:], ratios[11].amount, ratios[12].amount)
    how = (
        f"For ratio 13, the reserves of {year - 2} and {year - 1}, each with its development since, are divided by "
        f"that year's premium: {held[0]:.3%} and {held[1]:.3%}. The amount is their mean times the premium of {year}, "
        f"less the reserves of {year}. A negative amount is a redundancy."
    )
    notes = [how] if np.isfinite(held).all() else []
    table = Exhibit("IRIS ratios 11 to 13", "Test", list(_IRIS.values()), columns, _about(context), notes=notes)
    amounts = [_statement(_NOW, "one_year"), _statement(_NOW, "two_year"), _deficiency()]
    results = [when(here(row, "value") + 1e-12 >= here(row, "limit"), "Unusual", "Usual") for row in range(3)]
    sources: Sources = {
        "amount": lambda row: amounts[row],
        "surplus": lambda row: _statement(_NOW - (1, 2, 0)[row], "surplus"),
        "value": lambda row: None if ratios[11 + row].meaningful else GIVEN,
        "limit": GIVEN,
        "verdict": lambda row: results[row] if verdicts[row] else None,
    }
    return table.linked("opinion/iris", sources)


def iris_text(history: StatementHistory) -> str:
    ratios = history.iris.items()
    groups = {
        "unusual": history.unusual,
        "within the usual limits": [n for n, each in ratios if np.isfinite(each.value) and n not in history.unusual],
        "not meaningful": [n for n, each in ratios if not each.meaningful],
        "not known": [n for n, each in ratios if each.meaningful and np.isnan(each.value)],
    }
    forms = ("IRIS ratio {} is {}.", "IRIS ratios {} are {}.")
    return " ".join(forms[len(each) > 1].format(format_list(each), state) for state, each in groups.items() if each)


def iris_blocks(context: OpinionContext) -> list[Block]:
    history, statement, derived = context.result.history, _statement_table(context), _derived_table(context)
    known = any(np.isfinite(each.value) or not each.meaningful for each in history.iris.values())
    return [
        Text([iris_text(history)]),
        *([_iris_table(context)] if known else []),
        *context.pending("iris"),
        *context.narrative("iris"),
        *([statement] if statement.columns else []),
        *([derived] if "one_year_data" in (each.key for each in derived.columns) else []),
    ]


def five_year_text(history: StatementHistory) -> str:
    exceeded, limits = history.exceeded, history.limits
    question = (
        f"Was one-year adverse development over {limits.adverse * 100:g}% of the prior year-end's surplus in at least "
        f"{limits.adverse_years} of the last five years?"
    )
    known = int(np.isfinite(exceeded).sum())
    part = " for which it is known" if known < len(exceeded) else ""
    count = f" That happened in {np.nansum(exceeded):.0f} of the {plural(known, 'year')}{part}." if known else ""
    return f"{question} {yes_or_no(history.often_adverse)}.{count}"


def five_year_blocks(context: OpinionContext) -> list[Block]:
    history = context.result.history
    development, surplus = history.development["one_year"].used[1:], history.surplus[:-1]
    answers = [UNKNOWN if np.isnan(each) else yes_or_no(bool(each)) for each in history.exceeded]
    columns = [
        Column("development", "One-year development", development, "number"),
        Column("surplus", "Prior year-end's surplus", surplus, "number"),
        Column(
            "share",
            "Development, % of surplus",
            development_shares(development, surplus),
            "percent",
            "{development} / {surplus}",
        ),
        Column("over", f"Adverse by over {history.limits.adverse * 100:g}%", answers, "number"),
    ]
    table = yearly_table(context, "Five years of development", history.years[1:], columns)
    shown = np.isfinite(development).any() or np.isfinite(surplus).any()
    return [Text([five_year_text(history)]), *([table] if shown else []), *context.pending("five_year")]
