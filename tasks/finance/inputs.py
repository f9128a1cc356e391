"""All that the figures need beyond the study file and the reported run. A run of record keeps it, to be reproduced."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from schemas.findings import Finding, FindingLog, finding_records
from tasks.config.study_file import StudyFile
from tasks.finance.filing import Filing, filing_dimensions, with_labels
from tasks.finance.runs import ReportedRun
from tasks.ingest.book import Book
from tasks.ingest.duck import read_parquet, write_parquet
from tasks.runs.files import to_json
from tasks.runs.history import Run
from tasks.runs.stored_book import load_stored_book

_ABOUT = "inputs.json"


@dataclass(frozen=True, eq=False)
class FinanceInputs:
    """`tables` has any of these, and `runs` names the runs that they came from, by their date or by the table's name.

    | Table | Holds |
    |---|---|
    | `split` | A close's amounts by cell, as `Book.reporting` |
    | `cells`, `earlier` | Past paid amounts by cell, and what earlier runs booked, with `HISTORY_KEYS` |
    | `filed`, `carried_forward` | Last year's Schedule P, as it was given and as the last finance run had it |
    | `booked`, `posted` | The last booking: a study's booked rows, or a finance run's own balances |
    | `closed`, `opened` | The rows of a close since then, and of the position that the closes started from |
    """

    reported: ReportedRun
    tables: Mapping[str, pd.DataFrame]
    runs: Mapping[str, str]
    findings: tuple[Finding, ...]

    def book(self) -> Book:
        return with_cells(load_stored_book(self.reported.position.folder), self.tables.get("split"))

    def store(self, folder: Path) -> None:
        for name, table in self.tables.items():
            write_parquet(table, folder / f"input-{name}.parquet")
        about = {"run": self.reported.position.id, "runs": self.runs, "findings": finding_records(self.findings)}
        (folder / _ABOUT).write_text(to_json(about), "utf-8")

    @classmethod
    def stored(cls, run: Run) -> "FinanceInputs":
        about = json.loads((run.folder / _ABOUT).read_text("utf-8"))
        names = [name for name in run.manifest.files if name.startswith("input-")]
        tables = {Path(name).stem.removeprefix("input-"): read_parquet(run.folder / name) for name in names}
        return cls(reported_by(run), tables, about["runs"], tuple(map(Finding.from_record, about["findings"])))


def reported_by(finance: Run) -> ReportedRun:
    name = json.loads((finance.folder / _ABOUT).read_text("utf-8"))["run"]
    return ReportedRun.of(Run.open(finance.folder.with_name(name)))


def with_cells(book: Book, cells: pd.DataFrame | None) -> Book:
    if cells is None:
        return book
    return replace(book, reporting=cells, dimensions=tuple(cells.columns[2:-3]))


def filing_of(file: StudyFile, study: Book, book: Book, log: FindingLog) -> Filing:
    """`book` is the study's own, or a close's. A close that is not divided has the entities and lines of its study."""
    own = book if book.reporting is not None else study
    segments = {name: part.segment for name, part in own.structure.parts.items()}
    cells = pd.DataFrame({"part": list(segments)}) if own.reporting is None else own.reporting
    labels = with_labels(cells.assign(segment=cells["part"].map(segments)), filing_dimensions(file, study))
    return Filing.of(file, study, labels[["segment", "entity", "line"]].drop_duplicates(), log)
