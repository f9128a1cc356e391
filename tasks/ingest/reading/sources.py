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
from tasks.ingest.reading import cas, grids
from tasks.ingest.reading.alternatives import wanted_blocks
from tasks.ingest.reading.blocks import Block
from tasks.ingest.reading.context import TableContext
from tasks.ingest.reading.database import query_frame
from tasks.ingest.reading.extracts import Extract, data_blocks, long_extract, read_blocks, read_table
from tasks.ingest.reading.naming import name_blocks
from tasks.ingest.reading.series import stack_files
from tasks.ingest.reading.tables import SourceTable, block_table, frame_table, relation_table, streamed_table
from tasks.ingest.reading.workbooks import workbook_grids

STREAM_FROM = 2 * 2**20
"""Bytes from which a long CSV file is scanned in place, and not loaded."""
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_LEFT_OUT = (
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
        return read_table(frame_table(connection, frame, "the data frame"), replace(context, place="the data frame"))
    if source.cas:
        context = replace(context, place=cas.PLACE, settled={"incremental": False})
        context.note(FileCode.CAS_MEASURES())
        cells = cas.database_cells(connection, source.cas.vintage, source.cas)
        return [Extract(cells, context, date(source.cas.vintage, 12, 31))]
    if source.sql:
        place = f"the query on ${source.sql.url_variable}"
        table = frame_table(connection, query_frame(source.sql, place), place)
        return read_table(table, replace(context, place=place))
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
        blocks, _ = _blocks(path, own, whole=True)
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
        return relation_table(connection, connection.read_parquet(glob.escape(str(path))))
    except duckdb.Error:
        raise context.bad_input(FileCode.DAMAGED_PARQUET()) from None


def _read_file(connection: Connection, path: Path, context: TableContext) -> list[Extract]:
    if _head(path, context).startswith(b"PAR1"):
        return read_table(_parquet(connection, path, context), context, path.stem)
    blocks, partial = _blocks(path, context, whole=False)
    if partial and [block.shape for block in blocks] == ["long"]:
        said, encoding, separator = len(context.log.findings), context.settled["encoding"], context.settled["separator"]
        try:
            table = streamed_table(connection, path, encoding, separator, blocks[0])
            return [long_extract(table, name_blocks(blocks, context.source, path.stem)[0], context)]
        except duckdb.InvalidInputException:
            del context.log.findings[said:]
            context.note(FileCode.UNEVEN_ROWS())
    if partial:
        blocks, _ = _blocks(path, context, whole=True)
    return list(read_blocks(connection, blocks, path.stem, context))


def _blocks(path: Path, context: TableContext, *, whole: bool) -> tuple[list[Block], bool]:
    """A file's tables, and whether only its start was read."""
    said = len(context.log.findings)
    if _head(path, context).startswith(_WORKBOOK_MARKS):
        found = {grid.sheet: data_blocks(grid, context) for grid in workbook_grids(path, context)}
        if (bare := [sheet for sheet, blocks in found.items() if not blocks]) and any(found.values()):
            say = context.error if context.source.sheet else context.note
            say(FileCode.SHEETS_WITHOUT_TABLES(sheets=bare))
        blocks, partial = [block for each in found.values() for block in each], False
    else:
        encoding, partial = grids.detect_encoding(path, context), not whole and path.stat().st_size > STREAM_FROM
        with path.open(encoding=encoding, newline="") as file:
            text = "".join(file.readlines(50_000)) if partial else file.read()
        if not text.strip("\ufeff \r\n\t"):
            raise context.bad_input(FileCode.DATA_FILE_EMPTY())
        separator = context.source.separator or grids.detect_separator(text)
        context.settle(encoding=encoding, separator=separator)
        blocks = data_blocks(grids.text_grid(text, separator, context.place), context)
        blocks = [replace(block, default_decimal="point") for block in blocks] if separator == "," else blocks
    if not blocks:
        left_out = [each.message for each in context.log.findings[said:] if each.code in _LEFT_OUT]
        raise context.bad_input(left_out[-1] if left_out else FileCode.NO_TABLE_FOUND(remedy=suggest("columns.origin")))
    return wanted_blocks(blocks, context), partial
