"""Choose among a file's tables, and hand each to the reader of its layout."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from reserving_core.experience import ORIGIN_MEASURES
from tasks.ingest.duck import Connection
from tasks.ingest.file_codes import FileCode
from tasks.ingest.period_codes import PeriodCode, capped
from tasks.ingest.reading import cas, dates, grids, headers
from tasks.ingest.reading.blocks import Block, development_columns, find_blocks
from tasks.ingest.reading.context import TableContext
from tasks.ingest.reading.crosstabs import unpivot
from tasks.ingest.reading.extract import Extract
from tasks.ingest.reading.long import read_long
from tasks.ingest.reading.naming import Naming, name_blocks, name_table
from tasks.ingest.reading.numbers import is_amount
from tasks.ingest.reading.series import check_sheet_date, has_dates, sheet_dates, stack
from tasks.ingest.reading.slices import wide_slices
from tasks.ingest.reading.tables import SourceTable, block_table
from tasks.ingest.reading.wide import read_wide
from tasks.ingest.reading.workings import without_workings


def data_blocks(grid: grids.TextGrid, context: TableContext) -> list[Block]:
    """The tables of data. Tables of ratios are left out, and numbers above the first header are pointed out."""
    kept = []
    for block in find_blocks(unpivot(grid, Path(context.place).stem), context.source):
        where = block.where(context.place)
        labels = [*block.titles[:1], *block.header[:1], *([] if context.source.sheet else [block.sheet])]
        other = next(filter(headers.is_other_amount, labels), None)
        if block.shape == "derived" or (block.shape == "wide" and any(map(headers.is_derived, labels))):
            context.log.note(PeriodCode.RATIO_TABLE_LEFT_OUT(), where)
        elif (
            block.shape == "wide"
            and other
            and not (context.source.measure or context.source.component or context.survey)
        ):
            context.log.alert(PeriodCode.OTHER_TABLE_LEFT_OUT(title=other, key="measure"), where)
        else:
            dated = [(number, cells) for number, cells in block.above if any(map(dates.is_when, cells[:2]))]
            if unread := [number for number, cells in dated if sum(map(is_amount, cells)) > 2]:
                context.log.warn(capped(PeriodCode.NUMBERS_ABOVE_HEADER(rows=unread), "rows"), where)
            kept.append(block)
    return kept


def _is_summary(block: Block, context: TableContext) -> bool:
    """Whether a table has losses, but nothing to say when they were valued."""
    losses = block.measures - set(ORIGIN_MEASURES)
    named = {headers.words(name) for name in context.source.columns.get("development", ())}
    dated = has_dates(block.header) or named & set(map(headers.words, block.header))
    return block.shape == "long" and bool(losses) and not (dated or context.source.valued)


def _read_sheets(
    connection: Connection, blocks: Sequence[Block], file_name: str, context: TableContext
) -> list[Extract]:
    """A loss run with a sheet for each valuation."""
    places, days = [f"{context.place}, sheet {block.sheet}" for block in blocks], sheet_dates(blocks)
    for block, day in zip(blocks, days, strict=True):
        check_sheet_date(block, context, used=day)
    own = replace(context, settled=dict(context.settled))
    tables = [block_table(connection, b, replace(own, place=p)) for b, p in zip(blocks, places, strict=True)]
    own.note(FileCode.SHEETS_DATED_BY_TITLE(dates=days))
    return long_extracts(stack(tables, places, days), name_table(context.source, file_name), own)


def read_blocks(
    connection: Connection, blocks: Sequence[Block], file_name: str, context: TableContext
) -> Iterator[Extract]:
    blocks = without_workings(blocks, context)
    context = replace(context, file_headers=frozenset(headers.words(each) for b in blocks for each in b.header))
    if context.survey:
        for block in blocks:
            table = block if block.shape == "wide" else block_table(connection, block, context)
            context.survey(table, name_blocks([block], context.source, file_name)[0], context)
        return
    undated = [block for block in blocks if _is_summary(block, context)]
    triangles = any(block.has_losses for block in blocks if block not in undated)
    if len(undated) > 1 and not triangles:
        if not sheet_dates(undated):
            raise context.bad_input(FileCode.SHEETS_UNDATED())
        with context.log.collecting():
            yield from _read_sheets(connection, undated, file_name, context)
        blocks = [block for block in blocks if block not in undated]
    named = list(zip(blocks, name_blocks(blocks, context.source, file_name), strict=True))
    cumulative = {(naming.segment, naming.measure) for _, naming in named if not naming.incremental}
    for block, naming in named:
        if naming.incremental and (naming.segment, naming.measure) in cumulative:
            context.note(PeriodCode.INCREMENTS_TABLE_LEFT_OUT(position=block.position))
        elif triangles and block in undated:
            context.note(PeriodCode.SUMMARY_TABLE_LEFT_OUT(position=block.position))
        else:
            check_sheet_date(block, context)
            own = replace(context, place=block.place(context.place), settled=dict(context.settled))
            with context.log.collecting():
                if block.shape == "wide":
                    yield from _wide_extracts(block, naming, own)
                else:
                    yield from long_extracts(block_table(connection, block, own), naming, own)


def read_table(table: SourceTable, context: TableContext, file_name: str = "") -> list[Extract]:
    """A table that came with its header: Parquet, a frame, a query or a series of files."""
    naming = name_table(context.source, file_name)
    if context.source.layout in (None, "wide") and len(development_columns(list(table.header))) > 1:
        rows = table.connection.execute(f"SELECT line, * EXCLUDE (line) FROM {table.numbered} ORDER BY line").fetchall()
        grid = [(row[0], ["" if value is None else grids.cell_text(value) for value in row[1:]]) for row in rows]
        block = Block("wide", list(table.header), header_row=0, above=[], sheet="", rows=grid, default_decimal="point")
        return _wide_extracts(block, naming, context)
    return long_extracts(table, naming, context)


def _wide_extracts(block: Block, naming: Naming, context: TableContext) -> list[Extract]:
    if context.survey:
        context.survey(block, naming, context)
        return []
    if not context.source.amounts:
        return [Extract(read_wide(block, naming, context), context)]
    slices = wide_slices(block.header, [cells for _, cells in block.rows], context)
    contexts = [context.of_slice(each.source, lead=not number) for number, each in enumerate(slices)]
    return [Extract(read_wide(block, naming, each), each) for each in contexts]


def long_extracts(table: SourceTable, naming: Naming, context: TableContext) -> list[Extract]:
    if context.survey:
        context.survey(table, naming, context)
        return []
    if context.source.layout == "cas" or (context.source.layout is None and cas.is_cas_layout(table.header)):
        cells, valuation = cas.read_cas_layout(table, context)
        return [Extract(cells, context, valuation)]
    return read_long(table, naming, context)
