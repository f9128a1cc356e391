"""The basis of the range of reasonable estimates."""

from functools import partial

from reserving_core.methods.ratios import RatioFit
from reserving_core.opinion.reasonable import Spread
from tasks.document.formulas import GIVEN, TOTAL, Disclosed, Formula, Ref, Source, call, here, when
from tasks.document.model import Block, Column, Exhibit, Sources, Text, listing
from tasks.opinion.components import by_component
from tasks.opinion.ranges import added_cases, is_recovery, part_cases, ratio_bases, with_ratio_bases
from tasks.opinion.sources import LockedStudy
from tasks.reports.opinion.context import ESTIMATES, OpinionContext, reason_notes, scoped, signed_formula
from tasks.study.result import SegmentResult, SegmentTotal

_MEANING = (
    "A range of reasonable estimates spans the results of methods and assumptions that an actuary could defend. It is "
    "not a range of what may finally be paid: that is the distribution of outcomes, which is shown apart and plays no "
    "part in the indication."
)
_OF_PARTS = (
    "The low case has the lowest weighted methods for costs and the highest for recoveries, which are negative here. "
    "The bases of a component are low together and high together, since they are the same claims. The segment's range "
    "runs from the least to the greatest of the three totals."
)
_PICK = {"low": "MIN", "high": "MAX"}
_CASES = ESTIMATES | {"low": "Low case", "high": "High case"}


def _ends_name(locked: LockedStudy, part: str) -> str:
    """A part has one table, although both of a study's sides may read it."""
    return f"opinion/{locked.source.home}/ends/{part}"


def _cases_name(locked: LockedStudy, segment: SegmentTotal) -> str:
    return f"opinion/{locked.side}/cases/{segment.name}"


def end_source(locked: LockedStudy, segment: SegmentTotal, row: int, key: str) -> Source:
    """A segment's low or high, in that row of the table of reserves."""
    spread = locked.settings.range.of(segment.name)
    if spread is None or spread.basis == "amounts":
        return GIVEN
    if spread.basis == "methods" and locked.result.book.structure.is_simple:
        return Ref(_ends_name(locked, segment.name), TOTAL, key)
    if spread.basis == "methods":
        return call(_PICK[key], *(Ref(_cases_name(locked, segment), TOTAL, each) for each in _CASES))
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
    return f"Selected: {context.exact(spread.low)} to {context.exact(spread.high)}"


def _end_formula(segment: SegmentResult, locked: LockedStudy, row: int, key: str) -> Formula:
    """It follows the weights and the overrides, which the workbook lets a reader change."""

    def cell(exhibit: str, column: str) -> Ref:
        return Ref(scoped(locked, f"{segment.name}/{exhibit}"), row, column)

    def indicated(name: str) -> Formula:
        """The segment's own sheet says which methods' ultimates are values."""
        ultimate: Formula = Disclosed(cell("ultimates", name))
        if (share := float(segment.selection.share[row])) < 1:
            ultimate = ultimate * share
        if isinstance(fit := segment.estimates[name].detail, RatioFit):
            end, point = (Ref(_ends_name(locked, fit.base), row, each) for each in (key, "estimate"))
            ultimate = ultimate + cell(f"method/{name}", "ratio") * (end - point)
        return when(call("N", cell("weights", name)) > 0, ultimate, cell("result", "ultimate"))

    if segment.selection.overridden[row]:
        return cell("result", "unpaid")
    pick = "MIN" if (key == "low") != is_recovery(segment, locked.result) else "MAX"
    return call(pick, *map(indicated, segment.indications)) - cell("result", "paid")


def _ends_table(context: OpinionContext, locked: LockedStudy, segment: SegmentResult) -> Exhibit:
    calendar, study = segment.experience.calendar, locked.result
    simple = study.book.structure.is_simple
    subject = segment.title if segment.part.basis and not simple else f"{segment.title}, {locked.side}"
    low, high = part_cases(segment, study)
    values = {"low": low, "estimate": segment.selection.unpaid, "high": high}
    columns = [Column(key, head, values[key]) for key, head in (ESTIMATES if simple else _CASES).items()]
    notes = [
        "The low and the high are the lowest and highest ultimates of the methods that have weight, less paid. An "
        "origin with an override has no range."
    ]
    if is_recovery(segment, study):
        notes.append("This is a recovery, so the low case takes its highest method.")
    for base in ratio_bases(segment, study):
        notes.append(
            f"A ratio to {base.title} is applied to its low ultimate in the low case, and to its high ultimate in the "
            "high case."
        )
    title, about = "Unpaid on the weighted methods", context.about(subject)
    table = Exhibit(title, calendar.origin_title, calendar.origins, columns, about, total="Total", notes=notes)
    sources: Sources = {
        "estimate": lambda row: Ref(scoped(locked, f"{segment.name}/result"), row, "unpaid"),
        **{key: partial(_end_formula, segment, locked, key=key) for key in _PICK},
    }
    return table.linked(_ends_name(locked, segment.name), sources)


def _components_table(context: OpinionContext, locked: LockedStudy, segment: SegmentTotal) -> Exhibit:
    components = by_component([segment])
    sums = list(components.values())

    def added(key: str, row: int) -> Formula:
        return signed_formula(sums[row].terms, lambda part: Ref(_ends_name(locked, part.name), TOTAL, key))

    low, high = zip(*(added_cases(each.terms, locked.result) for each in sums), strict=True)
    values = {"low": low, "estimate": tuple(each.total("unpaid") for each in sums), "high": high}
    columns = [Column(key, head, values[key]) for key, head in _CASES.items()]
    rows = [locked.result.book.structure.components[name].title for name in components]
    about = context.about(f"{segment.title}, {locked.side}")
    table = Exhibit("Range by component", "Component", rows, columns, about, total="Total", notes=[_OF_PARTS])
    return table.linked(_cases_name(locked, segment), {key: partial(added, key) for key in _CASES})


def _part_tables(context: OpinionContext, locked: LockedStudy) -> list[Exhibit]:
    """Of the parts behind the ranges on every side that this study gives."""
    sides = context.result.sides_of(locked)
    parts = [part for side in sides for each in side.ranged_on_methods for _, part in each.terms]
    needed = with_ratio_bases(parts, locked.result)
    return [_ends_table(context, locked, each) for each in locked.result.segments if each in needed]


def _combination(locked: LockedStudy) -> str:
    rho = locked.settings.range.correlation
    if rho == 1:
        return (
            "The total range adds the segments' lows, and their highs. That assumes that the segments are low "
            "together or high together."
        )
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
    split = [] if locked.result.book.structure.is_simple else locked.ranged_on_methods
    return [
        listing(f"Basis of the {locked.side} range", ("Segment", "Basis", "Reason"), rows, notes),
        *pending,
        *(_components_table(context, locked, each) for each in split),
    ]


def range_section(context: OpinionContext) -> list[Block]:
    blocks = [block for each in context.result.studies.values() for block in _range_blocks(context, each)]
    return [Text([_MEANING]), *context.narrative("range"), *blocks]


def range_workings(context: OpinionContext) -> list[Block]:
    return [table for each in context.result.separate_studies for table in _part_tables(context, each)]
