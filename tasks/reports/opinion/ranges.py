"""The basis of the range of reasonable estimates."""

from functools import partial

from reserving_core.opinion.reasonable import Spread, method_ends
from tasks.document.formulas import GIVEN, TOTAL, Disclosed, Formula, Ref, Source, call, here, when
from tasks.document.model import Block, Column, Exhibit, Sources, Text, listing
from tasks.opinion.components import by_component
from tasks.opinion.ranges import component_ends
from tasks.opinion.sources import LockedStudy
from tasks.reports.opinion.context import OpinionContext, reason_notes, scoped, signed_formula
from tasks.study.result import SegmentResult, SegmentTotal

_MEANING = (
    "A range of reasonable estimates spans the results of methods and assumptions that an actuary could defend. It is "
    "not a range of what may finally be paid: that is the distribution of outcomes, which is shown apart and plays no "
    "part in the indication."
)
_OF_PARTS = (
    "The bases of one component are low together and high together, since they are the same claims, and its range "
    "always takes in its point estimate. The components' ends are then added. A recovery is negative, so its high "
    "estimate is part of the low."
)
_PICK = {"low": "MIN", "high": "MAX"}


def _ends_name(locked: LockedStudy, of: SegmentResult | SegmentTotal) -> str:
    """In a simple book, a segment and its only part have one name and one table."""
    return f"opinion/{locked.side}/ends/{of.name}"


def end_source(locked: LockedStudy, segment: SegmentTotal, row: int, key: str) -> Source:
    """A segment's low or high, in that row of the table of reserves."""
    spread = locked.settings.range.of(segment.name)
    if spread is None or spread.basis == "amounts":
        return GIVEN
    if spread.basis == "methods":
        return Ref(_ends_name(locked, segment), TOTAL, key)
    return call(_PICK[key], *(here(row, "estimate") * (share or 0.0) for share in (spread.low, spread.high)))


def offset_source(locked: LockedStudy, key: str) -> Formula:
    """`combined_ends`, less the sum of the segments' own."""
    last, rho = len(locked.segments) - 1, locked.settings.range.correlation
    distances = here(0, key).to(last) - here(0, "estimate").to(last)
    added = call("ABS", call("SUMPRODUCT", distances))
    joint = call("SQRT", (1 - rho) * call("SUMPRODUCT", distances, distances) + rho * added**2)
    return added - joint if key == "low" else joint - added


def _basis(context: OpinionContext, spread: Spread | None) -> str:
    if spread is None:
        return "None given"
    if spread.low is None or spread.high is None:
        return "The lowest and highest weighted method in each origin"
    if spread.basis == "shares":
        return f"{spread.low * 100:g}% to {spread.high * 100:g}% of the point estimate"
    return f"Selected: {context.amount(spread.low)} to {context.amount(spread.high)}"


def _end_formula(segment: SegmentResult, locked: LockedStudy, row: int, key: str) -> Formula:
    """It follows the weights and the overrides, which the workbook lets a reader change."""

    def cell(exhibit: str, column: str) -> Ref:
        return Ref(scoped(locked, f"{segment.name}/{exhibit}"), row, column)

    def indicated(name: str) -> Formula:
        """The segment's own sheet says which methods' ultimates are values."""
        ultimate, share = Disclosed(cell("ultimates", name)), float(segment.selection.share[row])
        weighted = call("N", cell("weights", name)) > 0
        return when(weighted, ultimate * share if share < 1 else ultimate, cell("result", "ultimate"))

    if segment.selection.overridden[row]:
        return cell("result", "unpaid")
    return call(_PICK[key], *map(indicated, segment.indications)) - cell("result", "paid")


def _ends_table(context: OpinionContext, locked: LockedStudy, segment: SegmentResult) -> Exhibit:
    calendar, structure = segment.experience.calendar, locked.result.book.structure
    subject = segment.title if segment.part.basis and not structure.is_simple else f"{segment.title}, {locked.side}"
    low, high = method_ends(segment.selection, segment.estimates)
    point = segment.selection.unpaid
    columns = [Column("low", "Low", low), Column("estimate", "Point estimate", point), Column("high", "High", high)]
    notes = ["The lowest and highest ultimate of the methods that have weight, less paid. An override has no spread."]
    title, about = "Unpaid on the weighted methods", context.about(subject)
    table = Exhibit(title, calendar.origin_title, calendar.origins, columns, about, total="Total", notes=notes)
    sources: Sources = {
        "estimate": lambda row: Ref(scoped(locked, f"{segment.name}/result"), row, "unpaid"),
        **{key: partial(_end_formula, segment, locked, key=key) for key in _PICK},
    }
    return table.linked(_ends_name(locked, segment), sources)


def _components_table(context: OpinionContext, locked: LockedStudy, segment: SegmentTotal) -> Exhibit:
    components = by_component([segment])
    sums = list(components.values())

    def added(key: str, row: int) -> Formula:
        return signed_formula(sums[row].terms, lambda part: Ref(_ends_name(locked, part), TOTAL, key))

    def end(key: str, row: int) -> Formula:
        return call(_PICK[key], added("low", row), added("high", row), here(row, "estimate"))

    low, high = zip(*map(component_ends, sums), strict=True)
    point = [each.total("unpaid") for each in sums]
    columns = [Column("low", "Low", low), Column("estimate", "Point estimate", point), Column("high", "High", high)]
    rows = [locked.result.book.structure.components[name].title for name in components]
    about = context.about(f"{segment.title}, {locked.side}")
    table = Exhibit("Range by component", "Component", rows, columns, about, total="Total", notes=[_OF_PARTS])
    sources: Sources = {"estimate": partial(added, "estimate"), **{key: partial(end, key) for key in _PICK}}
    return table.linked(_ends_name(locked, segment), sources)


def _method_tables(context: OpinionContext, locked: LockedStudy, segment: SegmentTotal) -> list[Exhibit]:
    parts = [_ends_table(context, locked, part) for _, part in segment.terms]
    return parts if locked.result.book.structure.is_simple else [_components_table(context, locked, segment), *parts]


def _combination(locked: LockedStudy) -> str:
    rho = locked.settings.range.correlation
    if rho == 1:
        return "The lows are added, and so are the highs. That takes the segments to be low, or high, together."
    return (
        f"The segments' distances d from their point estimates are combined at a correlation r of {rho:g}, as "
        "the square root of (1 - r) x sum(d x d) + r x sum(d) x sum(d). The other reserves' ends are added."
    )


def _range_blocks(context: OpinionContext, locked: LockedStudy) -> list[Block]:
    rules, segments = locked.settings.range, locked.segments
    spreads = {each: rules.of(each.name) for each in segments}
    pending = context.pending(f"{locked.side}_range")
    if not any(spreads.values()):
        return pending
    rows = [(each.title, _basis(context, one), (one and one.reason) or "None given") for each, one in spreads.items()]
    notes = [_combination(locked), *reason_notes(rules.reason)]
    on_methods = [each for each, one in spreads.items() if one and one.basis == "methods"]
    return [
        listing(f"Basis of the {locked.side} range", ("Segment", "Basis", "Reason"), rows, notes),
        *pending,
        *(table for each in on_methods for table in _method_tables(context, locked, each)),
    ]


def range_section(context: OpinionContext) -> list[Block]:
    blocks = [block for each in context.result.studies.values() for block in _range_blocks(context, each)]
    return [Text([_MEANING]), *context.narrative("range"), *blocks]
