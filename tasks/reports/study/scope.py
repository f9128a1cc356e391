"""The summary's closing words: how uncertain the estimate is, what it covers, and the terms that it uses."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from reserving_core.messages import format_list, plural
from reserving_core.registry.table import MethodName, method_title
from reserving_core.structure import LOSS
from tasks.document.formats import figure, long_date, money_apart, simulated_share
from tasks.document.model import Block, Exhibit, Text
from tasks.reports.study.learned_range import range_records
from tasks.reports.study.outcomes import comparable_carried
from tasks.reports.study.position import RANGE, total_range
from tasks.study.bases import components_in_words
from tasks.study.result import StudyResult

_TERMS = {
    r"accident year": "An accident year holds the claims that occurred in that year.",
    r"unpaid": "Unpaid claims are what remains to be paid on claims that have already occurred.",
    r"case reserve": "Case reserves are the claims department's estimates for the claims that it knows of.",
    r"IBNR": (
        "IBNR (incurred but not reported) is the allowance for claims not yet known, and for changes in known ones."
    ),
    r"carried": "The carried reserve is the amount in the company's books.",
    r"reported (loss|claim|tail|amount|develop)": "Reported losses are payments plus case reserves.",
    r"ultimate": "The ultimate is the estimated final cost of a period's claims, both paid and unpaid.",
    r"development": (
        "Development is the change in a period's claims, or in their estimate, as time passes. It is adverse if the "
        "cost rises."
    ),
    r"tails?\b": "A tail factor allows for development after the oldest age that the data show.",
    r"loss ratio": "A loss ratio is claims cost divided by premium.",
    r"chain ladder": "The chain ladder projects recent claims by the way that older ones developed.",
    r"Bornhuetter|Cape Cod|Benktander": "Methods such as Bornhuetter-Ferguson also draw on an expected loss ratio.",
    r"DCC": "DCC is defence and cost containment expense: the legal and similar costs of claims.",
    r"salvage": "Salvage and subrogation are recoveries from damaged property and from other parties.",
    r"percentile": "The 95th percentile is the amount that 95% of outcomes do not exceed.",
    r"ceded": "Ceded amounts are the reinsurers' share. Gross is before that share is deducted, and net is after.",
}
"""By the pattern that shows a term to be in use."""


def uncertainty_text(result: StudyResult) -> Text:
    on, lines = result.headline, list[str]()
    low, high = total_range(result, on)
    if low < high:
        outcomes, carried = on.outcomes["selected"], comparable_carried(result, on.totals["carried"])
        lines.append(
            "The range describes outcomes: what the claims may finally cost. It is not a range of reasonable "
            "estimates, which would be narrower. The final amount can fall outside it."
        )
        if np.isfinite(carried):
            chance = simulated_share(1 - float(outcomes.cdf(carried)), len(outcomes.draws))
            lines[0] += f" The outcome exceeds the carried reserve in {figure(chance, 'percent')} of the simulations."
        lines += _systematic(result)
    else:
        lines.append(
            "What is finally paid will differ from the estimate, and the difference may be large. With no range for "
            "the total, this summary cannot say how large."
        )
    if records := list(range_records(result, most=2)):
        lines.append(" ".join(records))
    return Text(lines, "How uncertain the estimate is")


def _systematic(result: StudyResult) -> list[str]:
    if not result.discounted or result.discounted.systematic is None:
        return []
    ends = money_apart(np.quantile(result.discounted.systematic.sum(axis=0), RANGE).tolist(), result.study.units)
    return [
        "The actuary also modelled further risks that affect all segments at once, such as a change in claims "
        f"inflation. With those added, nine in ten outcomes lie between {ends[0]} and {ends[1]}."
    ]


def _covers(result: StudyResult) -> str:
    structure, calendar = result.book.structure, result.book.calendar
    origins = sorted({origin for each in result.headline.segments for origin in each.calendar.origins})
    period = calendar.origin_title.lower()
    span = f"{period}s {origins[0]} to {origins[-1]}" if origins[1:] else f"{period} {origins[0]}"
    count = len(result.headline.segments)
    text = f"The estimate covers {span}" + (f" in {plural(count, 'segment')}." if count > 1 else ".")
    if list(structure.components) != [LOSS]:
        text += f" It is for {components_in_words(structure)}."
    if structure.names_basis and result.headline.basis == "net":
        text += " The net estimate assumes that reinsurers pay their share."
    return f"{text} It does not include earlier periods, or any costs that are not in the data."


def _value(result: StudyResult) -> str:
    text, settings = "It is not discounted for the time until claims are paid", result.study.value
    if not (settings and settings.discount and result.discounted):
        return f"{text}, and no risk margin has been added."
    present = money_apart([float(result.discounted.present.sum()), result.totals["unpaid"]], result.study.units)[0]
    return (
        f"{text}, and no risk margin has been added. Discounted at the study's interest rates, it would be {present}."
    )


def _methods(result: StudyResult) -> str:
    used = (
        MethodName.parse(name).name
        for each in result.segments
        for name, weights in each.selection.weights.items()
        if (weights[~each.selection.overridden] > 0).any()
    )
    titles, lines = list(dict.fromkeys(method_title(name).partition(",")[0] for name in used)), list[str]()
    if titles:
        lines.append(
            f"It rests on {'these methods' if titles[1:] else 'one method'}: {format_list(titles, 5)}. "
            f"{'They assume' if titles[1:] else 'That assumes'} that past experience is a guide to the future, which "
            "a change in inflation, the law or the handling of claims could upset."
        )
    if set_by_hand := [each.title for each in result.segments if each.selection.overridden.any()]:
        where = f" of {format_list(set_by_hand, 3)}" if len(result.segments) > 1 else ""
        lines.append(f"For one or more periods{where}, the actuary set the amount by judgment.")
    return " ".join(lines)


def _data(result: StudyResult) -> str:
    count = sum(each.severity == "warning" for each in result.book.findings)
    found = f"raised {plural(count, 'warning')}, which the actuarial report lists" if count else "raised no warning"
    text = f"It relies on data at {long_date(result.book.calendar.valuation)}, which the study has not audited."
    return " ".join(filter(None, (text, f"Checks of their consistency {found}.", result.study.data.credit)))


def scope_text(result: StudyResult) -> Text:
    lines = [each(result) for each in (_covers, _value, _methods, _data)]
    return Text(list(filter(None, lines)), "What the estimate covers and relies on", "list")


def _words(block: Block) -> Iterator[str]:
    yield block.title
    if isinstance(block, Text):
        yield from block.lines
    elif isinstance(block, Exhibit):
        yield from (*block.rows, *block.notes, *(each.title for each in block.columns))


def terms_text(blocks: Sequence[Block]) -> Text:
    """The meanings of the actuarial terms that the blocks use."""
    used = " ".join(words for block in blocks for words in _words(block))
    meanings = [meaning for term, meaning in _TERMS.items() if re.search(rf"\b(?:{term})", used, re.IGNORECASE)]
    return Text([" ".join(meanings)], "Terms used", "small")
