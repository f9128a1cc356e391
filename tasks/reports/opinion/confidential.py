"""The opinion summary: a confidential document for the regulator, apart from the report."""

from dataclasses import replace

import numpy as np

from tasks.document.model import Block, Column, Exhibit, Report, Section, Text, numbered_sections
from tasks.opinion.position import ReservePosition
from tasks.opinion.result import OpinionResult
from tasks.reports.opinion import front
from tasks.reports.opinion.context import OpinionContext
from tasks.reports.opinion.development import five_year_blocks
from tasks.runs.manifest import Manifest

_ROWS = (
    "A. Range: low",
    "A. Range: high",
    "B. Point estimate",
    "C. Carried",
    "D. Carried less low",
    "D. Carried less point estimate",
    "D. Carried less high",
)


def _figures(position: ReservePosition | None) -> list[float]:
    if position is None:
        return [np.nan] * len(_ROWS)
    total = position.comparable
    return [total.low, total.high, total.estimate, position.carried, *(total.carried - total.estimates).tolist()]


def _summary_table(context: OpinionContext) -> Exhibit:
    positions = context.result.positions
    columns = [
        Column(side, f"{side.capitalize()} of reinsurance", _figures(positions.get(side)), "number")
        for side in ("net", "gross")
    ]
    about = context.about("Loss and loss adjustment expense reserves", totals=True)
    notes = ["The range is of reasonable estimates, and not of possible outcomes."]
    title = "Estimates and carried reserves"
    return Exhibit(title, "Item", _ROWS, columns, about, notes=notes, numbered=False, ruled=(3, 4), strong=(3,))


def opinion_summary(result: OpinionResult, manifest: Manifest) -> Report:
    context = OpinionContext(result, bool(manifest.id))
    answer, *development = five_year_blocks(context)
    reader = (
        "This summary is for the regulator of the company's home state. It is not to be filed with the public annual "
        "statement."
    )
    blocks: list[Block] = [
        Text([reader]),
        *front.illustration_notice(context),
        _summary_table(context),
        *context.pending("gross", "net_amounts", "gross_amounts", "net_statement", "gross_statement"),
        replace(answer, title="E. One-year development"),
        *development,
        *context.narrative("five_year"),
        *front.signature(context),
        *front.draft_notice(context),
    ]
    stamp = " · ".join(filter(None, ("CONFIDENTIAL", context.stamp)))
    sections = numbered_sections([Section("Opinion summary", blocks)])
    return Report("Actuarial opinion summary", context.byline, sections, context.decimals, stamp)
