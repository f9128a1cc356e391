"""Open one source, whatever its format, and read each table in it."""

import glob
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

import duckdb
import pandas as pd

from reserving_core.messages import format_list
from schemas.findings import bad_input
from tasks.ingest.codes import DataCode, suggest
from tasks.ingest.duck import Connection
from tasks.ingest.file_codes import FileCode
from tasks.ingest.period_codes import PeriodCode
from tasks.ingest.reading import cas, grids, streaming
from tasks.ingest.reading.alternatives import wanted_blocks
from tasks.ingest.reading.blocks import Block
from tasks.ingest.reading.context import TableContext
from tasks.ingest.reading.database import query_frame
from tasks.ingest.reading.extract import Extract
from tasks.ingest.reading.layouts import data_blocks, long_extracts, read_blocks, read_table
from tasks.ingest.reading.naming import name_blocks
from tasks.ingest.reading.series import stack_files
from tasks.ingest.reading.tables import SourceTable, block_table, frame_table, relation_table
from tasks.ingest.reading.units import without_units_rows
from tasks.ingest.reading.workbooks import workbook_grids
from tasks.ingest.reading.zones import ZONE_SAMPLE, local_parquet, note_zoned_text

STREAM_FROM = 2 * 2**20
"""Bytes from which a long CSV file is scanned in place, and not loaded."""
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_LEFT_OUT = (
    FileCode.FORMULAS_NOT_CALCULATED,
    PeriodCode.RATIO_TABLE_LEFT_OUT,
    PeriodCode.OTHER_TABLE_LEFT_OUT,
    PeriodCode.INCREMENTS_TABLE_LEFT_OUT,
    PeriodCode.SUMMARY_TABLE_LEFT_OUT,
    PeriodCode.WRITTEN_PREMIUM_LEFT_OUT,
    PeriodCode.CEDED_TABLE_LEFT_OUT,
    PeriodCode.OTHER_BASIS_LEFT_OUT,
    DataCode.TOTAL_SEGMENT_LEFT_OUT,
)
"""Where a file has no table, the last such finding is given as the reason."""


def read_source(
    connection: Connection, folder: Path, context: TableContext, frame: pd.DataFrame | None = None
) -> list[Extract]:
    """Every table of `context.source`, or of `frame` in its place."""
    source = context.source
    if frame is not None:
        context = replace(context, place="the data frame")
        return read_table(frame_table(connection, frame, context), context)
    if source.cas:
        context = replace(context, place=cas.PLACE, settled={"incremental": False})
        context.note(FileCode.CAS_MEASURES())
        cells = cas.database_cells(connection, source.cas.vintage, source.cas)
        return [Extract(cells, context, date(source.cas.vintage, 12, 31))]
    if source.sql:
        context = replace(context, place=f"the query on ${source.sql.url_variable}")
        return read_table(frame_table(connection, query_frame(source.sql, context), context), context)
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
            raise bad_input(FileCode.DATA_PATH_IS_FOLDER() if found else FileCode.NO_SUCH_FILE(), str(path))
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
        blocks = _blocks(path, own)
        if [block.shape for block in blocks] != ["long"]:
            apart = (_read_file(connection, each, replace(context, place=each.name, settled={})) for each in paths)
            return [extract for extracts in apart for extract in extracts]
        tables.append(block_table(connection, blocks[0], own))
    context = replace(context, place=format_list([path.name for path in paths], most=2))
    return read_table(stack_files(tables, paths, context), context)


def _head(path: Path, context: TableContext) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(8)
    except OSError as error:
        raise context.bad_input(FileCode.DATA_FILE_UNREADABLE(cause=error.strerror)) from None


def _parquet(connection: Connection, path: Path, context: TableContext) -> SourceTable:
    try:
        stored = connection.read_parquet(pattern := glob.escape(str(path)))
        return relation_table(connection, local_parquet(connection, stored, pattern, context), stored.columns)
    except duckdb.Error:
        raise context.bad_input(FileCode.DAMAGED_PARQUET()) from None


def _read_file(connection: Connection, path: Path, context: TableContext) -> list[Extract]:
    if _head(path, context).startswith(b"PAR1"):
        return read_table(_parquet(connection, path, context), context, path.stem)
    if path.stat().st_size > STREAM_FROM and not _head(path, context).startswith(_WORKBOOK_MARKS):
        said = len(context.log.findings)
        if (extracts := _streamed(connection, path, replace(context, settled=dict(context.settled)))) is not None:
            return extracts
        del context.log.findings[said:]
        context.note(FileCode.LOADED_WHOLE())
    return list(read_blocks(connection, _blocks(path, context), path.stem, context))


def _streamed(connection: Connection, path: Path, context: TableContext) -> list[Extract] | None:
    """A large CSV file that is one long table. Any other is loaded, as a small one is."""
    if not (file := streaming.plain_as_it_stands(path, context)):
        _settle_format(path, context)
        if not (file := streaming.plain_file(connection, path, context)):
            return None
    outline = streaming.outline(file, context.place)
    blocks = _text_blocks(grids.TextGrid(outline), context)
    if len(blocks) != 1 or not streaming.is_all_one_table(blocks[0], outline):
        return None
    blocks = wanted_blocks(blocks, context)
    try:
        table = streaming.streamed_table(connection, file, blocks[0])
        return long_extracts(table, name_blocks(blocks, context.source, path.stem)[0], context)
    except duckdb.InvalidInputException:
        return None


def _settle_format(path: Path, context: TableContext) -> None:
    encoding = grids.detect_encoding(path, context)
    context.settle(encoding=encoding, separator=grids.settled_separator(path, encoding, context))


def _grid_blocks(grid: grids.TextGrid, context: TableContext) -> list[Block]:
    blocks = data_blocks(without_units_rows(grid, context), context)
    for block in blocks:
        note_zoned_text(block.header, [cells for _, cells in block.rows[:ZONE_SAMPLE]], context)
    return blocks


def _text_blocks(grid: grids.TextGrid, context: TableContext) -> list[Block]:
    blocks = _grid_blocks(grid, context)
    if context.settled["separator"] == ",":
        return [replace(block, default_decimal="point") for block in blocks]
    return blocks


def _blocks(path: Path, context: TableContext) -> list[Block]:
    """The tables of a file that is loaded whole."""
    said = len(context.log.findings)
    if _head(path, context).startswith(_WORKBOOK_MARKS):
        found = {grid.sheet: _grid_blocks(grid, context) for grid in workbook_grids(path, context)}
        if (bare := [sheet for sheet, blocks in found.items() if not blocks]) and any(found.values()):
            say = context.error if context.source.sheet else context.note
            say(FileCode.SHEETS_WITHOUT_TABLES(sheets=bare))
        blocks = [block for each in found.values() for block in each]
    else:
        _settle_format(path, context)
        with path.open(encoding=context.settled["encoding"], newline="") as file:
            text = file.read()
        if not text.strip("\ufeff \r\n\t"):
            raise context.bad_input(FileCode.DATA_FILE_EMPTY())
        blocks = _text_blocks(grids.text_grid(text, context.settled["separator"], context.place), context)
    if not blocks:
        left_out = [each.message for each in context.log.findings[said:] if each.code in _LEFT_OUT]
        raise context.bad_input(left_out[-1] if left_out else FileCode.NO_TABLE_FOUND(remedy=suggest("columns.origin")))
    return wanted_blocks(blocks, context)
