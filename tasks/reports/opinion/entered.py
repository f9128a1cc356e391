"""The reserves beside the study's segments, which the actuary enters by hand."""

from collections.abc import Iterator

from schemas.opinion import Item
from tasks.document.model import Block, Exhibit, listing
from tasks.reports.opinion.context import OpinionContext
from tasks.reports.study.value import security_blocks

_FROM_STUDY = {
    "credit_security": "The study's cost of credit security, not discounted",
    "credit_security_discounted": "The study's cost of credit security, discounted",
}


def _how(context: OpinionContext, item: Item) -> str:
    if item.net.estimate is None:
        return "Not estimated"
    if item.net.estimate == item.net.carried == 0 and not (item.gross and item.gross.carried):
        return "None"
    case = "" if item.net.case is None else f". Net case reserves are {context.exact(item.net.case)}"
    return f"Entered by the actuary{', with no range' if item.net.low is None else ''}{case}"


def _entered(context: OpinionContext) -> Iterator[tuple[str, str, str]]:
    settings = context.result.settings
    for title, item in (("Prior years", settings.prior_years), ("Unexpired cover", settings.unexpired)):
        if item:
            yield title, _how(context, item), item.reason or "None given"
    for other in settings.other:
        how = _FROM_STUDY[other.from_study] if other.from_study else _how(context, other)
        if other.from_study and len(context.result.study.bases) > 1:
            how += ". It is worked out on the net reserves, and none of it is taken as ceded"
        yield other.title, how, other.reason or "None given"


def entered_blocks(context: OpinionContext) -> list[Block]:
    rows, settings = list(_entered(context)), context.result.settings
    notes = [
        "Prior years are the years before the triangles begin. They are included in the totals, but not in any "
        "development factor."
    ]
    table = listing("Reserves outside the triangles", ("Reserve", "Estimate", "Reason"), rows, notes)
    about = context.about_side("net", "other")
    security = security_blocks(context.result.study, about) if any(each.from_study for each in settings.other) else []
    workings = [each for each in security if isinstance(each, Exhibit)]
    return [*([table] if rows else []), *context.pending("prior_years", "unexpired"), *workings]
