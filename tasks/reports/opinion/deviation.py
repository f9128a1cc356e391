"""Materiality, the risk of material adverse deviation, and the bright line."""

from dataclasses import replace
from functools import partial

import numpy as np

from reserving_core.messages import format_list
from reserving_core.opinion.materiality import CapitalPosition, Materiality
from tasks.document.formats import figure, simulated_share
from tasks.document.formulas import GIVEN, here, when
from tasks.document.model import Block, Column, Exhibit, Sources, Text, Value
from tasks.opinion.deviation import MaterialityStandard
from tasks.opinion.ranges import is_recovery
from tasks.reports.opinion.context import OpinionContext, Step, reason_notes, steps_table, yes_or_no
from tasks.reports.opinion.positions import total_ref
from tasks.study.result import StudyResult
from tasks.study.stability import unstable_segments

_MODELS = {"modelled": "Modelled probability of exceeding", "systematic": "With systematic risk"}


def _standard_title(rule: Materiality, capital: CapitalPosition) -> str:
    if rule.basis == "capital":
        return f"Capital above the {capital.next_level or 'next action'} level"
    base = "net carried reserves" if rule.basis == "reserves" else "surplus"
    return "A stated amount" if rule.share is None else f"{rule.share * 100:g}% of {base}"


def _chance(context: OpinionContext, value: float) -> Value:
    return simulated_share(value, context.result.study.study.draws)


def _unmodelled(study: StudyResult) -> list[str]:
    """Recoveries are usually certain in every segment, and are then named once."""
    parts = [each for each in study.headline.parts if not each.is_empty]
    certain = [each for each in parts if each.plan.distribution.method == "certain"]
    recoveries = [each for each in parts if is_recovery(each, study)]
    titles = [each.title for each in certain]
    if recoveries and set(recoveries) <= set(certain):
        titles = [*(each.title for each in certain if each not in recoveries), "recoveries"]
    return (
        [f"The model takes {format_list(titles)} as certain, which adds nothing to the probability."] if titles else []
    )


def _standards_table(context: OpinionContext) -> Exhibit:
    deviation, total = context.result.deviation, context.result.positions["net"].comparable
    standards = [*deviation.candidates, *filter(None, [deviation.selected])]
    amounts, count = np.array([each.amount for each in standards]), len(deviation.candidates)
    within = ["" if s.within_range is None else yes_or_no(s.within_range) for s in standards]
    columns = [
        Column("amount", "Standard", amounts, "number"),
        Column("level", "Carried plus standard", total.carried + amounts, "number", note="Net carried, plus {amount}."),
        Column("high", "High estimate", amounts * 0 + total.high, "number"),
        Column("within", "At or below the high", within, "number"),
    ]
    for key, title in _MODELS.items():
        columns += [Column(key, title, [_chance(context, s.chances.get(key, np.nan)) for s in standards], "percent")]
    rows = [_standard_title(each.rule, deviation.capital) for each in standards]
    rows[count:] = [f"Selected: {title}" for title in rows[count:]]
    notes = [
        "A deviation that stays at or below the high estimate points to a significant risk. One that goes above it "
        "does not rule that risk out.",
        "The probabilities are those of an outcome above carried plus the standard. Only the study's segments vary, "
        "and the "
        "other reserves stand at their estimates. They may be understated: see Distribution of outcomes."
        if standards[0].chances
        else "The study has no distribution of its total, so no probability is modelled.",
        *(_unmodelled(context.result.study) if standards[0].chances else ()),
    ]
    about, selected = context.about_side("net", "capital", totals=True), (count,)
    table = Exhibit(
        "Materiality standards", "Basis", rows, columns, about, notes=notes, ruled=selected, strong=selected
    )
    sources: Sources = {
        "amount": GIVEN,
        "level": lambda row: total_ref("net", "carried") + here(row, "amount"),
        "high": lambda row: total_ref("net", "high") if np.isfinite(amounts[row]) else None,
        "within": lambda row: when(here(row, "level") <= here(row, "high"), "Yes", "No") if within[row] else None,
    }
    return table.known().linked("opinion/materiality", sources)


def risk_finding(context: OpinionContext, chosen: MaterialityStandard, *, exact: bool) -> str:
    title = _standard_title(chosen.rule, context.result.deviation.capital)
    (amount,) = context.amounts(chosen.amount, exact=exact)
    text = f"The materiality standard is {amount} ({title[0].lower()}{title[1:]})."
    if (significant := chosen.rule.significant_risk) is None:
        return f"{text} The actuary has not yet said whether there is a significant risk of material adverse deviation."
    return f"{text} The actuary finds {'a' if significant else 'no'} significant risk of material adverse deviation."


def risk_text(context: OpinionContext, chosen: MaterialityStandard) -> str:
    text = risk_finding(context, chosen, exact=True)
    if chosen.within_range is not None:
        text += " The carried reserve plus the standard is " + (
            "at or below the high estimate, which points to such a risk."
            if chosen.within_range
            else "above the high estimate, which does not rule out such a risk."
        )
    shown = {key: figure(_chance(context, value), "percent") for key, value in chosen.chances.items()}
    if not shown.get("modelled"):
        return text
    wider = f", or {shown['systematic']} with systematic risk" if "systematic" in shown else ""
    doubt = "A model can understate this probability."
    if unstable_segments(context.result.study):
        doubt = "This probability is unreliable, because a simulation is unstable."
    chance = f"The modelled probability of so large a deviation is {shown['modelled']}{wider}."
    return " ".join([text, chance, doubt, *_unmodelled(context.result.study)])


def materiality_blocks(context: OpinionContext) -> list[Block]:
    chosen, table, blocks = context.result.deviation.selected, _standards_table(context), list[Block]()
    if chosen and np.isfinite(chosen.amount):
        blocks.append(Text([risk_text(context, chosen), *reason_notes(chosen.rule.reason, "Basis of the standard")]))
    return [*blocks, *([table] if table.columns else []), *context.pending("materiality")]


def bright_line_text(context: OpinionContext) -> str:
    capital, crossed = context.result.deviation.capital, context.result.deviation.bright_line
    share = context.result.settings.thresholds.bright_line
    rise, cushion = context.amounts(share * capital.reserves, capital.cushion)
    return (
        f"The regulators' bright-line test is {'' if crossed else 'not '}triggered: {share * 100:g}% of net carried "
        f"reserves, {rise}, is {'more' if crossed else 'no more'} than the {cushion} of capital above the company "
        "action level."
    )


def bright_line_blocks(context: OpinionContext) -> list[Block]:
    deviation, share = context.result.deviation, context.result.settings.thresholds.bright_line
    if deviation.bright_line is None:
        return [*context.pending("bright_line"), *context.narrative("bright_line")]
    capital, at = deviation.capital, partial(here, column="amount")
    steps: list[Step] = [
        ("(a) Total adjusted capital", [capital.capital], [GIVEN]),
        ("(b) Authorized control level", [capital.control_level], [GIVEN]),
        ("(c) Cushion: (a) - 2 x (b)", [capital.cushion], [at(0) - 2 * at(1)]),
        ("(d) Net carried reserves", [capital.reserves], [GIVEN]),
        (f"(e) {share * 100:g}% of (d)", [share * capital.reserves], [share * at(3)]),
        ("Triggered: (e) is over (c)", [yes_or_no(deviation.bright_line)], [when(at(4) > at(2), "Yes", "No")]),
    ]
    table = steps_table(
        "The bright-line test", context.about_side("net", "capital", "statement"), {"amount": "Amount"}, steps
    )
    notes = [
        "Where the test is triggered, regulators expect an explanation from an actuary who finds no significant risk."
    ]
    table = replace(table, notes=notes, ruled=(5,), strong=(5,))
    return [Text([bright_line_text(context)]), table, *context.narrative("bright_line")]
