"""Open one source, whatever its format, and read each table in it."""

import glob
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import duckdb
import pandas as pd

from reserving_core.experience import ORIGIN_MEASURES
from reserving_core.messages import format_list
from schemas.findings import bad_input
from tasks.ingest.codes import DataCode, suggest
from tasks.ingest.duck import Connection
from tasks.ingest.reading import cas, dates, grids, headers
from tasks.ingest.reading.alternatives import wanted_blocks
from tasks.ingest.reading.blocks import Block, development_columns, find_blocks
from tasks.ingest.reading.context import TableContext
from tasks.ingest.reading.crosstabs import unpivot
from tasks.ingest.reading.database import query_frame
from tasks.ingest.reading.long import read_long
from tasks.ingest.reading.naming import Naming, name_blocks, name_table
from tasks.ingest.reading.numbers import is_amount
from tasks.ingest.reading.series import has_dates, sheet_dates, stack, stack_files
from tasks.ingest.reading.tables import SourceTable, block_table, frame_table, relation_table, streamed_table
from tasks.ingest.reading.wide import read_wide
from tasks.ingest.reading.workbooks import workbook_grids

STREAM_FROM = 2 * 2**20
"""Bytes from which a long CSV file is scanned in place, and not loaded."""
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_LEFT_OUT = (
    DataCode.RATIO_TABLE_LEFT_OUT,
    DataCode.OTHER_TABLE_LEFT_OUT,
    DataCode.INCREMENTS_TABLE_LEFT_OUT,
    DataCode.SUMMARY_TABLE_LEFT_OUT,
    DataCode.WRITTEN_PREMIUM_LEFT_OUT,
    DataCode.CEDED_TABLE_LEFT_OUT,
    DataCode.OTHER_BASIS_LEFT_OUT,
    DataCode.TOTAL_SEGMENT_LEFT_OUT,
)
"""Where a file has no table, the last such finding is given as the reason."""


@dataclass(frozen=True)
class Extract:
    """One table's cells, and the context in which it was read. A CAS table has its own usual `valuation`."""

    cells: pd.DataFrame
    context: TableContext
    valuation: date | None = None


def read_source(
    connection: Connection, folder: Path, context: TableContext, frame: pd.DataFrame | None = None
) -> list[Extract]:
    """Every table of `context.source`, or of `frame` in its place."""
    source = context.source
    if frame is not None:
        return _read_table(frame_table(connection, frame, "the data frame"), replace(context, place="the data frame"))
    if source.cas:
        context = replace(context, place=cas.PLACE, settled={"incremental": False})
        context.note(DataCode.CAS_MEASURES())
        cells = cas.database_cells(connection, source.cas.vintage, source.cas)
        return [Extract(cells, context, date(source.cas.vintage, 12, 31))]
    if source.sql:
        place = f"the query on ${source.sql.url_variable}"
        table = frame_table(connection, query_frame(source.sql, place), place)
        return _read_table(table, replace(context, place=place))
    paths = source_files(source.file, folder)
    if len(paths) > 1:
        return _read_series(connection, paths, context)
    return _read_file(connection, paths[0], replace(context, place=paths[0].name))


def source_files(names: Sequence[str], folder: Path) -> list[Path]:
    """The files named. A name that is no file may be a pattern, such as `runs/*.csv`."""
    paths: list[Path] = []
    for name in names:
        path = folder / Path(name).expanduser()
        found = [path] if path.exists() else sorted(folder / each for each in glob.glob(name, root_dir=folder))
        if not found or not all(each.is_file() for each in found):
            raise bad_input(DataCode.DATA_PATH_IS_FOLDER() if found else DataCode.NO_SUCH_FILE(), str(path))
        paths += found
    return list(dict.fromkeys(paths))


def _read_series(connection: Connection, paths: Sequence[Path], context: TableContext) -> list[Extract]:
    """Several files of one form are one table, so that a claim can be followed from one to the next."""
    tables = []
    for path in paths:
        own = replace(context, place=path.name)
        if _head(path, own).startswith(b"PAR1"):
            tables.append(_parquet(connection, path, own))
            continue
        blocks, _ = _blocks(path, own, whole=True)
        if [block.shape for block in blocks] != ["long"]:
            apart = (_read_file(connection, each, replace(context, place=each.name, settled={})) for each in paths)
            return [extract for extracts in apart for extract in extracts]
        tables.append(block_table(connection, blocks[0], own))
    context = replace(context, place=format_list([path.name for path in paths], most=2))
    return _read_table(stack_files(tables, paths, context), context)


def _head(path: Path, context: TableContext) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(8)
    except OSError as error:
        raise context.bad_input(DataCode.DATA_FILE_UNREADABLE(cause=error.strerror)) from None


def _parquet(connection: Connection, path: Path, context: TableContext) -> SourceTable:
    try:
        return relation_table(connection, connection.read_parquet(glob.escape(str(path))))
    except duckdb.Error:
        raise context.bad_input(DataCode.DAMAGED_PARQUET()) from None


def _read_file(connection: Connection, path: Path, context: TableContext) -> list[Extract]:
    if _head(path, context).startswith(b"PAR1"):
        return _read_table(_parquet(connection, path, context), context, path.stem)
    blocks, partial = _blocks(path, context, whole=False)
    if partial and [block.shape for block in blocks] == ["long"]:
        said, encoding, separator = len(context.log.findings), context.settled["encoding"], context.settled["separator"]
        try:
            table = streamed_table(connection, path, encoding, separator, blocks[0])
            return [_long(table, name_blocks(blocks, context.source, path.stem)[0], context)]
        except duckdb.InvalidInputException:
            del context.log.findings[said:]
            context.note(DataCode.UNEVEN_ROWS())
    if partial:
        blocks, _ = _blocks(path, context, whole=True)
    return list(_read_blocks(connection, blocks, path.stem, context))


def _blocks(path: Path, context: TableContext, *, whole: bool) -> tuple[list[Block], bool]:
    """A file's tables, and whether only its start was read."""
    if _head(path, context).startswith(_WORKBOOK_MARKS):
        found = {grid.sheet: _grid_blocks(grid, context) for grid in workbook_grids(path, context)}
        if (bare := [sheet for sheet, blocks in found.items() if not blocks]) and any(found.values()):
            say = context.error if context.source.sheet else context.note
            say(DataCode.SHEETS_WITHOUT_TABLES(sheets=bare))
        blocks, partial = [block for each in found.values() for block in each], False
    else:
        encoding, partial = grids.detect_encoding(path, context), not whole and path.stat().st_size > STREAM_FROM
        with path.open(encoding=encoding, newline="") as file:
            text = "".join(file.readlines(50_000)) if partial else file.read()
        if not text.strip("\ufeff \r\n\t"):
            raise context.bad_input(DataCode.DATA_FILE_EMPTY())
        separator = context.source.separator or grids.detect_separator(text)
        context.settle(encoding=encoding, separator=separator)
        blocks = _grid_blocks(grids.text_grid(text, separator, context.place), context)
        blocks = [replace(block, default_decimal="point") for block in blocks] if separator == "," else blocks
    if not blocks:
        left_out = [each.message for each in context.log.findings if each.code in _LEFT_OUT]
        raise context.bad_input(left_out[-1] if left_out else DataCode.NO_TABLE_FOUND(remedy=suggest("columns.origin")))
    return wanted_blocks(blocks, context), partial


def _grid_blocks(grid: grids.TextGrid, context: TableContext) -> list[Block]:
    """The tables of data. Tables of ratios are left out, and numbers above the first header are pointed out."""
    kept = []
    for block in find_blocks(unpivot(grid, Path(context.place).stem), context.source):
        where = block.where(context.place)
        labels = [*block.titles[:1], *block.header[:1], *([] if context.source.sheet else [block.sheet])]
        other = next(filter(headers.is_other_amount, labels), None)
        if block.shape == "derived" or (block.shape == "wide" and any(map(headers.is_derived, labels))):
            context.log.note(DataCode.RATIO_TABLE_LEFT_OUT(), where)
        elif block.shape == "wide" and other and not context.source.measure:
            context.log.alert(DataCode.OTHER_TABLE_LEFT_OUT(title=other, key="measure"), where)
        else:
            dated = [(number, cells) for number, cells in block.above if any(map(dates.is_when, cells[:2]))]
            if unread := [number for number, cells in dated if sum(map(is_amount, cells)) > 2]:
                context.log.warn(DataCode.NUMBERS_ABOVE_HEADER(rows=unread), where)
            kept.append(block)
    return kept


def _is_summary(block: Block, context: TableContext) -> bool:
    """Whether a table has losses, but nothing to say when they were valued."""
    losses = block.measures - set(ORIGIN_MEASURES)
    named = {headers.words(name) for name in context.source.columns.get("development", ())}
    dated = has_dates(block.header) or named & set(map(headers.words, block.header))
    return block.shape == "long" and bool(losses) and not (dated or context.source.valued)


def _read_sheets(connection: Connection, blocks: Sequence[Block], file_name: str, context: TableContext) -> Extract:
    """A loss run with a sheet for each valuation."""
    places, days = [f"{context.place}, sheet {block.sheet}" for block in blocks], sheet_dates(blocks)
    own = replace(context, settled=dict(context.settled))
    tables = [block_table(connection, b, replace(own, place=p)) for b, p in zip(blocks, places, strict=True)]
    own.note(DataCode.SHEETS_DATED_BY_TITLE(dates=days))
    return _long(stack(tables, places, days), name_table(context.source, file_name), own)


def _read_blocks(
    connection: Connection, blocks: Sequence[Block], file_name: str, context: TableContext
) -> Iterator[Extract]:
    context = replace(context, file_headers=frozenset(headers.words(each) for b in blocks for each in b.header))
    undated = [block for block in blocks if _is_summary(block, context)]
    triangles = any(block.has_losses for block in blocks if block not in undated)
    if len(undated) > 1 and not triangles:
        if not sheet_dates(undated):
            raise context.bad_input(DataCode.SHEETS_UNDATED())
        with context.log.collecting():
            yield _read_sheets(connection, undated, file_name, context)
        blocks = [block for block in blocks if block not in undated]
    named = list(zip(blocks, name_blocks(blocks, context.source, file_name), strict=True))
    cumulative = {(naming.segment, naming.measure) for _, naming in named if not naming.incremental}
    for block, naming in named:
        if naming.incremental and (naming.segment, naming.measure) in cumulative:
            context.note(DataCode.INCREMENTS_TABLE_LEFT_OUT(row=block.header_row, sheet=block.sheet))
        elif triangles and block in undated:
            context.note(DataCode.SUMMARY_TABLE_LEFT_OUT(row=block.header_row, sheet=block.sheet))
        else:
            own = replace(context, place=block.place(context.place), settled=dict(context.settled))
            with context.log.collecting():
                if block.shape == "wide":
                    yield Extract(read_wide(block, naming, own), own)
                else:
                    yield _long(block_table(connection, block, own), naming, own)


def _read_table(table: SourceTable, context: TableContext, file_name: str = "") -> list[Extract]:
    """A table that came with its header: Parquet, a frame, a query or a series of files."""
    naming = name_table(context.source, file_name)
    if context.source.layout in (None, "wide") and len(development_columns(list(table.header))) > 1:
        rows = table.connection.execute(f"SELECT line, * EXCLUDE (line) FROM {table.numbered} ORDER BY line").fetchall()
        grid = [(row[0], ["" if value is None else grids.cell_text(value) for value in row[1:]]) for row in rows]
        block = Block("wide", list(table.header), header_row=0, above=[], sheet="", rows=grid, default_decimal="point")
        return [Extract(read_wide(block, naming, context), context)]
    return [_long(table, naming, context)]


def _long(table: SourceTable, naming: Naming, context: TableContext) -> Extract:
    if context.source.layout == "cas" or (context.source.layout is None and cas.is_cas_layout(table.header)):
        cells, valuation = cas.read_cas_layout(table, context)
        return Extract(cells, context, valuation)
    return Extract(read_long(table, naming, context), context)
