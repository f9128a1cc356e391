"""The regulators' tests of development: the IRIS ratios and the five-year test."""

import numpy as np

from reserving_core.messages import format_list
from reserving_core.opinion.iris import IrisRatio, development_shares, held_ratios
from tasks.document.formulas import GIVEN, Formula, Ref, added, here, when
from tasks.document.model import Block, Column, Exhibit, Text, Value
from tasks.opinion.statement import SPANS, YEARS, StatementHistory
from tasks.reports.opinion.context import UNKNOWN, OpinionContext, yes_or_no

_IRIS = {11: "11: one-year development", 12: "12: two-year development", 13: "13: estimated deficiency"}
SPAN_TITLES = {"one_year": "One-year development", "two_year": "Two-year development"}
_NOW = YEARS - 1


def _statement(row: int, key: str) -> Ref:
    return Ref("opinion/statement", row, key)


def about_statement(context: OpinionContext) -> str:
    return context.about("Net of reinsurance", "statement", "prior_years")


def _statement_table(context: OpinionContext) -> Exhibit:
    filed = context.result.filed
    columns = [
        Column("surplus", "Surplus", filed.surplus, "number"),
        Column("reserves", "Loss and expense reserves", filed.reserves, "number"),
        Column("premium", "Earned premium", filed.premium, "number"),
        *(Column(key, SPAN_TITLES[key], each.used, "number") for key, each in filed.development.items()),
    ]
    derived = any((np.isnan(each.filed) & np.isfinite(each.used)).any() for each in filed.development.values())
    notes = ["Development above zero is adverse. It is of losses and defence costs, as in Schedule P, Part 2."]
    notes += ["Where the filed development was not entered, it is worked out as in the next exhibit."] * derived
    years = list(map(str, filed.years))
    return Exhibit(
        "Figures of the annual statement",
        "Year",
        years,
        columns,
        about_statement(context),
        notes=notes,
        name="opinion/statement",
        given=True,
    ).known()


def _derived_table(context: OpinionContext) -> Exhibit:
    filed, columns = context.result.filed, list[Column]()
    for key, each in filed.development.items():
        span = SPAN_TITLES[key].split()[0]
        columns += [
            Column(f"{key}_data", f"{span}, in the triangles", each.data[1:], "number"),
            Column(f"{key}_prior", "Prior row", (each.prior + 0 * each.data)[1:], "number"),
            Column(key, f"{span}, in all", each.derived[1:], "number", f"{{{key}_data}} + {{{key}_prior}}"),
            Column(f"{key}_filed", "As filed", each.filed[1:], "number"),
        ]
    notes = ["The change in carried ultimates, on the origins that there were one year, or two years, before."]
    years = list(map(str, filed.years[1:]))
    return Exhibit(
        "Development in the study's data", "Year", years, columns, about_statement(context), notes=notes, given=True
    ).known()


def _value(ratio: IrisRatio) -> Value:
    return ratio.value if ratio.meaningful else "Not meaningful"


def _deficiency() -> Formula:
    held = [
        (_statement(_NOW - span, "reserves") + _statement(_NOW, key)) / _statement(_NOW - span, "premium")
        for key, span in SPANS.items()
    ]
    return _statement(_NOW, "premium") * added(held) / 2 - _statement(_NOW, "reserves")


def _iris_table(context: OpinionContext) -> Exhibit:
    filed = context.result.filed
    ratios, year = filed.iris, filed.years[-1]
    verdicts = [
        "" if np.isnan(each.value) else "Unusual" if number in filed.unusual else "Usual"
        for number, each in ratios.items()
    ]
    columns = [
        Column("amount", "Amount", [each.amount for each in ratios.values()], "number"),
        Column(
            "surplus",
            "Surplus",
            [each.surplus for each in ratios.values()],
            "number",
            note=f"At the end of {year - 1}, {year - 2} and {year}, in turn.",
        ),
        Column("value", "Ratio", list(map(_value, ratios.values())), "percent", "{amount} / {surplus}"),
        Column("limit", "Unusual from", [filed.limits.unusual_from(number) for number in ratios], "percent"),
        Column("verdict", "Result", verdicts, "number"),
    ]
    held = held_ratios(filed.reserves[-3:], filed.premium[-3:], ratios[11].amount, ratios[12].amount)
    how = (
        f"Ratio 13 takes the reserves of {year - 2} and {year - 1}, with their development since, over each year's "
        f"premium: {held[0]:.3%} and {held[1]:.3%}. Their mean, times the premium of {year}, less its reserves, is the "
        "amount. Below zero, it is a redundancy."
    )
    table = Exhibit(
        "IRIS ratios 11 to 13",
        "Test",
        list(_IRIS.values()),
        columns,
        about_statement(context),
        notes=[how] * bool(np.isfinite(held).all()),
    )
    amounts = [_statement(_NOW, "one_year"), _statement(_NOW, "two_year"), _deficiency()]
    return table.linked(
        "opinion/iris",
        {
            "amount": lambda row: amounts[row],
            "surplus": lambda row: _statement(_NOW - (1, 2, 0)[row], "surplus"),
            "value": lambda row: None if ratios[11 + row].meaningful else GIVEN,
            "limit": GIVEN,
            "verdict": lambda row: (
                when(here(row, "value") + 1e-12 >= here(row, "limit"), "Unusual", "Usual") if verdicts[row] else None
            ),
        },
    )


def iris_text(filed: StatementHistory) -> str:
    groups = {
        "unusual": filed.unusual,
        "within the usual limits": [
            n for n, each in filed.iris.items() if np.isfinite(each.value) and n not in filed.unusual
        ],
        "not meaningful": [n for n, each in filed.iris.items() if not each.meaningful],
        "not known": [n for n, each in filed.iris.items() if each.meaningful and np.isnan(each.value)],
    }
    forms = ("IRIS ratio {} is {}.", "IRIS ratios {} are {}.")
    named = {state: list(map(str, each)) for state, each in groups.items() if each}
    return " ".join(forms[len(each) > 1].format(format_list(each), state) for state, each in named.items())


def iris_blocks(context: OpinionContext) -> list[Block]:
    filed, statement, derived = context.result.filed, _statement_table(context), _derived_table(context)
    known = any(np.isfinite(each.value) or not each.meaningful for each in filed.iris.values())
    return [
        Text([iris_text(filed)]),
        *([_iris_table(context)] if known else []),
        *context.pending("iris"),
        *context.words("iris"),
        *([statement] if statement.columns else []),
        *([derived] if "one_year_data" in (each.key for each in derived.columns) else []),
    ]


def five_year_text(filed: StatementHistory) -> str:
    exceeded, limits = filed.exceeded, filed.limits
    question = (
        f"Was one-year adverse development over {limits.adverse * 100:g}% of the prior year-end's surplus in at least "
        f"{limits.adverse_years} of the last five years?"
    )
    known = int(np.isfinite(exceeded).sum())
    count = f" The count is {np.nansum(exceeded):.0f} of {known}{' that are known' * (known < len(exceeded))}."
    return f"{question} {yes_or_no(filed.often_adverse)}.{count * bool(known)}"


def five_year_blocks(context: OpinionContext) -> list[Block]:
    filed = context.result.filed
    development, surplus = filed.development["one_year"].used[1:], filed.surplus[:-1]
    columns = [
        Column("development", "One-year development", development, "number"),
        Column("surplus", "Prior year-end's surplus", surplus, "number"),
        Column("share", "As a share", development_shares(development, surplus), "percent", "{development} / {surplus}"),
        Column(
            "over",
            f"Adverse by over {filed.limits.adverse * 100:g}%",
            [UNKNOWN if np.isnan(each) else yes_or_no(bool(each)) for each in filed.exceeded],
            "number",
        ),
    ]
    table = Exhibit(
        "Five years of development",
        "Year",
        list(map(str, filed.years[1:])),
        columns,
        about_statement(context),
        given=True,
    )
    shown = np.isfinite(development).any() or np.isfinite(surplus).any()
    return [Text([five_year_text(filed)]), *([table] if shown else []), *context.pending("five_year")]
