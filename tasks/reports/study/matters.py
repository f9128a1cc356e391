"""The key findings, divided among the report's readers: the board, the actuary and the preparer."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from reserving_core.messages import Code, Message, format_list, plural
from reserving_core.refusal import Refusal, active_messages
from reserving_core.registry.table import method_title
from schemas.findings import Finding
from tasks.document.formats import money, statement
from tasks.document.model import Block, Section, Text, listing
from tasks.reports.preparer import preparer_section, stated, titled
from tasks.reports.study.judgments import unconfirmed_blocks
from tasks.study.codes import StudyCode
from tasks.study.ranks import KeyFinding, Rank
from tasks.study.result import SegmentResult, StudyResult

MOST_MATTERS = 7
"""On page one."""
MOST_NAMED = 3
MOST_SIZED = 4
FEWEST_SIZED = 2
"""Those with an amount keep this much room, however many warnings there are."""
MATERIAL_AMOUNT = 0.005
"""A share of the book's reserve."""
MATERIAL_ESTIMATE = 0.05
"""A serious finding with no amount of its own is on page one if it concerns this share of the book's reserve."""
_CARRIED = (StudyCode.CARRIED_BELOW_ESTIMATE, StudyCode.CARRIED_ABOVE_ESTIMATE)
_POOLED: dict[Code | None, str] = {
    StudyCode.CARRIED_BELOW_ESTIMATE: (
        "The carried reserve is well below the estimate in {segments}, by {amount} in all"
    ),
    StudyCode.CARRIED_ABOVE_ESTIMATE: (
        "The carried reserve is well above the estimate in {segments}, by {amount} in all"
    ),
}


@dataclass(frozen=True)
class Matter:
    """A line of page one. It spells out `finding`, if any. `size` is the amount that it is ranked by."""

    text: str
    size: float
    finding: KeyFinding | None = None


@dataclass(frozen=True)
class PageOneMatters:
    """Those with an amount, the largest first, and the warnings whose effect is not known.

    `warnings_left` counts those for which there was no room. `others` are the findings that are not spelt out.
    """

    sized: Sequence[Matter]
    unsized: Sequence[Matter]
    warnings_left: int
    others: Sequence[KeyFinding]


def _segment_count(findings: Sequence[KeyFinding]) -> int:
    return len(frozenset().union(*(each.names for each in findings)))


def _line(finding: KeyFinding) -> str:
    """Many segments are counted, and not named."""
    many = len(finding.names) > MOST_NAMED
    return stated(replace(finding, segment=f"In {plural(len(finding.names), 'segment')}") if many else finding)


def _by_code(findings: Sequence[KeyFinding]) -> list[list[KeyFinding]]:
    kinds: dict[Code | None, list[KeyFinding]] = {}
    for each in findings:
        kinds.setdefault(each.code, []).append(each)
    return list(kinds.values())


def _sized(findings: Sequence[KeyFinding], least: float, units: str) -> list[Matter]:
    """A kind of finding that more segments share than there is room for takes one line."""
    matters = []
    for kind in _by_code(findings):
        # Gross and net often tell the same story, and the headline basis then tells it.
        told = {each.names for each in kind if each.on_headline}
        own = [each for each in kind if each.on_headline or each.names not in told]
        own.sort(key=lambda each: -(each.amount or 0.0))
        large = [each for each in own if (each.amount or 0.0) >= least]
        alone = large if len(large) <= MOST_SIZED else []
        matters += [Matter(_line(each), each.amount or 0.0, each) for each in alone]
        rest = [each for each in own[len(alone) :] if each.on_headline] or own[len(alone) :]
        if rest[1:] and (total := sum(each.amount or 0.0 for each in rest)) >= least:
            matters.append(_pooled(rest, total, units, other=bool(alone)))
    return sorted(matters, key=lambda each: -each.size)


def _pooled(findings: Sequence[KeyFinding], total: float, units: str, *, other: bool) -> Matter:
    first, count = findings[0], _segment_count(findings)
    if template := _POOLED.get(first.code):
        text = template.format(
            segments=plural(count, "other segment" if other else "segment"), amount=money(total, units)
        )
        return Matter(f"{text}. The largest is {first.segment}, at {money(first.amount or 0.0, units)}.", total, first)
    more = f"With {plural(len(findings) - 1, 'smaller case')} of this kind, the amount is {money(total, units)}."
    return Matter(f"{_line(first)} {more}", total, first)


def _unsized(kind: Sequence[KeyFinding], whole: float, units: str) -> Matter:
    """The largest of one kind of finding, with a count of the rest."""
    first = max(kind, key=lambda each: each.estimate)
    text, rest = _line(first), [each for each in kind if each is not first]
    if first.segment and 0 < first.estimate < whole * (1 - 1e-9):
        text += f" The estimate concerned is {money(first.estimate, units)}."
    if rest:
        count, places = _segment_count(rest), list(dict.fromkeys(each.segment for each in rest if each.segment))
        where = plural(count, "segment") if max(count, len(places)) > MOST_NAMED else format_list(places)
        text += f" The study has {plural(len(rest), 'more warning')} of this kind{where and f', for {where}'}."
    by_segment = {each.names: each.estimate for each in sorted(kind, key=lambda each: each.estimate)}
    return Matter(text, sum(by_segment.values()), first)


def page_one_matters(result: StudyResult) -> PageOneMatters:
    findings, units = list(result.key_findings), result.study.units
    if len(result.headline.segments) == 1:  # The summary opens with that segment's gap to carried.
        findings = [each for each in findings if each.code not in _CARRIED]
    whole = sum(abs(float(result.reserve(each).sum())) for each in result.headline.segments)
    grave = [each for each in findings if each.rank is Rank.GRAVE]
    lesser = [each for each in findings if each.rank is not Rank.GRAVE]
    sized = _sized([each for each in lesser if each.amount is not None], MATERIAL_AMOUNT * whole, units)
    warnings = sorted((_unsized(kind, whole, units) for kind in _by_code(grave)), key=lambda each: -each.size)
    serious = _by_code([each for each in lesser if each.amount is None and each.rank is Rank.SERIOUS])
    cautions = sorted((_unsized(kind, whole, units) for kind in serious), key=lambda each: -each.size)
    cautions = [each for each in cautions if each.size >= MATERIAL_ESTIMATE * whole]
    sized = sized[: max(min(MOST_SIZED, MOST_MATTERS - len(warnings)), FEWEST_SIZED)]
    unsized = [*warnings, *cautions][: MOST_MATTERS - len(sized)]
    shown = {each.finding for each in (*sized, *unsized)}
    others = [each for each in findings if each not in shown]
    return PageOneMatters(sized, unsized, len([*warnings, *cautions]) - len(unsized), others)


def matter_blocks(result: StudyResult) -> list[Text]:
    """For page one."""
    matters = page_one_matters(result)
    lists = {
        "Matters that could change a decision, largest first": matters.sized,
        "Warnings whose effect has not been measured": matters.unsized,
    }
    blocks = [Text([each.text for each in own], title, "list") for title, own in lists.items() if own]
    if matters.warnings_left:
        more = plural(matters.warnings_left, "more warning")
        blocks.append(
            Text(
                [f"The actuarial report has {more} that could bear on these figures, under Matters for attention."],
                style="open",
            )
        )
    elif matters.others and not blocks:
        count = plural(len(matters.others), "lesser matter")
        text = f"None of the study's findings is large enough to list here. The actuarial report has {count}."
        blocks.append(Text([text], "Matters that could change a decision"))
    elif matters.others:
        count = plural(len(matters.others), "other matter")
        blocks.append(Text([f"The actuarial report lists {count}, under Matters for attention."], style="small"))
    return blocks


def attention_blocks(result: StudyResult) -> list[Block]:
    """For the actuarial report: the key findings that page one does not spell out, and unconfirmed judgments."""
    blocks = unconfirmed_blocks(result.study)
    if not (others := page_one_matters(result).others):
        return blocks
    title = "Further matters, most serious first"
    if len(result.segments) == 1:
        return [Text([stated(each) for each in others], title, "list"), *blocks]
    rows = [(each.segment or "Whole study", statement(each.message)) for each in others]
    return [listing(title, ("Segment", "Matter"), rows), *blocks]


def _in_workings(segment: SegmentResult) -> Iterator[Message]:
    """The refusals and cautions that the notes of a segment's exhibits give."""
    for name, fit in segment.fits.items():
        for each in [fit] if isinstance(fit, Refusal) else active_messages(fit.cautions):
            yield each.framed(f"{method_title(name)}: ")
    if segment.learned:
        yield from map(Message.of, (*segment.learned.cautions, *segment.learned.limits))
    if segment.one_year and not isinstance(segment.one_year, Refusal) and segment.one_year.lacking:
        yield segment.one_year.lacking.framed("Mack's one-year view: ")


def _kind(message: Message) -> tuple[Code | None, str]:
    """What two messages share if they differ only in the label before them."""
    return message.code, repr(message.figures)


def preparer_notes(result: StudyResult) -> Section:
    """The last appendix: every finding whose advice, or place in the study file, the body leaves out."""
    of_data = {each.message for each in result.book.findings}
    key = [each for each in result.key_findings if each.message not in of_data]
    said = {_kind(each.figures.get("cause", each.message)) for each in key}
    workings = [
        Finding("warning", message, segment=segment.name if len(result.segments) > 1 else "")
        for segment in result.segments
        for message in _in_workings(segment)
        if message.statement != message and _kind(message) not in said
    ]
    lacking = [on.discounted.lacking for on in result.bases.values() if on.discounted and on.discounted.lacking]
    of_book = [Finding("warning", each) for each in (*result.change_warnings, *lacking)]
    titles = {each.name: each.title for each in result.segments}
    return preparer_section(titled([*key, *result.book.findings, *of_book, *workings], titles))
