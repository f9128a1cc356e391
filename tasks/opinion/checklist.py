"""What a final report needs, and which of those things are still open."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from reserving_core.messages import format_list, plural
from tasks.document.formats import decimals_for, figure
from tasks.opinion.position import ReservePosition
from tasks.opinion.reserves import LockedStudy
from tasks.opinion.result import OpinionResult
from tasks.opinion.sources import key_path
from tasks.study.reasons import missing_reasons

TOPICS = {
    "purpose": "purpose, users and scope",
    "company": "the company and its business",
    "conclusion": "the conclusion",
    "range": "the range",
    "reinsurance": "reinsurance",
    "risks": "the major risk factors",
    "bright_line": "the bright line",
    "iris": "the IRIS ratios",
    "five_year": "five years of development",
    "data": "the data",
    "changes": "changes since the prior study",
    "methods": "methods and assumptions",
    "reliances": "reliances",
    "limits": "limits of the work",
}
_ALWAYS = ("purpose", "reinsurance", "risks", "data", "changes", "methods", "reliances", "limits")
_SAMPLE = "Sample text, which the actuary replaces."
_UNFINISHED = re.compile(r"\b(TODO|TBD|TBC|FIXME)\b")


@dataclass(frozen=True)
class ChecklistItem:
    """`lacks` says what is missing and how to give it. It is empty once the item is done."""

    key: str
    title: str
    lacks: str


def _give(keys: Iterable[str], lead: str = "opinion.", under: str = "") -> str:
    names = [f"{lead}{key}" for key in keys]
    return f"Give {format_list(names)}{f' under {under}' * bool(under)}." if names else ""


def _unset(settings: object, *keys: str) -> list[str]:
    return [key for key in keys if getattr(settings, key) in (None, "")]


def _first(*problems: tuple[object, str]) -> str:
    return next((message for holds, message in problems if holds), "")


def _range(studied: LockedStudy) -> str:
    rules, key = studied.settings.range, ".".join(map(str, key_path(studied.side, "range")))
    spreads = {each.title: rules.of(each.name) for each in studied.result.segments}
    lacking = [title for title, each in spreads.items() if each is None]
    silent = [title for title, each in spreads.items() if each and not each.reason]
    return _first(
        (lacking, f"There is no range for {format_list(lacking)}. Give {key}."),
        (silent, f"The range of {format_list(silent)} has no reason."),
        (rules.correlation < 1 and not rules.reason, f"The correlation has no reason. Give {key}.reason."),
    )


def _reasons(studied: LockedStudy) -> str:
    silent = missing_reasons(studied.result.segments)
    return f"{silent} Add each reason, and record and lock the study again." if silent else ""


def _reconciled(result: OpinionResult, side: str) -> str:
    if side not in result.reconciliations:
        return _give([".".join(map(str, key_path(side, "schedule_p")))], "")
    flagged, rules = result.reconciliations[side].flagged, result.studies[side].settings.schedule_p
    rounded = rules and (flagged["unexplained"].abs() <= rules.scale).all() and rules.scale > 1
    hint = " Each could be its rounding: to allow for that, set schedule_p.tolerance." if rounded else ""
    absent = flagged[flagged["filed"].isna()]["measure"].unique().tolist()
    return _first(
        (absent, f"Schedule P, as read, lacks some {format_list(absent)} amounts."),
        (len(flagged), f"There is no explanation for {plural(len(flagged), 'difference')} from Schedule P.{hint}"),
    )


def _study_items(result: OpinionResult, studied: LockedStudy) -> Iterator[ChecklistItem]:
    side, about, name = studied.side, studied.basis.about, studied.side.capitalize()
    keys = f" ({format_list(about.edited_keys)})" if about.edited_keys else ""
    edited = (
        f"The study file{keys} has been edited since {about.manifest.id}, whose figures these are. Record and lock "
        f"the study again, or name that run in {'.'.join(map(str, key_path(side, 'run')))}."
    )
    lacks = _first((not about.locked, f"Lock the run {about.manifest.id}."), (about.edited, edited))
    yield ChecklistItem(f"{side}_study", f"Lock on the {side} study", lacks)
    yield ChecklistItem(f"{side}_reasons", f"Reasons for the {side} selections", _reasons(studied))
    yield ChecklistItem(f"{side}_range", f"{name} range and its basis", _range(studied))
    yield ChecklistItem(f"{side}_schedule_p", f"{name} reconciliation to Schedule P", _reconciled(result, side))


def _position_items(position: ReservePosition) -> Iterator[ChecklistItem]:
    side, name = position.side, position.side.capitalize()
    estimates, carried = (
        [line.title for line in position.lines if np.isnan(getattr(line, key))] for key in ("estimate", "carried")
    )
    lacks = _first(
        (estimates, f"There is no {side} estimate for {format_list(estimates)}."),
        (carried, f"There is no {side} carried amount for {format_list(carried)}."),
    )
    yield ChecklistItem(f"{side}_amounts", f"{name} estimates and carried amounts", lacks)
    gap = figure(abs(position.uncovered), decimals=decimals_for(position.uncovered))
    differs = (
        f"The statement carries {gap} {'more' if position.uncovered > 0 else 'less'} than the {side} reserves listed. "
        "Check the units, and enter any other reserve under opinion.other."
    )
    lacks = _first((np.isnan(position.stated), _give([f"statement.{side}"])), (position.disagrees, differs))
    yield ChecklistItem(f"{side}_statement", f"{name} tie to the annual statement", lacks)


def _unreasoned(result: OpinionResult) -> list[str]:
    """The keys of reserves that are in a total, and have no reason."""
    settings, lines = result.settings, [line for each in result.positions.values() for line in each.lines]
    blocks = {
        key: getattr(settings, key) for key in ("prior_years", "salvage", "unexpired", "discount", "ulae", "ceded")
    }
    silent = [
        key for key, each in blocks.items() if each and not each.reason and any(key == one.source for one in lines)
    ]
    return [f"opinion.{key}" for key in silent] + [f"'{each.title}'" for each in settings.other if not each.reason]


def _scope_items(result: OpinionResult) -> Iterator[ChecklistItem]:
    settings, silent, nil = result.settings, _unreasoned(result), " Give zeros if there are none."
    gross = "Give opinion.gross, a gross study; or opinion.ceded, with zeros if nothing is ceded."
    yield ChecklistItem("gross", "Gross and ceded reserves", "" if "gross" in result.positions else gross)
    blocks = {"prior_years": "Prior years", "salvage": "Salvage and subrogation", "discount": "Discount"}
    if any(each.result.book.calendar.by_policy for each in result.studies.values()):
        blocks["unexpired"] = "Unexpired cover in the policy periods"
    for key, title in blocks.items():
        also = " It needs data too: gross or net." * (key == "salvage")
        yield ChecklistItem(key, title, _give([key]) + nil + also if getattr(settings, key) is None else "")
    yield ChecklistItem("ulae", "Adjusting and other expense", _give(_unset(settings, "ulae")))
    yield ChecklistItem(
        "reasons", "Reasons for the other reserves", _give(["a reason"], "", format_list(silent)) * bool(silent)
    )


def _materiality(result: OpinionResult) -> str:
    if (chosen := result.deviation.selected) is None:
        return _give(["materiality"])
    unknown = "The standard has no amount: its base is missing, or is not above zero."
    unset = _give(_unset(chosen.rule, "reason", "significant_risk"), "", "opinion.materiality")
    return _first((unset, unset), (np.isnan(chosen.amount), unknown))


def _development(result: OpinionResult) -> str:
    filed, tolerance = result.filed, result.settings.tolerance
    differing = [
        f"{key.replace('_', '-')} in {year}"
        for key, each in filed.development.items()
        for year, gap in zip(filed.years, each.filed - each.derived, strict=True)
        if each.all_lines and abs(gap) > tolerance
    ]
    unchecked = any(
        each.all_lines and np.isfinite(each.filed[-1] + each.data[-1]) and np.isnan(each.prior[-1])
        for each in filed.development.values()
    )
    return _first(
        (differing, f"The filed development is not that of the data and the Prior row: {format_list(differing)}."),
        (unchecked, "To check the filed development, give the last two years in opinion.prior_years.development."),
    )


def _test_items(result: OpinionResult) -> Iterator[ChecklistItem]:
    filed, years = result.filed, "Give their figures in opinion.statement.years."
    if filed.rebooked and result.settings.statement.all_lines:
        years += f" Give the latest development too: the triangles lack what {format_list(filed.rebooked)} now carries."
    if result.settings.statement.all_lines and np.isnan(filed.development["one_year"].prior[-1]):
        years += " To take development from the triangles, give opinion.prior_years.development, with zeros if none."
    yield ChecklistItem("materiality", "Materiality and the finding on risk", _materiality(result))
    needs = _unset(result.settings, "capital") + ["statement.net"] * (result.settings.statement.net is None)
    yield ChecklistItem("bright_line", "Bright line", _give(needs))
    lacking = [str(number) for number, ratio in filed.iris.items() if ratio.meaningful and np.isnan(ratio.value)]
    yield ChecklistItem(
        "iris", "IRIS ratios", f"IRIS {format_list(lacking)} cannot be worked out. {years}" * bool(lacking)
    )
    unsettled = f"The years that are known do not settle it. {years}" * (filed.often_adverse is None)
    yield ChecklistItem("five_year", "Five-year development test", unsettled or _development(result))


def required_topics(result: OpinionResult) -> list[str]:
    """Some words are needed only when a figure, or the actuary's own finding, calls for them."""
    conclusion, chosen, verdicts = result.settings.conclusion, result.deviation.selected, set(result.verdicts.values())
    denied = chosen is not None and chosen.rule.significant_risk is False
    called = {
        "conclusion": conclusion is not None and (conclusion != "reasonable" or bool(verdicts - {conclusion})),
        "bright_line": bool(result.deviation.bright_line) and denied,
        "iris": bool(result.filed.unusual) or not all(each.meaningful for each in result.filed.iris.values()),
        "five_year": bool(result.filed.often_adverse),
    }
    return [topic for topic in TOPICS if topic in _ALWAYS or called.get(topic)]


def _word_items(result: OpinionResult) -> Iterator[ChecklistItem]:
    words, required = result.papers.words, required_topics(result)
    for topic in (each for each in TOPICS if each in required or each in words):
        mark = _UNFINISHED.search(words.get(topic, ""))
        lacks = _first(
            (topic not in words, f"Name a Markdown file in opinion.words.{topic}."),
            (not words.get(topic), f"The file of opinion.words.{topic} is empty."),
            (mark, f"The file of opinion.words.{topic} still says {mark and mark[0]}."),
        )
        yield ChecklistItem(f"words_{topic}", f"Words on {TOPICS[topic]}", lacks)


def _illustrations(result: OpinionResult) -> str:
    figures = format_list(result.settings.illustrative, most=9)
    samples = format_list([topic for topic in TOPICS if _SAMPLE in result.papers.words.get(topic, "")], most=9)
    lacks = [f"Put the company's own figures in {figures}, and remove opinion.illustrative."] * bool(figures)
    return " ".join(lacks + [f"Replace the demo's sample text on {samples}."] * bool(samples))


def checklist(result: OpinionResult) -> list[ChecklistItem]:
    settings, study = result.settings, result.study.study
    person = _unset(settings.actuary, "name", "qualifications", "role", "appointed")
    return [
        ChecklistItem("actuary", "The appointed actuary", _give(person, "", "opinion.actuary")),
        ChecklistItem("conclusion", "The actuary's conclusion", _give(_unset(settings, "conclusion"))),
        ChecklistItem("review_date", "Review date", _give(_unset(settings, "review_date"))),
        ChecklistItem(
            "company", "Company and units, in the locked study", _give(_unset(study, "company", "units"), "")
        ),
        ChecklistItem("illustrative", "Real figures and words", _illustrations(result)),
        *(item for each in result.studies.values() for item in _study_items(result, each)),
        *(item for each in result.positions.values() for item in _position_items(each)),
        *_scope_items(result),
        *_test_items(result),
        *_word_items(result),
    ]


def open_items(result: OpinionResult) -> list[ChecklistItem]:
    return [item for item in checklist(result) if item.lacks]
