"""Page one of the actuarial report, the engagement, the conclusion and the checklist."""

import numpy as np

from reserving_core.messages import format_list, plural
from tasks.document.formats import in_sentence, long_date
from tasks.document.model import Block, Exhibit, Text, listing
from tasks.opinion.checklist import RESERVE_TITLES, review_title
from tasks.opinion.components import by_component
from tasks.reports.opinion.context import OpinionContext, study_name
from tasks.reports.opinion.development import five_year_text, iris_text
from tasks.reports.opinion.deviation import bright_line_text, risk_finding
from tasks.reports.opinion.key_findings import opinion_key_findings
from tasks.reports.opinion.positions import position_chart, position_table, position_text
from tasks.reports.review import review_text
from tasks.runs.review_codes import PeerReviewCode

MOST_MATTERS, MOST_OPEN = 4, 8
FURTHER = "Further matters"
MOST_ABOVE = 12
"""With more reserves, their table would push the findings off page one."""
ROOM_FOR_CHART = 14
_CONCLUSIONS = {
    "reasonable": "concludes that the carried reserves make a reasonable provision",
    "deficient": "concludes that the carried reserves are deficient",
    "redundant": "concludes that the carried reserves are redundant",
    "qualified": "gives a qualified opinion",
    "no_opinion": "gives no opinion",
}
_ILLUSTRATIVE = {
    "statement": "the statement's surplus and other figures",
    "capital": "capital",
    "other": "other reserves",
    **RESERVE_TITLES,
}


def illustration_notice(context: OpinionContext) -> list[Block]:
    names = format_list([_ILLUSTRATIVE[key] for key in context.result.settings.illustrative], len(_ILLUSTRATIVE))
    text = (
        f"These figures are illustrative, and are not the company's: {names}. Every total and test that uses them is "
        "illustrative too."
    )
    return [Text([text], style="open")] if names else []


def _lead(context: OpinionContext) -> list[Block]:
    result = context.result
    net = Text([f"{_declared(context)} {position_text(context, 'net', exact=False)}"], style="lead")
    if "gross" not in result.positions:
        return [net]
    gross = position_text(context, "gross", exact=False)
    ceded = result.positions["gross"].total.estimate - result.positions["net"].total.estimate
    if len(result.study.bases) > 1 and np.isfinite(ceded):
        gross += f" The ceded estimate is {context.amount(ceded)}."
    return [net, Text([gross])]


def _declared(context: OpinionContext) -> str:
    if (conclusion := context.result.settings.conclusion) is None:
        return "The actuary has not yet stated a conclusion."
    return f"The actuary {_CONCLUSIONS[conclusion]}."


def _composition(context: OpinionContext) -> list[str]:
    locked = context.result.studies["net"]
    components = locked.result.book.structure.components
    amounts: dict[bool, list[str]] = {False: [], True: []}
    for name, each in by_component(locked.segments).items():
        component = components[name]
        amount = context.amount(component.sign * each.total("unpaid"))
        amounts[component.recovery].append(f"{amount} of {in_sentence(component.title)}")
    listed = ", less ".join(format_list(each, len(each)) for each in amounts.values() if each)
    return [f"The segments' net estimate is {listed}."] if len(components) > 1 else []


def _findings(context: OpinionContext) -> list[str]:
    result, lines = context.result, _composition(context)
    if (chosen := result.deviation.selected) and np.isfinite(chosen.amount):
        lines.append(risk_finding(context, chosen, exact=False))
    if result.deviation.bright_line is not None:
        lines.append(bright_line_text(context))
    lines.append(iris_text(result.history))
    if result.history.often_adverse:
        lines.append(five_year_text(result.history))
    if (change := result.study.change) is not None and result.study.earlier:
        moved = float((change["after"] - change["before"] - change["exposure"]).sum())
        lines.append(
            f"Apart from new exposure, the actuary's net ultimates have {'risen' if moved > 0 else 'fallen'} by "
            f"{context.amount(abs(moved))} since the study at {long_date(result.study.earlier)}."
        )
        if change["unseparated"].any() and not result.study.book.structure.is_simple:
            lines[-1] += (
                " Part of that change cannot be attributed to a cause, and may come from a component that only one "
                "of the studies has."
            )
    return lines


def _matters(context: OpinionContext) -> list[Block]:
    lines = [each.statement for each in opinion_key_findings(context)]
    if more := lines[MOST_MATTERS:]:
        lines = [*lines[:MOST_MATTERS], f"See {FURTHER} for {plural(len(more), 'other point')}."]
    return [Text(lines, "Matters that could bear on the opinion", "list")] if lines else []


def further_matters(context: OpinionContext) -> list[Block]:
    lines = [each.statement for each in opinion_key_findings(context)[MOST_MATTERS:]]
    return [Text(lines, style="list")] if lines else []


def draft_notice(context: OpinionContext) -> list[Block]:
    titles = [in_sentence(item.title) for item in context.open_items]
    text = (
        f"This is a draft. The report's checklist shows {plural(len(titles), 'item')} still to be completed: "
        f"{'; '.join(titles[:MOST_OPEN])}"
    )
    return [Text([text + ("; and more." if titles[MOST_OPEN:] else ".")], style="open")] if titles else []


def has_room_for_chart(context: OpinionContext) -> bool:
    """On page one. Each reserve takes a row of the table and a bar of the chart, and a matter takes about two lines."""
    notices = len(draft_notice(context)) + len(illustration_notice(context))
    reserves, matters = len(position_table(context, "net").rows), len(opinion_key_findings(context)[:MOST_MATTERS])
    return 2 * reserves + 2 * matters + 4 * notices <= ROOM_FOR_CHART


def page_one(context: OpinionContext) -> list[Block]:
    table, findings = position_table(context, "net"), Text(_findings(context), "Findings", "list")
    prose: list[Block] = [findings, *_matters(context)]
    body = [*prose, table] if len(table.rows) > MOST_ABOVE else [table, *prose]
    chart = position_chart(context.result.positions["net"]) if has_room_for_chart(context) else []
    return [*_lead(context), *draft_notice(context), *illustration_notice(context), *body, *chart]


def engagement(context: OpinionContext) -> Exhibit:
    result = context.result
    actuary, study, review = result.settings.actuary, result.study.study, result.settings.review_date
    rows = [
        ("Company", study.company),
        ("Appointed actuary", actuary.name),
        ("Qualifications", actuary.qualifications),
        ("Role", ", ".join(filter(None, (actuary.role, actuary.firm)))),
        ("Appointed on", long_date(actuary.appointed) if actuary.appointed else ""),
        ("Accounting and valuation date", long_date(result.valuation)),
        ("Review date", long_date(review) if review else ""),
        ("Amounts", f"In {study.units}" if study.units else ""),
        *(
            (study_name(each).capitalize(), f"{each.result.study.title}, run {each.source.provenance.manifest.id}")
            for each in result.separate_studies
        ),
    ]
    return listing("The engagement", ("Item", "Detail"), [(title, text or "Not given") for title, text in rows])


def signature(context: OpinionContext) -> list[Block]:
    """A place to sign, and only on a final document."""
    actuary = context.result.settings.actuary
    if context.stamp:
        return [Text(["A draft is not for signature."], "Signature")]
    lines = ["\N{NO-BREAK SPACE}", f"Signed {'_' * 44}   Date {'_' * 20}", f"{actuary.name}, {actuary.qualifications}"]
    return [Text(lines, "Signature")]


def conclusion_blocks(context: OpinionContext) -> list[Block]:
    indications = [position_text(context, side, exact=True) for side in context.result.positions]
    caveat = (
        "An indication follows from the figures alone. The opinion is the actuary's judgment, and is a separate "
        "document."
    )
    return [
        Text([*indications, caveat, _declared(context)]),
        *context.narrative("conclusion"),
        *context.pending("conclusion", "net_amounts", "net_study", "gross_study"),
        *signature(context),
    ]


def checklist_table(context: OpinionContext) -> Exhibit:
    items = sorted(context.checklist, key=lambda item: not item.findings)
    states = {item.title: f"OPEN. {item.statement}" if item.findings else "In place" for item in items}
    for each in context.result.separate_studies:
        lead = ["Not required."]
        if item := next((item for item in items if item.key == f"{each.side}_review"), None):
            lead = ["OPEN.", *(each.statement for each in item.findings)] if item.findings else ["In place."]
        states[review_title(each)] = review_text(each.review, after=lead)
    notes = ["The checklist shows only that each item is present. Whether it is adequate is for the actuary to judge."]
    return listing("Checklist", ("Item", "Status"), list(states.items()), [*notes, PeerReviewCode.NOT_AUTHENTICATION()])
