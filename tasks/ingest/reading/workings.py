"""A working workbook's derived tables, known by their values: increments, ratios, projections and copies."""

from collections.abc import Sequence
from dataclasses import replace

from reserving_core.experience import ORIGIN_MEASURES
from tasks.ingest.period_codes import PeriodCode
from tasks.ingest.reading import dates, headers
from tasks.ingest.reading.age_tables import AgeTable, age_table, holds_only_factors, long_amounts
from tasks.ingest.reading.blocks import Block
from tasks.ingest.reading.context import UNNAMED, TableContext
from tasks.ingest.reading.relations import (
    are_chosen,
    as_copy,
    as_other_form,
    as_pivot,
    as_projection,
    as_ratios,
    looks_like_ratios,
)


def without_workings(blocks: Sequence[Block], context: TableContext) -> list[Block]:
    """The tables that are data. Each of the others is reported, with the table that it follows from."""
    if len(blocks) == 1:
        return list(blocks)
    tables = {id(block): age_table(block, context) for block in blocks if block.shape == "wide"}
    data = [table for table in tables.values() if table.seen.any()]

    def leave_out(table: AgeTable, source: Block, kind: PeriodCode) -> None:
        data.remove(table)
        del tables[id(table.block)]
        _report(table.block, source, kind, context)

    for table in sorted(data, key=lambda each: each.size):
        if found := as_ratios(table, [each for each in data if each is not table]):
            leave_out(table, found[0].block, found[1])
    # Projections go first, so that a triangle is never left out for its own completed square.
    for relation in (as_projection, as_other_form, as_copy):
        for table in reversed(data.copy()):
            sources = (each for each in data if each is not table)
            if pair := next(((each, kind) for each in sources if (kind := relation(table, each, context))), None):
                leave_out(table, pair[0].block, pair[1])
                pair[0].block = _inheriting(pair[0], table, pair[1])
    largest = max((table.size for table in data), default=0.0)
    for block in (each for each in blocks if each.shape == "long" and each.has_losses and data):
        amounts = long_amounts(block)
        largest = max([largest, *(amount for amount in amounts if int(amount) not in dates.YEARS)])
        for table in data.copy():
            if not are_chosen(table.block, block, context) and (kind := as_pivot(table, amounts)):
                leave_out(table, block, kind)
    for key, table in list(tables.items()):
        if table in data and not (context.source.sheet or context.source.measure) and looks_like_ratios(table, largest):
            del tables[key]
            context.log.warn(PeriodCode.LIKELY_RATIOS_LEFT_OUT(), table.block.where(context.place))
        elif data and not table.keys and holds_only_factors(table.block, context):
            del tables[key]
            context.log.note(PeriodCode.RATIO_TABLE_LEFT_OUT(), table.block.where(context.place))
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


def _inheriting(source: AgeTable, table: AgeTable, kind: PeriodCode) -> Block:
    """An untitled running total holds what its increments are titled as, and the pair shows which is which."""
    if kind not in (PeriodCode.AS_INCREMENTS, PeriodCode.AS_RUNNING_TOTAL, PeriodCode.AS_COPY):
        return source.block
    if source.measure == UNNAMED:
        source.measure = table.measure
    known = {PeriodCode.AS_INCREMENTS: False, PeriodCode.AS_RUNNING_TOTAL: True}.get(kind, source.block.incremental)
    return replace(source.block, incremental=known, twin_measure=None if source.measure == UNNAMED else source.measure)
