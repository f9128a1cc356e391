"""Whether one table's values follow from another's. Each `as_` function gives the code of the relation, or None."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from reserving_core.arrays import Array
from tasks.ingest.period_codes import PeriodCode
from tasks.ingest.reading import dates, headers
from tasks.ingest.reading.age_tables import LARGEST_RATIO, AgeTable
from tasks.ingest.reading.blocks import Block
from tasks.ingest.reading.context import UNNAMED, TableContext
from tasks.ingest.reading.naming import describing_texts

_FEWEST = 3
"""Cells that must agree before one table is taken to follow from another."""
_FEWEST_ALIKE = 10
"""The same for a copy, because two small tables can be equal by chance."""
_LARGEST_LINK_RATIO = 10


def _agree(table: AgeTable, expected: Array, slack: Array | float, fewest: int = _FEWEST, share: float = 0.8) -> bool:
    """Whether the table's amounts are those expected. Only `share` need one to compare with, since a tail has none."""
    expected = expected[:, : table.values.shape[1]]
    both = table.seen & np.isfinite(expected)
    slack = np.broadcast_to(slack, expected.shape) if np.ndim(slack) == 0 else np.asarray(slack)[:, : both.shape[1]]
    close = np.abs(table.values - expected) <= table.rounding + slack + 1e-9 * np.abs(expected)
    enough = np.count_nonzero(table.values[both]) >= fewest and both.sum() >= share * table.seen.sum()
    return bool(enough and close[both].all())


def _increments(amounts: Array) -> Array:
    return np.diff(amounts, prepend=0)


def _running(amounts: Array) -> Array:
    return np.where(np.isnan(amounts), np.nan, np.nancumsum(amounts, axis=1))


def _forms(source: AgeTable, table: AgeTable) -> Iterator[tuple[Array, float]]:
    """The source as it is, as increments and as running totals, each with its rounding."""
    amounts = source.on(table)
    yield amounts, source.rounding
    yield _increments(amounts), 2 * source.rounding
    yield _running(amounts), amounts.shape[1] * source.rounding


def _is_quotient(
    table: AgeTable, above: Array, below: Array, roundings: tuple[float, float], scale: float = 1, share: float = 0.8
) -> bool:
    quotient = scale * above / below
    slack = (scale * roundings[0] + np.abs(quotient) * roundings[1]) / np.abs(below)
    # Small whole numbers would agree with anything, if all their rounding were allowed.
    return _agree(table, quotient, np.minimum(slack, 0.02 * np.abs(quotient)), share=share)


@np.errstate(divide="ignore", invalid="ignore")
def as_ratios(table: AgeTable, others: Sequence[AgeTable]) -> tuple[AgeTable, PeriodCode] | None:
    if table.size < LARGEST_RATIO and not table.is_whole:
        for source in others:
            if table.size < _LARGEST_LINK_RATIO and _are_link_ratios(table, source):
                return source, PeriodCode.AS_LINK_RATIOS
            if source.size > 20 * table.size and _are_shares(table, source):
                return source, PeriodCode.AS_RATIOS
    for source, scale in product(others, (1e3, 1e6)):
        is_near = 0.5 < source.size / scale / table.size < 2 and not _differ(table, source)
        if is_near and _agree(table, source.on(table) / scale, source.rounding / scale, _FEWEST_ALIKE):
            return source, PeriodCode.AS_OTHER_UNITS
    if table.measure.endswith("_count") and table.is_whole:
        return None
    return next(((source, PeriodCode.AS_RATIOS) for source in _numerators(table, others)), None)


def looks_like_ratios(table: AgeTable, largest: float) -> bool:
    """For a table that follows from no other: small fractions that do not rise with age, beside far larger amounts."""
    steps = np.diff(table.amounts)
    falls = (steps < 0).sum() * 4 > np.isfinite(steps).sum()
    is_small = table.size < min(_LARGEST_LINK_RATIO, largest / 100)
    return bool(falls and is_small and not table.is_whole and table.measure == UNNAMED)


def _are_link_ratios(table: AgeTable, source: AgeTable) -> bool:
    """Under the earlier age or the later one, and as factors, as growth or as their inverses."""
    share = 0.4 if table.is_rectangle else 0.8  # Selected factors may fill the lower half.
    for amounts, rounding in _forms(source, table):
        before = np.pad(amounts, ((0, 0), (1, 0)), constant_values=np.nan)[:, :-1]
        for later, earlier in ((amounts[:, 1:], amounts[:, :-1]), (amounts, before)):
            ratios = ((later, earlier), (later - earlier, earlier), (earlier, later))
            if any(_is_quotient(table, above, below, (2 * rounding, rounding), share=share) for above, below in ratios):
                return True
    return False


def _are_shares(table: AgeTable, source: AgeTable) -> bool:
    """Whether each row is the source's over one amount, such as its premium or its ultimate."""
    for amounts, rounding in _forms(source, table):
        own = amounts[:, :-1]
        both = table.seen & ~np.isnan(own)
        share = np.abs(table.values).sum(1, where=both, keepdims=True) / np.abs(own).sum(1, where=both, keepdims=True)
        slack = table.rounding * both.shape[1] + 2 * rounding * share + np.zeros_like(own)
        free = both.sum() - both.any(axis=1).sum()
        if free >= _FEWEST and table.rounding < 0.03 * table.size and _agree(table, own * share, slack):
            return True
    return False


def _numerators(table: AgeTable, others: Sequence[AgeTable]) -> Iterator[AgeTable]:
    """The tables that give this one when divided by a third, as amounts over counts give averages."""
    row, column = np.unravel_index(np.nanargmax(np.abs(table.amounts)), table.values.shape)
    target, key = table.values[row, column], table.keys[row]
    sharing = [each for each in others if key in each.places and column < each.values.shape[1]]
    cells = np.array([each.values[each.places[key], column] for each in sharing])
    for scale in (1, 100, 1000):
        # One cell picks out the few pairs that are worth comparing in full.
        near = np.abs(scale * cells[:, None] / cells - target) <= table.rounding + 0.02 * abs(target)
        for above, below in ((sharing[a], sharing[b]) for a, b in np.argwhere(near) if a != b):
            roundings = above.rounding, below.rounding
            if not _could_be_counts(table, below) and _is_quotient(
                table, above.on(table), below.on(table), roundings, scale
            ):
                yield above


def _could_be_counts(table: AgeTable, divisor: AgeTable) -> bool:
    """Amounts over averages give the counts back, so of two such tables the one that looks like counts is data."""
    if not table.is_whole or divisor.measure.endswith("_count"):
        return False
    rises = [np.nanmin(np.diff(each.amounts), initial=0) >= 0 for each in (table, divisor)]
    return table.size < 10 or not divisor.is_whole or bool(rises[0] >= rises[1] and table.size < divisor.size)


def as_projection(table: AgeTable, source: AgeTable, _: TableContext) -> PeriodCode | None:
    """A square that holds the triangle, its lower half alone, or fitted amounts that meet its latest diagonal."""
    if source.is_rectangle or not source.seen[:, 0].any():
        return None
    if table.is_rectangle and table.opens_like(source):
        for amounts, rounding in _forms(table, source):
            if _agree(source, amounts, rounding) and table.seen.sum() > source.seen.sum():
                return PeriodCode.AS_COMPLETED_SQUARE
    if _is_lower_half(table, source):
        return PeriodCode.AS_LOWER_HALF
    return PeriodCode.AS_FITTED if _is_fitted(table, source) else None


def _is_lower_half(table: AgeTable, source: AgeTable) -> bool:
    given = np.nan_to_num(table.values) != 0
    if not table.is_rectangle or given.sum() < _FEWEST or not set(table.keys) <= set(source.keys):
        return False
    by_age = table.heads[0] in source.heads and not dates.is_when(table.heads[0])
    skipped = source.heads.index(table.heads[0]) if by_age else 0
    starts = given.argmax(axis=1) + skipped
    latest = np.array([source.seen[source.places[key]].nonzero()[0].max(initial=-1) for key in table.keys])
    gaps = set((starts - latest)[given.any(axis=1) & (latest >= 0)].tolist())
    return gaps in ({0}, {1})


@np.errstate(divide="ignore", invalid="ignore")
def _is_fitted(table: AgeTable, source: AgeTable) -> bool:
    """Fitted amounts end where the data do, and every origin has the same link ratios."""
    if len(table.distinct & source.distinct) < len(source.keys) // 2 or table.keys != source.keys:
        return False
    if _differ(table, source) or len(source.keys) <= _FEWEST:
        return False
    rows, latest = np.arange(len(source.keys)), source.seen.cumsum(axis=1).argmax(axis=1)
    gaps = np.abs(table.on(source)[rows, latest] - source.amounts[rows, latest])
    return bool((gaps <= table.rounding + source.rounding).all()) and _is_smooth(table) and not _is_smooth(source)


def _is_smooth(table: AgeTable) -> bool:
    pattern = table.amounts[0]
    weights = np.where(table.seen & table.seen[0], pattern, 0)
    level = np.nansum(table.amounts, axis=1, keepdims=True) / weights.sum(axis=1, keepdims=True)
    return _agree(table, level * pattern, 4 * table.rounding)


def _differ(table: AgeTable, source: AgeTable) -> bool:
    """Whether their titles name different measures."""
    return len({table.measure, source.measure} - {UNNAMED}) > 1


def as_other_form(table: AgeTable, source: AgeTable, context: TableContext) -> PeriodCode | None:
    """Increments give way to their running total, unless the setting `incremental` asks for them."""
    steps, total = (source, table) if context.source.incremental else (table, source)
    if not steps.opens_like(total) or _differ(table, source):
        return None
    if not np.nan_to_num(steps.values[:, 1:]).any() or not _agree(
        steps, _increments(total.on(steps)), 2 * total.rounding
    ):
        return None
    if not _agree(total, _running(np.nan_to_num(steps.on(total))), total.values.shape[1] * steps.rounding):
        return None
    return PeriodCode.AS_RUNNING_TOTAL if context.source.incremental else PeriodCode.AS_INCREMENTS


def as_copy(table: AgeTable, source: AgeTable, context: TableContext) -> PeriodCode | None:
    if not table.opens_like(source) or _differ(table, source) or are_chosen(table.block, source.block, context):
        return None
    amounts = source.on(table)
    if np.isnan(amounts[:, :-1][table.seen]).any() or not _agree(table, amounts, source.rounding, _FEWEST_ALIKE):
        return None
    if source.seen.sum() == table.seen.sum():
        # The copy that is rounded gives way.
        return PeriodCode.AS_COPY if source.rounding <= table.rounding else None
    has_newer = max(source.keys) not in table.keys
    return PeriodCode.AS_EARLIER_COPY if has_newer else None


def are_chosen(first: Block, second: Block, context: TableContext) -> bool:
    """Whether the setting `sheet`, or titles such as Auto paid and Home paid, ask for two tables that are alike."""
    if context.source.sheet and first.sheet != second.sheet:
        return True
    titles = (next(filter(headers.measure_in, describing_texts(block)), "") for block in (first, second))
    one, other = (set(headers.words(headers.without_measure(title)).split()) for title in titles)
    return bool(one and other) and one.isdisjoint(other)


def as_pivot(table: AgeTable, amounts: frozenset[float]) -> PeriodCode | None:
    """Whether a long table has all of a triangle's amounts or increments, or those of a square's upper half."""
    if table.size <= len(amounts) / 10:
        return None  # A long table has most small numbers somewhere.
    newer = np.argsort(np.argsort([-origin for origin, _ in table.keys]))
    parts = {PeriodCode.AS_COPY: table.seen}
    if table.is_rectangle:
        parts[PeriodCode.AS_COMPLETED_SQUARE] = table.seen & (np.arange(table.seen.shape[1]) <= newer[:, None])
    for kind, part in parts.items():
        for values in (table.amounts, _increments(table.amounts), _running(table.amounts)):
            own = set(values[part & np.isfinite(values)].round().tolist()) - {0}
            if len(own) >= _FEWEST_ALIKE and own <= amounts:
                return kind
    return None
