"""The data review (ASOP 23): what an actuary would query before relying on a triangle."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reserving_core.arrays import Array, Mask
from reserving_core.calendar import Calendar, month_end
from reserving_core.diagnostics.ratios import outlying_ratios
from reserving_core.experience import Experience
from reserving_core.learned.history import repeats_paid
from reserving_core.messages import Message
from reserving_core.refusal import NotApplicable
from reserving_core.structure import Structure
from reserving_core.triangle import COUNT_MEASURES, Triangle
from schemas.data import ControlTotal
from schemas.findings import FindingLog
from tasks.ingest.book import Book
from tasks.ingest.period_codes import capped
from tasks.ingest.review_codes import ReviewCode
from tasks.ingest.triangles.parts import SHARED_MEASURES

SPIKE = 1.75
FAR_APART = 200
"""After three years few books have paid less than one part in this many of their reported."""
SMALL = 0.001
"""A fall or an excess under this share of the amount is rounding, and is not reported."""


class OriginAge(NamedTuple):
    """A cell or a link ratio, as a figure of a message."""

    origin: str
    age: int | str

    def __str__(self) -> str:
        return f"{self.origin} at {self.age}"


def review(book: Book, control_totals: Sequence[ControlTotal] = ()) -> Book:
    """The book with the review's findings. Errors among them are left for the caller to act on."""
    log = FindingLog(list(book.findings))
    has_premium = "premium" in book.measures
    # Segments are compared with one another, and each one's premium is judged, on its lead part.
    leads = {segment: next(iter(parts)) for segment, parts in book.structure.segments.items()}
    by_segment = replace(
        book, segments={key: replace(book.segments[name], names=(key,)) for key, name in leads.items()}
    )
    _check_names(by_segment, log)
    _check_double_counting(by_segment, log)
    _check_copies(by_segment, log)
    _check_movement(book, log)
    in_triangles = _triangle_warnings(book)
    for name, experience in book.segments.items():
        for message in _errors(experience):
            log.error(_brief(message), segment=name)
        part = book.structure.parts[name]
        holds_premium = part.component == book.structure.lead(part.segment).component
        for message in (*in_triangles[name], *_warnings(experience, has_premium=has_premium and holds_premium)):
            log.warn(_brief(message), segment=name)
        paid, reported = (experience.diagonal(measure).sum() for measure in ("paid", "reported"))
        if paid > 2 * reported > 0:
            log.alert(ReviewCode.PAID_TWICE_REPORTED(), segment=name)
        elif 0 < paid < reported / FAR_APART and experience.calendar.ages[-1] >= 36:
            log.alert(ReviewCode.PAID_FAR_BELOW_REPORTED(ratio=reported / paid), segment=name)
    if book.calendar.by_policy:
        log.alert(ReviewCode.UNEXPIRED_COVER_INCLUDED())
    return check_control_totals(replace(book, findings=tuple(log.findings)), control_totals)


def check_control_totals(book: Book, control_totals: Sequence[ControlTotal]) -> Book:
    log = FindingLog(list(book.findings))
    for total in control_totals:
        _check_total(book, total, log)
    return replace(book, findings=tuple(log.findings))


def _brief(message: Message) -> Message:
    return capped(message, "cells") if "cells" in message.figures else message


def _origins(calendar: Calendar, mask: Mask) -> list[str]:
    return [calendar.origins[place] for place in np.flatnonzero(mask)]


def _cells(calendar: Calendar, mask: Mask, labels: Sequence[str] = ()) -> list[OriginAge]:
    ages = labels or calendar.ages
    return [OriginAge(calendar.origins[row], ages[column]) for row, column in np.argwhere(mask)]


def _check_names(book: Book, log: FindingLog) -> None:
    spellings: dict[str, list[str]] = {}
    for name in book.segments:
        spellings.setdefault(name.casefold(), []).append(name)
    for names in (names for names in spellings.values() if len(names) > 1):
        log.warn(ReviewCode.SEGMENTS_DIFFER_IN_CASE(segments=names))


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
        log.alert(ReviewCode.NO_LATEST_MOVEMENT())


def _check_double_counting(book: Book, log: FindingLog) -> None:
    """A study adds its segments, so none may contain another."""
    bases = {name: set(re.findall(r"\b(gross|net|ceded)\b", name.lower())) for name in book.segments}
    if len({frozenset(found) for found in bases.values() if found}) > 1:
        log.alert(ReviewCode.SEGMENTS_ON_MIXED_BASES(segments=[name for name in bases if bases[name]]))
    for batch in (each for each in book.batches() if len(each.names) > 2):
        values = np.nan_to_num(next(iter(batch.triangles.values())).values)
        rest, active = values.sum(axis=0) - values, np.count_nonzero(values.any(axis=(1, 2)))
        is_sum = (np.abs(values - rest) <= len(values) + 1e-9).all(axis=(1, 2)) & (active > 2)
        for member in np.flatnonzero(is_sum & (np.abs(values).max(axis=(1, 2)) > 20 * len(values))).tolist():
            log.error(ReviewCode.SEGMENT_SUMS_OTHERS(), segment=batch.names[member])


def _check_copies(book: Book, log: FindingLog) -> None:
    alike: dict[tuple[str, bytes], list[str]] = {}
    for name, experience in book.segments.items():
        measure, triangle = next(iter(experience.triangles.items()))
        amounts = np.nan_to_num(triangle.values).round()
        if len(np.unique(amounts)) > 10:
            alike.setdefault((measure, amounts.tobytes()), []).append(name)
    for (measure, _), names in alike.items():
        if len(names) > 1:
            log.alert(capped(ReviewCode.SEGMENTS_IDENTICAL(segments=names, measure=measure), "segments"))


@np.errstate(divide="ignore", invalid="ignore")
def _is_completed(triangle: Triangle) -> bool:
    """Whether the origins of a full square share their link ratios after the newest one's first age, and not before."""
    calendar, values = triangle.calendar, triangle.values
    if not calendar.known.all() or not (values > 0).all():
        return False
    ratios, lower = values[:, 1:] / values[:, :-1], calendar.valued[:, 1:] > calendar.valued[-1, 0]
    slack = (1 + ratios) * (0.5 if (values % 1 == 0).all() else 0.05) / values[:, :-1]
    same = np.abs(ratios - ratios[-1]) <= slack + slack[-1]
    telling = (ratios[-1] - 1 > 10 * (slack + slack[-1]))[:-1] & lower[:-1]
    return bool(telling.sum() >= 3 and same[lower].all() and not same[~lower].all())


def _errors(experience: Experience) -> Iterator[Message]:
    for measure in ("paid", "reported"):
        if measure in experience.triangles and _is_completed(experience.triangles[measure]):
            diagonal = month_end(int(experience.calendar.valued[-1, 0]))
            yield ReviewCode.LOWER_HALF_PROJECTED(measure=measure, key="valuation", values=[diagonal])
        if measure in experience.triangles and (gaps := np.isnan(experience.diagonal(measure))).any():
            calendar = experience.calendar
            latest = calendar.known & (np.arange(len(calendar.ages)) == calendar.latest_index[:, None])
            cells = _cells(calendar, latest & gaps[:, None])
            yield ReviewCode.LATEST_AMOUNT_MISSING(measure=measure, cells=cells, valuation=calendar.valuation)


def has_no_case(experience: Experience) -> bool:
    """Whether its reported triangle only repeats its paid one."""
    return bool(repeats_paid(experience))


def _warnings(experience: Experience, *, has_premium: bool) -> Iterator[Message]:
    calendar, triangles = experience.calendar, experience.triangles
    if {"paid", "reported"} <= set(triangles):
        paid, reported = triangles["paid"].values, triangles["reported"].values
        if (above := paid - reported > SMALL * np.abs(reported)).any():
            yield ReviewCode.PAID_ABOVE_REPORTED(cells=_cells(calendar, above))
    premium = experience.diagonal("premium") * (1 if has_premium else np.nan)
    latest, carried = np.array([each.diagonal for each in triangles.values()]), experience.carried
    active = (np.abs(latest) > 0).any(axis=0)
    if has_premium and (lacking := ~(premium > 0) & (active | (premium != 0))).any():
        yield ReviewCode.PREMIUM_GAPS(origins=_origins(calendar, lacking))
    inner, lower, upper = premium[1:-1], np.minimum(premium[:-2], premium[2:]), np.maximum(premium[:-2], premium[2:])
    if (odd := (lower > 0) & (inner > 0) & ((inner > SPIKE * upper) | (inner * SPIKE < lower))).any():
        yield ReviewCode.PREMIUM_SPIKE(origins=_origins(calendar, np.pad(odd, 1)))
    if (total := np.nansum(premium)) > 0:
        ratio = np.nansum(latest, axis=1).max() / total
        if ratio > 10:
            yield ReviewCode.LOSSES_FAR_ABOVE_PREMIUM(ratio=ratio)
        elif 0 < ratio < 0.002:
            yield ReviewCode.LOSSES_FAR_BELOW_PREMIUM(ratio=ratio)
    if (unbooked := np.isnan(carried)).any() and not unbooked.all():
        yield ReviewCode.CARRIED_GAPS(origins=_origins(calendar, unbooked))
    if calendar.origin_count > 2 and carried[0] != 0 and (carried == carried[0]).all():
        yield ReviewCode.CARRIED_ALL_EQUAL()
    if calendar.origin_months < calendar.development_months:
        yield ReviewCode.VALUED_AT_ANNIVERSARIES()
    elif not calendar.is_current.all():
        yield ReviewCode.ORIGINS_STOP_EARLY(origins=_origins(calendar, ~calendar.is_current), age=calendar.ages[-1])


def _triangle_warnings(book: Book) -> dict[str, list[Message]]:
    """By segment. Triangles on one calendar are searched together, which is many times as fast on a large book."""
    warnings: dict[str, list[Message]] = {name: [] for name in book.segments}
    for measure in ("paid", "reported"):
        alike: dict[Calendar, dict[str, Array]] = {}
        for name, experience in book.segments.items():
            if measure in experience.triangles:
                alike.setdefault(experience.calendar, {})[name] = experience.triangles[measure].values
        for calendar, values in alike.items():
            names, batch = list(values), Triangle(np.stack(list(values.values())), calendar, measure)
            for mask, code, labels, figures in _odd_cells(batch):
                for member in np.flatnonzero(mask.any(axis=(1, 2))).tolist():
                    if measure == "paid" or not has_no_case(book.segments[names[member]]):
                        warnings[names[member]].append(code(**figures, cells=_cells(calendar, mask[member], labels)))
    return warnings


def _odd_cells(batch: Triangle) -> Iterator[tuple[Mask, ReviewCode, Sequence[str], dict[str, object]]]:
    """The cells or link ratios of each kind, with its code, the labels of steps, and the other figures."""
    calendar, values, named = batch.calendar, batch.values, dict[str, object](measure=batch.measure)
    opening, closing, steps = values[..., :-1], values[..., 1:], calendar.steps
    holes = np.isnan(values) & calendar.known & (np.arange(len(calendar.ages)) < calendar.latest_index[:, None])
    yield holes, ReviewCode.GAP_IN_TRIANGLE, (), named
    sizeable = closing > 0.25 * np.nan_to_num(closing).max(axis=1, initial=0, keepdims=True)
    from_zero = (opening == 0) & sizeable & (opening > 0).any(axis=1, keepdims=True)
    yield from_zero, ReviewCode.CUMULATIVE_RISES_FROM_ZERO, steps, named
    yield values < 0, ReviewCode.CUMULATIVE_BELOW_ZERO, (), named
    # Case reserves are often released, so reported has to fall further before it is worth a query.
    share = SMALL if batch.measure == "paid" else 0.1
    falls = ReviewCode.CUMULATIVE_PAID_FALLS if batch.measure == "paid" else ReviewCode.CUMULATIVE_REPORTED_FALLS
    yield opening - closing > share * np.abs(opening), falls, steps, {"share": share}
    yield outlying_ratios(batch), ReviewCode.OUTLYING_LINK_RATIO, steps, named


def _signs(total: ControlTotal, structure: Structure) -> Iterator[tuple[str, int]]:
    """The parts that a control total covers. By default it is of all components, on the first basis."""
    basis = total.basis or structure.bases[0]
    for segment in [total.segment] if total.segment else structure.segments:
        if basis not in structure.bases:
            return
        if total.component:
            yield from structure.component_signs(segment, total.component, basis).items()
        elif total.measure in (*SHARED_MEASURES, *COUNT_MEASURES, "open_count"):
            yield from structure.premium_signs(segment, basis).items()
        else:
            yield from structure.signs(segment, basis).items()


def _check_total(book: Book, total: ControlTotal, log: FindingLog) -> None:
    source = ReviewCode.CONTROL_TOTAL_SOURCE(source=total.source) if total.source else None
    title = ReviewCode.CONTROL_TOTAL(measure=total.measure, source=source)
    structure = book.structure
    if total.segment is not None and total.segment not in structure.segments:
        log.error(ReviewCode.CONTROL_SEGMENT_UNKNOWN(total=title, segments=list(structure.segments)))
        return
    found, named = 0.0, False
    for name, sign in _signs(total, structure):
        experience = book.segments[name]
        try:
            chosen, named = experience.calendar.select(total.origins), True
        except NotApplicable:
            continue  # Segments may begin in different periods.
        whole = total.measure == "carried" and chosen.all() and name in book.carried_totals
        amount = book.carried_totals[name] if whole else float(experience.balance(total.measure)[chosen].sum())
        found += sign * amount
    segment, difference = total.segment or "", found - total.amount
    figures = {"total": title, "found": found, "amount": total.amount, "tolerance": total.tolerance}
    if not named or np.isnan(found):
        log.error(ReviewCode.CONTROL_TOTAL_UNCHECKED(total=title), segment=segment)
    elif abs(difference) > total.tolerance:
        log.error(ReviewCode.CONTROL_TOTAL_MISSED(**figures, difference=difference), segment=segment)
    else:
        log.note(ReviewCode.CONTROL_TOTAL_MET(**figures), segment=segment)
