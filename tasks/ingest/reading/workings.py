"""A working workbook's derived tables, known by their values: increments, ratios, projections and copies."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reserving_core.arrays import Array, Mask
from reserving_core.experience import ORIGIN_MEASURES
from tasks.ingest.period_codes import PeriodCode
from tasks.ingest.reading import dates, headers
from tasks.ingest.reading.blocks import Block, development_columns, with_origins_down
from tasks.ingest.reading.context import UNNAMED, TableContext
from tasks.ingest.reading.naming import describing_texts, measure_named
from tasks.ingest.reading.numbered import origin_numbers
from tasks.ingest.reading.numbers import DecimalMark, decimal_mark, parse_amount, tidy

_FEWEST = 3
"""Cells that must agree before one table is taken to follow from another."""
_FEWEST_ALIKE = 10
"""The same for a copy, because two small tables can be equal by chance."""
_LARGEST_RATIO = 200
"""The usual size of a table of ratios, even in per cent, is under this."""
_MOST_LONG_ROWS = 50_000


@dataclass(eq=False)
class _Table:
    """A wide table's amounts by origin and age. A row's key is its origin, and how often that has come before."""

    block: Block
    keys: list[tuple[object, int]]
    heads: list[str]
    values: Array

    @cached_property
    def seen(self) -> Mask:
        """Zeros after a row's last amount may be padding, so they are not compared."""
        later = np.nan_to_num(self.values)[:, ::-1].astype(bool).cumsum(axis=1)[:, ::-1]
        return np.asarray((later > 0) & ~np.isnan(self.values))

    @cached_property
    def amounts(self) -> Array:
        return np.where(self.seen, self.values, np.nan)

    @cached_property
    def rounding(self) -> float:
        """The most by which rounding can have moved an amount."""
        known = self.values[self.seen]
        digits = next((n for n in range(9) if np.allclose(known, known.round(n), rtol=1e-13, atol=0)), 9)
        return 0.5001 * 10.0**-digits

    @cached_property
    def size(self) -> float:
        known = np.abs(self.values[self.seen])
        return float(np.median(known[known > 0])) if known.any() else 0.0

    @cached_property
    def distinct(self) -> frozenset[float]:
        return frozenset(self.values[self.seen].round().tolist()) - {0}

    @cached_property
    def measure(self) -> str:
        return measure_named(describing_texts(self.block))

    @property
    def is_whole(self) -> bool:
        return self.rounding > 0.5

    @property
    def is_rectangle(self) -> bool:
        rows = self.seen[self.seen.any(axis=1)]
        return bool(len(rows) > 1 and rows[:, np.flatnonzero(rows.any(axis=0))[-1]].all())

    def on(self, other: "_Table") -> Array:
        """The amounts in the rows and columns of another table, matched by place."""
        places = dict(zip(self.keys, range(len(self.keys)), strict=True))
        width = other.values.shape[1] + 1
        padded = np.pad(self.amounts, ((0, 1), (0, width)), constant_values=np.nan)
        return padded[[places.get(key, -1) for key in other.keys], :width]


def without_workings(blocks: Sequence[Block], context: TableContext) -> list[Block]:
    """The tables that are data. Each of the others is reported, with the table that it follows from."""
    tables = {id(block): _table(block, context) for block in blocks if block.shape == "wide" and len(blocks) > 1}
    data = [table for table in tables.values() if table.seen.any()]

    def leave_out(table: _Table, source: Block, kind: PeriodCode) -> None:
        data.remove(table)
        del tables[id(table.block)]
        _report(table.block, source, kind, context)

    for table in sorted(data, key=lambda each: each.size):
        if found := _as_ratios(table, [each for each in data if each is not table]):
            leave_out(table, found[0].block, found[1])
    # Projections go first, so that a triangle is never left out for its own completed square.
    for relation in (_as_projection, _as_other_form, _as_copy):
        for table in reversed(data.copy()):
            sources = (each for each in data if each is not table)
            if pair := next(((each, kind) for each in sources if (kind := relation(table, each, context))), None):
                leave_out(table, pair[0].block, pair[1])
                pair[0].block = _inheriting(pair[0], table, pair[1])
    for block in (each for each in blocks if each.shape == "long" and each.has_losses and data):
        amounts = _long_amounts(block)
        for table in [each for each in data if _is_pivot(each, amounts, block, context)]:
            leave_out(table, block, PeriodCode.AS_COPY)
    for key, table in list(tables.items()):
        if data and not table.keys and _holds_only_factors(table.block, context):
            del tables[key]
            context.log.note(PeriodCode.RATIO_TABLE_LEFT_OUT(), table.block.where(context.place))
    if len(blocks) == 1:
        return list(blocks)
    return [tables[id(b)].block if id(b) in tables else b for b in blocks if b.shape != "wide" or id(b) in tables]


def _report(block: Block, source: Block, kind: PeriodCode, context: TableContext) -> None:
    where = block.where(context.place)
    # Two sheets with the same amounts could be meant as two segments.
    doubtful = kind is PeriodCode.AS_COPY and block.sheet != source.sheet
    remedy = PeriodCode.NAME_BOTH_SHEETS() if doubtful else None
    say = context.log.warn if doubtful else context.log.note
    say(PeriodCode.DERIVED_TABLE_LEFT_OUT(relation=kind(), source=source.position, remedy=remedy), where)
    kept = set(map(headers.measure_of, source.header))
    if lost := [cell for cell in block.header if headers.measure_of(cell) in set(ORIGIN_MEASURES) - kept]:
        context.log.warn(PeriodCode.DERIVED_TABLE_COLUMNS_UNREAD(columns=lost), where)


def _inheriting(source: _Table, table: _Table, kind: PeriodCode) -> Block:
    """An untitled running total holds what its increments are titled as, and the pair shows which is which."""
    if kind not in (PeriodCode.AS_INCREMENTS, PeriodCode.AS_RUNNING_TOTAL, PeriodCode.AS_COPY):
        return source.block
    if source.measure == UNNAMED:
        source.measure = table.measure
    known = {PeriodCode.AS_INCREMENTS: False, PeriodCode.AS_RUNNING_TOTAL: True}.get(kind, source.block.incremental)
    return replace(source.block, incremental=known, twin_measure=None if source.measure == UNNAMED else source.measure)


def _number(text: str, decimal: DecimalMark) -> float:
    amount = parse_amount(text.replace("%", ""), decimal)
    if amount is None or not abs(amount) < 1e18:
        return np.nan
    return amount / 100 if "%" in text else amount


def _decimal(block: Block, context: TableContext) -> DecimalMark:
    texts = (cell.replace("%", "") for _, cells in block.rows for cell in cells)
    return context.source.decimal or decimal_mark(texts, block.default_decimal or "point", context.place)


def _table(block: Block, context: TableContext) -> _Table:
    turned = with_origins_down(block)
    columns, decimal = development_columns(turned.header), _decimal(block, context)
    heads, origins = [turned.header[place] for place in columns], _origins(turned, columns[0])
    valued = [dates.first_month(when) for when in dates.parse_column(heads).values()]
    keys, rows, counts = [], [], Counter[object]()
    for number, cells in turned.rows:
        if number in origins:
            row = [_number(cells[place], decimal) if place < len(cells) else np.nan for place in columns]
            # Under dates, a row's first age stands in the first column that is not before its origin.
            early = sum(month < origins[number] for month in valued)
            keys.append((origins[number], counts[origins[number]]))
            counts[origins[number]] += 1
            rows.append(row[early:] + [np.nan] * early)
    return _Table(block, list(keys), heads, np.array(rows).reshape(len(rows), len(columns)))


def _origins(block: Block, width: int) -> dict[int, int]:
    """By row, the first month or the number of its origin. A year beside its quarter counts as a repeated year."""
    for place in range(width):
        labels = {number: tidy(cells[place]) for number, cells in block.rows if place < len(cells)}
        if known := dates.parse_column(set(labels.values())) | dates.parse_column(set(labels.values()), "month_first"):
            return {number: dates.first_month(known[label]) for number, label in labels.items() if label in known}
    numbers = origin_numbers(block.column(width - 1)) if width else {}
    return {
        n: numbers[cells[width - 1]]
        for n, cells in block.rows
        if cells[width - 1 : width] and cells[width - 1] in numbers
    }


def _agree(table: _Table, expected: Array, slack: Array | float, fewest: int = _FEWEST) -> bool:
    """Whether the table's amounts are those expected. One in five may have nothing to compare with, as a tail has."""
    expected = expected[:, : table.values.shape[1]]
    both = table.seen & np.isfinite(expected)
    slack = np.broadcast_to(slack, expected.shape) if np.ndim(slack) == 0 else np.asarray(slack)[:, : both.shape[1]]
    close = np.abs(table.values - expected) <= table.rounding + slack + 1e-9 * np.abs(expected)
    enough = np.count_nonzero(table.values[both]) >= fewest and both.sum() >= 0.8 * table.seen.sum()
    return bool(enough and close[both].all())


def _increments(amounts: Array) -> Array:
    return np.diff(amounts, prepend=0)


def _running(amounts: Array) -> Array:
    return np.where(np.isnan(amounts), np.nan, np.nancumsum(amounts, axis=1))


def _forms(source: _Table, table: _Table) -> Iterator[tuple[Array, float]]:
    """The source as it is, as increments and as running totals, each with its rounding."""
    amounts = source.on(table)
    yield amounts, source.rounding
    yield _increments(amounts), 2 * source.rounding
    yield _running(amounts), amounts.shape[1] * source.rounding


def _is_quotient(table: _Table, above: Array, below: Array, roundings: tuple[float, float], scale: float = 1) -> bool:
    quotient = scale * above / below
    slack = (scale * roundings[0] + np.abs(quotient) * roundings[1]) / np.abs(below)
    # Small whole numbers would agree with anything, if all their rounding were allowed.
    return _agree(table, quotient, np.minimum(slack, 0.02 * np.abs(quotient)))


@np.errstate(divide="ignore", invalid="ignore")
def _as_ratios(table: _Table, others: Sequence[_Table]) -> tuple[_Table, PeriodCode] | None:
    if table.size < _LARGEST_RATIO and not table.is_whole:
        for source in others:
            if _are_link_ratios(table, source):
                return source, PeriodCode.AS_LINK_RATIOS
            if source.size > 20 * table.size and _are_shares(table, source):
                return source, PeriodCode.AS_RATIOS
    if table.measure.endswith("_count") and table.is_whole:
        return None
    return next(((source, PeriodCode.AS_RATIOS) for source in _numerators(table, others)), None)


def _are_link_ratios(table: _Table, source: _Table) -> bool:
    """Under the earlier age or the later one, and as factors, as growth or as their inverses."""
    for amounts, rounding in _forms(source, table):
        before = np.pad(amounts, ((0, 0), (1, 0)), constant_values=np.nan)[:, :-1]
        for later, earlier in ((amounts[:, 1:], amounts[:, :-1]), (amounts, before)):
            ratios = ((later, earlier), (later - earlier, earlier), (earlier, later))
            if any(_is_quotient(table, above, below, (2 * rounding, rounding)) for above, below in ratios):
                return True
    return False


def _are_shares(table: _Table, source: _Table) -> bool:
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


def _numerators(table: _Table, others: Sequence[_Table]) -> Iterator[_Table]:
    """The tables that give this one when divided by a third, as amounts over counts give averages."""
    row, column = np.unravel_index(np.nanargmax(np.abs(table.amounts)), table.values.shape)
    target, key = table.values[row, column], table.keys[row]
    sharing = [each for each in others if key in each.keys and column < each.values.shape[1]]
    cells = np.array([each.values[each.keys.index(key), column] for each in sharing])
    for scale in (1, 100, 1000):
        # One cell picks out the few pairs that are worth comparing in full.
        near = np.abs(scale * cells[:, None] / cells - target) <= table.rounding + 0.02 * abs(target)
        for above, below in ((sharing[a], sharing[b]) for a, b in np.argwhere(near) if a != b):
            roundings = above.rounding, below.rounding
            if not _could_be_counts(table, below) and _is_quotient(
                table, above.on(table), below.on(table), roundings, scale
            ):
                yield above


def _could_be_counts(table: _Table, divisor: _Table) -> bool:
    """Amounts over averages give the counts back, so of two such tables the one that looks like counts is data."""
    if not table.is_whole or divisor.measure.endswith("_count"):
        return False
    rises = [np.nanmin(np.diff(each.amounts), initial=0) >= 0 for each in (table, divisor)]
    return table.size < 10 or not divisor.is_whole or (rises[0] >= rises[1] and table.size < divisor.size)


def _as_projection(table: _Table, source: _Table, _: TableContext) -> PeriodCode | None:
    """A square that holds the triangle, its lower half alone, or fitted amounts that meet its latest diagonal."""
    if source.is_rectangle or (not source.seen[0, 0] and not source.seen[:, 0].any()):
        return None
    if table.is_rectangle and not table.distinct.isdisjoint(source.distinct):
        for amounts, rounding in _forms(table, source):
            if _agree(source, amounts, rounding) and table.seen.sum() > source.seen.sum():
                return PeriodCode.AS_COMPLETED_SQUARE
    if _is_lower_half(table, source):
        return PeriodCode.AS_LOWER_HALF
    return PeriodCode.AS_FITTED if _is_fitted(table, source) else None


def _is_lower_half(table: _Table, source: _Table) -> bool:
    given = np.nan_to_num(table.values) != 0
    if not table.is_rectangle or given.sum() < _FEWEST or not set(table.keys) <= set(source.keys):
        return False
    by_age = table.heads[0] in source.heads and not dates.is_when(table.heads[0])
    skipped = source.heads.index(table.heads[0]) if by_age else 0
    starts = given.argmax(axis=1) + skipped
    latest = np.array([source.seen[source.keys.index(key)].nonzero()[0].max(initial=-1) for key in table.keys])
    gaps = set((starts - latest)[given.any(axis=1) & (latest >= 0)].tolist())
    return gaps in ({0}, {1})


@np.errstate(divide="ignore", invalid="ignore")
def _is_fitted(table: _Table, source: _Table) -> bool:
    """Fitted amounts end where the data do, and every origin has the same link ratios."""
    if len(table.distinct & source.distinct) < len(source.keys) // 2 or table.keys != source.keys:
        return False
    if _differ(table, source) or len(source.keys) <= _FEWEST:
        return False
    rows, latest = np.arange(len(source.keys)), source.seen.cumsum(axis=1).argmax(axis=1)
    gaps = np.abs(table.on(source)[rows, latest] - source.amounts[rows, latest])
    return bool((gaps <= table.rounding + source.rounding).all()) and _is_smooth(table) and not _is_smooth(source)


def _is_smooth(table: _Table) -> bool:
    pattern = table.amounts[0]
    weights = np.where(table.seen & table.seen[0], pattern, 0)
    level = np.nansum(table.amounts, axis=1, keepdims=True) / weights.sum(axis=1, keepdims=True)
    return _agree(table, level * pattern, 4 * table.rounding)


def _differ(table: _Table, source: _Table) -> bool:
    """Whether their titles name different measures."""
    return len({table.measure, source.measure} - {UNNAMED}) > 1


def _as_other_form(table: _Table, source: _Table, context: TableContext) -> PeriodCode | None:
    """Increments give way to their running total, unless the setting `incremental` asks for them."""
    steps, total = (source, table) if context.source.incremental else (table, source)
    if steps.distinct.isdisjoint(total.distinct) or _differ(table, source):
        return None
    if not np.nan_to_num(steps.values[:, 1:]).any() or not _agree(
        steps, _increments(total.on(steps)), 2 * total.rounding
    ):
        return None
    if not _agree(total, _running(np.nan_to_num(steps.on(total))), total.values.shape[1] * steps.rounding):
        return None
    return PeriodCode.AS_RUNNING_TOTAL if context.source.incremental else PeriodCode.AS_INCREMENTS


def _as_copy(table: _Table, source: _Table, context: TableContext) -> PeriodCode | None:
    if (
        table.distinct.isdisjoint(source.distinct)
        or _differ(table, source)
        or _are_chosen(table.block, source.block, context)
    ):
        return None
    amounts = source.on(table)
    if np.isnan(amounts[:, :-1][table.seen]).any() or not _agree(table, amounts, source.rounding, _FEWEST_ALIKE):
        return None
    if source.seen.sum() == table.seen.sum():
        # The copy that is rounded gives way.
        return PeriodCode.AS_COPY if source.rounding <= table.rounding else None
    has_newer = max(source.keys, key=str) not in table.keys
    return PeriodCode.AS_EARLIER_COPY if has_newer else None


def _are_chosen(first: Block, second: Block, context: TableContext) -> bool:
    return bool(context.source.sheet) and first.sheet != second.sheet


def _long_amounts(block: Block) -> frozenset[float]:
    texts = {cell for _, cells in block.rows[:_MOST_LONG_ROWS] for cell in cells if re.search(r"\d", cell)}
    amounts = (_number(text, "point") for text in texts)
    return frozenset(float(np.round(amount)) for amount in amounts if amount == amount)


def _is_pivot(table: _Table, amounts: frozenset[float], block: Block, context: TableContext) -> bool:
    """Whether a long table has all of a triangle's amounts, or all of its increments."""
    if _are_chosen(table.block, block, context):
        return False
    for values in (table.amounts, _increments(table.amounts)):
        own = set(values[np.isfinite(values)].round().tolist()) - {0}
        # A long table has most small numbers somewhere.
        if len(own) >= _FEWEST_ALIKE and table.size > len(amounts) / 10 and own <= amounts:
            return True
    return False


def _holds_only_factors(block: Block, context: TableContext) -> bool:
    """For a table with ages and no origins, such as one of averages."""
    decimal, first = _decimal(block, context), development_columns(block.header)[0]
    values = np.array([_number(cell, decimal) for _, cells in block.rows for cell in cells[first:]])
    values = values[np.isfinite(values)]
    return bool(len(values) and np.median(np.abs(values)) < _LARGEST_RATIO and (values % 1).any())
