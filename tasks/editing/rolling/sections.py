"""Carry the settings that are not a part's: the data, carried reserves, the close and the opinion."""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path
from typing import Any

from reserving_core.calendar import Calendar, period_label
from reserving_core.lines import proposed_line
from schemas.explain import KeyPath
from schemas.findings import bad_input
from tasks.config.confirmation import CONFIRMED
from tasks.config.places import value_at
from tasks.editing.rolling.codes import RollCode
from tasks.editing.rolling.draft import RollDraft
from tasks.editing.settings import Values, as_setting
from tasks.editing.starter import path_from
from tasks.ingest.book import Book
from tasks.study.defaults import default_range, default_selection

_OPINION_ITEMS = (
    ("review_date",), ("conclusion",), ("ceded",), ("statement", "net"), ("statement", "gross"), ("capital",),
    ("prior_years",), ("salvage",), ("unexpired",), ("discount",), ("other",), ("ulae", "estimate"),
    ("materiality", "significant_risk"),
)  # fmt: skip
_SIDE_ITEMS = (("run",), ("carried",), ("schedule_p", "explained"), ("schedule_p", "prior_row"))
_FINANCE_ITEMS = (
    ("as_of",), ("booked",), ("booked_ulae",), ("ulae", "estimate"), ("prior_years",), ("ledger",),
    ("ifrs17", "risk_adjustment"),
)  # fmt: skip
_FINANCE_TO_CHECK = (("history",), ("pool",), ("ulae", "history"), ("ifrs17", "discount"))
_TO_CHECK = (
    ("statement", "years"),
    ("ulae", "history"),
    ("schedule_p", "data"),
    ("gross", "schedule_p", "data"),
    ("gross", "study"),
    ("words",),
)


_BETTER_DEFAULTS = {
    ("defaults", "interpolation"): ("exposure", RollCode.BENCHMARKS_ON_EXPOSURE),
    ("close", "defaults", "interpolation"): ("exposure", RollCode.CLOSE_ON_EXPOSURE),
    ("close", "defaults", "default_method"): ("run_off", RollCode.CLOSE_RUNS_OFF),
}
"""What `reserve init` writes, for files that were started before it did."""


def write_better_defaults(draft: RollDraft, book: Book) -> None:
    for path, (value, code) in _BETTER_DEFAULTS.items():
        if value_at(draft.values, path) is None:
            draft.write((), path, value)
            draft.note(path, code())
    _write_learned_range(draft)
    _write_learned_selection(draft, book)


def _write_learned_range(draft: RollDraft) -> None:
    """Only in place of the former default, which no reason has made a choice."""
    path = ("defaults", "distribution")
    own = [value_at(draft.values, (*block, "distribution")) or {} for block in draft.blocks() if block != path[:1]]
    leaning = any(isinstance(each, dict) and each and "method" not in each for each in own)
    if value_at(draft.values, path) in (None, "odp", {"method": "odp"}) and not leaning:
        draft.write((), path, default_range() | {CONFIRMED: False})
        draft.note(path, RollCode.RANGE_NOW_LEARNED())


def _write_learned_selection(draft: RollDraft, book: Book) -> None:
    """An actuary's factors and weights were chosen against the former averages, so a file with any keeps those."""
    path, blocks = ("defaults", "default_weights"), [value_at(draft.values, each) for each in draft.blocks()]
    if any(each.get("default_weights") for each in blocks):
        return
    if any(map(_has_selections, blocks)):
        draft.note(path, RollCode.SELECTION_KEPT())
        return
    for key, value in default_selection(list(book.measures)).items():
        draft.write((), ("defaults", key), value | {CONFIRMED: False} if key == "a_priori" else value)
    draft.note(path, RollCode.SELECTION_NOW_LEARNED())
    for segment in book.structure.segments:
        if (line := proposed_line(segment)) and not draft.file.study.plan(segment).line:
            draft.write((), ("segments", segment, "line"), line)
            draft.note(("segments", segment, "line"), RollCode.LINE_NAMED(line=line))


def _has_selections(block: Values) -> bool:
    rules = (block.get("development") or {}).values()
    chosen = any(block.get(key) for key in ("benchmark", "weights", "a_priori", "overrides"))
    return chosen or any(each not in (None, {}, {"average": "volume"}) for each in rules)


def _sources(draft: RollDraft) -> list[KeyPath]:
    return [("data",), *(("data", "also", place) for place in range(len(draft.file.study.data.also)))]


def _file_places(draft: RollDraft) -> Iterator[KeyPath]:
    for source in _sources(draft):
        names = value_at(draft.values, (*source, "file"))
        if isinstance(names, list):
            yield from ((*source, "file", place) for place in range(len(names)))
        elif names:
            yield (*source, "file")


def _kind(name: str | Path) -> str:
    """A file's name without its date.

    >>> _kind("data/Claims_2024Q4.csv"), _kind("claims.xlsx")
    ('claims', 'claims')
    """
    return re.sub(r"[qh]\d|[\W\d_]", "", Path(name).stem.lower())


def carry_data(draft: RollDraft, files: Sequence[Path]) -> None:
    """Each of `files` replaces the one of its name, dates aside. Any others replace the rest in order."""
    if not draft.is_redated:
        draft.note(("valuation",), RollCode.VALUATION_MOVED(then=str(draft.since), now=str(draft.to)))
        draft.values["valuation"] = draft.to
    places = {place: str(value_at(draft.values, place)) for place in _file_places(draft)}
    left = list(dict.fromkeys(places.values()))
    if len(files) > len(left):
        raise bad_input(RollCode.MORE_FILES_THAN_SOURCES(given=len(files), own=len(left)), "--data")
    replacing = {}
    for new in sorted(files, key=lambda each: _kind(each) not in map(_kind, places.values())):
        old = next((name for name in left if _kind(name) == _kind(new)), left[0])
        left.remove(old)
        replacing[old] = path_from(draft.file.folder, str(new))
    for place, old in places.items():
        if replacing.get(old, old) != old:
            value_at(draft.values, place[:-1])[place[-1]] = replacing[old]
            draft.note(("data", "file"), RollCode.DATA_FILE_REPLACED(old=old, new=replacing[old]))
    for path in _sources(draft):
        source = value_at(draft.values, path)
        if (
            source.get("valued") == draft.since
            and str(value_at(draft.file.source.values, (*path, "file"))) in replacing
        ):
            source["valued"] = draft.to
            draft.note((*path, "valued"), RollCode.VALUATION_MOVED(then=str(draft.since), now=str(draft.to)))
        elif source.get("valued") == draft.since:
            draft.note((*path, "valued"), RollCode.DATED_SOURCE_KEPT(valued=str(draft.since)))
    for path in (("data", "control_totals"), ("close", "data", "control_totals")):
        if draft.is_old(path) and (totals := value_at(draft.values, path)):
            draft.retire(path, RollCode.CONTROL_TOTALS_RETIRED(count=len(totals)))


def retire_carried(draft: RollDraft) -> None:
    for path in [(*block, "carried") for block in draft.blocks()]:
        given = value_at(draft.values, path)
        amount, as_of = (given["amount"], str(given["as_of"])) if isinstance(given, dict) else (given, None)
        if as_of != str(draft.to) and (as_of or draft.is_old(path)):
            draft.retire(path, RollCode.CARRIED_RETIRED(amount=float(amount)))


def _shifted(origins: Any, then: Calendar, now: Calendar) -> Any:
    """Later by the number of new origins. A span that starts at the oldest origin goes on starting there."""
    months = int(now.starts[-1] - then.starts[-1])
    starts = range(int(then.starts[0]), int(now.starts[-1]) + 25, then.origin_months)
    later = {period_label(each, then.origin_months): period_label(each + months, then.origin_months) for each in starts}
    spans = []
    for span in map(str, origins if isinstance(origins, list) else [origins]):
        ends = [each.strip() for each in span.split("..")]
        first, last = (later.get(each, each) for each in (ends[0], ends[-1]))
        first = "" if ends[0] == then.origins[0] else first
        spans.append(first if first == last else f"{first}..{last}")
    return as_setting(spans)


def carry_close(draft: RollDraft, then: Calendar, now: Calendar) -> None:
    """A decision of the close at the new valuation stays, since that close may be still to come."""
    close = draft.file.study.close
    if close and close.valuation and close.valuation <= draft.to:
        draft.retire(("close", "valuation"), RollCode.CLOSE_DATE_RETIRED(valuation=str(close.valuation)))
    if close and close.data:
        draft.note(("close", "data"), RollCode.CLOSE_DATA_KEPT())
    count = int(now.starts[-1] - then.starts[-1]) // now.origin_months
    for path in list(draft.blocks("close")):
        block = value_at(draft.values, path)
        for key in (key for key in ("accept", "exceptional") if block.get(key)):
            kept = [each for each in block[key] if date.fromisoformat(str(each["valuation"])[:10]) >= draft.to]
            note = RollCode.CLOSE_ENTRIES_RETIRED(count=len(block[key]) - len(kept))
            if not kept:
                draft.retire((*path, key), note)
            elif kept != block[key]:
                block[key] = kept
                draft.note((*path, key), note)
        for entry in block["select"] if count and draft.is_old((*path, "select")) else ():
            if entry.get("origins") not in (None, "all"):
                entry |= {"origins": _shifted(entry["origins"], then, now), CONFIRMED: False}
                draft.note((*path, "select"), RollCode.CHOICES_MOVED(count=count))


def carry_opinion(draft: RollDraft) -> None:
    """Every amount and finding in it is of one year's statement."""
    if not (opinion := draft.file.study.opinion):
        return
    items: list[KeyPath] = [("opinion", *keys) for keys in _OPINION_ITEMS]
    for side in (("opinion",), ("opinion", "gross")):
        items += [(*side, *keys) for keys in _SIDE_ITEMS]
        spreads = [("segments", name) for name in value_at(draft.values, (*side, "range", "segments")) or ()]
        ranges = [(*side, "range", *keys) for keys in (("defaults",), *spreads)]
        items += [path for path in ranges if value_at(draft.values, (*path, "basis")) == "amounts"]
    reviewed_before = opinion.review_date is not None and opinion.review_date < draft.to
    to_check: list[KeyPath] = [("opinion", *keys) for keys in _TO_CHECK]
    for path in (path for path in items if value_at(draft.values, path) is not None):
        if reviewed_before or draft.is_old(path):
            draft.retire(path, RollCode.OPINION_ITEM_RETIRED())
        else:
            to_check.append(path)
    for path in (path for path in to_check if value_at(draft.values, path)):
        draft.note(path, RollCode.OPINION_ITEM_TO_CHECK(valuation=str(draft.to)))


def carry_finance(draft: RollDraft) -> None:
    """Its amounts are of one date, and the runs that it names are of the old valuation."""
    if not (finance := draft.file.study.finance):
        return
    for keys in (("run",), ("opening",), *(_FINANCE_ITEMS if finance.as_of != draft.to else ())):
        if value_at(draft.values, ("finance", *keys)) is not None:
            draft.retire(("finance", *keys), RollCode.OPINION_ITEM_RETIRED())
    for keys in (each for each in _FINANCE_TO_CHECK if value_at(draft.values, ("finance", *each))):
        draft.note(("finance", *keys), RollCode.OPINION_ITEM_TO_CHECK(valuation=str(draft.to)))
