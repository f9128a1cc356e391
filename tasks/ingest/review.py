"""The data review (ASOP 23): what an actuary would query before relying on a triangle."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from reserving_core.arrays import Mask
from reserving_core.calendar import Calendar
from reserving_core.diagnostics.ratios import outlying_ratios
from reserving_core.experience import Experience
from reserving_core.messages import format_list
from reserving_core.refusal import NotApplicable, fill
from reserving_core.triangle import Triangle, in_words
from schemas.data import ControlTotal
from schemas.findings import FindingLog
from tasks.ingest.book import Book

SPIKE = 1.75
SMALL = 0.001
"""A fall or an excess under this share of the amount is rounding, and is not reported."""


def review(book: Book, control_totals: Sequence[ControlTotal] = ()) -> Book:
    """The book with the review's findings. Errors among them are left for the caller to act on."""
    log = FindingLog(list(book.findings))
    has_premium = "premium" in book.measures
    _check_names(book, log)
    _check_double_counting(book, log)
    _check_movement(book, log)
    for name, experience in book.segments.items():
        for message in _errors(experience):
            log.error(message, segment=name)
        for message in _warnings(experience, has_premium=has_premium):
            log.warn(message, segment=name)
        if experience.diagonal("paid").sum() > 2 * experience.diagonal("reported").sum() > 0:
            log.alert("Paid is over twice reported. Check which columns were read as each.", segment=name)
    if book.calendar.by_policy:
        log.alert("Origins are policy periods, so the estimates include claims on cover that has not yet expired.")
    return check_control_totals(replace(book, findings=tuple(log.findings)), control_totals)


def check_control_totals(book: Book, control_totals: Sequence[ControlTotal]) -> Book:
    log = FindingLog(list(book.findings))
    for total in control_totals:
        _check_total(book, total, log)
    return replace(book, findings=tuple(log.findings))


def _origins(calendar: Calendar, mask: Mask) -> str:
    return format_list([calendar.origins[place] for place in np.flatnonzero(mask)])


def _cells(calendar: Calendar, mask: Mask, labels: Sequence[object] | None = None) -> str:
    names = labels or calendar.ages
    return fill("{} months", [f"{calendar.origins[row]} at {names[column]}" for row, column in np.argwhere(mask)])


def _check_names(book: Book, log: FindingLog) -> None:
    spellings: dict[str, list[str]] = {}
    for name in book.segments:
        spellings.setdefault(name.casefold(), []).append(name)
    for names in (names for names in spellings.values() if len(names) > 1):
        log.warn(f"The segments {format_list(names)} differ only in case, and are kept apart. Should they be one?")


def _check_movement(book: Book, log: FindingLog) -> None:
    """An extract that repeats the one before it would pull every factor towards 1."""
    moved = np.zeros(2, dtype=int)
    for batch in book.batches():
        calendar, known = batch.calendar, batch.calendar.known
        steps_left = (known[:, ::-1].cumsum(axis=1)[:, ::-1] - 1)[:, 1:]
        for triangle in batch.triangles.values():
            changed = (np.nan_to_num(np.diff(triangle.values)) != 0) & known[:, 1:] & calendar.is_current[:, None]
            moved += [int((changed & (steps_left == back)).sum()) for back in (0, 1)]
    if not moved[0] and moved[1] > 1:
        log.alert("No amount changed in the latest period, though several did in the one before. Is the extract new?")


def _check_double_counting(book: Book, log: FindingLog) -> None:
    """A study adds its segments, so none may contain another."""
    remedy = "Leave it out, with sheet, keep or omit."
    bases = {name: set(re.findall(r"\b(gross|net|ceded)\b", name.lower())) for name in book.segments}
    if len({frozenset(found) for found in bases.values() if found}) > 1:
        log.alert(
            f"{format_list([name for name in bases if bases[name]])} are on different reinsurance bases, so their "
            "total means nothing. Keep one basis."
        )
    for batch in (each for each in book.batches() if len(each.names) > 2):
        values = np.nan_to_num(next(iter(batch.triangles.values())).values)
        rest, active = values.sum(axis=0) - values, np.count_nonzero(values.any(axis=(1, 2)))
        for member in np.flatnonzero(
            (np.abs(values - rest) <= len(values) + 1e-9).all(axis=(1, 2)) & (active > 2)
        ).tolist():
            if np.abs(values[member]).max() > 20 * len(values):
                log.error(
                    f"this segment is the sum of the others, and would count them twice. {remedy}",
                    segment=batch.names[member],
                )


def _errors(experience: Experience) -> Iterator[str]:
    for measure in ("paid", "reported"):
        if measure in experience.triangles and (gaps := np.isnan(experience.diagonal(measure))).any():
            calendar = experience.calendar
            latest = calendar.known & (np.arange(len(calendar.ages)) == calendar.latest_index[:, None])
            yield (
                f"the latest {measure} amount is missing for {_cells(calendar, latest & gaps[:, None])}. "
                f"Fill it in (a zero, if there is nothing), or check that the valuation is {calendar.valuation}."
            )


def _warnings(experience: Experience, *, has_premium: bool) -> Iterator[str]:
    calendar, triangles = experience.calendar, experience.triangles
    for measure in ("paid", "reported"):
        if measure in triangles:
            yield from _triangle_warnings(triangles[measure])
    if {"paid", "reported"} <= set(triangles):
        paid, reported = triangles["paid"].values, triangles["reported"].values
        if (above := paid - reported > SMALL * np.abs(reported)).any():
            yield f"Paid is above reported for {_cells(calendar, above)}."
    premium = experience.diagonal("premium")
    active = np.any([np.nan_to_num(each.diagonal) != 0 for each in triangles.values()], axis=0)
    if has_premium and (lacking := ~(premium > 0) & (active | (premium != 0))).any():
        yield f"Premium is missing, zero or negative for {_origins(calendar, lacking)}."
    full = experience.diagonal("premium")
    lower, upper = np.minimum(full[:-2], full[2:]), np.maximum(full[:-2], full[2:])
    if (odd := (lower > 0) & (full[1:-1] > 0) & ((full[1:-1] > SPIKE * upper) | (full[1:-1] * SPIKE < lower))).any():
        yield f"Premium for {_origins(calendar, np.pad(odd, 1))} is far from that of both neighbouring origins."
    if np.nansum(premium) > 0:
        ratio = max(np.nansum(each.diagonal) for each in triangles.values()) / np.nansum(premium)
        if ratio > 10 or 0 < ratio < 0.002:
            times = f"{ratio:,.0f}" if ratio > 10 else f"{ratio:.2g}"
            yield f"Losses to date are {times} times premium. Are the two in the same units?"
    if (unbooked := np.isnan(experience.carried)).any() and not unbooked.all():
        yield f"The carried reserve is missing for {_origins(calendar, unbooked)}, so there is no carried total."
    if calendar.origin_count > 2 and experience.carried[0] != 0 and (experience.carried == experience.carried[0]).all():
        yield "Every origin has the same carried reserve. If that is the segment's total, give it once, as carried."
    if calendar.origin_months < calendar.development_months:
        yield "Origins are valued at their own anniversaries, so not all latest amounts are as at the valuation."
    elif not calendar.is_current.all():
        yield (
            f"The amounts of {_origins(calendar, ~calendar.is_current)} stop at {calendar.ages[-1]} months, before the "
            "valuation. They are used as they stand."
        )


def _triangle_warnings(triangle: Triangle) -> Iterator[str]:
    calendar, values, name = triangle.calendar, triangle.values, in_words(triangle.measure)
    holes = np.isnan(values) & calendar.known & (np.arange(len(calendar.ages)) < calendar.latest_index[:, None])
    if holes.any():
        yield f"There is no {name} amount for {_cells(calendar, holes)}. No link ratio is taken across a gap."
    sizeable = values[:, 1:] > 0.25 * np.nanmax(np.nan_to_num(values[:, 1:]), axis=0, initial=0)
    if (from_zero := (values[:, :-1] == 0) & sizeable & (values[:, :-1] > 0).any(axis=0)).any():
        cells = _cells(calendar, from_zero, calendar.steps)
        yield (
            f"Cumulative {name} rises from zero to a sizeable amount for {cells}. If the zero stands for an "
            "unknown amount, leave it empty."
        )
    if (values < 0).any():
        yield f"Cumulative {name} is negative for {_cells(calendar, values < 0)}."
    # Case reserves are often released, so reported has to fall further before it is worth a query.
    share = SMALL if triangle.measure == "paid" else 0.1
    if (falls := -np.diff(values) > share * np.abs(values[:, :-1])).any():
        much = "" if triangle.measure == "paid" else f" by over {share:.0%}"
        yield f"Cumulative {name} falls{much} for {_cells(calendar, falls, calendar.steps)}."
    if (outlying := outlying_ratios(triangle)).any():
        yield f"The {name} link ratio is an outlier for {_cells(calendar, outlying, calendar.steps)}."


def _check_total(book: Book, total: ControlTotal, log: FindingLog) -> None:
    title = f"the control total of {in_words(total.measure)}" + (f" ({total.source})" if total.source else "")
    if total.segment is not None and total.segment not in book.segments:
        log.error(f"{title} names a segment that the data lack. They have {format_list(list(book.segments))}.")
        return
    found, named = 0.0, False
    for name in [total.segment] if total.segment else book.segments:
        experience = book.segments[name]
        try:
            chosen, named = experience.calendar.select(total.origins), True
        except NotApplicable:
            continue  # Segments may begin in different periods.
        whole = total.measure == "carried" and chosen.all() and name in book.carried_totals
        found += book.carried_totals[name] if whole else float(experience.balance(total.measure)[chosen].sum())
    if not named or np.isnan(found):
        log.error(
            f"{title} cannot be checked: the data lack that measure or those origins.", segment=total.segment or ""
        )
    elif abs(found - total.amount) > total.tolerance:
        log.error(
            f"the data give {found:,.2f} and {title} is {total.amount:,.2f}, "
            f"a difference of {found - total.amount:,.2f}. Correct the data or the total, or raise its tolerance.",
            segment=total.segment or "",
        )
    else:
        agreement = f"The data give {found:,.2f}, within {total.tolerance:g} of {title}, {total.amount:,.2f}."
        log.note(agreement, segment=total.segment or "")
