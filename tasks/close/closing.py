"""Roll every part of every segment forward, and check that they can be added."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import compress, permutations

import numpy as np
import pandas as pd

from reserving_core.calendar import month_end, month_number
from reserving_core.refusal import NotApplicable
from reserving_core.structure import Basis, Structure
from schemas.close import Close
from schemas.findings import FindingLog
from tasks.close.codes import CloseCode
from tasks.close.decisions import decide, with_cherry_picking
from tasks.close.detail import drilled_parts
from tasks.close.inputs import CloseInputs
from tasks.close.ledger import PartLedger
from tasks.close.positions import restatements
from tasks.close.result import CloseResult, SegmentClose
from tasks.close.roll_forward import RollForward
from tasks.close.segment import roll_segment
from tasks.config.study_file import StudyFile
from tasks.document.formats import Amount
from tasks.ingest.book import Book
from tasks.study.codes import StudyCode
from tasks.study.references import check_groups, check_parts
from tasks.study.waves import possible_bases

LEAP = 3.0
"""Premium that grows so many times from one origin to the next is more likely to have been misread."""


def last_period_end(day: date, months: int, year_end: int = 12) -> date:
    """The last end of a period of `months` before `day`'s month.

    >>> last_period_end(date(2025, 1, 5), 3), last_period_end(date(2024, 12, 31), 12)
    (datetime.date(2024, 12, 31), datetime.date(2023, 12, 31))
    """
    return month_end(month_number(day) - 1 - (month_number(day) - year_end) % months)


def close_books(
    file: StudyFile, inputs: CloseInputs, book: Book, detail: pd.DataFrame | None, only: str | None = None
) -> CloseResult:
    """Of every segment, or of `only` one."""
    log, structure, parts = FindingLog(list(book.findings)), book.structure, []
    gaps: dict[tuple[str, Basis], float] = {}
    _check_settings(file, structure, log)
    closer = _Closer(file, inputs, book, detail, log)
    for segment in [only] if only else dict.fromkeys(structure.parts[name].segment for name in inputs.titles):
        rolls = closer.rolls(segment)
        gaps |= closer.gaps_to_carried(segment, rolls)
        parts += closer.close(segment, rolls)
    log.stop_on_errors()
    return CloseResult(
        study=file.study,
        inputs=inputs,
        book=book,
        segments=with_cherry_picking(parts, structure),
        restated=restatements(inputs.book, book),
        detail=None if detail is None else detail[detail["segment"].isin(closer.drilled)],
        findings=tuple(dict.fromkeys(log.findings)),
        unposted=gaps,
    )


def _check_settings(file: StudyFile, structure: Structure, log: FindingLog) -> None:
    settings = file.study.close or Close()
    for name in (name for name in settings.segments if name not in structure.segments):
        hint = CloseCode.SEGMENTS_AT_CLOSE(segments=list(structure.segments))
        log.error(StudyCode.UNKNOWN_SEGMENT(segment=name, hint=hint), file.where(("close", "segments", name)))
    for name in (name for name in settings.accounts.components if name not in structure.components):
        message = StudyCode.COMPONENT_NOT_ANALYSED(component=name, known=list(structure.components))
        log.error(message, file.where(("close", "accounts", "components", name)))
    check_groups(file, structure, log)
    check_parts(file, structure, log, under=("close",))
    for name, part in (each for each in structure.parts.items() if structure.components[each[1].component].recovery):
        for level in (each for each in settings.levels(name, structure) if each.leads):
            for key in (key for key in ("catastrophe_load", "exceptional_from") if getattr(level.plan, key)):
                message = CloseCode.LOSS_RULE_ON_RECOVERY(key=key, component=part.component)
                log.error(message, file.where((*level.keys, key)))


@dataclass(frozen=True, eq=False)
class _Closer:
    """What the segments of one close share."""

    file: StudyFile
    inputs: CloseInputs
    book: Book
    detail: pd.DataFrame | None
    log: FindingLog

    @property
    def settings(self) -> Close:
        return self.file.study.close or Close()

    @cached_property
    def drilled(self) -> list[str]:
        return [] if self.detail is None else drilled_parts(self.detail, self.book, self.inputs.opened)

    @cached_property
    def year_start(self) -> date:
        calendar = self.inputs.book.calendar
        year_end = calendar.year_end if calendar.origin_months == 12 else self.file.study.data.year_end or 12
        return last_period_end(self.book.calendar.valuation, 12, year_end)

    def rolls(self, segment: str) -> dict[str, RollForward]:
        """By part. A base comes before the parts that stand on it."""
        structure, rolls = self.book.structure, dict[str, RollForward]()
        for name in structure.segments[segment]:
            if self.detail is not None and name not in self.drilled:
                self.log.warn(CloseCode.NO_DETAIL_FOR_PART(), segment=name)
            bases = possible_bases(name, structure)
            base = rolls.get(bases.get("first_basis") or bases.get("loss", ""))
            plan, experience = self.settings.plan_of(name, structure), self.book.segments[name]
            rolls[name] = RollForward(
                name, plan, self.inputs, experience, large=self._large(name), log=self.log, base=base
            )
        return rolls

    def _large(self, name: str) -> pd.DataFrame | None:
        """An item that is large on a component's first basis is exceptional on its other basis too."""
        structure, part = self.book.structure, self.book.structure.parts[name]
        first = next(key for key, each in structure.segments[part.segment].items() if each.component == part.component)
        sizes = {key: self.settings.plan_of(key, structure).exceptional_from for key in (name, first)}
        judged = next((key for key, size in sizes.items() if size), None)
        if judged is None or self.detail is None:
            return None
        if name not in self.drilled:
            self.log.error(CloseCode.NO_DETAIL_FOR_LARGE_ITEMS(part=name), self.file.where(("close", "detail")))
        rows, keys = self.detail, ["origin", "item"]
        large = rows.loc[(rows["segment"] == judged) & (rows["reported"] >= sizes[judged]), keys]
        return rows[rows["segment"] == name].merge(large, on=keys)

    def gaps_to_carried(self, segment: str, rolls: Mapping[str, RollForward]) -> dict[tuple[str, Basis], float]:
        """A carried total has no origins, so the journal starts from a balance that the ledger does not have.

        The first close warns of that gap as it opens, and every later one inherits it.
        """
        structure, gaps = self.book.structure, {}
        books = {name: PartLedger(roll) for name, roll in rolls.items()}
        if any(each.has_ledger for each in books.values()):
            return {}
        if self.inputs.unposted is not None:
            return {key: gap for key, gap in self.inputs.unposted.items() if key[0] == segment}
        carried = {b: amount for (name, b), amount in self.inputs.carried.items() if name == segment}
        if structure.is_simple and carried:  # The study may not have named the basis.
            carried = {structure.headline: next(iter(carried.values()))}
        for basis in (each for each in carried if each != "ceded" or len(carried) < 3):
            try:
                unpaid = sum(sign * books[n].unpaid_off_ledger() for n, sign in structure.signs(segment, basis).items())
            except NotApplicable:
                continue  # The roll-forward reports it.
            if abs(unpaid - carried[basis]) > 0.5:
                gaps[segment, basis] = unpaid - carried[basis]
                if self.inputs.previous is None:
                    place = self.inputs.segment_title(segment) + basis_suffix(structure, basis)
                    selected, booked = Amount.together([unpaid, carried[basis]], self.file.study.units)
                    message = CloseCode.OPENS_OFF_CARRIED(unpaid=selected, carried=booked)
                    self.log.alert(message, segment=segment if structure.is_simple else place)
        return gaps

    def close(self, segment: str, rolls: Mapping[str, RollForward]) -> list[SegmentClose]:
        parts, where = [], self.file.where(("close", "segments", segment))
        for name, roll in rolls.items():
            try:
                parts.append(roll_segment(roll, self.year_start))
            except NotApplicable as error:
                self.log.error(error.refusal.framed(after="."), where, name)
        if len(parts) < len(rolls):
            return []
        parts = decide(parts, self.file, self.book.structure, self.log)
        _check_alike(parts, self.log)
        _warn_of_premium(parts[0], self.log)
        for one, other in _pairs(parts):
            _warn_of_one_basis(one, other, self.book.structure, self.inputs.study.manifest.valuation, self.log)
        return parts


def basis_suffix(structure: Structure, basis: Basis) -> str:
    """For a segment's title, where the book has more than one basis."""
    return f" ({basis})" if len(structure.bases) > 1 else ""


def _pairs(parts: Sequence[SegmentClose]) -> Iterator[tuple[SegmentClose, SegmentClose]]:
    """The two bases of each component, both ways round."""
    return ((one, other) for one, other in permutations(parts, 2) if one.part.component == other.part.component)


def _check_alike(parts: Sequence[SegmentClose], log: FindingLog) -> None:
    """The parts of a segment are added and taken from one another, so they must stand on one footing."""
    segment = parts[0].part.segment
    booked, held = ([each.name for each in parts if each.in_ledger == side] for side in (True, False))
    if booked and held:
        log.error(CloseCode.LEDGER_IN_PART(booked=booked, held=held), segment=segment)
    for one, other in _pairs(parts):
        if one.holds_premium and (np.isnan(one.change.premium) & (np.abs(other.change.premium) > 0)).any():
            log.error(CloseCode.AMOUNT_ON_ONE_BASIS(measure="premium"), segment=segment)


def _warn_of_premium(lead: SegmentClose, log: FindingLog) -> None:
    """Each quarter's own premium looks much like premium to date, and read so it would make nonsense of the result."""
    calendar, opening, full = lead.calendar, lead.period.opening, lead.full_premium
    running = calendar.starts + calendar.origin_months > month_number(lead.since["period"]) + 1
    still = running & (opening.premium > 0) & np.isclose(lead.closing.premium, opening.premium, rtol=1e-9)
    if origins := list(compress(calendar.origins, still)):
        log.alert(CloseCode.PREMIUM_STANDS_STILL(origins=origins), segment=lead.part.segment)
    if len(full) > 1 and running[-1] and full[-1] > LEAP * full[-2] > 0:
        message = CloseCode.PREMIUM_LEAPS(origin=calendar.origins[-1], times=full[-1] / full[-2])
        log.alert(message, segment=lead.part.segment)


def _warn_of_one_basis(
    one: SegmentClose, other: SegmentClose, structure: Structure, since: date, log: FindingLog
) -> None:
    """What is decided on one basis alone moves the derived basis by the whole amount."""
    derived = next(each for each in structure.bases if each not in structure.estimated_bases)
    decided = [each.origin for each in other.accepted if each.books]
    alone = (one.adjustment != 0) & ~np.isin(one.calendar.origins, decided)
    # A change to what is ceded is meant to fall on the net.
    if one.part.basis != "ceded" and (origins := list(compress(one.calendar.origins, alone))):
        message = CloseCode.ADJUSTED_ON_ONE_BASIS(origins=origins, other=other.part.basis, derived=derived)
        log.alert(message, segment=one.name)
    listed, matched = (
        {each.origin for each in part.plan.exceptional if since < each.valuation <= part.calendar.valuation}
        for part in (one, other)
    )
    if origins := sorted(listed - matched):
        log.alert(CloseCode.EXCEPTIONAL_ON_ONE_BASIS(origins=origins, other=other.part.basis), segment=one.name)
