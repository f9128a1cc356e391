"""The user's small tables: which segments to run, and how to group companies."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from schemas.data import Data
from schemas.findings import FindingLog, at, bad_input
from tasks.backtest.codes import BacktestCode
from tasks.ingest.reading.context import TableContext
from tasks.ingest.reading.grids import detect_encoding, detect_separator, text_grid
from tasks.ingest.reading.numbers import tidy
from tasks.ingest.reading.sources import source_files

KEYS = ("valuation", "line", "company")


def read_list(path: Path, required: Sequence[str]) -> pd.DataFrame:
    """A CSV file as text, indexed by row number, with headers in lower case."""
    data = Data(file=(str(path),))
    source_files(data.file, Path())
    encoding = detect_encoding(path, TableContext(data, data, None, path.name, FindingLog()))
    with path.open(encoding=encoding, newline="") as file:
        text = file.read()
    grid = text_grid(text, detect_separator(text), path.name)
    rows = [(number, [*map(tidy, cells)]) for number, cells in grid.rows if "".join(cells).strip()]
    header = [name.lower() for name in rows[0][1]] if rows else []
    if len(rows) < 2 or not set(required) <= set(header) or len(set(header)) < len(header):
        raise bad_input(BacktestCode.LIST_LACKS_HEADER(columns=required), path.name)
    if uneven := [number for number, cells in rows if len(cells) != len(header)]:
        raise bad_input(BacktestCode.LIST_ROW_UNEVEN(), at(path.name, uneven[0]))
    frame = pd.DataFrame([cells for _, cells in rows[1:]], [number for number, _ in rows[1:]], header)
    return frame.assign(company=frame["company"].str.removesuffix(".0"))


def listed_segments(path: Path, present: set[str], log: FindingLog) -> set[str]:
    """The segments named. One that the data lack is an error, since a total would quietly be short of it."""
    frame = read_list(path, ("line", "company"))
    names = frame["line"].str.lower() + " / " + frame["company"]
    for row, name in names[~names.isin(present)].items():
        log.error(BacktestCode.LISTED_SEGMENT_UNKNOWN(segment=name), at(path.name, int(str(row))))
    return set(names)


def with_groups(segments: pd.DataFrame, path: Path, log: FindingLog) -> tuple[pd.DataFrame, list[str]]:
    """`segments` with a column for each grouping, and those columns' names."""
    frame = read_list(path, ("company",))
    keys = [key for key in KEYS if key in frame]
    names = [name for name in frame.columns if name not in KEYS]
    if not names or (clash := set(names) & {*segments.columns, "year", "method", ""}):
        hint = BacktestCode.GROUPING_NAME_RESERVED(name=min(clash)) if names else None
        raise bad_input(BacktestCode.NO_GROUPING_COLUMN(hint=hint), path.name)
    if (twice := frame.duplicated(keys)).any():
        raise bad_input(BacktestCode.COMPANY_LISTED_TWICE(), at(path.name, int(frame.index[twice][0])))
    matched = segments[keys].astype(str).merge(frame, how="left", on=keys)[names].replace("", None)
    if ungrouped := int(matched.isna().any(axis=1).sum()):
        log.warn(BacktestCode.SEGMENTS_UNGROUPED(count=ungrouped, total=len(segments)), path.name)
    return pd.concat([segments.reset_index(drop=True), matched.fillna("Not given")], axis=1), names
