"""A wide table's amounts by origin and age, as far as they can be read, to compare with other tables."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reserving_core.arrays import Array, Mask
from tasks.ingest.reading import dates
from tasks.ingest.reading.axes import spacing
from tasks.ingest.reading.blocks import Block, development_columns, with_origins_down
from tasks.ingest.reading.context import TableContext
from tasks.ingest.reading.naming import describing_texts, measure_named
from tasks.ingest.reading.numbered import origin_numbers
from tasks.ingest.reading.numbers import DecimalMark, decimal_mark, parse_amount, tidy

LARGEST_RATIO = 200
"""The usual size of a table of ratios, even in per cent, is under this."""
_MOST_LONG_ROWS = 50_000
_MOST_AGES = 600


@dataclass(eq=False)
class AgeTable:
    """A wide table's amounts by origin and age. A row's key is its origin, and how often that has come before."""

    block: Block
    keys: list[tuple[int, int]]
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

    @cached_property
    def places(self) -> dict[tuple[int, int], int]:
        return {key: place for place, key in enumerate(self.keys)}

    @cached_property
    def opening(self) -> dict[tuple[int, int], float]:
        return dict(zip(self.keys, self.amounts[:, 0].tolist(), strict=True))

    @property
    def is_whole(self) -> bool:
        return self.rounding > 0.5

    @cached_property
    def is_rectangle(self) -> bool:
        rows = self.seen[self.seen.any(axis=1)]
        return bool(len(rows) > 1 and rows[:, np.flatnonzero(rows.any(axis=0))[-1]].all())

    def on(self, other: "AgeTable") -> Array:
        """The amounts in the rows and columns of another table, matched by place."""
        rows = [self.places.get(key, -1) for key in other.keys]
        width = other.values.shape[1] + 1
        laid, shared = np.full((len(rows), width), np.nan), min(width, self.values.shape[1])
        laid[:, :shared] = self.amounts[rows, :shared]
        laid[np.array(rows) < 0] = np.nan
        return laid

    def opens_like(self, other: "AgeTable") -> bool:
        """A quick test of whether they could be one triangle: in the first column, no origin has two amounts."""
        slack = self.rounding + other.rounding
        return not any(abs(amount - other.opening.get(key, amount)) > slack for key, amount in self.opening.items())


def _amount_or_ratio(text: str, decimal: DecimalMark) -> float:
    amount = parse_amount(text.replace("%", ""), decimal)
    if amount is None or not abs(amount) < 1e18:
        return np.nan
    return amount / 100 if "%" in text else amount


def _decimal(block: Block, context: TableContext) -> DecimalMark:
    texts = (cell.replace("%", "") for _, cells in block.rows for cell in cells)
    return context.source.decimal or decimal_mark(texts, block.default_decimal or "point", context.place)


def age_table(block: Block, context: TableContext) -> AgeTable:
    turned = with_origins_down(block)
    columns, decimal = development_columns(turned.header), _decimal(block, context)
    heads, origins = [turned.header[place] for place in columns], _origins(turned, columns[0])
    valued = [dates.first_month(when) for when in map(dates.parse_either_order, heads) if when]
    if len(valued) == len(heads) and valued != sorted(valued):
        columns, valued = columns[::-1], valued[::-1]
    keys, rows, counts = [], [], Counter[int]()
    for number, cells in turned.rows:
        if number in origins:
            row = [_amount_or_ratio(cells[place], decimal) if place < len(cells) else np.nan for place in columns]
            # Under dates, each row is moved so that its first age stands in the first column.
            late = min((valued[0] - origins[number]) // spacing(valued), _MOST_AGES) if valued else 0
            keys.append((origins[number], counts[origins[number]]))
            counts[origins[number]] += 1
            rows.append([np.nan] * late + row[max(-late, 0) :])
    values = np.full((len(rows), max([1, *map(len, rows)])), np.nan)
    for place, row in enumerate(rows):
        values[place, : len(row)] = row
    return AgeTable(block, keys, heads, values)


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


def long_amounts(block: Block) -> frozenset[float]:
    texts = {cell for _, cells in block.rows[:_MOST_LONG_ROWS] for cell in cells if re.search(r"\d", cell)}
    amounts = (_amount_or_ratio(text, "point") for text in texts)
    return frozenset(float(np.round(amount)) for amount in amounts if np.isfinite(amount))


def holds_only_factors(block: Block, context: TableContext) -> bool:
    """For a table with ages and no origins, such as one of averages."""
    decimal, first = _decimal(block, context), development_columns(block.header)[0]
    values = np.array([_amount_or_ratio(cell, decimal) for _, cells in block.rows for cell in cells[first:]])
    values = values[np.isfinite(values)]
    return bool(len(values) and np.median(np.abs(values)) < LARGEST_RATIO and (values % 1).any())
